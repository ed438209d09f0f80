"""Several logged quantities on one time base, and the choice of which samples count."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from functools import partial
from typing import Any

import numpy as np

from qirt._core.arrays import Floats, Mask, Times
from qirt._core.units import format_duration, parse_number
from radiometry import InputError, Notice
from radiometry._text.numbers import read_number
from radiometry._text.times import parse_duration, parse_time

from .series import GAP_SECONDS, GAP_STEPS, Series, clock, seconds

# Clock hours, since a log does not say where on earth it was made.
DUSK, DAWN = 22, 6
# Changes that come in bursts must not make a week into millions of samples.
_MOST_EVEN_STEPS = 100_000


@dataclass(frozen=True, eq=False)
class Record:
    """Finite values of named quantities at the same rising clock times."""

    times: Times = field(repr=False)
    values: Mapping[str, Floats] = field(repr=False)
    warnings: tuple[Notice, ...] = ()

    def __getitem__(self, name: str) -> Floats:
        return self.values[name]

    def __len__(self) -> int:
        return len(self.times)

    @property
    def seconds(self) -> Floats:
        """Time since the first sample."""
        return seconds(self.times) - seconds(self.times[:1])

    def where(self, kept: Mask) -> "Record":
        """Only the samples that are `kept`."""
        values = {name: column[kept] for name, column in self.values.items()}
        return Record(self.times[kept], values, self.warnings)


@dataclass(frozen=True)
class Selection:
    """Which of a record's samples count.

    Parameters
    ----------
    start, end : datetime or str, optional
        Local clock times, both included.
    skip : float, timedelta or str
        The warm-up to drop after the start, in s or as "24h".
    nights : bool
        Keep only 22:00 to 06:00.
    min_difference : float, optional
        The least difference between inside and outside, in K.
    max_wind : float, optional
        The greatest wind, in m/s.
    """

    start: datetime | None = None
    end: datetime | None = None
    skip: float = 0.0
    nights: bool = False
    min_difference: float | None = None
    max_wind: float | None = None

    def __post_init__(self) -> None:
        skip = self.skip
        if isinstance(skip, str) and 0 < read_number(skip) < 100:
            # A bare number is seconds, and no wall warms up in those.
            raise InputError(f"`skip='{skip}'` needs its unit, as in {skip}h or {skip}min.")
        typed: dict[str, Callable[[Any], object]] = {
            "start": parse_time,
            "end": parse_time,
            "skip": parse_duration,
            "min_difference": parse_number,
            "max_wind": partial(parse_number, quantity="wind"),
        }
        for name, parse in typed.items():
            if not isinstance(given := getattr(self, name), int | float | None):
                object.__setattr__(self, name, parse(given))
        for flag, value in (
            ("`skip`", self.skip),
            ("`min_difference`", self.min_difference),
            ("`max_wind`", self.max_wind),
        ):
            if value is not None and not 0 <= value < math.inf:
                raise InputError(f"{flag} must be zero or more, not {value:g}.")
        if self.start and self.end and self.end <= self.start:
            raise InputError(f"`end` ({self.end}) must come after `start` ({self.start}).")

    @classmethod
    def parse(
        cls,
        start: str | None = None,
        end: str | None = None,
        skip: str | None = None,
        nights: bool = False,
        min_difference: float | None = None,
        max_wind: float | None = None,
    ) -> "Selection":
        """From typed times and a typed duration, as the flags give them."""
        typed: list[Any] = [start or None, end or None, skip or 0.0]
        return cls(typed[0], typed[1], typed[2], nights, min_difference, max_wind)

    def period(self, record: Record) -> Record:
        """The part of `record` between start and end, less the warm-up."""
        times = seconds(record.times)
        first, last = (
            seconds(np.array([time.replace(tzinfo=None)], "datetime64[ms]"))[0] if time else default
            for time, default in ((self.start, -math.inf), (self.end, math.inf))
        )
        inside = (times >= max(first, times[0]) + self.skip) & (times <= last)
        if not inside.any():
            raise InputError(
                f"No reading is left by `start`, `end` and `skip`: the record runs from "
                f"{clock(record.times[0])} to {clock(record.times[-1])}."
            )
        return record.where(inside)

    def keeps(self, record: Record) -> Mask:
        """Which samples pass the filters, judged on `t_in`, `t_out` and `wind`."""
        passes = {}
        if self.nights:
            hours = seconds(record.times) % 86400 / 3600
            passes[f"`nights` ({DUSK}:00 to {DAWN:02}:00)"] = (hours >= DUSK) | (hours < DAWN)
        if self.min_difference is not None:
            difference = np.abs(record["t_in"] - record["t_out"])
            label = f"`min_difference={self.min_difference:g}` (at most {difference.max():.1f} K)"
            passes[label] = difference >= self.min_difference
        if self.max_wind is not None:
            if "wind" not in record.values:
                raise InputError("`max_wind` needs the wind speed. Give `wind`, a log or a number.")
            label = f"`max_wind={self.max_wind:g}` (at least {record['wind'].min():.1f} m/s)"
            passes[label] = record["wind"] <= self.max_wind
        kept: Mask = np.all([np.ones(len(record), bool), *passes.values()], axis=0)
        if not kept.any():
            counts = "; ".join(f"{name} keeps {mask.sum()}" for name, mask in passes.items())
            raise InputError(
                f"None of the {len(record)} readings passes the filters: {counts}. Relax one."
            )
        return kept

    def apply(self, record: Record) -> Record:
        """The samples of the period that pass the filters."""
        period = self.period(record)
        return period.where(self.keeps(period))


def sample(sources: Mapping[str, Series | float], times: Times) -> dict[str, Floats]:
    """Every source at these times: NaN where a log does not reach, or has a long gap."""
    return {
        name: source.at(times) if isinstance(source, Series) else np.full(len(times), float(source))
        for name, source in sources.items()
    }


def align(sources: Mapping[str, Series | float]) -> Record:
    """Every source at the times of the first logged one, wherever all have readings.

    Nothing is extrapolated or bridged over a long gap. The logs' own warnings are passed on.
    """
    logged = {name: source for name, source in sources.items() if isinstance(source, Series)}
    if not logged:
        raise InputError("Every input is a constant. Give at least one as a log: FILE:COLUMN.")
    times = _time_base(next(iter(logged.values())))
    values = sample(sources, times)
    covered = np.all([np.isfinite(column) for column in values.values()], axis=0)
    periods = "".join(f"\n  {name}: {series.period}" for name, series in logged.items())
    if not covered.any():
        raise InputError(f"The logs have no time in common. Check the loggers' clocks:{periods}")
    warnings = [notice for series in logged.values() for notice in series.warnings]
    if covered.mean() < 0.9:
        warnings.append(
            Notice(
                "partial-overlap",
                f"Only {covered.sum()} of {len(times)} readings are covered by every log, and the "
                f"rest are left out. Check the loggers' clocks and batteries:{periods}",
            )
        )
    zones = {series.zone for series in logged.values()} - {None}
    if len(zones) > 1:
        warnings.append(
            Notice(
                "zones-differ",
                "The logs state different time zones, and were matched by clock time as written. "
                "If their clocks really differ, export them in one zone.",
            )
        )
    return Record(times, values, tuple(dict.fromkeys(warnings))).where(covered)


def _time_base(series: Series) -> Times:
    """A series' times. Those of a logger that writes on change would overweigh restless hours."""
    if series.until is None or len(series.times) < 2:
        return series.times
    span = series.until[-1] - series.times[0]
    step = max(np.timedelta64(round(series.step * 1000), "ms"), span // _MOST_EVEN_STEPS)
    return np.asarray(series.times[0] + np.arange(span // step + 1) * step)


def long_gaps(elapsed: Floats) -> Mask:
    """Which of the steps between rising times, in seconds, are gaps rather than the usual step."""
    steps = np.diff(elapsed)
    return (
        steps > max(GAP_STEPS * float(np.median(steps)), GAP_SECONDS) if len(steps) else steps > 0
    )


def timing_warnings(record: Record) -> list[Notice]:
    """Notices of gaps and of uneven steps."""
    steps, gaps = np.diff(record.seconds), long_gaps(record.seconds)
    notices = []
    if gaps.any():
        longest = int(steps.argmax())
        notices.append(
            Notice(
                "gaps",
                f"The record has {gaps.sum()} gap{'s' if gaps.sum() > 1 else ''}, "
                f"{format_duration(steps[gaps].sum())} in all; the longest begins at "
                f"{clock(record.times[longest])}. The missing time is left out. "
                "To analyse an unbroken part, use `start` and `end`.",
            )
        )
    usual = steps[~gaps]
    if len(usual) and np.mean(np.abs(usual / np.median(usual) - 1) > 0.2) > 0.02:
        notices.append(
            Notice(
                "uneven-steps",
                f"Readings are {format_duration(usual.min())} to {format_duration(usual.max())} "
                "apart. Check that the logger lost none.",
            )
        )
    return notices
