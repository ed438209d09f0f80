"""A wall taken apart into its plain trend, lines and patches."""

from dataclasses import dataclass

import cv2
import numpy as np

from qirt._core.arrays import Floats, Mask
from qirt.imaging.filters import blurred, joined_to, median_of, opened, shrunk, union
from qirt.imaging.trend import ripple_of, trend_of

from .conducted import WIDEST_MEMBER
from .junctions import joined_behind, with_junctions
from .lines import Line, find_lines, refitted, spread_of, stands_out
from .patches import Patch, find_patches, least_patch, smoothed

_LEAST_PLAIN = 0.15  # of the wall, through which a trend can be laid
_OTHER_WALL = 0.5  # K. Beyond a corner, a surface that differs by more is a wall of its own
# K by which a trend may depart from a bowl. A real camera's shading does so by up to about this.
_MOST_RIPPLE = 0.3
_COARSE, _BROAD = 80, 8  # cells in which broad bridges are sought, and across one at the least


@dataclass(frozen=True, eq=False)
class Segmentation:
    """The wall's K of loss is its `trend`, the contrast that the lines `spread`, and the patches.

    `rough` are the cells that no line explains and that are not plain either: the patches, and
    what departs against the flow of heat, as over a warm pipe. `plain` are those that nothing
    reaches.
    """

    lines: list[Line]
    patches: list[Patch]
    trend: Floats
    spread: Floats
    rough: Mask
    plain: Mask


def segment(loss: Floats, sure: Mask, cell: float) -> Segmentation:
    """What stands out in a wall's map of K that rises with the loss, in cells of `cell` m."""
    known, shape = np.isfinite(loss), loss.shape
    trend = wall_trend(loss, sure)
    if ripple_of(trend, known) > _MOST_RIPPLE:
        trend = _beneath_broad_bridges(loss, trend, sure, cell)
    traced = find_lines(loss - trend, cell)
    # Bridges draw the trend towards them, so their first fit has the wall beneath it to itself.
    lines = refitted([line for line in traced if not line.trace.edging], loss)
    lines = [line for line in lines if stands_out(line) and not _is_patch(line, cell)]
    if lines:
        trend = wall_trend(loss - spread_of(lines, shape), sure)
    # A line along the edge may have been no more than that misfit of the trend.
    bare = loss - trend - spread_of(lines, shape)
    lines += filter(stands_out, refitted([line for line in traced if line.trace.edging], bare))
    spread = spread_of(lines, shape)
    residual = smoothed(loss - spread - trend)
    least, whole = least_patch(residual), residual + spread
    blots = find_patches(residual, spread, sure, least, cell)
    lines, patches = with_junctions(lines, blots, whole, cell)
    opposed = joined_to(whole < -least / 2, opened(whole < -least, 3))
    rough = union((opposed, *(patch.band for patch in patches)), shape)
    lines = joined_behind(lines, rough)
    lines = list(filter(stands_out, refitted(lines, np.where(rough, np.nan, loss - trend))))
    spread = spread_of(lines, shape)
    # One that was taken for a piece of a junction is a patch again, unless that explains it.
    lost = [x for x in blots if x not in patches and median_of(spread[x.core]) < x.height / 4]
    patches, rough = patches + lost, union((rough, *(patch.band for patch in lost)), shape)
    plain = known & ~rough & ~union((line.band for line in lines), shape)
    # What stands out is not plain, even if it is too small or too doubtful to be reported.
    plain &= ~opened(smoothed(loss - spread - trend) > 2 * least, 3)
    if plain.sum() < _LEAST_PLAIN * known.sum():
        rest = known & ~rough if (known & ~rough).any() else known
        plain = rest & (spread <= np.percentile(spread[rest], 100 * _LEAST_PLAIN))
    return Segmentation(lines, patches, trend, spread, rough, plain)


def wall_trend(values: Floats, sure: Mask) -> Floats:
    """The plain wall's trend, with a level of its own for what may be a second wall."""
    known = np.isfinite(values)
    if not known.any():
        return np.zeros_like(values)
    step = median_of(values[~sure]) - median_of(values[sure])
    trends = [trend_of(values)]
    if _LEAST_PLAIN < sure[known].mean() < 1 - _LEAST_PLAIN and abs(step) > _OTHER_WALL:
        other = step * blurred(np.where(known, ~sure, np.nan), 2)
        trends.append(trend_of(values - other) + other)
    return min(trends, key=lambda each: np.abs(values - each)[known].clip(0, _OTHER_WALL).mean())


def _beneath_broad_bridges(loss: Floats, trend: Floats, sure: Mask, cell: float) -> Floats:
    """The trend anew, if it was following a bridge whose heat fills much of the picture."""
    known, step = np.isfinite(loss), -(-max(loss.shape) // _COARSE)
    coarse = shrunk(loss, step)
    found = find_lines(coarse - np.nanpercentile(coarse, 10, method="lower"), cell * step)
    lines = refitted([line for line in found if not line.trace.edging], coarse)
    if not (lines := [line for line in lines if line.spread.width > _BROAD and stands_out(line)]):
        return trend
    spread = cv2.resize(spread_of(lines, coarse.shape), loss.shape[::-1])
    beneath = wall_trend(loss - spread, sure)
    return beneath if ripple_of(beneath, known) < ripple_of(trend, known) / 2 else trend


def _is_patch(line: Line, cell: float) -> bool:
    """Whether it has a flat top that is wider than any member of a wall."""
    return line.spread.core > max(WIDEST_MEMBER / cell, 6, 4 * line.spread.decay)
