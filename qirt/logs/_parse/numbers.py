"""A column of cells to numbers, with its decimal mark told from a thousands separator."""

import re
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from radiometry._text.numbers import is_missing, is_negative, match_number

from .cells import Cells, Group

_STATIONS_MISSING = ("M", "MM")


@dataclass(frozen=True, eq=False)
class Numbers:
    """A column read with every lone point or comma as a decimal mark.

    `doubtful` holds, by mark, the rows like 1,234 where it could separate thousands; `marks` the
    decimal marks that other rows prove. `unreadable` rows hold neither a number nor a blank.
    """

    values: NDArray[np.float64]
    unreadable: NDArray[np.bool_]
    doubtful: dict[str, NDArray[np.bool_]]
    marks: set[str]
    units: set[str]

    def settled(self, file_marks: Collection[str]) -> NDArray[np.float64]:
        """The values, with each doubtful mark read as the column, or else the file, uses it."""
        values, marks = self.values, self.marks or file_marks
        for mark, rows in self.doubtful.items():
            if marks:
                thousands = mark not in marks
            else:
                # 998 beside 1,002 counts in thousands; 17 beside 17,125 does not.
                others = np.abs(values[~rows & np.isfinite(values)])
                thousands = len(others) > 0 and others.min() > 30 * np.abs(values[rows]).min()
            if thousands:
                values = np.where(rows, np.round(values * 1000), values)
        return values


def read_numbers(cells: Cells) -> Numbers:
    """Each cell's number, or NaN."""
    size = len(cells)
    numbers = Numbers(np.full(size, np.nan), np.zeros(size, bool), {}, set(), set())
    for group in cells.groups():
        match = match_number(group.shape)
        if not match:
            numbers.unreadable[group.rows] = not (
                is_missing(group.shape) or group.shape.strip() in _STATIONS_MISSING
            )
            continue
        values = _values(group, match)
        numbers.values[group.rows] = values
        if match["unit"]:
            numbers.units.add(match["unit"])
        if mark := match["mark"]:
            could_group = len(match["fraction"]) == 3 and len(match["whole"]) <= 3
            if could_group and not match["power"] and np.abs(values).min() >= 1:
                if mark not in numbers.doubtful:
                    numbers.doubtful[mark] = np.zeros(size, bool)
                numbers.doubtful[mark][group.rows] = True
            else:
                numbers.marks.add(mark)
        elif match["mark_group"]:
            numbers.marks.add("." if match["mark_group"] == "," else ",")
    return numbers


def _values(group: Group, match: re.Match[str]) -> NDArray[np.float64]:
    span = match.start("whole"), max(match.end("whole"), match.end("fraction"))
    unread = max(group.shape.count("0", *span) - 18, 0)
    power = group.number(match.span("power")) * (-1 if match["power_sign"] == "-" else 1)
    power = np.clip(power + unread - len(match["fraction"] or ""), -280, 280)
    # Dividing by an exact power of ten rounds as float() does; multiplying by 0.01 would not.
    digits, scale = group.number(span), 10.0 ** np.abs(power if match["power"] else power[0])
    values = np.where(power < 0, digits / scale, digits * scale)
    return -values if is_negative(match) else values
