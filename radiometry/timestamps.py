"""Dates and times inside tags, header lines and file names. Only unambiguous forms are read."""

import re
from datetime import datetime, timedelta, timezone

_CLOCK = r"""
    (?:[T_\-. ,;\t]{0,3}|\ at\ )
    (?P<hour>\d\d|(?<=\D)\d(?=[:.h]))
    (?P<mark>[-_.:h\ ]?)(?P<minute>\d\d)
    (?:[-_.:m\ ]?(?P<second>\d\d)
       (?:(?:[.,]|(?<=\d{6})(?=\d{3}(?!\d))|[-_](?=\d{3}ms))(?P<fraction>\d{1,9}))?)?
    (?!\d)
    (?:[\ _]?(?P<half>[AaPp])[Mm](?![A-Za-z]))?
    (?P<zone>Z(?![A-Za-z])|[+-]\d\d:\d\d(?!\d))?
"""
_YEAR = r"(?P<year>19[7-9]\d|20\d\d)"
_PATTERNS = (
    re.compile(
        rf"(?<!\d){_YEAR}(?P<dash>[-_.:/]?)(?P<month>\d\d)(?P=dash)(?P<day>\d\d){_CLOCK}", re.X
    ),
    # With dots, the day comes first everywhere. With slashes or dashes it may not.
    re.compile(rf"(?<!\d)(?P<day>\d\d?)\.(?P<month>\d\d?)\.{_YEAR}(?!\d){_CLOCK}", re.X),
)


def time_in_text(text: str) -> datetime | None:
    """The first date with a time of day, such as `2026-01-15T20-30-05` or `20260115_203005`."""
    for pattern in _PATTERNS:
        for match in pattern.finditer(text):
            try:
                return _time(match)
            except ValueError:
                continue
    return None


def four_digit_clock(text: str) -> int | None:
    """The 2030 of `20260115_2030`, which may be a time of day or a counter."""
    for pattern in _PATTERNS:
        if match := pattern.search(text):
            bare = not (match["mark"] or match["second"] or "T" in match[0])
            return int(match["hour"] + match["minute"]) if bare else None
    return None


def _time(match: re.Match[str]) -> datetime:
    fields = ("year", "month", "day", "hour", "minute", "second")
    year, month, day, hour, minute, second = (int(match[field] or 0) for field in fields)
    if match["half"] and hour <= 12:
        hour = hour % 12 + (12 if match["half"] in "Pp" else 0)
    microsecond = int((match["fraction"] or "").ljust(6, "0")[:6])
    zone = None
    if text := match["zone"]:
        offset = timedelta(hours=int(text[1:3] or 0), minutes=int(text[4:] or 0))
        zone = timezone(-offset if text[0] == "-" else offset)
    return datetime(year, month, day, hour, minute, second, microsecond, zone)
