"""Straight thermal bridges: each is traced from a short piece, then hidden from those after it.

So bridges that cross, and a patch that touches one, stay separate findings.
"""

from dataclasses import dataclass, field

import numpy as np

from qirt._core.arrays import Floats, Mask
from qirt.imaging.filters import blurred, mean_of, median_of, union

from .ridges import FLANK, PIECE, Seed, above_flanks, seeds_of
from .sections import (
    is_unbroken,
    level_beside,
    rows_alone,
    shape_misfit,
    straightened,
    stripes,
    to_its_ends,
)
from .strips import Strip, best_run, flank_at

FAINTEST_LINE = 0.05  # K
LEAST_ASPECT = 4.0
CLOSE = 4.0  # widths apart, within which the heat of two lines may meet
# Standard deviations. The search tries some million lines on a picture.
_SIGNIFICANT = 7.0
# K. What varies more than this is no longer noise or texture, but other things in the picture.
_MOST_NOISE = 0.15
_MOST_TRACED = 400
# Widths of its length that must be clear of other things, for its profile to be its own.
_LEAST_ALONE = 2.5
# A line must exceed the detector's column stripes, which average out over its width, but more
# slowly than white noise does, since neighbouring columns are correlated.
_STRIPE_DEVIATIONS, _STRIPE_AVERAGING = 5, 0.3
_PARALLEL = 0.1  # sine of the angle between two lines
_MOST_MISFIT = 0.15  # of a line's height
# A trace's rounds: the slope to each side, how many are tried, and the shift in cells.
_ROUNDS = ((0.36, 25, 0.7), (0.06, 13, 0.7), (0.015, 13, 0.4), (0.003, 7, 0.2))
_SHORTEST, _SHORTEST_SHARE = 12, 0.12  # pixels, and of the map's longer side


@dataclass(frozen=True, eq=False)
class Line:
    """A bridge along a `strip`, `width` pixels wide at half of its `contrast` in K.

    `core` holds those pixels, and `band` all to which its heat spreads, `reach` to each side.
    `shape` is its contrast in each pixel of the map.
    """

    strip: Strip
    width: float
    reach: float
    contrast: float
    core: Mask = field(repr=False)
    band: Mask = field(repr=False)
    shape: Floats = field(repr=False)

    def offset_to(self, other: "Line") -> float | None:
        """Pixels across to a line that runs alongside for most of this one's length, if it does."""
        strip = self.strip
        if other is self or abs(np.sin(other.strip.angle - strip.angle)) > _PARALLEL:
            return None
        x, y = other.strip.point(np.array([other.strip.start, other.strip.end]), 0.0)
        cos, sin = np.cos(strip.angle), np.sin(strip.angle)
        ends = np.clip((x - strip.x) * cos + (y - strip.y) * sin, strip.start, strip.end)
        if np.ptp(ends) < strip.length / 2:
            return None
        return float(np.mean((y - strip.y) * cos - (x - strip.x) * sin))


def find_lines(
    residual: Floats, *, least: float, least_at_edge: float, widest: float
) -> list[Line]:
    """Lines of at `least` these K and up to `widest` pixels, in a map of K from the plain wall.

    One along the map's edge may be a misfit of the trend, and needs `least_at_edge` K.
    """
    left, lines = residual, list[Line]()
    smooth: dict[int, Floats] = {}
    tried: dict[tuple[int, bool], Mask] = {}
    traced = 0
    for seed in seeds_of(residual, 0.6 * least, _MOST_NOISE):
        at = min(round(seed.y), len(left) - 1), min(round(seed.x), left.shape[1] - 1)
        done = tried.setdefault((seed.step, seed.contrast > 0), np.zeros(left.shape, bool))
        if done[at] or np.isnan(left[at]) or traced >= _MOST_TRACED:
            continue
        traced += 1
        if seed.step not in smooth:
            # A line goes on behind another, but not far through what was not searched.
            smooth[seed.step] = np.where(np.isnan(residual), 0, blurred(left, 0.7 * seed.step))
        strip, promising = _traced(np.sign(seed.contrast) * smooth[seed.step], seed)
        line = _measured(left, residual, strip, seed, least_at_edge) if promising else None
        if line and line.width <= widest and abs(line.contrast) >= least:
            lines = _joined(lines, line, residual, seed, least_at_edge)
            left = _without(residual, lines)
            smooth.clear()
        else:
            beyond, across = strip.positions(left.shape)
            done |= (beyond <= 0) & (np.abs(across) <= seed.step)
    return lines


def _without(residual: Floats, lines: list[Line]) -> Floats:
    return np.where(union((line.band for line in lines), residual.shape), np.nan, residual)


def _joined(
    lines: list[Line], new: Line, residual: Floats, seed: Seed, least_at_edge: float
) -> list[Line]:
    """The lines with a new one, which may be more of one whose first trace strayed and ended."""
    for old in lines:
        if 0.7 < new.contrast / old.contrast < 1 / 0.7 and (old.band & new.band).any():
            span = old.strip.spanning(new.strip, within=max(old.width, new.width) / 2)
            others = [line for line in lines if line is not old]
            whole = span and _measured(
                _without(residual, others), residual, span, seed, least_at_edge
            )
            if span and whole and whole.strip.length > 0.9 * span.length:
                return [*others, whole]
    return [*lines, new]


def _traced(smooth: Floats, seed: Seed) -> tuple[Strip, bool]:
    """The straight run through a seed with the most contrast, and whether it may be a line."""
    step, height = seed.step, abs(seed.contrast)
    rows, columns = smooth.shape
    count = int(np.hypot(rows, columns) / step / 2)
    reach = np.arange(-count, count + 1.0) * step * 2
    strip = Strip(seed.x, seed.y, seed.angle, 0, 0)
    for turn, turns, shift in _ROUNDS:
        x, y = strip.point(reach, 0.0)
        near = (np.abs(x - columns / 2) < 0.7 * columns) & (np.abs(y - rows / 2) < 0.7 * rows)
        along, count = reach[near | (reach == 0)], int(np.sum(near & (reach < 0)))
        tries = np.meshgrid(np.linspace(-turn, turn, turns), np.linspace(-shift, shift, 3) * step)
        slopes, shifts = (each.ravel() for each in tries)
        across = along[:, None] * slopes + shifts
        sides = [strip.sample(smooth, across + s * FLANK * step, along) for s in (0, -1, 1)]
        gains = np.clip(above_flanks(*sides) / height, -1, 2) - 0.3
        # A patch beside the line hides it, and must not turn it away.
        gains[(gains < 0) & (sides[0] > 0.7 * height)] = np.nan
        first, last, total = best_run(np.nan_to_num(gains, nan=-0.03), count)
        best = int(total.argmax())
        # The next round turns about the run's middle, where the line is known best.
        middle = (along[first[best]] + along[last[best]]) / 2
        half = along[last[best]] - middle
        x, y = strip.point(middle, middle * slopes[best] + shifts[best])
        strip = Strip(float(x), float(y), strip.angle + np.arctan(slopes[best]), -half, half)
        mean = height * (0.3 + total[best] / (last[best] - first[best] + 1))
        if mean * np.sqrt(strip.length / PIECE / step) < 0.5 * _SIGNIFICANT * seed.noise:
            return strip, False
    return strip, strip.length >= 0.5 * _shortest(smooth)


def _shortest(values: Floats) -> float:
    return max(_SHORTEST, _SHORTEST_SHARE * max(values.shape))


def _measured(
    left: Floats, whole: Floats, strip: Strip, seed: Seed, least_at_edge: float
) -> Line | None:
    """The line along a strip of what is `left` of the `whole` map, if there is one."""
    sign, width = float(np.sign(seed.contrast)), 2.0 * seed.step
    signed, height = sign * left, abs(seed.contrast)
    for again in (True, True, False):
        spacing = max(0.5, width / 10)
        across = spacing * np.arange(-round(3 * (width + 2) / spacing), 3 * (width + 2) / spacing)
        rows = strip.sample(signed, across)
        alone = rows_alone(rows, across, width, height)
        profile = mean_of(rows[alone], axis=0)
        profile[np.isfinite(rows[alone]).sum(axis=0) < 0.3 * alone.sum()] = np.nan
        near = np.where(np.abs(across) <= width / 2, np.nan_to_num(profile), 0)
        summit = int(near.argmax())
        height = median_of(near[near >= 0.8 * near[summit]])
        if not height >= 0.8 * FAINTEST_LINE:
            return None
        edges = [flank_at(profile, summit, height / 2, way) for way in (-1, 1)]
        low, high = (across[0] + spacing * at for at, _ in edges)
        width = max(high - low, 1.0)
        strip = strip.moved((low + high) / 2)
        if again:
            strip = to_its_ends(np.where(np.isnan(whole), 0, signed), strip, width, height)
            strip = straightened(signed, strip, width, height)
        if strip.length < (2 if again else LEAST_ASPECT) * width:
            return None
    across -= (low + high) / 2
    sides = [level_beside(profile, across, way, width) for way in (-1, 1)]
    for way, (_, falls) in zip((-1, 1), edges, strict=True):
        beside = strip.sample(whole, np.array([way * (width / 2 + 1.5)]))
        # With no flank it is the skirt of something larger, unless the wall ends there.
        if not falls and (np.isfinite(beside).mean() > 0.25 or height < least_at_edge):
            return None
    standing = height - max(0.0, *np.nan_to_num(sides))
    chance = seed.noise * np.sqrt(PIECE * seed.step / alone.sum())
    long_enough = strip.length >= _shortest(left)
    seen_alone = alone.sum() >= max(_LEAST_ALONE * width, 0.75 * _SHORTEST)
    stands_out = standing >= max(FAINTEST_LINE, _SIGNIFICANT * chance, height / 2)
    if not (
        long_enough and seen_alone and stands_out and is_unbroken(signed, strip, width, height)
    ):
        return None
    misfit = shape_misfit(rows[alone], profile, np.abs(across) <= width + 1)
    of_stripes = _STRIPE_DEVIATIONS * stripes(whole, strip.angle) / width**_STRIPE_AVERAGING
    if misfit > _MOST_MISFIT * height or standing < of_stripes:
        return None
    skirts = [flank_at(profile, summit, 0.04 * height, way)[0] for way in (-1, 1)]
    reach = min(max(abs(across[0] + spacing * at) for at in skirts), 2 * width) + 1
    beyond, aside = strip.positions(left.shape)
    core = (beyond <= 0.5) & (np.abs(aside) <= width / 2 + 0.01)
    band = (beyond <= reach - width / 2) & (np.abs(aside) <= reach)
    shape = np.interp(aside, across, np.nan_to_num(sign * profile)) * (band & (beyond <= 0.5))
    return Line(strip, width, reach, sign * height, core, band, shape.astype(np.float32))
