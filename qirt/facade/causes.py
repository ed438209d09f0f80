"""What each line probably is, from its shape and its place, and which lines are a row of studs."""

import math
from typing import Literal

import numpy as np

from qirt._core.arrays import Mask

from .lines import Line, offset_between

Cause = Literal["stud", "junction", "lintel", "missing insulation", "air leak"]
Direction = Literal["vertical", "horizontal", "slanted"]

_ASKEW = 15.0  # degrees by which perspective may turn what is plumb or level
# m. A stud is no wider than this at half of its contrast, even doubled and behind two boards.
_WIDEST_STUD = 0.25
_WIDEST_BAY = 1.3  # m: two bays of 0.6 m, where the stud between them is hidden
_UNLIKE = 2.0  # times the contrast of its neighbours. A line that has more is a corner among studs


def direction_of(line: Line) -> Direction:
    """Which way it runs."""
    slant = abs(math.degrees(math.asin(math.sin(line.strip.angle))))
    return "vertical" if slant > 90 - _ASKEW else "horizontal" if slant < _ASKEW else "slanted"


def rows_of(lines: list[Line], cell: float) -> list[dict[Line, float]]:
    """The rows of two or more studs, each with its m from the row's first, in that order."""
    left = [line for line in lines if line.spread.width * cell <= _WIDEST_STUD]
    left = [x for x in left if not x.trace.edging or direction_of(x) == "vertical"]
    rows = []
    while left:
        row = {left.pop(0): 0.0}
        for member in (queue := list(row)):
            for other in list(left):
                offset = offset_between(member.strip, other.strip)
                if offset is not None and abs(offset) * cell <= _WIDEST_BAY:
                    # A strip that points the other way has its sides swapped.
                    way = math.copysign(cell, math.cos(member.strip.angle - queue[0].strip.angle))
                    row[other] = row[member] + way * offset
                    queue.append(other)
                    left.remove(other)
        usual = np.median([line.spread.height for line in row])
        studs = sorted((x for x in row if x.spread.height <= _UNLIKE * usual), key=row.__getitem__)
        if len(studs) > 1 and not all(line.trace.edging for line in studs):
            rows.append({line: row[line] - row[studs[0]] for line in studs})
    return rows


def cause_of(
    line: Line, rows: list[dict[Line, float]], wall: Mask, cell: float, *, inside: bool
) -> Cause:
    """What a line on the `wall` probably is. A junction stands for corners and columns too."""
    if any(line in row for row in rows):
        return "stud"
    direction = direction_of(line)
    if direction == "horizontal" and _over_an_opening(line, wall):
        return "lintel"
    if line.trace.edging:
        return "junction"
    if line.spread.width * cell > _WIDEST_STUD:
        # A frame has no columns, so a band in one is an empty bay.
        return (
            "missing insulation" if rows and line.trace.width < 4 * line.spread.core else "junction"
        )
    if rows:
        usual = np.median([stud.spread.height for row in rows for stud in row])
        return "junction" if line.spread.height > _UNLIKE * usual else "stud"
    return "stud" if inside and direction == "vertical" else "junction"


def _over_an_opening(line: Line, wall: Mask) -> bool:
    """Whether most of it has no wall right below, while the wall goes on down beside it."""
    strip = line.strip
    x, y = strip.point(np.linspace(strip.start, strip.end, 20), 0.0)
    below = np.rint(y + 1.5 * line.spread.width + 4).astype(int)
    if below.max() >= len(wall) or line.trace.through:
        return False
    opening = ~wall[below.clip(0), np.rint(x).astype(int).clip(0, wall.shape[1] - 1)]
    return bool(opening.mean() > 0.5 and wall[below.max() :].any(axis=1).mean() > 0.5)
