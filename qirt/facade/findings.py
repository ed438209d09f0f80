"""A temperature map taken apart into plain wall, lines and patches."""

from dataclasses import dataclass

import cv2
import numpy as np

from .lines import LEAST_CONTRAST as LEAST_OF_LINE
from .lines import Line, find_lines
from .outline import Floats, Mask
from .patches import LEAST_CONTRAST, Patch, find_patches
from .pixels import blurred, grain_of, scatter_of, median_of, union
from .trend import trend_of

# K of texture about the trend, above which a picture shows many surfaces and not one wall.
_MOST_TEXTURE = 0.3
_WIDEST_LINE = 0.5  # m
_SMALLEST_PATCH = 0.05  # m across
# Shares of the map: a patch's least area, and how much of a trend's range its fit may miss.
_SMALLEST_SHARE, _TREND_MISFIT = 0.0005, 0.05


@dataclass(frozen=True, eq=False)
class Findings:
    """`trend` is the plain wall's °C in each cell, and `plain` the cells that nothing affects.

    A `cluttered` map shows too many things for a trend to be told from them.
    """

    lines: list[Line]
    patches: list[Patch]
    trend: Floats
    plain: Mask
    cluttered: bool


def take_apart(temperature: Floats, cell: float | None) -> Findings:
    """What stands out in a map of °C whose cells measure `cell` m, where that is known."""
    known = np.isfinite(temperature)
    trend = trend_of(temperature)
    low, high = np.percentile(trend[known], [2, 98])
    least = max(LEAST_CONTRAST, _TREND_MISFIT * float(high - low))
    faintest, texture = LEAST_OF_LINE, scatter_of(blurred(temperature - trend, 2))
    if cluttered := texture > _MOST_TEXTURE:
        trend = np.full(known.shape, median_of(temperature), np.float32)
        least = faintest = min(2 * texture, 1.5)
    widest = max(6, _WIDEST_LINE / cell) if cell else np.inf
    lines = find_lines(
        temperature - trend, least=faintest, least_at_edge=1.5 * least, widest=widest
    )
    bands = union((line.band for line in lines), known.shape)
    if lines and not cluttered and (known & ~bands).sum() > 0.25 * known.sum():
        # Faint lines had drawn the trend towards them.
        trend = trend_of(np.where(bands, np.nan, temperature))
    smallest = max(12, _SMALLEST_SHARE * known.size, (_SMALLEST_PATCH / cell) ** 2 if cell else 0)
    patches = find_patches(temperature - trend, lines, least=least, smallest=smallest)
    plain = known & ~bands & ~union((patch.band for patch in patches), known.shape)
    if plain.sum() < 0.05 * known.sum():
        misfit = np.abs(temperature - trend)
        plain = misfit <= median_of(misfit)
    return Findings(lines, patches, trend, plain, cluttered)


def dead_pixels(temperature: Floats) -> Mask:
    """Lone pixels far from all their neighbours, which are the detector's and not the wall's."""
    filled = np.nan_to_num(temperature, nan=median_of(temperature)).astype(np.float32)
    ring = np.ones((3, 3), np.uint8)
    ring[1, 1] = 0
    margin = max(8 * grain_of(temperature), 0.5)
    high, low = cv2.dilate(filled, ring), cv2.erode(filled, ring)
    return np.asarray((filled > high + margin) | (filled < low - margin))
