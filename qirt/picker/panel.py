"""What the picker shows: the picture and its regions, a list of them, buttons and a message."""

import textwrap
from collections.abc import Callable, Collection
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.backend_bases import MouseEvent
from matplotlib.figure import Figure
from matplotlib.widgets import Button

from qirt._core.spelling import as_keys
from qirt.report.drawing.colours import MUTED, NO_DATA
from qirt.report.drawing.figures import outline
from qirt.report.style import literal
from qirt.report.table import number
from qirt.survey.model.estimate import Estimate
from qirt.survey.settings.file import as_written

from .draft import FACADE, Draft, Drawing
from .grid import COLOURS, spread_colours
from .preview import Preview
from .surfaces import deepest
from .tools import DRAWING, Question
from .trial import Trial

SIZE = (11.0, 6.4)
ROWS = 9
_LEFT, _WIDTH, _GAP = 0.67, 0.318, 0.006
MARKS = ("Wall", "Excluded", "Board", "Plate", "Known U", "Foil", "Reference")
_EDITS = ("Rename", "Move", "Delete")
_BUTTONS = {
    0.788: ("Rectangle", "Polygon", "Surface", "Façade corners"),
    0.697: MARKS[:4],
    0.647: MARKS[4:],
    0.590: _EDITS,
    0.022: ("Undo", "Save", "Save and close"),
}
_T_COLUMN, _U_COLUMN = 0.83, 0.98
# A region with this share of the picture has room for its label.
_ROOMY = 0.04
_ASKING, _WRONG, _CALM, _CHOSEN = "#fff3bf", "#ffd9d4", "#e8f1f8", "#9fdcf0"


class Panel:
    """The artists in `figure`. `pressed` is called with a button's label."""

    def __init__(self, figure: Figure, view: Preview, pressed: Callable[[str], None]) -> None:
        self.figure, self._view = figure, view
        self.axes = figure.add_axes((0.035, 0.095, 0.555, 0.725))
        rows, columns = view.temperature.shape
        self._image = self.axes.imshow(
            view.temperature,
            cmap=colormaps[COLOURS].with_extremes(bad=NO_DATA),
            extent=(0, columns, rows, 0),
            interpolation="nearest",
            interpolation_stage="data",
        )
        self._image.set_mouseover(False)
        # A margin lets a drag start beside the picture, to take in its very edge.
        margin = 0.015 * max(rows, columns)
        self.axes.set(xlim=(-margin, columns + margin), ylim=(rows + margin, -margin))
        self.axes.set_frame_on(False)
        self.axes.locator_params(nbins=5, integer=True)
        self.axes.tick_params(labelsize=8, colors=MUTED)
        self.axes.format_coord = self._under_pointer  # type: ignore[method-assign]
        bar = figure.colorbar(self._image, cax=figure.add_axes((0.6, 0.18, 0.013, 0.55)))
        bar.ax.tick_params(labelsize=8)
        bar.ax.set_title("°C", fontsize=9)
        self._caption = figure.text(0.04, 0.835, "", fontsize=8.5, color=MUTED)
        self._note = figure.text(0.04, 0.055, "", fontsize=8.5, color=MUTED, va="top")
        self._banner = self._blank((0, 0.875, 1, 0.125))
        self._message = self._banner.text(0.015, 0.5, "", fontsize=11, va="center")
        self._entry = self._banner.text(0.02, 0.22, "", fontsize=11, va="center")
        self._list = self._blank((_LEFT, 0.19, _WIDTH, 0.35))
        self._list.set(xlim=(0, 1), ylim=(ROWS + 1, 0), facecolor="#f7f7f7")
        heading: dict[str, Any] = {"fontsize": 10, "weight": "bold"}
        figure.text(_LEFT, 0.843, "1  Draw", **heading)
        self._chosen = figure.text(_LEFT, 0.752, "", **heading)
        figure.text(_LEFT, 0.552, "Regions (click to select)", **heading)
        for right, title in ((_T_COLUMN, "°C"), (_U_COLUMN, "U")):
            figure.text(_LEFT + right * _WIDTH, 0.552, title, fontsize=9, color=MUTED, ha="right")
        self._detail = figure.text(_LEFT, 0.182, "", fontsize=8.5, color=MUTED, va="top")
        self._file = figure.text(_LEFT, 0.078, "", **heading)
        self.buttons: dict[str, Button] = {}
        for bottom, labels in _BUTTONS.items():
            shares = np.array([len(label) + 4 for label in labels], float)
            widths = shares / shares.sum() * (_WIDTH + _GAP)
            for label, right, width in zip(labels, np.cumsum(widths), widths, strict=True):
                box = self._blank((_LEFT + right - width, bottom, width - _GAP, 0.044))
                button = self.buttons[label] = Button(box, label, useblit=False)
                button.label.set_fontsize(9)
                button.on_clicked(lambda _, label=label: pressed(label))  # type: ignore[misc]
        self._drawn: list[Artist] = []
        self._rows: list[Drawing | None] = []
        self._top = 0
        self.show_entry = True

    def part_at(self, event: MouseEvent) -> Drawing | None:
        """The list's row under the pointer, or the smallest region under it."""
        if event.xdata is None or event.ydata is None:
            return None
        if event.inaxes is self._list:
            if event.ydata >= ROWS:
                self._top = self._top + ROWS if self._top + ROWS < len(self._view.readings) else 0
            return self._rows[int(event.ydata)] if int(event.ydata) < len(self._rows) else None
        pixel = self.pixel_at(event.xdata, event.ydata) if event.inaxes is self.axes else None
        sizes = {
            part: int(reading.pixels.sum())
            for part, reading in self._view.readings.items()
            if pixel and reading.pixels is not None and reading.pixels[pixel]
        }
        return min(sizes, key=sizes.__getitem__, default=None)

    def pixel_at(self, x: float, y: float) -> tuple[int, int] | None:
        """The row and column at a point, if that is on the picture."""
        rows, columns = self._view.temperature.shape
        return (int(y), int(x)) if 0 <= x < columns and 0 <= y < rows else None

    def in_list(self, event: MouseEvent) -> bool:
        """Whether the pointer is over the list."""
        return event.inaxes is self._list

    def turn_to(self, part: Drawing, parts: Collection[Drawing]) -> None:
        """Turn the list to the page of `part`."""
        self._top = list(parts).index(part) // ROWS * ROWS

    def say(self, message: str, question: Question | None, *, wrong: bool) -> None:
        """Put a message in the banner, with the line being typed below it."""
        self._banner.set_facecolor(_WRONG if wrong else _ASKING if question else _CALM)
        question = question if self.show_entry else None
        lines = textwrap.wrap(" ".join(message.split()), 125, max_lines=2 if question else 3)
        self._message.set(text=literal("\n".join(lines)), y=0.72 if question else 0.5)
        self._message.set_fontsize(10 if question and len(lines) > 1 else 11)
        self._entry.set_visible(question is not None)
        if question:
            fill = _CHOSEN if question.offered and question.text else "white"
            self._entry.set_text(literal(f"{question.text[-90:]}|".ljust(30)))
            self._entry.set_bbox({"facecolor": fill, "edgecolor": MUTED, "pad": 3})
        self.figure.canvas.draw_idle()

    def show(
        self,
        draft: Draft,
        view: Preview,
        trial: Trial,
        name: str,
        selected: Drawing | None,
        lit: Collection[str],
    ) -> None:
        """Draw the draft. The buttons that are `lit` show as pressed."""
        self._view = view
        self._note.set_text(literal(textwrap.fill(as_keys(trial.note), 110, max_lines=2)))
        self._image.set_data(view.temperature)
        spread_colours(self._image, view)
        self._caption.set_text(literal(f"{_short(name, 24)} · {view.assumed}"))
        for artist in self._drawn:
            artist.remove()
        before = {*self.axes.get_children(), *self._list.get_children()}
        self._trace(draft, view, selected)
        self._fill_list(draft, view, trial, selected)
        after = (*self.axes.get_children(), *self._list.get_children())
        self._drawn = [artist for artist in after if artist not in before]
        named = f"'{_short(selected.name, 20)}'" if selected else "it"
        self._chosen.set_text(literal(f"2  Say what {named} is"))
        self._detail.set_text(literal(_detail(draft, view, trial, selected)))
        state = " (not saved)" if draft.unsaved else ""
        self._file.set_text(literal(f"3  Save to {_short(draft.path.name, 18)}{state}"))
        idle = {*MARKS, *_EDITS} if selected is None else set()
        idle |= {*MARKS} if selected == FACADE else set()
        self.buttons["Rename"].label.set_text("Size" if selected == FACADE else "Rename")
        for label, button in self.buttons.items():
            # With no colour of its own for hovering, moving the mouse redraws nothing.
            button.color = button.hovercolor = _CHOSEN if label in lit else "#e4e4e4"
            button.ax.set_facecolor(button.color)
            button.label.set_color("#999999" if label in idle else "black")

    def _trace(self, draft: Draft, view: Preview, selected: Drawing | None) -> None:
        for part, reading in view.readings.items():
            if reading.pixels is None:
                continue
            label = _short(part.name, 24) + ("" if reading.problem else f" {reading.mean:.1f}°")
            style = "-" if draft.is_wall(part) else "--"
            outline(self.axes, reading.pixels, label, style=style)
            text: Any = self.axes.texts[-1]
            text.set_clip_on(True)
            if (
                part != FACADE
                and not draft.parts[part].rectangle
                and reading.pixels.mean() > _ROOMY
            ):
                # The corner of a ragged outline's box may lie on something else.
                text.xy = deepest(reading.pixels)[::-1]
                text.set(position=(0, 0), ha="center", va="center")
            if part == selected:
                self.axes.lines[-1].set(color=DRAWING, linewidth=2)
                text.set_backgroundcolor(_CHOSEN)

    def _fill_list(
        self, draft: Draft, view: Preview, trial: Trial, selected: Drawing | None
    ) -> None:
        parts = list(view.readings)
        if self._top >= len(parts):
            self._top = 0
        self._rows = list(parts[self._top : self._top + ROWS])
        style: dict[str, Any] = {"fontsize": 9.5, "va": "center"}
        for row, part in enumerate(parts[self._top : self._top + ROWS]):
            reading, y = view.readings[part], row + 0.5
            if part == selected:
                self._list.axhspan(row, row + 1, color=_CHOSEN, linewidth=0)
            self._list.text(0.03, y, literal(_short(part.name, 15)), **style)
            self._list.text(0.44, y, _short(", ".join(draft.roles(part)), 10), color=MUTED, **style)
            value, colour = (
                ("check", "#b00020") if reading.problem else (f"{reading.mean:.1f}", "k")
            )
            self._list.text(_T_COLUMN, y, value, ha="right", color=colour, **style)
            if found := _estimate(trial, part):
                u = "?" if found.quality == "unusable" else number(found.u, ".2f")
                self._list.text(_U_COLUMN, y, u, ha="right", **style)
        if not parts:
            self._list.text(0.03, 0.5, "None yet", color=MUTED, **style)
        if len(parts) > ROWS:
            more = (
                f"{self._top + 1} to {self._top + len(self._rows)} of {len(parts)}: click for more"
            )
            self._list.text(0.5, ROWS + 0.5, more, ha="center", color="#0072B2", **style)

    def _blank(self, box: tuple[float, float, float, float]) -> Any:
        axes = self.figure.add_axes(box, navigate=False, xticks=[], yticks=[])
        # Hidden axis lines cost no time, and the whole figure is redrawn for every key.
        for artist in (axes.xaxis, axes.yaxis, *axes.spines.values()):
            artist.set_visible(False)
        return axes

    def _under_pointer(self, x: float, y: float) -> str:
        pixel = self.pixel_at(x, y)
        return f"x {int(x)}, y {int(y)}: {self._view.temperature[pixel]:.2f} °C" if pixel else ""


def _estimate(trial: Trial, part: Drawing) -> Estimate | None:
    return trial.estimates.get(part.name) if part.setting == "region" else None


def _detail(draft: Draft, view: Preview, trial: Trial, part: Drawing | None) -> str:
    if part is None:
        return ""
    reading, region, survey = view.readings[part], draft.parts[part], draft.survey
    facts = ["found by a click" if region.png else _short(str(region), 28)]
    if part == FACADE:
        size = survey.facade_size
        facts = [f"{size[0]:g} m wide, {size[1]:g} m high" if size else "no size yet"]
    if not reading.problem:
        facts.append(f"{reading.low:.1f} to {reading.high:.1f} °C")
    more = [f"emissivity {region.emissivity:g}"] if region.emissivity else []
    roles = draft.roles(part)
    if "reference" in roles:
        more.append(f"true: {_short(draft.spelling(survey.reference[part.name]), 32)}")
    if "plate" in roles:
        flux = as_written(survey.measured_flux[part.name], draft.path.parent)
        more.append(f"flux: {_short(str(flux), 32)}")
    if "known" in roles:
        more.append(f"known U: {survey.known_u[part.name]}")
    found = _estimate(trial, part)
    u: list[str] = [found.quality] if found else []
    if found and found.quality != "unusable":
        u = [f"U = {number(found.u, '.2f')} ± {number(found.uncertainty, '.2f')}"]
    return "\n".join(" · ".join(line) for line in (facts, u, more) if line)


def _short(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"
