"""Straight thermal bridges. Each is taken off the map, so that those that cross stay apart."""

import math
from dataclasses import dataclass, field

import numpy as np

from qirt._core.arrays import Floats, Mask
from qirt.imaging.filters import mean_of, median_along
from qirt.imaging.noise import stripes_of

from .ridges import Seed, seeds_of
from .spread import Spread, fitted
from .strips import Strip
from .tracing import Trace, traced

_FAINTEST = 0.05  # K, about the least that an uncooled camera shows
# K by which the trend may miss a camera's shading over a whole picture, and less over less of it.
_MISFIT = 1.0
_NARROWEST = 0.025  # m. Conduction widens any bridge to more, so this is a wire or a bad column
_NARROWEST_EDGING = 0.06  # m. Along an object, anything less is its rim or the shade of a sill
_SHORTEST, _SHORTEST_SHARE = 12, 0.12  # cells, and of the map's longer side
_LINTEL = 0.8  # m, which is long enough even on a whole façade
# Widths in a line's length, and in that of one that may go on beyond the wall in view.
_SLENDER, _SLENDER_THROUGH = 4.0, 2.0
_LEAST_SEEN = 0.6  # of its length. With less it is a chance row of other things
# Standard deviations: over its whole length, of which a picture offers some million; and over a
# short piece, which sets it apart from the courses of a brick wall.
_SIGNIFICANT, _OUTSTANDING = 7.0, 2.5
# A detector's stripes average out over a line's width, but slowly, since neighbours go together.
_STRIPE_DEVIATIONS, _STRIPE_AVERAGING = 5.0, 0.2
# Its odd wide one stands far out: 8 deviations and 0.1 K on a FLIR E8-XT. These leave a margin.
_ODD_STRIPE_DEVIATIONS, _ODD_STRIPE = 11.0, 0.15
_ROBBED = 2.0  # cores from its middle. A gap in outer insulation cools the wall behind the rest
_SPREAD = 0.1  # of its height, down to which a bridge's flank is not plain wall
_NEAREST = 1.6  # widths apart, within which two lines are one, as on both sides of a warm cable
_OTHER_KIND = 2.5  # times as wide or as high. Then one is a column and the other a stud beside it
_PARALLEL = 0.15  # sine of the angle between two lines, as perspective leaves it
_PROMISING = 0.7  # of the least height, with which a seed is worth tracing
_MOST_TRACED = 150
_STRETCHES = 9  # along a line. Its profile is their median, which a patch beside it leaves alone

Stripes = tuple[float, float]


@dataclass(frozen=True, eq=False)
class Line:
    """A bridge as it was traced, and the `spread` of its heat about its `strip`.

    `contrast` is the K that it adds to each cell of the map.
    """

    trace: Trace
    strip: Strip
    spread: Spread
    contrast: Floats = field(repr=False)

    @classmethod
    def on(cls, shape: tuple[int, ...], trace: Trace, strip: Strip, spread: Spread) -> "Line":
        """The line in a map of this shape."""
        beyond, across = strip.positions(shape)
        table = spread.at(np.arange(0, min(spread.reach(0), 2 * max(shape)), 0.25))
        table = np.append(table, 0).astype(np.float32)
        contrast = table.take((4 * np.abs(across) + 0.5).astype(np.int32), mode="clip")
        fade = (1.5 - beyond / np.float32(max(2 * spread.decay, 1))).clip(0, 1)
        return cls(trace, strip, spread, contrast * fade)

    @property
    def band(self) -> Mask:
        """The cells to which its heat spreads, and those that it may rob of some beside that."""
        beyond, across = self.strip.positions(self.contrast.shape)
        beside = (beyond <= 0) & (np.abs(across) < _ROBBED * self.spread.core)
        return np.asarray(beside | (self.contrast > _SPREAD * self.spread.height))

    @property
    def core(self) -> Mask:
        """The cells in which it has half of its contrast or more."""
        beyond, across = self.strip.positions(self.contrast.shape)
        return np.asarray((beyond <= 0.5) & (np.abs(across) <= max(self.spread.width / 2, 0.55)))


def spread_of(lines: list[Line], shape: tuple[int, ...]) -> Floats:
    """The K that all the lines add to each cell."""
    return sum((line.contrast for line in lines), np.zeros(shape, np.float32))


def offset_between(strip: Strip, other: Strip) -> float | None:
    """Cells across to a strip that runs alongside for half of the shorter one, if it does."""
    if abs(np.sin(other.angle - strip.angle)) > _PARALLEL:
        return None
    along, across = strip.local(*other.point(np.array([other.start, other.end]), 0.0))
    shared = np.clip(along, strip.start, strip.end)
    if np.ptp(shared) < min(strip.length, other.length) / 2:
        return None
    order = np.argsort(along)
    return float(np.interp(shared.mean(), along[order], across[order]))


def find_lines(residual: Floats, cell: float) -> list[Line]:
    """The lines in a map of K above the plain wall, in cells of `cell` m."""
    lines: list[Line] = []
    tried: list[tuple[Strip, float]] = []
    left, side, stripes = residual, max(residual.shape), stripes_of(residual)
    for seed in seeds_of(residual):
        taken = [(line.strip, line.trace.width) for line in lines]
        taken += [(strip, width) for strip, width in tried if width == seed.width]
        hopeless = seed.height < _PROMISING * _least(seed, seed.strip, seed.width, side, stripes)
        if hopeless or len(tried) >= _MOST_TRACED or any(_on(seed, *each) for each in taken):
            continue
        trace = traced(left, seed)
        tried.append((trace.strip if trace else seed.strip, seed.width))
        if not (trace and is_line(trace, cell, left.shape) and _is_new(trace, lines)):
            continue
        # What is short must be the stronger, by chance and to matter.
        length = trace.strip.length
        chance = _SIGNIFICANT * seed.noise * np.sqrt(seed.span / length)
        least = max(chance, _FAINTEST * np.sqrt(side / 2 / length))
        if trace.height >= max(least, _least(seed, trace.strip, trace.width, side, stripes)):
            spread = Spread.like(trace.width, trace.height)
            lines.append(Line.on(left.shape, trace, trace.strip, spread))
            left = left - lines[-1].contrast
    return lines


def _on(seed: Seed, strip: Strip, width: float) -> bool:
    along, across = strip.local(seed.strip.x, seed.strip.y)
    parallel = abs(math.sin(seed.strip.angle - strip.angle)) < 0.5
    return bool(parallel and strip.start <= along <= strip.end and abs(across) < 0.6 * width)


def _least(seed: Seed, strip: Strip, width: float, side: int, stripes: Stripes) -> float:
    """The K that neither the camera nor the wall's grain could give a line of any length."""
    # It can be one of the camera's stripes only if it keeps within one all along.
    upright, level = (abs(f(strip.angle)) * strip.length < 2 * width for f in (math.cos, math.sin))
    scatter = max(stripes[0] * upright, stripes[1] * level)
    return max(
        _FAINTEST,
        _OUTSTANDING * seed.noise,
        _MISFIT * width / side,
        _STRIPE_DEVIATIONS * scatter / math.pow(width, _STRIPE_AVERAGING),
        min(_ODD_STRIPE_DEVIATIONS * scatter, _ODD_STRIPE),
    )


def is_line(trace: Trace, cell: float, shape: tuple[int, ...]) -> bool:
    """Whether it has a bridge's form, in a map of this `shape`."""
    side = max(shape)
    slender = _SLENDER_THROUGH if trace.through and not trace.edging else _SLENDER
    shortest = max(_SHORTEST, min(_SHORTEST_SHARE * side, _LINTEL / cell), slender * trace.width)
    long = trace.strip.length >= shortest
    on_object = trace.edging and not trace.strip.borders(shape, trace.width)
    wide = trace.width * cell >= (_NARROWEST_EDGING if on_object else _NARROWEST)
    # The wall between two warm pipes is a ridge too, but lies no higher than the plain wall.
    raised = trace.level + 2 * _FAINTEST > trace.height / 2
    return long and wide and raised and trace.seen >= _LEAST_SEEN


def _is_new(trace: Trace, lines: list[Line]) -> bool:
    """Whether it is more than what is left of a line that was taken off."""
    for line in lines:
        offset = offset_between(line.strip, trace.strip)
        if offset is None:
            continue
        narrow, wide = sorted((trace, line.trace), key=lambda each: each.width)
        if wide.width < _OTHER_KIND * narrow.width:
            if abs(offset) < _NEAREST * wide.width:
                return False
        elif abs(offset) < wide.width / 2 and wide.height < _OTHER_KIND * narrow.height:
            return False
    return True


def stands_out(line: Line) -> bool:
    """Whether the fit bears out what was traced."""
    return line.spread.area > 0 and line.spread.height > max(line.trace.height / 2, _FAINTEST)


def refitted(lines: list[Line], residual: Floats) -> list[Line]:
    """The lines with the spreads that suit a map of K above the plain wall, each in turn."""
    left, found = residual - spread_of(lines, residual.shape), []
    for line in lines:
        left = left + line.contrast
        found.append(_refitted(line, left))
        left = left - found[-1].contrast
    return found


def _refitted(line: Line, residual: Floats) -> Line:
    trace, half = line.trace, max(residual.shape) / 2
    reach = min(max(2.5 * trace.width + 4, line.spread.core / 2 + 7 * line.spread.decay), 2 * half)
    across = np.linspace(-reach, reach, 121)
    rows = trace.strip.sample(residual, across)
    stretches = np.array([mean_of(part, axis=0) for part in np.array_split(rows, _STRETCHES)])
    profile = median_along(stretches, 0)
    # Each stretch has a level of its own, which must not show where only some of them are in view.
    stretches -= median_along(stretches - profile, 1)[:, None]
    profile = median_along(stretches, 0)
    known = np.isfinite(stretches).sum(axis=0) >= np.isfinite(stretches).sum(axis=0).max() / 3
    if known.sum() < len(across) / 5 or np.isnan(profile[known]).any():
        return line
    spread, middle = fitted(
        across[known], profile[known], trace.width, trace.height, half, level=trace.edging
    )
    return Line.on(residual.shape, trace, trace.strip.moved(middle), spread)
