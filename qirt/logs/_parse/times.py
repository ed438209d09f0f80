"""A log's time columns to local clock time."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta

import numpy as np

from qirt._core.arrays import Floats
from radiometry import InputError, Notice

from .cells import JOINT, Cells
from .dates import Hints, midnights, settle_dates
from .labels import date_part, elapsed_unit, named_parts, words
from .numbers import read_numbers
from .stamps import DAY, ZONES, Stamps, Style, read_stamps

HOUR = 3_600_000
# Days from a spreadsheet's day 0 to 1970, and the days that count as dates: 1982 to 2091.
_SERIAL_1970 = 25569
_SERIAL_1904 = 1462
_SERIALS = (30_000, 70_000)
# Unix seconds from 1992 to 2065.
_EPOCHS = (7e8, 3e9)
_START = re.compile(
    r"(?im)^[^\d\n]{0,30}(?:start|trigger|begin|début|inicio)[^\d\n]{0,30}?('?\d.*)"
)


@dataclass(frozen=True, eq=False)
class Timeline:
    """Each row's time in milliseconds since 1970, NaN where it has none.

    A `steady` clock knows no daylight saving. `elapsed` times count from the log's start.
    """

    times: Floats
    how: str
    zone: timedelta | None = None
    warnings: tuple[Notice, ...] = ()
    steady: bool = False
    elapsed: bool = False


def is_absolute(number: float) -> bool:
    """Whether a number could be a date: a spreadsheet's, Unix time, or 202601152030."""
    return (
        _SERIALS[0] < number < _SERIALS[1]
        or any(_EPOCHS[0] < number / scale < _EPOCHS[1] for scale in (1, 1e3, 1e6, 1e9))
        or any(1990 < number / scale < 2100 for scale in (1e4, 1e8, 1e10))
    )


def read_times(
    columns: Sequence[Cells], titles: Sequence[str], hints: Hints, *, numeric: bool, header: str
) -> Timeline:
    """The times in `columns`, which hold text unless `numeric`. `header` is all above the table."""
    title = " ".join(titles)
    if numeric:
        timeline = _from_numbers(columns, titles, hints, header)
    else:
        timeline = _from_text(Cells.joined(columns), title, hints, header)
    if timeline.elapsed:
        timeline = _from_start(timeline, hints, header)
    utc = timeline.zone == timedelta(0) or re.search(r"utc(?! ?[+-])", title.lower())
    if utc:
        timeline = replace(timeline, warnings=(*timeline.warnings, utc_notice(hints.path.name)))
    timeline = replace(timeline, steady=bool(utc) or timeline.zone is not None)
    if timeline.zone is None:
        timeline = replace(timeline, zone=_stated_zone(title, header))
    # Outside these years lie only corrupt cells.
    times = np.where((timeline.times > -2.3e12) & (timeline.times < 7.3e12), timeline.times, np.nan)
    first = times[np.isfinite(times)][:1]
    dateless = any(notice.code == "log-no-date" for notice in timeline.warnings)
    unset = len(first) and -DAY < first[0] < 365 * DAY
    if (unset or timeline.elapsed) and not dateless:
        cause = "counts elapsed time" if timeline.elapsed else "has no real date"
        message = (
            f"{hints.path.name} {cause}, so it begins in 1970 and can't be matched with pictures "
            "or dated logs. If it must be, add a column with the date and time."
        )
        timeline = replace(timeline, warnings=(*timeline.warnings, Notice("log-no-date", message)))
    return replace(timeline, times=np.rint(times))


def _from_start(timeline: Timeline, hints: Hints, header: str) -> Timeline:
    """Elapsed times from the start that the header states, on one line or two; else from 1970."""
    stated = [re.sub(r'[\t,;"]+', " ", text).strip() for text in _START.findall(header)][:2]
    for text in (*stated, " ".join(stated)):
        stamps = read_stamps(Cells.of([text.lstrip("'")]))
        if stamps.style[0] and stamps.clock[0] >= 0:
            if text.startswith("'") and stamps.style[0] == Style.SHORT_YEAR:
                stamps.style[0] = Style.KNOWN  # '26-01-15
            try:
                dates = settle_dates(stamps, hints, header=header, example=text)
            except InputError:
                break
            if np.isfinite(start := dates.midnight[0] + stamps.clock[0]):
                # Recorders that speak of a trigger count seconds, and don't say so.
                doubts = () if "trigger" in header.lower() else timeline.warnings
                how = f"{timeline.how}, from {np.datetime64(int(start) // 1000, 's').item()}"
                return Timeline(timeline.times + start, how, None, doubts + dates.warnings)
    return replace(timeline, how=f"{timeline.how}, from 1970-01-01")


def _stated_zone(title: str, header: str) -> timedelta | None:
    lines = re.findall(r"(?:time ?zone|zeitzone|fuseau)(.*)", header.lower())
    for text in (title.lower(), *lines):
        if found := re.search(r"(?:gmt|utc) ?([+-]) ?(0?\d|1[0-4]):?([0-5]\d)?(?!\d)", text):
            minutes = 60 * int(found[2]) + int(found[3] or 0)
            return timedelta(minutes=-minutes if found[1] == "-" else minutes)
        for word in re.findall("[a-z]{3,}", text):
            if word in ZONES:
                return timedelta(hours=ZONES[word])
    return None


def utc_notice(file: str) -> Notice:
    """The warning of a log in UTC."""
    return Notice(
        "log-utc",
        f"{file} keeps its times in UTC. If a camera or another logger was on local "
        f"time, they are out of step: end the source with their zone, as in {file}@Europe/Berlin.",
    )


def _from_text(cells: Cells, title: str, hints: Hints, header: str) -> Timeline:
    stamps = read_stamps(cells)
    timed, dated = stamps.clock >= 0, stamps.style > 0
    example = cells.take([int(np.argmax(dated if dated.any() else timed))])[0].replace(JOINT, " ")
    _require_half_days(stamps, hints, example)
    clock = np.where(timed, stamps.clock, np.nan)
    if not dated.any():
        return _undated(clock, title, hints, example)

    dates = settle_dates(stamps, hints, header=header, example=example)
    times = dates.midnight + np.where(timed, clock, 0)
    if (timed & ~dated).any():
        # Some loggers write the date only when it changes, or only once.
        rows = np.flatnonzero(timed | dated)
        last = np.maximum.accumulate(np.where(dated[rows], np.arange(len(rows)), 0))
        running = _past_midnight(np.nan_to_num(clock[rows]))
        times[rows] = times[rows[last]] + running - running[last]
    how = f"like '{example}'" + (f" ({dates.how})" if dates.how else "")
    if not timed.any():
        _require_times_of_day(times[dated], hints, example)
    return _in_one_zone(Timeline(times, how, None, dates.warnings), stamps, hints)


def _require_times_of_day(times: Floats, hints: Hints, example: str) -> None:
    """Refuse dates that each stand on row after row."""
    if not (times % DAY).any() and np.count_nonzero(np.diff(times) == 0) > 0.75 * len(times):
        raise InputError(
            f"{hints.path.name} has dates ('{example}') but no times of day. "
            "Export the log again with the time of each reading."
        )


def _require_half_days(stamps: Stamps, hints: Hints, example: str) -> None:
    hours = stamps.clock[stamps.clock >= 0] // HOUR
    if stamps.half_day.any() or not len(hours) or hours.min() < 1 or hours.max() > 12:
        return
    if ((hours[:-1] == 12) & (hours[1:] == 1)).any() or (
        (hours[:-1] == 1) & (hours[1:] == 12)
    ).any():
        raise InputError(
            f"{hints.path.name} has a 12-hour clock with no AM or PM, as in '{example}'. "
            "Export the log again with a 24-hour clock."
        )


def _past_midnight(clock: Floats, day: float = DAY) -> Floats:
    """Times of day, counting on past each midnight."""
    if clock.max() > day:
        return clock
    steps = np.diff(clock, prepend=clock[0])
    backwards = np.count_nonzero(steps < 0) > np.count_nonzero(steps > 0)
    wraps = steps > day / 2 if backwards else steps < -day / 2
    return np.asarray(clock + np.cumsum(wraps) * (-day if backwards else day))


def _undated(clock: Floats, title: str, hints: Hints, example: str) -> Timeline:
    rows = np.isfinite(clock)
    if not rows.any():
        return Timeline(clock, "")
    minutes = re.search(r"(?<![h:])\bm(?:m|in)?:s", title.lower()) or re.fullmatch(
        r"\d+:\d\d[.,]\d+", example
    )
    if minutes:
        clock = clock / 60
    clock[rows] = _past_midnight(clock[rows], HOUR if minutes else DAY)
    if minutes or np.nanmin(clock) == 0 or re.search("elapsed|duration|dauer", title.lower()):
        return Timeline(clock, f"elapsed, like '{example}'", elapsed=True)
    middle, near = (np.nanmin(clock) + np.nanmax(clock)) / 2, hints.near_ms
    days = 0 if near is None else round((near - middle) / DAY)
    notice = Notice(
        "log-no-date",
        f"{hints.path.name} has times of day but no date, so it was taken to begin on "
        f"{np.datetime64(days, 'D')}. If that matters, add a column with the date.",
    )
    return Timeline(clock + days * DAY, f"like '{example}', with no date", None, (notice,))


def _in_one_zone(timeline: Timeline, stamps: Stamps, hints: Hints) -> Timeline:
    """Times whose offset from UTC changes, on the offset at the pictures' date or at the start."""
    rows = np.flatnonzero(np.isfinite(stamps.offset) & np.isfinite(timeline.times))
    if not len(rows):
        return timeline
    times, offsets = timeline.times.copy(), stamps.offset[rows].astype(float)
    near = hints.near_ms
    steady = times[rows] + (offsets[0] - offsets) * 60_000
    kept = offsets[np.argmin(steady if near is None else np.abs(steady - near))]
    zone, warnings = timedelta(minutes=kept), timeline.warnings
    if (offsets != kept).any():
        times[rows] += (kept - offsets) * 60_000
        message = (
            f"{hints.path.name}: the clock changes its offset from UTC during the log. All times "
            f"were put on UTC{kept / 60:+g} h: check that the other instruments kept to that."
        )
        warnings += (Notice("log-clock-change", message),)
    return Timeline(times, timeline.how, zone, warnings)


def _from_numbers(
    columns: Sequence[Cells], titles: Sequence[str], hints: Hints, header: str
) -> Timeline:
    numbers = [read_numbers(cells).settled(()) for cells in columns]
    # A row of units may stand below the names: `MM` over `mo`.
    names = [x if date_part(x) else words(x).partition(" ")[0] for x in titles]
    parts = dict(zip(named_parts(names), numbers, strict=True))
    if {"month", "day"} <= set(parts) and "year" not in parts:
        raise InputError(
            f"{hints.path.name} has months and days but no year, like a typical year's weather. "
            "If it is a record of real days, add a column headed 'year'."
        )
    if {"year", "month", "day"} <= set(parts):
        times = midnights(parts["year"], parts["month"], parts["day"]) + _clock(parts)
        return Timeline(times, "year, month, day and time in columns of their own")
    if {"year", "day of year"} <= set(parts):
        ones = np.ones_like(parts["year"])
        days = np.floor(np.clip(parts["day of year"], -1e6, 1e6)) - 1
        times = midnights(parts["year"], ones, ones) + days * DAY + _clock(parts)
        return Timeline(times, "year, day of the year and time in columns of their own")
    numbered = "hour" in parts and date_part(titles[0]) in ("day", "day of year")
    if numbered and (counted := _counted_days(numbers[0], parts, hints)):
        return counted
    if np.isfinite(numbers[0]).any():
        timeline = _from_number(np.clip(numbers[0], -1e20, 1e20), titles[0], hints)
    else:
        example = columns[0].take([0])[0]
        dates = settle_dates(read_stamps(columns[0]), hints, header=header, example=example)
        timeline = Timeline(dates.midnight, f"like '{example}'", None, dates.warnings)
    if len(columns) == 1:
        known = timeline.times[np.isfinite(timeline.times)]
        if not timeline.elapsed:
            _require_times_of_day(known, hints, columns[0].take([0])[0])
        return timeline
    if len(columns) > 2:
        clock, how = _clock(parts), "the hour and minute"
    else:
        clock, how = _time_of_day(columns[1], numbers[1], titles[1], hints)
    times = np.floor(timeline.times / DAY) * DAY + clock
    return replace(timeline, times=times, how=f"{timeline.how}, and {how}")


def _clock(parts: Mapping[str | None, Floats]) -> Floats:
    """The time of day from columns of hours, minutes and seconds. An hour of 2030 is 20:30."""
    hour, minute, second = (
        np.clip(parts.get(part, 0), -1e6, 1e6) for part in ("hour", "minute", "second")
    )
    if (ending := parts.get("minute ending")) is not None:
        # An EPW's hour 1 ends at 01:00. Its hourly rows have minute 0 or 60, or even 30.
        if len(np.unique(ending[np.isfinite(ending)])) > 1:
            last = (ending == 0) & (np.diff(hour, append=np.nan) != 0)
            hour, minute = np.asarray(hour - 1), np.where(last, 60, np.clip(ending, 0, 60))
    elif "minute" not in parts and np.mean(hour > 24) > 0.1:
        hour, minute = hour // 100, hour % 100
    return np.asarray(((hour * 60 + minute) * 60 + second) * 1000)


def _counted_days(
    days: Floats, parts: Mapping[str | None, Floats], hints: Hints
) -> Timeline | None:
    """Times from the day's number and the hour. None if the days are dates."""
    rows = np.isfinite(days) & np.isfinite(parts["hour"])
    if not rows.any() or np.abs(days[rows]).max() > _SERIALS[0]:
        return None
    days, hours = np.floor(days), parts["hour"][rows]
    if (np.diff(hours) > 0).all() and np.ptp(days[rows]):  # The hours count on through the days.
        return Timeline(np.clip(parts["hour"], -1e6, 1e6) * HOUR, "elapsed hours", elapsed=True)
    if (np.diff(days[rows]) < -1).any():
        raise InputError(
            f"{hints.path.name} numbers its days, and they start again: it lacks the month or the "
            "year. Add a column with the date."
        )
    times = (days - days[rows].min()) * DAY + _clock(parts)
    return Timeline(times, "the day's number and the hour, from 1970-01-01")


def _time_of_day(cells: Cells, values: Floats, title: str, hints: Hints) -> tuple[Floats, str]:
    known = values[np.isfinite(values)]
    if not len(known):
        clock = read_stamps(cells).clock
        return np.where(clock >= 0, clock, np.nan), "the time of day"
    values = np.where((values >= 0) & (values <= 240_000), values, np.nan)
    whole = (known == np.rint(known)).all()
    if whole and known.max() <= 24 and "hhmm" not in title.lower():
        return values * HOUR, "the hour"
    if known.max() <= 1 and not whole and not re.fullmatch(r"00?\.\d\d", cells.take([0])[0]):
        return np.round(values * DAY, -3), "the fraction of the day"
    digits = np.rint(values if whole else values * 100)
    digits = digits if known.max() > 2400 else digits * 100
    hour, minute, second = digits // 10_000, digits // 100 % 100, digits % 100
    if (elapsed_unit(title) and date_part(title) != "hour") or (minute >= 60).any():
        raise InputError(
            f"{hints.path.name}: the numbers in column '{title}' are no times of day. "
            "Write them like 20:30."
        )
    return ((hour * 60 + minute) * 60 + second) * 1000, "hours and minutes as a number"


def _from_number(values: Floats, title: str, hints: Hints) -> Timeline:
    typical, unit = float(np.nanmedian(values)), elapsed_unit(title)
    for digits in (8, 10, 12, 14):
        if 1990 < typical / 10 ** (digits - 4) < 2100 and not unit:
            times = _packed(values * 10 ** (14 - digits))
            if np.isfinite(times).sum() > 0.5 * np.isfinite(values).sum():
                return Timeline(times, f"like '{typical:.0f}' (year, month, day and time)")
    known = values[np.isfinite(values)]
    for scale in (1, 1e3, 1e6, 1e9):
        inside = (values > _EPOCHS[0] * scale) & (values < _EPOCHS[1] * scale)
        if inside.sum() > 0.8 * len(known):
            times = np.where(inside, values * (1000 / scale), np.nan)
            return Timeline(times, "Unix time", timedelta(0))
    step = np.median(np.abs(np.diff(known))) if len(known) > 1 else 0
    inside = (values > _SERIALS[0]) & (values < _SERIALS[1])
    if inside.sum() > 0.8 * len(known) and step <= 1 and unit in (None, 86400):
        days = np.where(inside, values - _SERIAL_1970 + _SERIAL_1904 * hints.from_1904, np.nan)
        # Spreadsheets show about five decimals of a day, which is 0.86 s.
        times = np.round(days * DAY, 0 if 0 < step * DAY < 900 else -3)
        return Timeline(times, "a spreadsheet's serial dates")
    if unit:
        name = {0.001: "milliseconds", 1: "seconds", 60: "minutes", 3600: "hours", 86400: "days"}
        return Timeline(values * unit * 1000, f"elapsed {name[unit]}", elapsed=True)
    notice = Notice(
        "log-unit-assumed",
        f"{hints.path.name}: column '{title}' was taken as elapsed seconds. "
        f"If it is not, head it '{title} (min)' or '{title} (h)'.",
    )
    return Timeline(values * 1000, "elapsed seconds", None, (notice,), elapsed=True)


def _packed(values: Floats) -> Floats:
    """Times written as the digits of year, month, day, hour, minute and second."""
    month, day, hour, minute, second = (values // 10**power % 100 for power in (8, 6, 4, 2, 0))
    times = midnights(values // 1e10, month, day) + ((hour * 60 + minute) * 60 + second) * 1000
    return np.where((hour <= 24) & (minute < 60) & (second < 60), times, np.nan)
