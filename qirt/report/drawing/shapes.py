"""What a map or a chart shows, apart from how it is drawn."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from qirt._core.arrays import Floats, Mask
from qirt.report.units import SI, Unit
from qirt.workflows.marks import traced

from .colours import U_COLOURS

DPI = 130
# Inches. A map's layout is fixed here, so that the raster and matplotlib's figure share it.
LEFT, BAR, TOP, BOTTOM, LINE = 0.6, 1.15, 0.8, 0.55, 0.16
CHART_SIZE = 8.3, 5.6
PHOTO_TITLE = "Visible photo (its own lens)"


@dataclass(frozen=True, eq=False)
class Stroke:
    """A `path` of (x, y) that NaN breaks, in one of matplotlib's `style`s, `width` points wide.

    A `halo` sets it off from a map, and a `name` puts it in a chart's legend.
    """

    path: Floats
    colour: str = "white"
    style: str = "-"
    width: float = 1.1
    halo: str | None = None
    name: str = ""


@dataclass(frozen=True)
class Label:
    """A `text` in a box, which lies `towards` the right (1) and down (1) from where it is `at`."""

    text: str
    at: tuple[float, float]
    face: str = "white"
    ink: str = "black"
    towards: tuple[int, int] = (0, 0)
    bold: bool = False


class Layout(NamedTuple):
    """In inches: the sheet, the map on it, and the width of the photo `beside` that."""

    total: float
    tall: float
    width: float
    height: float
    beside: float
    notes: list[str]


@dataclass(frozen=True, eq=False)
class Map:
    """`values` between two `limits`, given in SI and shown in a `unit`, with NaN in grey.

    Its axes are pixels, or a width and height in `metres` shown in a `length`. A `veil` of red,
    green, blue and opacity lies over it, and then its `strokes` and `labels`.
    """

    values: NDArray[Any]
    title: str
    subtitle: str
    label: str
    limits: tuple[float, float]
    unit: Unit = SI.temperature
    colours: str = U_COLOURS
    footnote: str = ""
    photo: NDArray[np.uint8] | None = None
    metres: tuple[float, float] | None = None
    length: Unit = SI.length
    veil: NDArray[np.uint8] | None = None
    strokes: Sequence[Stroke] = ()
    labels: Sequence[Label] = ()

    @property
    def extent(self) -> tuple[float, float, float, float]:
        """Its axes' left, right, bottom and top."""
        if self.metres:
            return 0, self.length(self.metres[0]), 0, self.length(self.metres[1])
        return 0, self.values.shape[1], self.values.shape[0], 0

    @property
    def axis_label(self) -> str:
        """What its axes count."""
        return self.length.label if self.metres else "pixels"

    @property
    def layout(self) -> Layout:
        """Where its parts lie."""
        _, across, bottom, top = self.extent
        aspect, photo = max(bottom, top) / across, self.photo
        width = min(6.6 if photo is None else 5.2, 5.4 / aspect)
        height = width * aspect
        beside = 0.0 if photo is None else min(4.0, height * photo.shape[1] / photo.shape[0])
        total = max(7.0, LEFT + width + BAR + beside + 0.15 * bool(beside))
        letters = int(15 * (total - LEFT))
        notes = [x for part in self.footnote.splitlines() for x in textwrap.wrap(part, letters)]
        return Layout(
            total, TOP + height + BOTTOM + LINE * len(notes), width, height, beside, notes
        )

    def for_page(self, png: bytes) -> dict[str, Any]:
        """What the template's `map` macro takes: its picture, and where the map lies in that."""
        at = self.layout
        shares = LEFT / at.total, TOP / at.tall, at.width / at.total, at.height / at.tall
        return {"png": png, "box": [100 * share for share in shares]}


@dataclass(frozen=True, eq=False)
class Panel:
    """One plot of a chart. Without `limits`, it shows all of its `strokes`."""

    title: str
    unit: str
    strokes: Sequence[Stroke]
    limits: tuple[float, float] | None = None


@dataclass(frozen=True, eq=False)
class Chart:
    """`panels` one above the other, against seconds since 1970 if `timed`, or else frames."""

    panels: Sequence[Panel]
    timed: bool

    def place(self, number: int) -> tuple[float, float, float, float]:
        """A panel's left, top, width and height, in inches."""
        each = (CHART_SIZE[1] - 0.35) / len(self.panels)
        return 0.75, 0.35 + number * each, 5.65, each - 0.5


def joined(loops: Sequence[Floats]) -> Floats:
    """Closed loops as one path."""
    return np.vstack([row for loop in loops for row in (loop, loop[:1], [[np.nan] * 2])])


def outline_of(mask: Mask, name: str, style: str = "-") -> tuple[Stroke, Label]:
    """A region that is not empty, traced along its pixels' edges, and its name beside it."""
    x, y, width, height = cv2.boundingRect(mask.view(np.uint8))
    path = joined(traced(mask[y : y + height, x : x + width])) + np.array([x, y])
    rows, columns = mask.shape
    above, left = y > 0.06 * rows, x + width / 2 < 0.65 * columns
    below = not above and height < 0.5 * rows
    at = x if left else x + width, y + height if below else y
    label = Label(name, at, towards=(1 if left else -1, -1 if above else 1))
    return Stroke(path, style=style, halo="black"), label


def masked(values: NDArray[Any], hidden: Sequence[Mask]) -> NDArray[Any]:
    """A copy with NaN wherever one of the masks is `hidden`."""
    shown = values.copy()
    for mask in hidden:
        shown[mask] = np.nan
    return shown
