"""Dates and times of day as they are written, before day and month are told apart."""

import re
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from radiometry._text.units import folded

from .cells import JOINT, Cells, Group

DAY = 86_400_000
Span = tuple[int, int]

# Hours east of UTC. Names that several zones share (CST, IST, AST) are left out.
ZONES = {
    **{"z": 0, "utc": 0, "gmt": 0, "wet": 0, "bst": 1, "cet": 1, "mez": 1, "cest": 2, "mesz": 2},
    **{"eet": 2, "eest": 3, "msk": 3, "jst": 9, "kst": 9, "aest": 10, "aedt": 11, "nzst": 12},
    **{"nzdt": 13, "edt": -4, "est": -5, "cdt": -5, "mdt": -6, "mst": -7, "pdt": -7, "pst": -8},
}
ZONE_WORD = re.compile("|".join(name for name in ZONES if name != "z") + "|[a-z]{1,2}[sd]t")
_MONTHS = [
    re.compile(rf"(?:{starts})\w*")
    for starts in (
        "jan|ene|gen|sty|янв",
        "feb|fev|lut|фев",
        "mar|maer|mrz|mrt|maa|мар",
        "apr|avr|abr|kwi|апр",
        "may|mai|mag|mei|maj|ма[ия]",
        "jun|juin|giu|cze|июн",
        "jul|juil|lug|lip|июл",
        "aug|aou|ago|sie|авг",
        "sep|set|wrz|сен",
        "oct|okt|ott|out|paz|окт",
        "nov|lis|ноя",
        "dec|dez|dic|des|gru|дек",
    )
]
_FILLER = re.compile(r"t|at|de|a|um|uhr|h|klo?|st|nd|rd|th|г|[年月日년월일]|[a-z]{1,3}[sd]t")
_MORNING = r"a\.? ?m|a|vorm|dop|fm|ap|de|öö|sa|π\.?μ|上午|午前|오전|ص"
_AFTERNOON = r"p\.? ?m|p|nachm|odp|em|ip|du|ös|ch|μ\.?μ|下午|午後|오후|م"
_HALF = rf"(?:(?P<am>{_MORNING})|(?P<pm>{_AFTERNOON}))\.?(?![^\W\d])"
_HALF_AFTER = re.compile(rf"[\s|]*{_HALF}")
_HALF_BEFORE = re.compile(rf"(?<![^\W\d])(?!a |de ){_HALF}\s*$")
_CLOCK = re.compile(
    r"(?<![0:])(?P<hour>0{1,3})(?:[:h]|[時时시] ?)(?P<minute>00?)"
    r"(?:(?:[:m']|[分분] ?)(?P<second>00?)(?:[.,:](?P<fraction>0{1,9}))?[s秒초]?|[分분])?(?!0)"
)
# 20.30 and 2030 are times only straight after a date in the same cell.
_LOOSE_CLOCK = re.compile(
    r"(?:(?<=[0.,][ t_])|(?<=klo )|(?<=kl\. )|(?<=\|)(?=00?\.00\.00))"
    r"(?P<hour>00?)(?P<mark>[.-]|(?<=00))(?P<minute>00)"
    r"(?:(?P=mark)(?P<second>00)(?:[.,](?P<fraction>0{1,9}))?)?(?=[ a-z.]*$|[+-]00:?00$)"
)
_OFFSET = re.compile(r" ?(?:utc|gmt)? ?(?P<sign>[+-])(?P<hour>00?):?(?P<minute>00)?(?: .*)?\s*$")


class Style(IntEnum):
    """How much a date's writing says of the order of its three numbers."""

    NONE = 0
    KNOWN = 1
    YEAR_LAST = 2
    SHORT_YEAR = 3


@dataclass(frozen=True)
class Stamp:
    """Where the parts lie in cells of one shape. A month's name gives its number, not a span."""

    style: Style
    date: tuple[Span | int, ...]
    clock: re.Match[str] | None
    afternoon: bool | None
    offset: re.Match[str] | int | None


@lru_cache(maxsize=4096)
def match_stamp(shape: str) -> Stamp | None:
    """The date, time of day or both that cells of that shape hold; None if they hold neither."""
    text = shape.lower()
    if len(text) > 90 or len(text) != len(shape) or text.count("0") < 3:
        return None
    clock = _CLOCK.search(text) or _LOOSE_CLOCK.search(text, 6)
    if clock and JOINT in text[clock.end() :]:
        # A date column often carries a midnight of its own.
        later = _CLOCK.search(text, text.index(JOINT, clock.end()))
        if later:
            text = _blank(text, (clock.start(), text.index(JOINT, clock.end())))
            clock = later
    half, offset = None, None
    if clock:
        half = _HALF_AFTER.match(text, clock.end()) or _HALF_BEFORE.search(text[: clock.start()])
        offset = _OFFSET.match(text, max(clock.end(), half.end() if half else 0))
        for part in (clock, half, offset):
            text = _blank(text, part.span()) if part else text
    if re.search(r"[^\w\s,./:|()'\"-]", text):
        return None
    numbers = [number.span() for number in re.finditer("0+", text)]
    month, zone = None, None
    for word in re.finditer(r"[^\W\d_]+", text):
        name = folded(word[0])
        named = [number for number, starts in enumerate(_MONTHS, 1) if starts.fullmatch(name)]
        if clock and name in ZONES:
            zone = ZONES[name]
        elif named and len(numbers) == 2:
            month = named[0]
        elif not _FILLER.fullmatch(name) and not (numbers and not text[: word.start()].strip()):
            return None  # Only a weekday, in any language, may come first.
    style, date = _date(text, numbers, month, timed=bool(clock))
    if style is Style.NONE and (numbers or not clock):
        return None
    if style is Style.NONE and clock and clock.re is _LOOSE_CLOCK:
        return None
    if not clock and JOINT in text:
        return None
    return Stamp(style, date, clock, bool(half["pm"]) if half else None, offset or zone)


def _blank(text: str, span: Span) -> str:
    return text[: span[0]] + " " * (span[1] - span[0]) + text[span[1] :]


def _date(
    text: str, numbers: list[Span], month: int | None, *, timed: bool
) -> tuple[Style, tuple[Span | int, ...]]:
    widths = "".join(str(end - start) for start, end in numbers)
    if month and re.fullmatch("4[12]", widths):
        return Style.KNOWN, (numbers[0], month, numbers[1])
    if month and re.fullmatch("[12][24]", widths):
        return Style.KNOWN, (numbers[1], month, numbers[0])
    if widths == "8" and timed:
        at = numbers[0][0]
        return Style.KNOWN, ((at, at + 4), (at + 4, at + 6), (at + 6, at + 8))
    if len(numbers) == 3 and not re.search("[,|]", text[numbers[0][0] : numbers[2][1]]):
        if re.fullmatch("4[12][12]", widths) or "年" in text or "년" in text:
            return Style.KNOWN, tuple(numbers)
        if re.fullmatch("[12][12]4", widths):
            return Style.YEAR_LAST, tuple(numbers)
        if re.fullmatch("[12][12]2|2[12]1", widths):
            return Style.SHORT_YEAR, tuple(numbers)
    return Style.NONE, ()


@dataclass(frozen=True, eq=False)
class Stamps:
    """A column of stamps. Per row: the date's three numbers as written and their `Style`, the
    milliseconds since midnight (-1 with none), and the minutes east of UTC (NaN with none)."""

    date: NDArray[np.int16]
    style: NDArray[np.int8]
    clock: NDArray[np.int64]
    offset: NDArray[np.float32]
    half_day: NDArray[np.bool_]


def read_stamps(cells: Cells) -> Stamps:
    """The parts of every cell."""
    size = len(cells)
    stamps = Stamps(
        np.zeros((3, size), np.int16),
        np.zeros(size, np.int8),
        np.full(size, -1, np.int64),
        np.full(size, np.nan, np.float32),
        np.zeros(size, bool),
    )
    for group in cells.groups():
        stamp = match_stamp(group.shape)
        if not stamp:
            continue
        rows = group.rows
        stamps.style[rows] = stamp.style
        for numbers, part in zip(stamps.date, stamp.date, strict=False):
            numbers[rows] = part if isinstance(part, int) else group.number(part)
        if stamp.clock:
            clock = _milliseconds(group, stamp.clock, stamp.afternoon)
            if stamp.style:
                clock[clock > DAY] = -1
            stamps.clock[rows] = clock
            stamps.style[rows[clock < 0]] = Style.NONE
            stamps.half_day[rows] = stamp.afternoon is not None
        if isinstance(stamp.offset, int):
            stamps.offset[rows] = 60 * stamp.offset
        elif stamp.offset:
            hour, minute = (group.number(stamp.offset.span(part)) for part in ("hour", "minute"))
            minutes = (60 * hour + minute) * (-1 if stamp.offset["sign"] == "-" else 1)
            stamps.offset[rows] = np.where(np.abs(minutes) <= 14 * 60, minutes, np.nan)
    return stamps


def _milliseconds(group: Group, clock: re.Match[str], afternoon: bool | None) -> NDArray[np.int64]:
    hour, minute, second, fraction = (
        group.number(clock.span(part)) for part in ("hour", "minute", "second", "fraction")
    )
    if afternoon is not None:
        hour = np.where(hour <= 12, hour % 12 + 12 * afternoon, hour)
    fraction = np.rint(fraction * 10.0 ** (3 - len(clock["fraction"] or ""))).astype(np.int64)
    total = ((hour * 60 + minute) * 60 + second) * 1000 + fraction
    return np.where((minute < 60) & (second <= 60), total, -1)
