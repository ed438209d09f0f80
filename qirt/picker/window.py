"""What the picker does with each click and key."""

from collections.abc import Callable
from functools import partial
from typing import Any

from matplotlib.figure import Figure

from qirt.imaging.regions import Region
from qirt.logs.sources import Constant, Logged
from radiometry import InputError

from .draft import FACADE, Draft, Drawing
from .panel import Panel
from .preview import Thermometer
from .tools import CLICK, Pen, Question, Tool

_TOOLS: dict[str, Tool] = {
    "Rectangle": "rectangle",
    "Polygon": "polygon",
    "Façade corners": "corners",
    "Move": "move",
}
_HINTS = {
    "rectangle": "Drag on the picture to draw a rectangle, or click a region to select it.",
    "polygon": "Click each point of the polygon. Then click the first one again, or press Enter. "
    "Esc starts over.",
    "corners": "Click the façade's four corners: top left, top right, bottom right, bottom left. "
    "Esc starts over.",
    "move": "Drag a handle, or a rectangle by its middle. Press Enter when it fits.",
}
_MEANINGS = {
    "wall": "counts as wall. If it is foil, a reference or a window, say so under 2.",
    "foil": "is foil: the reflected temperature is read from it in every frame.",
    "reference": "is a reference: its true temperature corrects the camera's offset.",
    "excluded": "is excluded: it is left out of every wall region.",
    "corners": "is the outline that the map is straightened to.",
}
_KEYS = {"ctrl+s": "Save", "cmd+s": "Save", "ctrl+z": "Undo", "cmd+z": "Undo"}
_KEYS |= {"delete": "Delete", "f2": "Rename"}


class Window:
    """The picker in a `figure`. `save` writes the draft, and `close` closes the figure."""

    def __init__(
        self,
        figure: Figure,
        draft: Draft,
        thermometer: Thermometer,
        *,
        save: Callable[[], object],
        close: Callable[[], None],
        greeting: str = "",
    ) -> None:
        self.draft, self._thermometer = draft, thermometer
        self._save, self._close = save, close
        self.selected: Drawing | None = None
        self.question: Question | None = None
        # Where answers are typed, if not over the figure.
        self.field: Callable[[Question | None], None] | None = None
        self.panel = Panel(figure, thermometer.view(), partial(self._attempt, self._press_button))
        self._pen = Pen(self.panel.axes, thermometer.picture.shape)
        self._pressed_at: tuple[float, float] | None = None
        self._double = False
        # Regions whose names the user has not chosen, which may follow what they are marked as.
        self._unnamed: set[str] = set()
        self._news, self._wrong = greeting, False
        canvas = figure.canvas
        canvas.mpl_connect("button_press_event", self._on_press)
        canvas.mpl_connect("button_release_event", self._on_release)
        canvas.mpl_connect("key_press_event", self._on_key)
        self._refresh()

    def settle(self) -> None:
        """Accept the line that is being typed, as moving on without Enter implies."""
        question, self.question = self.question, None
        if question and not question.offered:
            question.answer(question.text)

    def enter(self) -> None:
        """Do what the Enter key does."""
        self._attempt(self._enter)

    def _attempt(self, action: Callable[..., None], *arguments: Any) -> None:
        self._news, self._wrong = "", False
        try:
            action(*arguments)
        except InputError as error:
            self._news, self._wrong = str(error), True
        self._refresh()

    def _refresh(self) -> None:
        view = self._thermometer.view()
        if self.selected not in view.readings:
            self.selected = None
        lit = {label for label, tool in _TOOLS.items() if tool == self._pen.tool}
        if self.selected:
            lit |= {role.capitalize() for role in self.draft.roles(self.selected)}
            if (problem := view.readings[self.selected].problem) and not self._wrong:
                self._news, self._wrong = problem, True
        self.panel.show(self.draft, view, self._thermometer.picture.name, self.selected, lit)
        self._say()

    def _say(self) -> None:
        hint = self.question.words if self.question else _HINTS[self._pen.tool]
        if not self.question and (missing := self.draft.missing()):
            hint += f" The survey still needs a region named '{missing[0]}'."
        self.panel.say(f"{self._news} {hint}", self.question, wrong=self._wrong)
        if self.field:
            self.field(self.question)

    def _on_press(self, event: Any) -> None:
        self._pressed_at = event.x, event.y
        self._double = event.dblclick

    def _on_release(self, event: Any) -> None:
        start, self._pressed_at = self._pressed_at, None
        if start is None:
            return
        pen, on_picture = self._pen, event.inaxes is self.panel.axes
        moved = max(abs(event.x - start[0]), abs(event.y - start[1]))
        clicked = moved <= (0 if pen.tool == "move" else CLICK)
        if on_picture and event.canvas.widgetlock.locked():
            self.panel.say("To draw, switch off the toolbar's zoom or pan.", None, wrong=False)
        elif clicked and (
            self.panel.in_list(event) or (on_picture and pen.tool in ("rectangle", "move"))
        ):
            self._attempt(self._click, self.panel.part_at(event))
        elif pen.finished or (self._double and on_picture and pen.closable):
            self._attempt(self._take_outline)
        elif on_picture and pen.points == 1:
            self._attempt(self._click, None)

    def _on_key(self, event: Any) -> None:
        key = event.key or ""
        if key in ("enter", "return"):
            self.enter()
        elif key == "escape":
            self._attempt(self._escape)
        elif self.question and _KEYS.get(key) not in ("Save", "Undo"):
            if not self.field:
                self.question.type(key)
                self._say()
        elif key in _KEYS:
            self._attempt(self._press_button, _KEYS[key])

    def _enter(self) -> None:
        if question := self.question:
            # A refused answer leaves the question open, to be mended.
            question.answer(question.text)
            self.question = None
        elif self._pen.closable:
            self._take_outline()
        elif self._pen.tool == "move":
            self._pen.take("rectangle")

    def _escape(self) -> None:
        if self.question:
            self.question = None
        else:
            self._pen.take(self._pen.tool if self._pen.points else "rectangle")

    def _click(self, part: Drawing | None) -> None:
        was = self.selected
        self.settle()
        if self._pen.tool == "move":
            self._pen.take("rectangle")
        self._select(self.selected if part and part == was else part)

    def _select(self, part: Drawing | None) -> None:
        self.selected = part
        if part:
            self.panel.turn_to(part, self.draft.parts)
            role = self.draft.roles(part)[0]
            self._news = f"'{part.name}' {_MEANINGS.get(role, f'is used for {role}.')}"

    def _take_outline(self) -> None:
        tool, part = self._pen.tool, FACADE if self._pen.tool == "corners" else self.selected
        try:
            region = self._pen.outline()
            if tool == "corners" and len(region.polygon) != 8:
                raise InputError("A façade takes four corners.")
            self._thermometer.pixels(part if part and tool in ("corners", "move") else _NEW, region)
        except InputError:
            self._pen.take(tool, self.draft.parts[part] if part and tool == "move" else None)
            raise
        if part and tool == "move":
            if str(region) != str(self.draft.parts[part]):
                self.draft.reshape(part, region)
            return
        self._pen.take("rectangle" if tool == "corners" else tool)
        try:
            self.settle()
        finally:
            self._add(region, facade=tool == "corners")

    def _add(self, region: Region, *, facade: bool) -> None:
        if facade:
            self.draft.reshape(FACADE, region)
            self._select(FACADE)
            self._ask_size()
        else:
            part = self.draft.add(region)
            self._unnamed.add(part.name)
            self._select(part)
            self._ask_name(part, new=True)
        self._news = ""

    def _ask_name(self, part: Drawing, *, new: bool = False) -> None:
        def answer(text: str) -> None:
            named = self.draft.rename(part, text)
            if new and named != part:
                self.draft.merge_last_edits()
            if named != part or not new:
                self._unnamed.discard(part.name)
            self._select(named)

        self.question = Question("Type a name for the region, and press Enter.", part.name, answer)

    def _ask_size(self) -> None:
        def answer(text: str) -> None:
            self.draft.size_facade(text)
            self._select(FACADE)

        size = self.draft.survey.facade_size
        words = "Type the façade's width and height in metres, as 8.4 x 5.2, and press Enter."
        self.question = Question(words, f"{size[0]:g} x {size[1]:g}" if size else "", answer)

    def _ask_source(self, part: Drawing) -> None:
        survey = self.draft.survey
        air = survey.t_out if survey.side == "outside" else survey.t_in
        example = self.draft.spelling(air) if isinstance(air, Logged) else "air.csv:COLUMN"
        known = survey.reference.get(part.name)
        self.question = Question(
            f"Type the region's true temperature, as 21.5 or {example}, and press Enter.",
            self.draft.spelling(known) if isinstance(known, Constant | Logged) else "",
            lambda text: self._marked(self.draft.mark_reference(part, text), "reference"),
        )

    def _marked(self, part: Drawing, role: str) -> None:
        if part.name in self._unnamed and not part.name.startswith(role):
            self._unnamed.remove(part.name)
            part = self.draft.rename(part, self.draft.free_name(role))
            self.draft.merge_last_edits()
            self._unnamed.add(part.name)
        self._select(part)

    def _press_button(self, label: str) -> None:
        if label == "Undo":
            self.question = None
            drawing = self._pen.points
            self._pen.take(self._pen.tool if drawing else "rectangle")
            self._news = "Undone." if drawing or self.draft.undo() else "There is nothing to undo."
            return
        if self._pen.closable:
            self._take_outline()
        self.settle()
        if self._pen.tool == "move":
            self._pen.take("rectangle")
            if label == "Move":
                return
        if label.startswith("Save"):
            self._save()
            self._news = f"Saved to {self.draft.path}."
            if label == "Save and close":
                self._close()
        elif label in _TOOLS and label != "Move":
            self._news = ""
            self._pen.take(_TOOLS[label])
        elif self.selected is None:
            raise InputError("No region is selected.")
        else:
            self._edit(self.selected, label)

    def _edit(self, part: Drawing, label: str) -> None:
        draft, before = self.draft, self.draft.survey
        self._news = ""
        if label == "Delete":
            draft.delete(part)
            self._unnamed.discard(part.name)
            self._news = f"Deleted '{part.name}'. Undo brings it back."
        elif label == "Move":
            if draft.parts[part].mask:
                raise InputError(f"'{part.name}' is a mask file: edit it in a paint program.")
            self._pen.take("move", draft.parts[part])
        elif part == FACADE:
            if label != "Rename":
                raise InputError("Those are the façade's corners. Select a region to mark.")
            self._ask_size()
        elif label == "Rename":
            self._ask_name(part)
        elif label == "Reference":
            self._ask_source(part)
        else:
            mark = {"Wall": draft.mark_wall, "Foil": draft.mark_foil}.get(
                label, draft.mark_excluded
            )
            self._marked(mark(part), label.lower())
        for key in ("t_reflected", "t_in", "t_out"):
            old, new = getattr(before, key), getattr(draft.survey, key)
            if old is not None and old != new:
                now = draft.spelling(new) if new else "not set"
                self._news += f" {key.replace('_', '-')} was {draft.spelling(old)}, and is {now}."


_NEW = Drawing("just drawn")
