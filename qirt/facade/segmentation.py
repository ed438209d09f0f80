"""A temperature map taken apart into plain wall, lines and patches."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from qirt._core.arrays import Floats, Mask
from qirt.imaging.filters import blurred, mean_of, median_of, union
from qirt.imaging.noise import scatter_of
from qirt.imaging.trend import trend_of

from .lines import CLOSE, FAINTEST_LINE, Line, find_lines
from .patches import FAINTEST_PATCH, Patch, find_patches

# K of texture about the trend, above which a picture shows many surfaces and not one wall.
_MOST_TEXTURE = 0.3
_WIDEST_LINE = 0.5  # m
_SMALLEST_PATCH = 0.05  # m across
# Shares of the map: a patch's least area, and how much of a trend's range its fit may miss.
_SMALLEST_SHARE, _TREND_MISFIT = 0.0005, 0.05
# Of the lines' height. Bell-shaped lines with more than this hide some 2% of their ψ in the bay.
_MOST_SLOPE = 0.08


@dataclass(frozen=True, eq=False)
class Segmentation:
    """`trend` is the plain wall's °C in each cell, and `plain` the cells that nothing affects.

    A `cluttered` map shows many surfaces, and only what is strong is found in it. In a
    `crowded` one, some lines are so close that the wall between them is not quite plain.
    """

    lines: list[Line]
    patches: list[Patch]
    trend: Floats
    plain: Mask
    cluttered: bool
    crowded: bool


def segment(temperature: Floats, cell: float | None) -> Segmentation:
    """What stands out in a map of °C whose cells measure `cell` m, where that is known."""
    known = np.isfinite(temperature)
    trend = trend_of(temperature)
    low, high = np.percentile(trend[known], [2, 98])
    least = max(FAINTEST_PATCH, _TREND_MISFIT * float(high - low))
    faintest, texture = FAINTEST_LINE, scatter_of(blurred(temperature - trend, 2))
    if cluttered := texture > _MOST_TEXTURE:
        least = faintest = min(2 * texture, 1.5)
    if texture > 2 * _MOST_TEXTURE:
        # No trend can be told from so many things, and a fit would only swallow some of them.
        trend = np.full(known.shape, median_of(temperature), np.float32)
    widest = max(6, _WIDEST_LINE / cell) if cell else np.inf
    lines = find_lines(
        temperature - trend, least=faintest, least_at_edge=1.5 * least, widest=widest
    )
    bays = _bays(lines)
    lines = [line for line in lines if line not in bays]
    bands = union((line.band for line in lines), known.shape)
    if bays:
        # Close studs leave no level wall, and the trend ran between them and their bays.
        floor = union((bay.core for bay in bays), known.shape)
        trend = trend + median_of((temperature - trend)[floor])
    elif lines and not cluttered and (known & ~bands).sum() > 0.25 * known.sum():
        # Faint lines had drawn the trend towards them.
        trend = trend_of(np.where(bands, np.nan, temperature))
    smallest = max(12, _SMALLEST_SHARE * known.size, (_SMALLEST_PATCH / cell) ** 2 if cell else 0)
    patches = find_patches(temperature - trend, lines, least=least, smallest=smallest)
    plain = known & ~bands & ~union((patch.band for patch in patches), known.shape)
    if plain.sum() < 0.05 * known.sum():
        misfit = np.abs(temperature - trend)
        plain = misfit <= median_of(misfit)
    return Segmentation(
        lines, patches, trend, plain, cluttered, _crowded(lines, temperature - trend)
    )


def _crowded(lines: list[Line], residual: Floats) -> bool:
    """Whether the wall has not levelled out a third of the way from any line to a like one."""
    for line, other in combinations(lines, 2):
        offset = line.offset_to(other) if line.contrast * other.contrast > 0 else None
        if offset and abs(offset) < CLOSE * min(line.width, other.width):
            rows = line.strip.sample(residual, offset * np.array([0, 1, 1 / 3, 2 / 3, 1 / 2]))
            profile = np.sign(line.contrast) * mean_of(rows, axis=0)
            above = profile[:4] - profile[4]
            if above[2:].mean() > _MOST_SLOPE * above[:2].mean():
                return True
    return False


def _bays(lines: list[Line]) -> list[Line]:
    """The lines that are only the wall beside others, of the opposite contrast and stronger.

    One at least must lie between two of them: a warm pipe may well run beside a single stud.
    """

    def sides(line: Line) -> set[bool]:
        return {
            offset > 0
            for other in lines
            if other.contrast / line.contrast < -1
            and (other.band & line.band).any()
            and (offset := line.offset_to(other)) is not None
        }

    between = [line for line in lines if len(sides(line)) == 2]
    if not between:
        return []
    return [line for line in lines if line.contrast * between[0].contrast > 0 and sides(line)]
