"""Readings in file order to readings at strictly rising times."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from qirt._core.arrays import Floats
from qirt.logs.series import clock
from radiometry import Notice

from .stamps import DAY
from .times import HOUR

# With more steps back than this, the rows are shuffled; with fewer, the clock was set back.
_FEW_RUNS = 30


@dataclass(frozen=True, eq=False)
class Ordered:
    """Readings at rising times, in milliseconds. With a `problem` they can't be used."""

    times: Floats
    values: Floats
    warnings: tuple[Notice, ...] = ()
    problem: str = ""


def is_newest_first(times: Floats) -> bool:
    """Whether time runs mostly backwards."""
    steps = np.diff(times)
    return bool(np.count_nonzero(steps < 0) > np.count_nonzero(steps > 0))


def in_order(times: Floats, values: Floats, file: str, *, steady: bool) -> Ordered:
    """Sort the readings, and leave one for each time. A `steady` clock has no daylight saving."""
    if is_newest_first(times):
        times, values = times[::-1], values[::-1]
    steps = np.diff(times)
    step = float(np.median(steps[steps > 0])) if (steps > 0).any() else 0.0
    warnings = () if steady else _spring_forward(times, steps, step, file)
    if np.count_nonzero(np.abs(steps) > 360 * DAY) > 3 and step <= HOUR and (steps < 0).any():
        message = (
            f"{file} takes its months from different years: it is a typical year, not the weather "
            "of a survey. Download the record of the days themselves."
        )
        warnings += (Notice("log-typical-year", message),)
    if (steps > 0).all():
        return Ordered(times, values, warnings)

    problem = ""
    several = (
        "has different readings for the same times, as if from several sensors. "
        "Give each sensor a column or a file of its own."
    )
    again, differs = _second_pass(times, values, step)
    if differs.any():
        first = int(np.argmax(again))
        message = (
            f"{file}: the clock goes back from {_clock(times[first - 1])} to "
            f"{_clock(times[first])}, as at the end of daylight saving. Where times repeat, the "
            "first readings were kept. Later times are as written: check that the other "
            "instruments' clocks changed too, or analyse only one side with `start` or `end`."
        )
        warnings += (Notice("log-clock-change", message),)
        if (
            differs.sum() > len(times) / 4
            and abs(times[first - 1] + step - times[first] - HOUR) > step
        ):
            problem = several
    order = np.argsort(times[~again], kind="stable")
    times, values = times[~again][order], values[~again][order]

    starts = np.flatnonzero(np.diff(times, prepend=-np.inf))
    low, high = np.minimum.reduceat(values, starts), np.maximum.reduceat(values, starts)
    means = np.add.reduceat(values, starts) / np.diff(starts, append=len(values))
    clash = high > low
    if clash.any():
        message = (
            f"{file} has different readings for the same time, first at "
            f"{_clock(times[starts][clash][0])}. They were averaged. If the seconds were lost in "
            "a spreadsheet, use the logger's own export."
        )
        warnings += (Notice("log-duplicate-times", message),)
        # One sensor varies within a time about as much as from one time to the next.
        change = np.median(np.abs(np.diff(means))) if len(means) > 1 else 0
        if clash.mean() > 0.5 and np.median(high - low) > 10 * change + 0.5:
            problem = several
    return Ordered(times[starts], np.where(clash, means, low), warnings, problem)


def _second_pass(
    times: Floats, values: Floats, step: float
) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """The rows in a period that earlier rows cover, and those of them that are no mere copies."""
    again, differs = np.zeros(len(times), bool), np.zeros(len(times), bool)
    starts = np.flatnonzero(np.diff(times) < 0) + 1
    if not 0 < len(starts) <= _FEW_RUNS:
        return again, differs
    for start, end in zip(starts, [*starts[1:], len(times)], strict=True):
        order = np.argsort(times[:start], kind="stable")
        seen, run = times[:start][order], times[start:end]
        after = np.minimum(np.searchsorted(seen, run), start - 1)
        equal = seen[after] == run
        span = seen[after] - seen[np.maximum(after - 1, 0)]
        inside = (run > seen[0]) & (run < seen[-1]) & (span <= 1.5 * step)
        again[start:end] = equal | inside
        differs[start:end] = again[start:end] & ~(
            equal & (values[order[after]] == values[start:end])
        )
    return again, differs


def _spring_forward(times: Floats, steps: Floats, step: float, file: str) -> tuple[Notice, ...]:
    """A warning if just one hour is missing in the small hours of a Sunday in spring."""
    for row in np.flatnonzero(np.abs(steps - step - HOUR) <= min(step / 10, 60_000))[:1000]:
        time = np.datetime64(int(times[row + 1]), "ms").item()
        if time.weekday() == 6 and time.month in (3, 9, 10) and times[row + 1] % DAY < 5 * HOUR:
            message = (
                f"{file}: the clock jumps from {_clock(times[row])} to {_clock(times[row + 1])}, "
                "as at the start of daylight saving. Times are as written: check that the other "
                "instruments' clocks changed too, or analyse only one side with `start` or `end`."
            )
            return (Notice("log-clock-change", message),)
    return ()


def _clock(milliseconds: float) -> str:
    return clock(np.datetime64(int(milliseconds), "ms"))
