"""A whole façade: its area-weighted U-value and its heat loss."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from qirt._core.accuracy import COVERAGE
from qirt._core.arrays import Floats, Mask
from qirt.imaging.filters import from_nearest, union
from qirt.imaging.noise import pixel_noise
from qirt.imaging.perspective import Perspective, checked_size, facade_pixels, ordered_corners
from qirt.imaging.sky import with_glow
from qirt.survey.result.facade import Facade, HeatLoss
from qirt.survey.result.survey import SurveyResult
from radiometry import InputError, Notice

_MOST_CELLS = 1280
# Shares of the wall's area from which a warning is due.
_MUCH_UNMEASURED, _MUCH_NEGATIVE = 0.1, 0.05


def map_facade(result: SurveyResult) -> Facade:
    """The façade between a survey's corners, less its excluded parts and the sky.

    Parameters
    ----------
    result : SurveyResult
        Of a survey with `corners` and `facade_size`. `analyse` makes this call by itself.

    Returns
    -------
    Facade
    """
    corners, shape = result.survey.corners, result.first.shape
    if corners is None or result.method is None:
        raise InputError("A façade's map needs U-values, `corners` and `facade_size`.")
    inside = facade_pixels(corners, shape)
    width, height = checked_size(result.survey.facade_size)
    view = Perspective.of_facade(corners, (width, height), shape, _MOST_CELLS)
    area = np.where(inside, view.cells_per_pixel(), 0)
    area *= width * height / area.sum()

    excluded = union(result.excluded.values(), shape)
    sky = np.zeros(shape, bool) if result.sky is None else result.sky
    wall = inside & ~excluded & ~sky
    measured = wall & ~union(result.objects.values(), shape) & np.isfinite(result.temperature)
    clean = measured & ~with_glow(sky)
    if not clean.any():
        raise InputError(
            "No wall is left between the corners: it is all excluded, sky or without a value. "
            "Check `corners` and `exclude`."
        )
    maps = {
        name: np.where(measured, from_nearest(u, clean), np.nan) for name, u in result.u.items()
    }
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


def with_facade(result: SurveyResult) -> SurveyResult:
    """The result with its `facade`, if it has corners and U-values."""
    if result.survey.corners is None or result.method is None:
        return result
    return replace(result, facade=map_facade(result))


def weighted_u(u: Floats, uncertainty: Floats, area: Floats) -> tuple[float, float]:
    """The mean of a U map over its pixels' `area`, and the half-width of its 95% interval.

    The pixels' noise averages out. All their other errors are shared, and stay.
    """
    known = np.isfinite(u) & (area > 0)
    if not known.any():
        return np.nan, np.nan
    noise = COVERAGE * pixel_noise(np.where(known, u, np.nan))
    mean = float(np.average(u[known], weights=area[known]))
    known &= np.isfinite(uncertainty)
    if not known.any():
        return mean, np.nan
    shared = np.sqrt(np.maximum(uncertainty[known] ** 2 - noise**2, 0))
    return mean, float(
        np.hypot(np.average(shared, weights=area[known]), noise / known.sum() ** 0.5)
    )


def _heat_loss(
    result: SurveyResult, method: str, u: Floats, area: Floats, clean: Mask, wall_area: float
) -> HeatLoss:
    mean, spread = weighted_u(u, np.where(clean, result.uncertainty[method], np.nan), area)
    return HeatLoss(method, mean, spread, mean * wall_area, spread * wall_area)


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
            "`exclude`.",
        )
