"""A text field for the picker in a notebook.

Jupyter takes letters typed over a figure for its own shortcuts, among them "delete this cell".
"""

from importlib import import_module
from typing import Any

from .tools import Question
from .window import Window


class Field:
    """Shown above an ipympl figure, it takes the answers to the `window`'s questions."""

    def __init__(self, window: Window) -> None:
        # Both come with ipympl.
        widgets, display = import_module("ipywidgets"), import_module("IPython.display")
        self._window = window
        self._question: Question | None = None
        self._text = widgets.Text(description="Type here:", layout={"visibility": "hidden"})
        self._text.observe(self._typed, "value")
        self._text.on_msg(self._told)
        window.field = self._follow
        window.panel.show_entry = False
        # A closed figure stays on the page as it last was, saying "not saved".
        closing = window.panel.buttons["Save and close"]
        closing.set_active(False)
        closing.ax.set_visible(False)
        canvas: Any = window.panel.figure.canvas
        canvas.header_visible, canvas.toolbar_position = False, "bottom"
        display.display(self._text)

    def _follow(self, question: Question | None) -> None:
        if question is self._question:
            return
        self._question = None
        self._text.value = ""
        self._text.layout.visibility = "visible" if question else "hidden"
        self._question = question
        if question:
            self._text.placeholder = question.text
            self._text.focus()

    def _typed(self, change: Any) -> None:
        if self._question:
            self._question.text = change.new or self._text.placeholder
            self._question.offered = not change.new

    def _told(self, _: Any, content: dict[str, Any], __: Any) -> None:
        if content.get("event") == "submit" and self._question:
            self._window.enter()
