"""A whole façade: its area-weighted U-value and its heat loss."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from qirt.accuracy import COVERAGE
from radiometry import InputError, Notice

from .outline import Floats, Mask, View, checked_size, facade_pixels, ordered_corners
from .pixels import grain_of, union
from .sky import sky_pixels, with_glow

if TYPE_CHECKING:
    from qirt.survey.result import SurveyResult

_MOST_CELLS = 1280
# Shares of the wall's area from which a warning is due.
_MUCH_UNMEASURED, _MUCH_NEGATIVE = 0.1, 0.05


@dataclass(frozen=True)
class HeatLoss:
    """The wall's area-weighted `u` in W/(m²·K) and its `heat_loss` in W/K, by one method."""

    method: str
    u: float
    uncertainty: float
    heat_loss: float
    heat_loss_uncertainty: float


@dataclass(frozen=True, eq=False)
class Facade:
    """The rectangle between four `corners`, `width` by `height` m. Areas are in m².

    `wall_area` is what the `excluded_area` and the `sky_area` leave. Its `unmeasured_area`, behind
    reference objects or without a value, counts at the mean U. `u` holds each method's map as seen
    head on, in the cells of `view`.
    """

    corners: tuple[float, ...]
    width: float
    height: float
    wall_area: float
    excluded_area: float
    sky_area: float
    unmeasured_area: float
    method: str
    results: tuple[HeatLoss, ...]
    warnings: tuple[Notice, ...]
    u: Mapping[str, Floats] = field(repr=False)
    view: View = field(repr=False)

    def get(self, method: str | None = None) -> HeatLoss:
        """One of the `results`: by default the leading method's."""
        return {each.method: each for each in self.results}[method or self.method]

    def to_dict(self) -> dict[str, Any]:
        """What the JSON holds under `facade`."""
        return {
            "corners": self.corners,
            "width": self.width,
            "height": self.height,
            "wall_area": self.wall_area,
            "left_out_area": self.excluded_area + self.sky_area,
            "sky_area": self.sky_area,
            "unmeasured_area": self.unmeasured_area,
            "results": self.results,
        }


def map_facade(result: "SurveyResult") -> Facade:
    """The façade between the corners of an analysed survey, less its excluded parts and the sky."""
    corners, shape = result.survey.corners, result.first.shape
    if corners is None or result.method is None:
        raise InputError("A façade's map needs U-values, --corners and --facade-size.")
    inside = facade_pixels(corners, shape)
    width, height = checked_size(result.survey.facade_size)
    view = View.of_facade(corners, (width, height), shape, _MOST_CELLS)
    area = np.where(inside, view.cells_per_pixel(), 0)
    area *= width * height / area.sum()

    excluded = union(result.excluded.values(), shape)
    sky = np.zeros(shape, bool)
    if result.side == "outside":
        t_out = float(result.history.conditions["t_out"].mean())
        sky = sky_pixels(result.temperature, inside, t_out)
    wall = inside & ~excluded & ~sky
    measured = wall & ~union(result.objects.values(), shape) & np.isfinite(result.temperature)
    clean = measured & ~with_glow(sky)
    if not clean.any():
        raise InputError(
            "No wall is left between the corners: it is all excluded, sky or without a value. "
            "Check --corners and --exclude."
        )
    maps = {name: np.where(measured, _nearest(u, clean), np.nan) for name, u in result.u.items()}
    wall_area = float(area[wall].sum())
    areas = [float(area[part].sum()) for part in (excluded, sky & ~excluded, wall & ~measured)]
    negative = float(area[maps[result.method] < -result.uncertainty[result.method]].sum())
    return Facade(
        tuple(ordered_corners(corners, shape).ravel().tolist()),
        width,
        height,
        wall_area,
        areas[0],
        areas[1],
        areas[2],
        result.method,
        tuple(_heat_loss(result, name, u, area, clean, wall_area) for name, u in maps.items()),
        tuple(_warnings(wall_area, areas[1], areas[2], negative, width * height)),
        {name: view.rectified(u) for name, u in maps.items()},
        view,
    )


def weighted_u(u: Floats, uncertainty: Floats, area: Floats) -> tuple[float, float]:
    """The mean of a U map over its pixels' `area`, and the half-width of its 95% interval.

    The pixels' noise averages out. All their other errors are shared, and stay.
    """
    known = np.isfinite(u) & (area > 0)
    if not known.any():
        return np.nan, np.nan
    noise = COVERAGE * grain_of(np.where(known, u, np.nan))
    mean = float(np.average(u[known], weights=area[known]))
    known &= np.isfinite(uncertainty)
    if not known.any():
        return mean, np.nan
    shared = np.sqrt(np.maximum(uncertainty[known] ** 2 - noise**2, 0))
    return mean, float(
        np.hypot(np.average(shared, weights=area[known]), noise / known.sum() ** 0.5)
    )


def _heat_loss(
    result: "SurveyResult", method: str, u: Floats, area: Floats, clean: Mask, wall_area: float
) -> HeatLoss:
    mean, spread = weighted_u(u, np.where(clean, result.uncertainty[method], np.nan), area)
    return HeatLoss(method, mean, spread, mean * wall_area, spread * wall_area)


def _nearest(values: Floats, source: Mask) -> Floats:
    """Each pixel's value from the nearest pixel of `source`."""
    from scipy.ndimage import distance_transform_edt

    index = distance_transform_edt(~source, return_distances=False, return_indices=True)
    return np.asarray(values[tuple(index)])


def _warnings(
    wall: float, sky: float, unmeasured: float, negative: float, whole: float
) -> Iterator[Notice]:
    if sky > 0.002 * whole:
        yield Notice(
            "sky-left-out",
            f"{sky:.3g} m² between the corners is far colder than the air, and was left out of the "
            "façade as sky. Check that on the façade's map.",
        )
    if unmeasured > _MUCH_UNMEASURED * wall:
        yield Notice(
            "facade-unmeasured",
            f"{unmeasured / wall:.0%} of the façade's wall has no value or lies behind reference "
            "objects. The heat loss takes it to be like the rest.",
        )
    if negative > _MUCH_NEGATIVE * wall:
        yield Notice(
            "facade-negative",
            f"{negative / wall:.0%} of the façade's wall has a U-value well below zero, which "
            "lowers its mean. Glass and metal that reflect the sky do that: leave them out with "
            "--exclude.",
        )
