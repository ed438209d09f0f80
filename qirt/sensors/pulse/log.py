"""Finding the triangular pulse in a log of flux and surface temperature."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from qirt._core.arrays import Floats
from qirt._core.units import format_duration
from qirt.logs.record import Record, align
from qirt.logs.series import Series, clock
from qirt.logs.spikes import find_spikes, median_of_three
from radiometry import InputError, Notice

LEAST_HEIGHT = 0.5  # K
# How much of the log is used after and before the start, in intervals.
MAX_INTERVALS = 200
BASELINE_INTERVALS = 3
# Of a sensor's range. With a dozen readings above half height, a triangle's peak stands out less.
_SPIKE, _LEAST_READINGS = 0.15, 12


@dataclass(frozen=True, eq=False)
class Pulse:
    """The triangle found in a log: its `height` in K, and half its base, `interval`, in s.

    `seconds` counts from its `start`, and covers the readings that were used.
    """

    start: np.datetime64
    interval: float
    height: float
    base: float
    seconds: Floats = field(repr=False)
    t_surface: Floats = field(repr=False)
    flux: Floats = field(repr=False)
    flux_before: float
    warnings: tuple[Notice, ...]


def triangle(intervals: Floats) -> Floats:
    """The ideal pulse of height 1, that many intervals after its start."""
    return np.interp(intervals, [0, 1, 2], [0, 1, 0])


def find_pulse(flux: Series, t_surface: Series) -> Pulse:
    """The log's first pulse, warm or cold, with the readings around it that can be used."""
    record = _without_spikes(align({"flux": flux, "t_surface": t_surface}))
    name = f"'{t_surface.name}'" if t_surface.name else "the surface temperature"
    base, height, start, interval = _fit_triangle(record, name)
    seconds = record.seconds - start
    rise = (record["t_surface"] - base) / height
    began = record.times[0] + np.timedelta64(round(start), "s")
    where = f"The pulse in {name} at {clock(began)}"
    during = (seconds >= 0) & (seconds <= 2.01 * interval)
    if seconds[0] > 0.05 * interval:
        raise InputError(f"{where} began before the log did. Log the wall at rest first.")
    if during.sum() < 3:
        raise InputError(f"{where} is too short for its logger. Log every minute or faster.")
    step = float(np.median(np.diff(seconds[during])))
    kept, notices = _usable(seconds / interval, rise, step / interval, where)
    before = kept & (seconds <= max(-0.05 * interval, seconds[kept][0]))
    if rise[before].std() > 0.1:
        raise InputError(
            f"{where} does not rise from a steady temperature, so it may be only the weather or "
            "the heating. The method needs a wall at rest, then a triangle far above its swings."
        )
    if seconds[kept][0] > -0.2 * interval:
        message = f"{where} has almost no readings before it. Log the wall at rest for an hour."
        notices.append(Notice("short-baseline", message))
    if step > interval / 9.5:
        message = (
            f"Readings are {format_duration(step)} apart, which hides the pulse's true shape. "
            "Log at least ten times per interval."
        )
        notices.append(Notice("coarse-log", message))
    off = float(np.sqrt(np.mean((rise - triangle(seconds / interval))[during] ** 2)))
    if off > 0.05:
        message = (
            f"{where} strays from a triangle by {off:.0%} of its height. Its logged shape is "
            "allowed for, so the factors are not the plain readings over the height."
        )
        notices.append(Notice("imperfect-pulse", message))
    return Pulse(
        began,
        interval,
        height,
        float(record["t_surface"][before].mean()),
        seconds[kept],
        record["t_surface"][kept],
        record["flux"][kept],
        float(record["flux"][before].mean()),
        (*record.warnings, *notices),
    )


def _without_spikes(record: Record) -> Record:
    """Lone readings far from both neighbours are a loose wire or a logger's error code."""
    smooth = {name: median_of_three(row) for name, row in record.values.items()}
    rise = np.abs(smooth["t_surface"] - smooth["t_surface"][0])
    if np.count_nonzero(rise > rise.max() / 2) < _LEAST_READINGS:
        # In so coarse a log the peak itself is a lone reading.
        return record
    lone = {
        name: find_spikes(record[name], _SPIKE * float(np.ptp(row))) for name, row in smooth.items()
    }
    spikes = lone["flux"] | lone["t_surface"]
    if not spikes.any():
        return record
    message = (
        f"Lone spikes were replaced by a neighbouring reading: {spikes.sum()} in all, the first at "
        f"{clock(record.times[spikes][0])}. Check the sensors' wires."
    )
    values = {name: np.where(lone[name], row, record[name]) for name, row in smooth.items()}
    return Record(record.times, values, (*record.warnings, Notice("spikes", message)))


def _fit_triangle(record: Record, name: str) -> tuple[float, float, float, float]:
    """Base, height, start and interval of the first excursion that reaches half the largest."""
    from scipy.optimize import least_squares

    seconds, logged = record.seconds, record["t_surface"]
    rise = logged - logged[0]
    height = float(rise[np.abs(rise).argmax()])
    if abs(height) < LEAST_HEIGHT or len(record) < 3:
        raise InputError(
            f"There is no pulse in {name}: it moves by only {abs(height):.2g} K. "
            "Give the temperature of the heated face as `t_surface`."
        )
    rise = rise / height
    first = int(np.argmax(rise >= 0.5))
    fallen = np.flatnonzero(rise[first:] < 0.25)
    if not len(fallen):
        raise InputError(
            f"There is no whole pulse in {name}: it moves by {height:+.3g} K and does not come "
            "back. The log must begin before the triangle and end after it."
        )
    last = first + int(np.flatnonzero(rise[first : first + fallen[0]] >= 0.5)[-1])
    up = np.interp(0.5, rise[[first - 1, first]], seconds[[first - 1, first]])
    down = np.interp(0.5, rise[[last + 1, last]], seconds[[last + 1, last]])
    width = max(float(down - up), 1e-3)
    intervals = (seconds - up) / width + 0.5
    near = (intervals > -1) & (intervals < 3)

    def misfit(p: Floats) -> Floats:
        return np.asarray(p[0] + p[1] * triangle((intervals[near] - p[2]) / p[3]) - rise[near])

    limits = ([-1, 0.3, -1, 0.3], [1, 3, 1, 3])
    fit = least_squares(misfit, [0, 1, 0, 1], bounds=limits, loss="soft_l1", f_scale=0.05)
    base, scale, shift, stretch = fit.x
    return logged[0] + base * height, scale * height, up + (shift - 0.5) * width, stretch * width


def _usable(
    intervals: Floats, rise: Floats, step: float, where: str
) -> tuple[NDArray[np.bool_], list[Notice]]:
    """The unbroken run of readings around the pulse. Times are in intervals from its start."""
    steps, opens, closes = np.diff(intervals), intervals[:-1], intervals[1:]
    inside = (closes > 0.05) & (opens < 2)
    if (steps[inside] > max(0.2, 1.5 * step)).any():
        raise InputError(f"{where} has a gap in it, and its heat can't be summed. Repeat the test.")
    if intervals[-1] < 1.95:
        raise InputError(f"{where} is cut off by the end of the log. Log until well after it.")
    notices = []
    if (steps[inside] > 2.5 * step).any():
        message = f"{where} lacks some readings, which were interpolated. R is sensitive to that."
        notices.append(Notice("gaps", message))
    broken = steps > max(1, 1.5 * step)
    first = closes[broken & (opens < 0)].max(initial=-BASELINE_INTERVALS)
    last = opens[broken & (opens >= 2)].min(initial=MAX_INTERVALS)
    if last < MAX_INTERVALS:
        message = f"The log breaks off {last:.1f} intervals after the start. The rest is not used."
        notices.append(Notice("gaps", message))
    settled = np.maximum.accumulate((intervals > 1.5) & (rise < 0.25))
    again = intervals[settled & (np.abs(rise) > 0.5) & (intervals < last)]
    if len(again) > 1:
        last = max(2.0, again[0] - 1)
        message = f"{where} is followed by another. Only the readings before that one are used."
        notices.append(Notice("several-pulses", message))
    return (intervals >= first) & (intervals <= last), notices
