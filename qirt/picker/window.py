"""What the picker does with each click and key."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from qirt._core.spelling import as_keys
from qirt.imaging.regions import Region
from qirt.logs.sources import Constant, FromRegion, Logged
from radiometry import InputError

from .draft import FACADE, Draft, Drawing
from .panel import MARKS, Panel
from .preview import Thermometer
from .tools import CLICK, Pen, Question, Tool

_TOOLS: dict[str, Tool] = {
    "Rectangle": "rectangle",
    "Polygon": "polygon",
    "Surface": "surface",
    "Façade corners": "corners",
    "Move": "move",
}
_HINTS = {
    "rectangle": "Click plain wall to take all of it, or a window to leave it out. Drag to draw a "
    "rectangle.",
    "surface": "Click plain wall to take all of it, or a window to leave it out, even within a "
    "region.",
    "polygon": "Click each point of the polygon. Then click the first one again, or press Enter. "
    "Esc starts over.",
    "corners": "Click the façade's four corners: top left, top right, bottom right, bottom left. "
    "Esc starts over.",
    "move": "Drag a handle, or a rectangle by its middle. Press Enter when it fits.",
}
_MEANINGS = {
    "wall": "counts as wall. If it is a board, a window or the like, say so under 2.",
    "board": "is a board: the wall's heat flow follows from how far the two differ.",
    "plate": "is the wall that the heat flux plate speaks for: it calibrates the whole map.",
    "known": "is wall of a known U-value: the map is anchored there.",
    "foil": "is foil: the reflected temperature is read from it in every frame.",
    "reference": "is a reference: its true temperature corrects the camera's offset.",
    "excluded": "is excluded: it is left out of every wall region.",
    "corners": "is the outline that the map is straightened to.",
}
# The buttons that mark a region, and the roles that they give.
_ROLES = {label: label.split()[0].lower() for label in MARKS}
# Temperatures are read from these, so they must keep clear of their objects' rims.
_READ = ("board", "foil", "reference")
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
        # The regions that clicks have found, and the pixel that was last clicked.
        self._found: set[Region] = set()
        self._clicked: tuple[int, int] | None = None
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
            self._news, self._wrong = as_keys(str(error)), True
        self._refresh()

    def _refresh(self) -> None:
        view = self._thermometer.view()
        if self.selected not in view.readings:
            self.selected = None
        lit = {label for label, tool in _TOOLS.items() if tool == self._pen.tool}
        if self.selected:
            lit |= {label for label in MARKS if _ROLES[label] in self.draft.roles(self.selected)}
            if (problem := view.readings[self.selected].problem) and not self._wrong:
                self._news, self._wrong = problem, True
        name, trial = self._thermometer.picture.name, self._thermometer.trial()
        self.panel.show(self.draft, view, trial, name, self.selected, lit)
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
        if clicked and on_picture:
            self._clicked = self.panel.pixel_at(event.xdata, event.ydata)
        if on_picture and event.canvas.widgetlock.locked():
            self.panel.say("To draw, switch off the toolbar's zoom or pan.", None, wrong=False)
        elif clicked and event.button == 1 and (pixel := self._bare_pixel(event)):
            self._attempt(self._take_surface, *pixel)
        elif clicked and (
            self.panel.in_list(event) or (on_picture and pen.tool not in ("polygon", "corners"))
        ):
            self._attempt(self._click, self.panel.part_at(event))
        elif pen.finished or (self._double and on_picture and pen.closable):
            self._attempt(self._take_outline)
        elif on_picture and pen.points == 1:
            self._attempt(self._click, None)

    def _bare_pixel(self, event: Any) -> tuple[int, int] | None:
        """The row and column of a click that asks for a surface, and not to select or move on."""
        tool = self._pen.tool
        if event.inaxes is not self.panel.axes or self._double:
            return None
        bare = self.panel.part_at(event) in (None, FACADE) and not self.question
        if tool == "surface" or (tool == "rectangle" and bare):
            return self.panel.pixel_at(event.xdata, event.ydata)
        return None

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
            # An answer may lead to another question.
            self.question = None if self.question is question else self.question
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

    def _take_surface(self, row: int, column: int) -> None:
        self.settle()
        region, wall = self._thermometer.surfaces.under(row, column)
        pixels, readings = self._thermometer.pixels(_NEW, region), self._thermometer.view().readings
        known = (part for part, reading in readings.items() if np.all(reading.pixels == pixels))
        if (part := next(known, None)) is None:
            part = self.draft.add(region, wall=wall)
            self._unnamed.add(part.name)
        self._found.add(self.draft.parts[part])
        self._select(part)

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

    def _ask_flux(self, part: Drawing) -> None:
        def answer(typed: str) -> None:
            def mark(sensitivity: str | None = None) -> None:
                self._marked(self.draft.mark_plate(part, typed, sensitivity), "plate")

            if self.draft.is_voltage(typed):
                words = "That log is a voltage. Type the plate's µV per W/m², and press Enter."
                constant = self.draft.survey.sensitivity
                self.question = Question(words, f"{constant:g}" if constant else "", mark)
            else:
                mark()

        known = self.draft.survey.measured_flux.get(part.name)
        self.question = Question(
            "Type the plate's log, as plate.csv:COLUMN, and press Enter. The region is bare wall "
            "beside the plate, at the same height.",
            self.draft.spelling(known) if isinstance(known, Logged) else "",
            answer,
        )

    def _ask_u(self, part: Drawing) -> None:
        self.question = Question(
            "Type the region's U-value in W/(m²·K), as 0.3 or 0.3+-0.03, and press Enter.",
            str(self.draft.survey.known_u.get(part.name, "")),
            lambda text: self._marked(self.draft.mark_known(part, text), "known"),
        )

    def _marked(self, part: Drawing, role: str) -> None:
        region = self.draft.parts[part]
        if role in _READ and region in self._found:
            pixels = self._thermometer.pixels(part, region)
            try:
                middle = self._thermometer.surfaces.middle_of(pixels, self._clicked)
            except InputError:
                self.draft.undo()
                raise
            self.draft.reshape(part, middle)
            self.draft.merge_last_edits()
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
            if draft.parts[part].mask or draft.parts[part].png:
                raise InputError(
                    f"'{part.name}' is a mask, which has no handles. Exclude what it should not "
                    "hold, or delete it and draw its outline."
                )
            self._pen.take("move", draft.parts[part])
        elif part == FACADE:
            if label != "Rename":
                raise InputError("Those are the façade's corners. Select a region to mark.")
            self._ask_size()
        elif label == "Rename":
            self._ask_name(part)
        else:
            self._mark(part, _ROLES[label])
        replaced = [x for x in before.t_environment if not isinstance(x, FromRegion)]
        if replaced and draft.survey.t_environment != before.t_environment:
            self._news += f" It replaces t-environment = {draft.spelling(replaced[0])}."
        for key in ("t_reflected", "t_in", "t_out"):
            old, new = getattr(before, key), getattr(draft.survey, key)
            if old is not None and old != new:
                now = draft.spelling(new) if new else "not set"
                self._news += f" {key.replace('_', '-')} was {draft.spelling(old)}, and is {now}."

    def _mark(self, part: Drawing, role: str) -> None:
        asks = {"reference": self._ask_source, "plate": self._ask_flux, "known": self._ask_u}
        if role in asks:
            asks[role](part)
            return
        draft = self.draft
        marks = {"wall": draft.mark_wall, "board": draft.mark_board, "foil": draft.mark_foil}
        self._marked(marks.get(role, draft.mark_excluded)(part), role)
        if role == "board" and "environmental" not in (draft.survey.method or ["environmental"]):
            self._news += " To use it, take the method out of the survey file."


_NEW = Drawing("just drawn")
