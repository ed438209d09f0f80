"""From a short piece to the whole of a straight line: its slant, its ends and its width."""

from dataclasses import dataclass, replace

import numpy as np

from qirt._core.arrays import Floats, Mask
from qirt.imaging.filters import boxed, mean_of, median_of
from qirt.imaging.noise import scatter_of

from .ridges import Seed, held, ridge_height
from .strips import Strip

_ROUNDS = 4
# In widths from its middle: where a line is sampled, its top, and the wall on each side of it.
_ACROSS = np.linspace(-1.5, 1.5, 31)
_TOP, _LEFT, _RIGHT = np.abs(_ACROSS) < 0.25, _ACROSS < -0.95, _ACROSS > 0.95
_GOES_ON = 0.4  # of its height, with which a line goes on
# Of the map's longer side. Behind a pipe a line goes on, but beyond a window it is another.
_LONGEST_HIDDEN = 0.12
_LEAST_ROWS = 8
_WIDEST = 2.2  # times its seed's width. A wider line has a seed of its own, and other noise
_RAGGED = 2.0  # cells by which a straight edge wavers


@dataclass(frozen=True)
class Trace:
    """A line along a `strip`, `width` cells wide at half of its `height` in K above its sides.

    It is `seen` along this share of its length, and its top is at this `level` in the map. One
    that is `edging` has the wall on one side only, and one that is `through` ends with the wall.
    """

    strip: Strip
    width: float
    height: float
    level: float
    seen: float
    edging: bool
    through: bool


def traced(residual: Floats, seed: Seed) -> Trace | None:
    """The line through a seed, in a map of K above the plain wall, unless it is lost on the way."""
    strip, width = seed.strip, seed.width
    for round_ in range(_ROUNDS):
        along, across = strip.chord(residual.shape), _ACROSS * (width + 1)
        raw = strip.sample(residual, across, along)
        rows = np.where(np.isnan(raw), np.nan, boxed(raw, (1, seed.span // 2 * 2 + 1), 0.1))
        so_far = (along >= strip.start) & (along <= strip.end)
        top, heights, above, edging = _sections(rows, so_far)
        height = median_of(heights[so_far])
        if not height > seed.height / 3:
            return None
        gains = np.minimum(heights / height, 1.5) - _GOES_ON
        # Within or beside a patch there is no telling whether it goes on.
        gains = np.maximum(gains, np.where(top > 1.5 * height, -0.02, -_GOES_ON))
        run = _best_run(gains, int(np.abs(along).argmin()), _LONGEST_HIDDEN * max(residual.shape))
        clear = np.zeros(len(along), bool)
        clear[run] = heights[run] > _GOES_ON * height
        known = np.isfinite(above[clear])
        profile = np.where(2 * known.sum(axis=0) > len(known), mean_of(above[clear], 0), np.nan)
        if clear.sum() < _LEAST_ROWS or np.isnan(profile[_TOP]).all():
            return None
        low, high = _half_height(across, profile)
        middle, turn = (low + high) / 2, _turn(along[clear], across, above[clear] / height)
        strip = replace(strip, start=along[run][0], end=along[run][-1]).moved(middle).turned(turn)
        change = abs(middle) + abs(turn) * strip.length / 2 + abs(high - low - width)
        width = max(high - low, 1.0)
        if width > _WIDEST * seed.width:
            return None
        if round_ and change < 0.1 * width + 0.3:
            break
    # A junction follows a straight edge, and the warmth behind a bush or a bracket a ragged one.
    if edging and scatter_of(known.sum(axis=1) * (across[1] - across[0])) > _RAGGED:
        return None
    ends = np.pad(np.isnan(top), seed.span, constant_values=True)
    through = all(ends[at:][: seed.span].any() for at in (run.start, run.stop + seed.span))
    heights, top, seen = heights[clear], top[clear], float(clear[run].mean())
    return Trace(strip, width, median_of(heights), median_of(top), seen, edging, through)


def _sections(rows: Floats, so_far: Mask) -> tuple[Floats, Floats, Floats, bool]:
    """Each row's top, its height and its K above the wall beside it; and if the line is edging."""
    filled, top = held(rows), mean_of(rows[:, _TOP], axis=1)
    left, right = (filled[:, side].mean(axis=1) for side in (_LEFT, _RIGHT))
    no_left, no_right = (np.isnan(rows[:, side]).mean(axis=1) > 0.5 for side in (_LEFT, _RIGHT))
    # A side that is cut off still lies on the line's flank, so the other one tells more.
    start = np.where(no_left, np.minimum(left, right), left)[:, None]
    end = np.where(no_right, np.minimum(left, right), right)[:, None]
    above = rows - start - (end - start) * (0.5 + _ACROSS / (2 * _ACROSS[_RIGHT].mean()))
    cut = no_left | no_right
    edging = bool(2 * cut[so_far].sum() > so_far.sum())
    return top, ridge_height(top - left, top - right, cut & edging), above, edging


def _best_run(gains: Floats, middle: int, longest_gap: float) -> slice:
    """The rows around the `middle` one that gain the most. NaN is a gap."""
    reach = []
    for way in (gains[middle::-1], gains[middle:]):
        place = np.arange(len(way))
        hidden = place - np.maximum.accumulate(np.where(np.isfinite(way), place, 0))
        way = np.where(hidden > longest_gap, -np.inf, np.where(hidden, -0.1, way))
        reach.append(int(np.cumsum(way).argmax()))
    return slice(middle - reach[0], middle + reach[1] + 1)


def _half_height(across: Floats, profile: Floats) -> tuple[float, float]:
    """Where a profile has fallen to half on each side of its middle, or else ends."""
    summit = int(
        np.where(np.abs(_ACROSS) < 0.65, np.nan_to_num(profile, nan=-np.inf), -np.inf).argmax()
    )
    ends = []
    for way in (-1, 1):
        side, places = profile[summit::way] - profile[summit] / 2, across[summit::way]
        stop = max(int(np.argmin(np.append(side, np.nan) > 0)), 1)
        falls = stop < len(side) and side[stop] < side[stop - 1]
        share = side[stop - 1] / (side[stop - 1] - side[stop]) if falls else 0.5
        ends.append(float(places[stop - 1] + way * share * (across[1] - across[0])))
    return ends[0], ends[1]


def _turn(along: Floats, across: Floats, shares: Floats) -> float:
    """The angle by which a line runs off its strip, from the `shares` of its height in each row."""
    body = np.minimum(np.fmax(shares - 0.3, 0), 0.5) * (np.abs(_ACROSS) < 1) + 1e-9
    offsets, weights = body @ across / body.sum(axis=1), np.ones(len(along))
    for _ in range(2):
        weights /= weights.sum()
        centred = along - weights @ along
        slope = (weights * centred) @ offsets / ((weights * centred) @ centred)
        misfit = np.abs(offsets - weights @ offsets - slope * centred)
        # Where something else lies beside it, a row is far off.
        weights = 1 / (1 + (misfit / (2 * median_of(misfit) + 1e-3)) ** 4)
    return float(np.arctan(slope))
