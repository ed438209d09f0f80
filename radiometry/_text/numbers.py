"""The one grammar of numbers: either decimal mark, thousands separators, any minus and a unit.

It is written for a number's shape, its text with every digit as 0, so that a million cells of
one shape are understood once.
"""

import math
import re
import unicodedata
from functools import lru_cache

from .units import Unit, find_unit

_NUMBER = re.compile(
    r"""[\s='"]*(?P<open>\()?(?P<sign>[-+−–])?\s?(?=[.,]?0)
    (?P<whole>0{1,3}(?P<group>[ '’])000(?:(?P=group)000)*
        | 0{1,3}(?P<mark_group>[.,])000(?:(?:(?P=mark_group)000)+|(?=[.,]0))
        | 0*)
    (?:(?P<mark>[.,])(?P<fraction>0*))?
    (?:[eE](?P<power_sign>[-+])?(?P<power>0{1,3}))?
    (?P<close>[-)])?\s*(?P<unit>[^0.,:\s"-][^"]*?)?[\s"]*""",
    re.VERBOSE,
)
_MISSING = re.compile(r"[\W_]*|n/?a|#n/a|nan|null|none|nil|missing|unavailable|unknown", re.I)
# Windows puts marks of direction into dates.
_INVISIBLE = re.compile("[\u200b\u200e\u200f]")
DIGITS = b"0123456789"
TO_SHAPE = bytes.maketrans(DIGITS, b"0" * 10)


def encoded(text: str) -> bytes:
    """Text as UTF-8, with wide and other digits as plain ones."""
    if not text.isascii():
        text = _INVISIBLE.sub("", unicodedata.normalize("NFKC", text))
    return text.encode(errors="replace")


def shape_of(cell: str) -> str:
    """`cell` with every digit as 0."""
    return encoded(cell).translate(TO_SHAPE).decode()


@lru_cache(maxsize=4096)
def match_number(shape: str) -> re.Match[str] | None:
    """The parts of a number of that shape; None if it is no number."""
    match = _parts(shape)
    return None if match and match["unit"] and not find_unit(match["unit"]) else match


@lru_cache(maxsize=4096)
def _parts(shape: str) -> re.Match[str] | None:
    match = _NUMBER.fullmatch(shape) if len(shape) <= 60 else None
    if not match or bool(match["open"]) != (match["close"] == ")"):
        return None
    if match["mark"] and match["mark"] == match["mark_group"]:
        return None
    return match


def is_number(cell: str) -> bool:
    """Whether `cell` holds a number."""
    return match_number(shape_of(cell)) is not None


def is_missing(cell: str) -> bool:
    """Whether a cell says that there is no reading."""
    return _MISSING.fullmatch(cell.strip()) is not None


def is_negative(parts: re.Match[str]) -> bool:
    """Whether a number has a minus before or after it, or a bookkeeper's brackets."""
    return bool(parts["close"]) or parts["sign"] not in (None, "+")


def read_measure(text: str) -> tuple[float, Unit | None] | None:
    """A number and the unit after it, or None. A lone point or comma is the decimal mark."""
    plain = encoded(text.replace("º", "°").strip()).decode()
    parts = _parts(shape_of(plain))
    if parts is None:
        return None
    unit = find_unit(plain[slice(*parts.span("unit"))])
    if parts["unit"] and unit is None:
        return None
    whole, fraction, power = (
        re.sub(r"\D", "", plain[slice(*parts.span(name))]) or "0"
        for name in ("whole", "fraction", "power")
    )
    value = float(f"{whole}.{fraction}e{parts['power_sign'] or ''}{power}")
    return -value if is_negative(parts) else value, unit


def read_number(written: object) -> float:
    """A finite number with no unit, given as such or typed; NaN for anything else."""
    value, unit = read_measure(str(written)) or (math.nan, None)
    return value if unit is None and math.isfinite(value) else math.nan
