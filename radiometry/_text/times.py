"""Times and durations as people type them."""

import math
import re
from datetime import datetime, timedelta

from ..errors import InputError

_SECONDS = {"s": 1, "sec": 1, "m": 60, "min": 60, "h": 3600, "hr": 3600, "d": 86400}
_LONGEST = 200 * 365 * 86400


def parse_duration(value: str | float | timedelta) -> float:
    """Seconds in `90`, `60s`, `5min`, `-1h30min`, `2d` or `-01:30[:00]`."""
    if isinstance(value, timedelta):
        return value.total_seconds()
    text = str(value).strip().lower().replace("−", "-").replace(" ", "").replace(",", ".")
    body = text.lstrip("+-")
    parts = re.findall(r"(\d+\.?\d*|\.\d+)([a-z]*)", body)
    seconds = math.nan
    if re.fullmatch(r"\d+:\d\d(:\d\d)?", body):
        seconds = sum(float(n) * s for n, s in zip(body.split(":"), (3600, 60, 1), strict=False))
    elif len(parts) == 1 and parts[0] == (body, ""):
        seconds = float(body)
    elif parts and "".join(n + unit for n, unit in parts) == body:
        seconds = sum(float(n) * _SECONDS.get(unit, math.nan) for n, unit in parts)
    if not seconds < _LONGEST:
        raise InputError(f"'{value}' is not a duration. Write it like 60s, 5min, 1h30min or 2d.")
    return -seconds if text.startswith("-") else seconds


def parse_time(value: object) -> datetime:
    """Local clock time as written, from `2026-01-15 20:30` or any ISO 8601 form."""
    try:
        time = value if isinstance(value, datetime) else datetime.fromisoformat(str(value).strip())
    except ValueError:
        raise InputError(f"'{value}' is not a time. Write it like 2026-01-15T20:30.") from None
    return time.replace(tzinfo=None)
