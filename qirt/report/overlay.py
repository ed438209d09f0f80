"""A map with its findings, beside the visible photo and laid over it. overlay.html shows it.

It is a coloured picture under vector marks, so that a page can hold hundreds.
"""

import base64
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import cv2
import numpy as np
from numpy.typing import NDArray

from qirt.survey.result.survey import SurveyResult
from qirt.workflows.marks import Mark, marks_of, traced
from qirt.workflows.photos import Album, Photo

from .drawing.colours import TEMPERATURE_COLOURS, U_COLOURS, coloured, wall_limits
from .drawing.shapes import masked
from .drawing.ticks import number_ticks
from .survey_maps import u_limits
from .units import Unit, Units, units_of

if TYPE_CHECKING:
    from qirt.facade import Screening

_WIDEST = 640  # pixels
_LABEL_PLACE = 0.04  # of the picture's width, from a region's corner


@dataclass(frozen=True, eq=False)
class Overlay:
    """A map `[y, x]` in `colours` between two `limits`, its `marks`, and its `photo` if any.

    The values and the limits are in SI, and `unit` is that of the colour bar.
    """

    values: NDArray[Any]
    unit: Unit
    limits: tuple[float, float]
    colours: str
    marks: Sequence[Mark] = ()
    photo: Photo | None = None

    def picture(self, width: int = _WIDEST) -> str:
        """The coloured map as a data URL, at most `width` pixels wide."""
        low, high = self.limits
        shares = (self.values.astype(np.float32) - low) / (high - low)
        if (scale := width / shares.shape[1]) < 1:
            size = width, max(1, round(scale * shares.shape[0]))
            shares = np.asarray(cv2.resize(shares, size, interpolation=cv2.INTER_AREA))
        colours = coloured(shares, self.colours)
        options = [cv2.IMWRITE_JPEG_QUALITY, 88]
        return _url(cv2.imencode(".jpg", colours[..., ::-1], options)[1].tobytes())

    @property
    def photo_url(self) -> str:
        """The photo as a data URL."""
        return _url(self.photo.jpeg if self.photo else b"")

    @property
    def gradient(self) -> str:
        """The colour bar's colours, for CSS."""
        (steps,) = coloured(np.linspace(0, 1, 12)[None], self.colours)
        return ", ".join(f"#{step.tobytes().hex()}" for step in steps)

    @property
    def ticks(self) -> list[tuple[float, str]]:
        """The colour bar's labels, each after its place in per cent."""
        low, high = map(self.unit, self.limits)
        places = ((100 * (x - low) / (high - low), text) for x, text in number_ticks(low, high, 7))
        return [(round(place, 1), text) for place, text in places if 2 < place < 98]

    @staticmethod
    def path(mark: Mark) -> str:
        """A mark's loops as an SVG path."""
        loops = (" ".join(f"{x:.1f},{y:.1f}" for x, y in loop) for loop in mark.loops)
        return "".join(f"M{loop}Z" for loop in loops)


def survey_overlay(result: SurveyResult) -> Overlay | None:
    """A survey's U map with its regions, if it has an aligned or a separate photo."""
    if (photo := _photo(result)) is None:
        return None
    u = masked(result.u[result.get().method], [*result.objects.values(), *result.excluded.values()])
    regions = [_region(name, mask) for name, mask in result.walls.items() if not mask.all()]
    return Overlay(u, units_of(result.survey.units).u, u_limits(result), U_COLOURS, regions, photo)


def screening_overlay(screening: "Screening") -> Overlay | None:
    """The same for a screening's temperatures and findings."""
    result = screening.result
    if (photo := _photo(result)) is None:
        return None
    wall = result.temperature[screening.pixels] if screening.pixels.any() else result.temperature
    return temperature_overlay(
        result.temperature, wall, marks_of(screening), photo, units_of(result.survey.units)
    )


def temperature_overlay(
    temperature: NDArray[Any],
    wall: NDArray[Any],
    marks: Sequence[Mark],
    photo: Photo | None,
    units: Units,
) -> Overlay:
    """A map of °C, on a scale that suits the `wall`'s among them."""
    limits = wall_limits(wall)
    return Overlay(temperature, units.temperature, limits, TEMPERATURE_COLOURS, marks, photo)


def _photo(result: SurveyResult) -> Photo | None:
    """One that is aligned or separate. The figures show any other beside the map already."""
    first = result.first
    name = re.sub(r"#\d+$", "", first.name)
    own = (path for path in result.files if name in (path.name, path.as_posix()))
    photo = Album(result.files).photo_of([(next(own, Path()), first.time)], first)
    return photo if photo and (photo.placement or photo.file) else None


def _region(name: str, mask: NDArray[np.bool_]) -> Mark:
    x, y, width, _ = cv2.boundingRect(mask.view(np.uint8))
    at = x + width / 2, y + _LABEL_PLACE * mask.shape[1]
    return Mark("region", name, at, tuple(traced(mask)))


def _url(jpeg: bytes) -> str:
    return "data:image/jpeg;base64," + base64.b64encode(jpeg).decode()
