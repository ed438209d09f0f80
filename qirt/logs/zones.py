"""Time zones as people type them, and a series moved from one clock to another."""

import re
from dataclasses import replace
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, available_timezones

import numpy as np

from radiometry import Notice

from ._parse.stamps import ZONES
from .series import Series, seconds

_OFFSET = re.compile(r"(?:utc|gmt|(?=.\d\d:)) ?([-+−]) ?(0?\d|1[0-4])(?::?([0-5]\d))?")
_PLACE = re.compile(r"[a-z_]{2,20}(?:/[a-z_ +\d-]{2,30}){1,2}")
# Every zone changes its offset on a quarter of an hour.
_QUARTER = 900


def find_zone(text: str) -> tzinfo | None:
    """The zone that `Europe/Berlin`, `UTC`, `UTC+1`, `-05:00` or `CET` names, if any."""
    name = text.strip().lower()
    if name in ZONES and name != "z":
        return timezone(timedelta(hours=ZONES[name]))
    if found := _OFFSET.fullmatch(name):
        offset = timedelta(hours=int(found[2]), minutes=int(found[3] or 0))
        return timezone(offset if found[1] == "+" else -offset)
    if not _PLACE.fullmatch(name):
        return None
    try:
        return ZoneInfo(text.strip())
    except (KeyError, ValueError, OSError):
        keys = (key for key in available_timezones() if key.lower() == name.replace(" ", "_"))
        return next(map(ZoneInfo, keys), None)


def zone_name(offset: timedelta) -> str:
    """An offset as it may be typed: UTC, UTC+1, UTC-3:30."""
    hours, minutes = divmod(abs(round(offset.total_seconds() / 60)), 60)
    signed = f"{'-' if offset < timedelta() else '+'}{hours}{f':{minutes:02}' if minutes else ''}"
    return "UTC" + (signed if offset else "")


def offset_at(zone: tzinfo, time: datetime) -> timedelta:
    """A zone's offset from UTC when its clocks show `time`."""
    return zone.utcoffset(time.replace(tzinfo=None)) or timedelta()


def on_clock(series: Series, zone: tzinfo, near: datetime | None) -> Series:
    """`series` as a clock in `zone` shows it. One of no known zone is on that clock already.

    The offset at `near` holds throughout, so that daylight saving neither opens a gap nor repeats
    an hour. With no `near`, each reading takes the offset of its own moment.
    """
    offset = offset_at(zone, near or series.times[0].item())
    warnings = tuple(notice for notice in series.warnings if notice.code != "log-utc")
    if series.zone is None:
        return replace(series, zone=offset, warnings=warnings)
    offsets = np.full(len(series.times), offset.total_seconds())
    if near is None:
        utc = seconds(series.times) - series.zone.total_seconds()
        quarters, index = np.unique(utc // _QUARTER * _QUARTER, return_inverse=True)
        epoch = datetime.fromtimestamp(0, UTC)
        local = ((epoch + timedelta(seconds=time)).astimezone(zone) for time in quarters.tolist())
        offsets = np.array([(time.utcoffset() or offset).total_seconds() for time in local])[index]
        offset = timedelta(seconds=offsets[0])
    if np.ptp(offsets):
        message = (
            f"The clocks of {zone} change during {series}, and its times follow them. Check that "
            f"the other instruments' did too, or name a fixed zone, as in @{zone_name(offset)}."
        )
        warnings += (Notice("log-clock-change", message),)
    shift = np.rint((offsets - series.zone.total_seconds()) * 1000).astype("timedelta64[ms]")
    times = series.times + shift
    # Of an hour that the clocks repeat, the first pass is kept.
    kept = np.append(True, times[1:] > np.maximum.accumulate(times)[:-1])
    until = None if series.until is None else (series.until + shift)[kept]
    return replace(
        series,
        times=times[kept],
        values=series.values[kept],
        zone=offset,
        warnings=warnings,
        until=until,
    )
