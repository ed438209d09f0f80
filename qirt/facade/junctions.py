"""Bridges that come in pieces: junctions that windows cut up, and studs behind a patch."""

from dataclasses import replace

import cv2
import numpy as np

from qirt._core.arrays import Floats, Mask
from qirt.imaging.filters import rim_of

from .lines import Line, is_line
from .patches import Patch
from .spread import Spread
from .strips import Strip
from .tracing import Trace

_IN_LINE = 1.5  # widths off its axis, within which a piece may be more of a junction
_ALIKE = 3.0  # the ratio of their contrasts up to which it is
_RIM = 2  # cells
_MOST_PLAIN = 0.3  # of the way between them


def with_junctions(
    lines: list[Line], patches: list[Patch], residual: Floats, cell: float
) -> tuple[list[Line], list[Patch]]:
    """The same findings, with each junction as one line. `residual` is K above the plain wall."""
    shape, rim = residual.shape, rim_of(np.isfinite(residual), _RIM)
    traces = {patch: _along(patch) for patch in patches if patch.edging}
    pieces: dict[Line | Patch, Trace] = {x: x.trace for x in lines if x.trace.edging}
    pieces.update(traces.items())
    lines, patches = list(lines), list(patches)
    for first in sorted(pieces, key=lambda each: -pieces[each].strip.length):
        whole = pieces.get(first)
        if whole is None:
            continue
        # An empty bay reaches the wall's edge with its ends only, and a junction runs along it.
        if isinstance(first, Patch) and not (
            is_line(whole, cell, shape)
            and np.sum(first.core & rim) > 2 * _RIM * whole.width + whole.strip.length / 2
        ):
            continue
        used = [first]
        for other in sorted(pieces, key=lambda each: _apart(pieces[first], pieces[each])):
            if other is not first and (longer := _spanning(whole, pieces[other], residual)):
                whole, used = longer, [*used, other]
        pieces = {each: trace for each, trace in pieces.items() if each not in used}
        if len(used) > 1 or isinstance(first, Patch):
            lines = [line for line in lines if line not in used]
            lines.append(Line.on(shape, whole, whole.strip, Spread.like(whole.width, whole.height)))
            patches = [patch for patch in patches if patch not in used]
    return lines, patches


def _along(patch: Patch) -> Trace:
    points = np.argwhere(patch.core)[:, ::-1].astype(np.float32)
    dx, dy, x, y = cv2.fitLine(points, cv2.DIST_L2, 0, 0.01, 0.01).ravel().tolist()
    strip = Strip(x, y, float(np.arctan2(dy, dx)), 0, 0)
    along, across = strip.local(*points.T)
    strip = replace(strip, start=float(along.min()), end=float(along.max()))
    # A band of even width has a standard deviation of 1/√12 of it, and a bent one more.
    width = max(float(across.std()) * 12**0.5, 1.0)
    seen = min(len(points) / width / strip.length, 1)
    return Trace(strip, width, patch.height, patch.height, seen, edging=True, through=False)


def _apart(first: Trace, second: Trace) -> float:
    return float(np.hypot(first.strip.x - second.strip.x, first.strip.y - second.strip.y))


def _spanning(line: Trace, piece: Trace, residual: Floats) -> Trace | None:
    """The line taken on to the end of a piece, if no plain wall lies between them."""
    strip, ends = line.strip, np.array([piece.strip.start, piece.strip.end])
    along, across = strip.local(*piece.strip.point(ends, 0.0))
    near = np.abs(across).max() < _IN_LINE * max(line.width, piece.width)
    alike = 1 / _ALIKE < piece.height / line.height < _ALIKE
    if not (near and alike):
        return None
    way = np.arange(min(strip.end, along.max()), max(strip.start, along.min()))
    between = strip.sample(residual, np.zeros(1), way) if way.size else way
    if np.sum(between < min(line.height, piece.height) / 3) > _MOST_PLAIN * way.size + 2:
        return None
    middle = (strip.start + strip.end) / 2
    start, end = min(strip.start, along.min()), max(strip.end, along.max())
    # Both middles say more of its slant than the shape of either does.
    slope = across.mean() / (along.mean() - middle) if end - start > 1.5 * strip.length else 0.0
    points = np.array([start, end])
    return replace(line, strip=Strip.between(*strip.point(points, slope * (points - middle))))


def joined_behind(lines: list[Line], patches: Mask) -> list[Line]:
    """The lines, with the two parts of a stud that `patches` interrupt as one."""
    whole: list[Line] = []
    for line in sorted(lines, key=lambda each: -each.strip.length):
        for number, other in enumerate(whole):
            if strip := _through(other, line, patches):
                trace = replace(other.trace, strip=strip)
                whole[number] = Line.on(patches.shape, trace, strip, other.spread)
                break
        else:
            whole.append(line)
    return whole


def _through(line: Line, piece: Line, patches: Mask) -> Strip | None:
    strip, ends = line.strip, np.array([piece.strip.start, piece.strip.end])
    along, across = strip.local(*piece.strip.point(ends, 0.0))
    way = np.arange(min(strip.end, along.max()), max(strip.start, along.min()))
    if not way.size or np.abs(across).max() > max(line.spread.width, piece.spread.width):
        return None
    if np.mean(strip.sample(patches.astype(np.float32), np.zeros(1), way) > 0.5) < 1 - _MOST_PLAIN:
        return None
    return replace(strip, start=min(strip.start, along.min()), end=max(strip.end, along.max()))
