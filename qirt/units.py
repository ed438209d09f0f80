"""Typed numbers, durations and times to our units: °C, m/s, W/m², seconds, local clock time."""

import math
import re
from datetime import datetime
from typing import Literal

from radiometry import InputError
from radiometry.calibration import ZERO_CELSIUS

Quantity = Literal["temperature", "humidity", "wind", "flux"]

# unit -> (factor, offset) that give our unit
_TYPED_UNITS: dict[Quantity, dict[str, tuple[float, float]]] = {
    "temperature": {"c": (1, 0), "k": (1, -ZERO_CELSIUS), "f": (5 / 9, -160 / 9)},
    "humidity": {"%": (1, 0)},
    "wind": {
        "m/s": (1, 0),
        "km/h": (1 / 3.6, 0),
        "kph": (1 / 3.6, 0),
        "mph": (0.44704, 0),
        "kn": (1852 / 3600, 0),
        "kt": (1852 / 3600, 0),
        "ft/s": (0.3048, 0),
    },
    "flux": {"w/m2": (1, 0), "w/m²": (1, 0)},
}
_NUMBER = r"[+-]?(?:\d+(?:[.,]\d+|[.,]$)?|[.,]\d+)(?:e[+-]?\d+)?"
_SECONDS = {"s": 1, "sec": 1, "m": 60, "min": 60, "h": 3600, "hr": 3600, "d": 86400}
_LONGEST = 200 * 365 * 86400


def _plain(text: str) -> str:
    return text.strip().lower().replace("−", "-")


def parse_constant(text: str, quantity: Quantity) -> float | None:
    """`21,5`, `70.7F` or `2mph` in our units, or None if `text` is not a number with a unit."""
    match = re.fullmatch(rf"({_NUMBER})\s*[°º]?\s*([a-z%]{{0,3}}|[a-z]+/[a-z][2²]?)", _plain(text))
    if not match:
        return None
    units = _TYPED_UNITS[quantity]
    if match[2] and match[2] not in units:
        raise InputError(f"'{text}' is not a {quantity}: its unit may be {', '.join(units)}.")
    factor, offset = units.get(match[2], (1, 0))
    value = float(match[1].replace(",", ".")) * factor + offset
    if not math.isfinite(value):
        raise InputError(f"'{text}' is too large to be a {quantity}.")
    return value


def parse_duration(value: str | float) -> float:
    """Seconds in `90`, `60s`, `5min`, `-1h30min`, `2d` or `-01:30[:00]`."""
    text = _plain(str(value)).replace(" ", "").replace(",", ".")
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


def parse_time(value: str | datetime) -> datetime:
    """Local clock time as written, from `2026-01-15 20:30` or any ISO 8601 form."""
    try:
        time = value if isinstance(value, datetime) else datetime.fromisoformat(value.strip())
    except ValueError:
        raise InputError(f"'{value}' is not a time. Write it like 2026-01-15T20:30.") from None
    return time.replace(tzinfo=None)


def format_duration(seconds: float) -> str:
    """A duration as people say it."""
    for size, least, unit in ((86400, 4, "days"), (3600, 2, "h"), (60, 2, "min")):
        if abs(seconds) >= least * size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds:.3g} s"
