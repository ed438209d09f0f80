"""How much more than the plain wall each part lets through, and how well that is known."""

import math
from dataclasses import dataclass

import numpy as np

from qirt._core.accuracy import COVERAGE, Accuracy, standard
from qirt._core.arrays import Floats, Mask
from qirt.imaging.filters import median_of
from qirt.survey.result.survey import SurveyResult
from qirt.survey.settings.errors import FACES

from .lines import Line, refitted, spread_of, stands_out
from .search_area import Scale
from .segmentation import Segmentation, wall_trend

# W/(m²·K): the part of a face's coefficient that is radiation, and the least that is convection.
_RADIATIVE, _LEAST_CONVECTIVE = 5.0, 2.0
_PER_WIND = 3.8  # W/(m²·K) for each m/s, after McAdams
_SUMMIT = 0.6  # widths from a line's middle to the border. With less its summit may lie beyond
# ± shares of the scale, by its origin. A stored distance may be another job's.
_SCALE = {"corners": 0.03, "pixel-size": 0.03, "camera": 0.08, "stored": 0.6}


@dataclass(frozen=True, eq=False)
class Excess:
    """The wall's `u` in W/(m²·K), of which `spread` is the lines' and `rest` the patches'.

    Each K of loss adds `per_kelvin` to U, which is right within the share `doubt`. `lines` holds
    each line as fitted to U, in those K.
    """

    u: Floats
    spread: Floats
    rest: Floats
    lines: dict[Line, Line]
    per_kelvin: float
    doubt: float

    def psi(self, line: Line, wall: Mask, cell: float) -> tuple[float, float] | None:
        """A line's ψ and its 95% half-width in W/(m·K), unless the picture cuts through it."""
        fit = self.lines[line]
        area = fit.spread.area
        if fit.strip.borders(wall.shape, _SUMMIT * fit.spread.width):
            return None
        if line.trace.edging and not fit.strip.borders(wall.shape, 2 * fit.spread.width):
            # Beyond the wall's edge nothing is known of it.
            reach = fit.spread.reach(fit.spread.height / 100)
            across, step = np.linspace(-reach, reach, 101, retstep=True)
            seen = fit.strip.sample(wall.astype(np.float32), across) > 0.5
            seen = seen[seen[:, 50]] if seen[:, 50].any() else seen
            area = float(fit.spread.at(across) @ seen.mean(axis=0) * step)
        psi = area * self.per_kelvin * cell
        return float(psi), float(psi) * math.hypot(
            self.doubt, COVERAGE * fit.spread.doubt / fit.spread.area
        )


def excess_of(
    u: Floats, loss: Floats, found: Segmentation, sure: Mask, result: SurveyResult, scale: Scale
) -> Excess | None:
    """The same parts in the U map. None if that does not follow the map of `loss` in K."""
    with np.errstate(all="ignore"):
        per_kelvin = median_of(np.diff(u[::2]) / np.diff(loss[::2]))
    if not per_kelvin > 0:
        return None
    # Convection grows with the contrast, so U is not quite a multiple of the temperature.
    field = u / np.float32(per_kelvin)
    known = np.where(found.rough, np.nan, field)
    trend = found.trend + wall_trend(known - found.spread - found.trend, sure)
    pairs = zip(refitted(found.lines, known - trend), found.lines, strict=True)
    lines = [fit if stands_out(fit) else line for fit, line in pairs]
    spread = spread_of(lines, u.shape)
    return Excess(
        u,
        spread * per_kelvin,
        (field - trend - spread) * per_kelvin,
        dict(zip(found.lines, lines, strict=True)),
        per_kelvin,
        _doubt(result, per_kelvin, scale),
    )


def _doubt(result: SurveyResult, per_kelvin: float, scale: Scale) -> float:
    """The 95% share by which an excess may be off.

    It is a difference within one picture, so the camera's offset and the reflected temperature
    drop out of it, and only what multiplies it stays.
    """
    survey, outside = result.survey, result.side == "outside"
    limits = Accuracy(
        **{"convection": FACES[result.side or "inside"].convection_limit, **survey.accuracy}
    )
    difference = abs(float(np.mean(result.history.difference)))
    coefficient = per_kelvin * difference
    shares = (
        limits.convection * max(coefficient - _RADIATIVE, _LEAST_CONVECTIVE) / coefficient,
        outside * _PER_WIND * limits.wind / coefficient,
        limits.emissivity,
        math.hypot(limits.t_in, limits.t_out) / difference,
        limits.gain,
        _SCALE.get(
            "stored" if scale.origin == "camera" and not survey.distance else scale.origin, 0
        ),
    )
    return COVERAGE * standard(math.hypot(*shares))
