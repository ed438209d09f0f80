"""Several logged quantities on one time base, and the choice of which samples count."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime

import numpy as np
from numpy.typing import NDArray

from qirt.logs.series import GAP_SECONDS, GAP_STEPS, Series, Times, clock, seconds
from qirt.units import format_duration, parse_duration, parse_time
from radiometry import InputError, Notice

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

# Clock hours, since a log does not say where on earth it was made.
DUSK, DAWN = 22, 6
_MICROVOLTS = {"v": 1e6, "mv": 1e3, "uv": 1.0}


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
    """Which samples count.

    `start` and `end` are local clock times, both included. `skip` is the seconds of warm-up
    dropped after the start. `nights` keeps 22:00 to 06:00. `min_difference` is the least
    |t_in - t_out| in K, and `max_wind` the greatest wind in m/s.
    """

    start: datetime | None = None
    end: datetime | None = None
    skip: float = 0.0
    nights: bool = False
    min_difference: float | None = None
    max_wind: float | None = None

    def __post_init__(self) -> None:
        for flag, value in (
            ("--skip", self.skip),
            ("--min-difference", self.min_difference),
            ("--max-wind", self.max_wind),
        ):
            if value is not None and not 0 <= value < math.inf:
                raise InputError(f"{flag} must be zero or more, not {value:g}.")
        if self.start and self.end and self.end <= self.start:
            raise InputError(f"--end ({self.end}) must come after --start ({self.start}).")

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
        if skip and re.fullmatch(r"\d\d?([.,]\d+)?", skip.strip()) and parse_duration(skip):
            # A bare number is seconds, and no wall warms up in those.
            raise InputError(f"--skip {skip} needs its unit, as in {skip}h or {skip}min.")
        return cls(
            parse_time(start) if start else None,
            parse_time(end) if end else None,
            parse_duration(skip) if skip else 0.0,
            nights,
            min_difference,
            max_wind,
        )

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
                f"No reading is left by --start, --end and --skip: the record runs from "
                f"{clock(record.times[0])} to {clock(record.times[-1])}."
            )
        return record.where(inside)

    def keeps(self, record: Record) -> Mask:
        """Which samples pass the filters, judged on `t_in`, `t_out` and `wind`."""
        passes = {}
        if self.nights:
            hours = seconds(record.times) % 86400 / 3600
            passes[f"--nights ({DUSK}:00 to {DAWN:02}:00)"] = (hours >= DUSK) | (hours < DAWN)
        if self.min_difference is not None:
            difference = np.abs(record["t_in"] - record["t_out"])
            label = f"--min-difference {self.min_difference:g} (at most {difference.max():.1f} K)"
            passes[label] = difference >= self.min_difference
        if self.max_wind is not None:
            if "wind" not in record.values:
                raise InputError("--max-wind needs the wind speed. Give --wind, a log or a number.")
            label = f"--max-wind {self.max_wind:g} (at least {record['wind'].min():.1f} m/s)"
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


def align(sources: Mapping[str, Series | float]) -> Record:
    """Every source at the times of the first logged one, wherever all have readings.

    Nothing is extrapolated or bridged over a long gap. The logs' own warnings are passed on.
    """
    logged = {name: source for name, source in sources.items() if isinstance(source, Series)}
    if not logged:
        raise InputError("Every input is a constant. Give at least one as a log: FILE:COLUMN.")
    times = next(iter(logged.values())).times
    values = {
        name: source.at(times) if isinstance(source, Series) else np.full(len(times), float(source))
        for name, source in sources.items()
    }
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
                "To analyse an unbroken part, use --start and --end.",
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


def to_flux(series: Series, sensitivity: float | None = None, reversed: bool = False) -> Series:
    """A plate's readings in W/m², positive from inside to outside.

    With a `sensitivity` in µV per W/m², the readings are volts, mV or µV, as `series.unit` says.
    `reversed` is for a plate mounted the other way round.
    """
    unit = re.sub("[µμ]|micro", "u", (series.unit or "").strip().lower()).replace("milli", "m")
    microvolts = _MICROVOLTS.get(re.sub(r"volts?|v\s*dc", "v", unit))
    factor, warnings = -1.0 if reversed else 1.0, series.warnings
    if sensitivity is None:
        if microvolts:
            raise InputError(
                f"The column '{series.name}' is in {series.unit}. Give the plate's calibration "
                "constant as --sensitivity, in µV per W/m²."
            )
    elif not 0 < sensitivity < math.inf:
        raise InputError(
            f"--sensitivity is a positive number of µV per W/m², not {sensitivity:g}. "
            "For a plate mounted the other way round, add --reversed."
        )
    elif microvolts:
        factor *= microvolts / sensitivity
    elif series.quantity and unit:
        raise InputError(
            f"The column '{series.name}' holds a {series.quantity}, not a voltage. "
            "Leave out --sensitivity, or name the column of the plate's voltage."
        )
    else:
        factor *= _MICROVOLTS["mv"] / sensitivity
        message = (
            f"The column '{series.name}' states no unit of voltage, and was taken as mV. "
            "If it is in V or µV, write that in its header, as in 'plate (µV)'."
        )
        warnings += (Notice("voltage-unit-assumed", message),)
    return replace(
        series, values=series.values * factor, quantity="flux", unit="W/m²", warnings=warnings
    )
