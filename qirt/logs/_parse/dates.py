"""Telling day, month and year apart."""

import re
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import numpy as np

from qirt._core.arrays import Floats
from radiometry import InputError, Notice

from .stamps import DAY, Stamps, Style

ORDERS = {"dmy": "day, month, year", "mdy": "month, day, year", "ymd": "year, month, day"}
# A date that doesn't exist counts as a jump of this long: less than a month, more than a gap.
_IMPOSSIBLE = 20 * DAY
_NEAR = 7 * DAY


@dataclass(frozen=True)
class Hints:
    """What is known of the dates besides their digits."""

    path: Path
    near: datetime | None = None
    order: str | None = None
    from_1904: bool = False

    @property
    def near_ms(self) -> float | None:
        """`near` in milliseconds since 1970."""
        if self.near is None:
            return None
        return (self.near.replace(tzinfo=None) - datetime(1970, 1, 1)).total_seconds() * 1000


@dataclass(frozen=True, eq=False)
class Dates:
    """Each row's midnight in milliseconds since 1970 (NaN with none), and how it was settled."""

    midnight: Floats
    how: str
    warnings: tuple[Notice, ...] = ()


def midnights(year: Floats, month: Floats, day: Floats) -> Floats:
    """Milliseconds from 1970 to each date; NaN for one that doesn't exist."""
    year = np.where(year < 69, year + 2000, np.where(year < 100, year + 1900, year))
    valid = (year >= 1900) & (year < 2200) & (month >= 1) & (month <= 12) & (day >= 1)
    months = np.where(valid, (year - 1900) * 12 + month - 1, 0).astype(np.intp)
    firsts = np.arange("1900-01", "2200-02", dtype="datetime64[M]").astype("datetime64[D]")
    starts = firsts.astype(np.int64)
    days = starts[months] + np.minimum(day, 32) - 1
    return np.where(valid & (days < starts[months + 1]), days * float(DAY), np.nan)


def settle_dates(stamps: Stamps, hints: Hints, *, header: str, example: str) -> Dates:
    """The reading under which time advances steadily, else the one that something else bears out.

    `header` is the text above the table, and `example` the first time as written.
    """
    if stamps.style.max() == Style.KNOWN:
        return Dates(midnights(*stamps.date.astype(float)), "")
    if hints.order:
        return Dates(_reading(stamps, hints.order)[0], f"{ORDERS[hints.order]}, as given")
    readings = {order: _reading(stamps, order) for order in ORDERS}
    least = min(travel for _, travel in readings.values())
    left: dict[str, Floats] = {}
    for order, (midnight, travel) in readings.items():
        same = any(np.array_equal(midnight, other, equal_nan=True) for other in left.values())
        if travel <= 1.5 * least + DAY and np.isfinite(midnight).any() and not same:
            left[order] = midnight
    if len(left) <= 1:
        order = next(iter(left), "dmy")
        return Dates(readings[order][0], f"{ORDERS[order]}, under which time advances steadily")

    near = hints.near_ms
    clues = {
        "as the header says": [order for order in left if _states(header, order)],
        "by the pictures' date": [
            order
            for order, days in left.items()
            if near is not None and np.nanmin(np.abs(days - near)) <= _NEAR
        ],
        "by a date in the header or the file's name": [
            order
            for order, days in left.items()
            if re.search(_day(days).replace("-", "[-_./]?"), f"{header} {hints.path.name}")
        ],
    }
    for reason, orders in clues.items():
        if len(orders) == 1:
            return Dates(left[orders[0]], f"{ORDERS[orders[0]]}, {reason}")

    path = hints.path
    renames = {order: f"{path.stem}.{order}{path.suffix}" for order in left}
    if set(left) == {"dmy", "mdy"} and re.search(r"\d\. ?\d\d?\. ?\d{4}", example):
        notice = Notice(
            "log-date-order",
            f"{path.name}: '{example}' was read as {_day(left['dmy'])}, since dates with points "
            f"have the day first. If the month is first, rename the file to {renames['mdy']}.",
        )
        return Dates(left["dmy"], f"{ORDERS['dmy']}, as is usual with points", (notice,))
    raise InputError(
        f"{path.name}: is the date in '{example}' {' or '.join(map(_day, left.values()))}? "
        "Nothing in the file tells day from month. Answer by renaming the file: "
        + ", or ".join(f"{renames[order]} for {ORDERS[order]}" for order in left)
        + "."
    )


def _reading(stamps: Stamps, order: str) -> tuple[Floats, float]:
    """The dates in that order, and how far the clock then travels, forth and back."""
    first, second, third = numbers = stamps.date.astype(float)
    midnight = midnights(*(numbers[order.index(part)] for part in "ymd"))
    if order == "ymd":
        midnight[stamps.style == Style.YEAR_LAST] = np.nan
    midnight[stamps.style == Style.NONE] = np.nan
    known = stamps.style == Style.KNOWN
    options = [midnight]
    if known.any():
        # A spreadsheet in the wrong locale swaps the dates that it can, and leaves the rest text.
        options = [
            np.where(known, midnights(first, month, day), midnight)
            for month, day in ((second, third), (third, second))
        ]
    dated = np.count_nonzero(stamps.style)
    travels = []
    for option in options:
        times = (option + stamps.clock)[np.isfinite(option)]
        travels.append(float(np.abs(np.diff(times)).sum() + _IMPOSSIBLE * (dated - len(times))))
    return options[int(np.argmin(travels))], min(travels)


def _states(header: str, order: str) -> bool:
    letters = {"d": "(?:dd?|tt|jj|gg)", "m": "mm?", "y": "(?:yy|yyyy|jj|jjjj|aa|aaaa)"}
    pattern = "[-/.]".join(letters[part] for part in order)
    return bool(re.search(rf"(?<![a-z]){pattern}(?![a-z])", header.lower()))


def _day(midnight: Floats) -> str:
    return str(np.datetime64(int(midnight[np.isfinite(midnight)][0]) // DAY, "D"))
