"""What a column's heading says: its quantity and its unit."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from radiometry._text.units import PERCENT, Quantity, find_unit, folded

from .stamps import ZONE_WORD

_TIME = re.compile(
    r"\b(?:(?:date|time|datetime|timestamp|timezone|tstamp|datum|zeit|uhrzeit|zeitstempel|zeitpunkt"
    r"|messzeit|heure|temps|horodatage|fecha|hora|tiempo|ora|tijd|tid|dato|aika|klo|czas|cas"
    r"|yyyymmdd\w*|epoch|unix|unixtime|elapsed|last changed|last updated|created at|дата"
    r"|время)\d?\b)"
    r"|^data$|时间|時間|日期|日時|時刻|日付|시간"
)
_SECONDS = {
    r"ms|msec|millis|milliseconds?": 0.001,
    r"s|secs?|seconds?|sek|sekunden?": 1.0,
    r"mins?|minutes?|minuten": 60.0,
    r"h|hrs?|hours?|std|stunden?": 3600.0,
    r"d|days?|tage": 86400.0,
}
_DATE_PARTS = {
    "year": "year|yr|yy|yyyy|jahr|annee|ano|anno",
    "month": "month|mo|mon|monat|mois|mes|mese",
    "day": "day|dy|dd|tag|jour|dia|giorno",
    "day of year": "doy|yday|jday|day of year|dayofyear|julian day",
    "hour": "hour|hr|hh|hhmm|hour minute|stunde|heure|hora",
    "minute": "minute|min|minuto",
    "minute ending": "minute ending",
    "second": "second|sec|ss|sekunde",
}
_NAMES: dict[Quantity, str] = {
    "flux": r"flux|heat ?flow|warmestrom|waermestrom|flusso|flujo|^q(?:in|out|int|ext|s?[ie])?\d*\b"
    r"|\b(?:hf[mps]?|shf)\d*\b",
    "humidity": r"humid|\br?hum\b|\b(?:rh|rf)\d*\b|feucht|humedad|umid|vocht|fukt|влажн|[湿濕]度",
    "wind": r"\bwind(?:speed|geschw\w*|snelheid)?\b|\bws(?:pd)?\b|\bvento?\b|viento"
    r"|air (?:speed|velo)|[风風]速",
    "temperature": r"temp(?![oso]\b)|^t\d*\b"
    r"|^t(?:(?:in|out)(?:side|door)?|int|ext|air|room|wall|surf(?:ace)?|s?[ieo]|amb)\d*\b"
    r"|\bair t\b|dry ?bulb|thermocouple|lampotila|teplota|темп|[温溫]度|気温|온도",
}
# In the units of one of our quantities, but never that quantity.
_OTHERS = {
    r"\bdew(?:\b|p)|\b(?:dw?pt?|td|tdew)\b|taupunkt|rosee|rocio|rugiada|dauwpunt|росы|露点": (
        "a dew point"
    ),
    r"wet ?bulb|\b(?:wbgt|nwb|wb)\b|feuchtkugel|frost ?point": "a wet-bulb or frost temperature",
    r"chill|heat ?(?:index|stress)|humidex|feels|apparent|\bths?w\b|gefuhlt|hitzeindex": (
        "a felt temperature"
    ),
    r"\bdelta|δ|∆|\bdt\d*\b|\bdiff(?:\b|eren)|\bstd\b|\bst ?dev|degree ?days": "a difference",
    r"\bdir\b|direction|richtung|wind (?:run|samp|tx)": "a wind direction or count",
    r"\babs(?:\b|olut)|mixing": "an absolute humidity",
}
# Not what is meant unless it is asked for by name.
_ASIDE = re.compile(
    r"gust|\bwpgt|\bboe|cross ?wind|head ?wind|\bhi(?:gh)? (?:wind )?speed|solar|irradi"
    r"|radiat(?!or)|strahlung|\b(?:ghi|slr)\b|limit|alarm|set ?point|target|threshold|\bsoll|batt"
)
_SERIAL = re.compile(r"\(?(?:LGR|SEN) S/N:? ?\d+,?|#\d{5,}")
_BRACKETS = re.compile(r"[(\[{]((?:[^()\[\]{}]|\([^()]*\))*)[)\]}]")


@lru_cache(maxsize=4096)
def words(text: str) -> str:
    """A heading as lower-case words with single spaces."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text[:300])
    return " ".join(re.findall(r"[^\W_]+|∆", folded(spaced)))


@lru_cache(maxsize=4096)
def is_time_title(text: str) -> bool:
    """Whether a heading names a date or a time."""
    if len(text) > 80:
        return False
    name = words(text)
    counted = re.fullmatch(r"(?:t )?\w+", name) and len(name) > 2 and elapsed_unit(text)
    if not (_TIME.search(name) or (counted and name != "min" and name != "std")):
        return False
    unit = find_unit(split_unit(text, letters=False)[1])
    return not (unit and unit.quantity)  # Inside temps (°C); Outdoor air [C](TimeStep)


def elapsed_unit(text: str) -> float | None:
    """The seconds in the unit of time that a heading names."""
    for word in reversed(words(text).split()):
        for pattern, seconds in _SECONDS.items():
            if re.fullmatch(pattern, word):
                return seconds
    return None


@lru_cache(maxsize=4096)
def date_part(text: str) -> str | None:
    """`year` to `second`, for the heading of a column that holds only that."""
    name = words(text)
    return next((part for part, names in _DATE_PARTS.items() if re.fullmatch(names, name)), None)


def named_parts(titles: Sequence[str]) -> list[str | None]:
    """The `date_part` of each heading, where its neighbours settle `MM` and a zone's name."""
    parts = list(map(date_part, titles))
    for column, title in enumerate(titles):
        before, name = parts[column - 1] if column else None, words(title).partition(" ")[0]
        if name == "mm" and (before in ("year", "day", "hour") or "day" in parts[column:][:2]):
            parts[column] = "minute" if before == "hour" else "month"
        elif before == "day of year" and ZONE_WORD.fullmatch(name):
            parts[column] = "hour"
    return parts


@dataclass(frozen=True)
class Label:
    """A column's `name` as written and its `stem` without the `unit`.

    `other` says what it holds if that is plainly none of our quantities. A column `aside` is used
    only when named. `aliases` are the other cells above it. A service's code has a `meaning`, a
    `rank` among its fields, and perhaps a unit that is `presumed`, since the file states none.
    """

    name: str
    stem: str
    unit: str = ""
    quantity: Quantity | None = None
    other: str = ""
    aside: bool = False
    aliases: tuple[str, ...] = ()
    meaning: str = ""
    rank: float = math.inf
    presumed: bool = False


def split_unit(name: str, *, letters: bool = True) -> tuple[str, str]:
    """A heading without its unit, and the unit. With `letters`, a last C, F or K is one."""
    name = _SERIAL.sub("", name[:300])
    for found in _BRACKETS.finditer(name):
        for part in (found[1], *found[1].split(",")):
            if find_unit(part):
                return f"{name[: found.start()]} {name[found.end() :]}".strip(" ,)"), part.strip()
    # The longest run of words that spells a unit, from the end: m/s before s, Deg C before C.
    pieces = list(re.finditer(r"[°º%℃℉]?[^\s_,:;()\[\]°º%℃℉]+%?|[°º%℃℉]", name))
    for last in reversed(range(len(pieces))):
        for first in range(max(last - 2, 0), last + 1):
            start, end = pieces[first].start(), pieces[last].end()
            for cut in (start, name.find("/", start, end) + 1 or start):
                text = name[cut:end].lstrip("-/ ")
                rest = f"{name[:cut].rstrip('/')} {name[end:]}".strip(" _,:;()")
                if _is_unit_in_name(text, rest, name[end:], letters):
                    return rest, text
    glued = re.fullmatch(r"(.*temp(?:erature)?(?:in|out)?\d?)([cfk])|(wind.*)(mph|kmh)", name, re.I)
    return (glued[1] or glued[3], glued[2] or glued[4]) if glued else (name.strip(" ,)"), "")


def _is_unit_in_name(text: str, rest: str, after: str, letters: bool) -> bool:
    unit = find_unit(text)
    if unit is None or (
        re.match(r"[^\W\d_]{1,3}[\s_][cfk]$", text, re.I) and not (text.lower().startswith("deg"))
    ):
        return False
    if not (text.isascii() and text.isalpha()) or len(text) > 2:
        return bool(rest) or unit.quantity is not None or text == "%"
    if text.lower() in "cfk":
        # Probe C and type K name a sensor.
        sensor = re.search(r"(?:sensor|probe|channel|ch|point|type?|plate|wall|room)$", words(rest))
        statistic = re.fullmatch(r"(?:avg|min|max|smp|mean)? ?\d*", words(after))
        return bool(letters and rest and statistic and not sensor)
    return bool(rest) and text in ("V", "mV", "uV", "mv", "uv", "Pa", "mA", "kn", "kt")


def read_label(name: str, notes: Sequence[str] = (), *, letters: bool = True) -> Label:
    """Understand a heading, with the `notes` that other header rows give the column."""
    stem, unit = split_unit(name, letters=letters)
    said = words(stem)
    named = _named(said)
    if unit.lower() in ("c", "f", "k") and named not in (None, "temperature"):
        stem, unit = name, ""
    for note in notes:
        note_stem, note_unit = ("", note) if find_unit(note) else split_unit(note, letters=False)
        found = find_unit(note_unit)
        fits = found and (not note_stem or named in (None, found.quantity))
        if fits and unit.lower() in ("", "c", "f", "k"):
            unit = note_unit[1:-1] if note_unit[0] + note_unit[-1] in ("()", "[]") else note_unit
        if named is None:
            said = f"{said} {words(note_stem)}"
            named = _named(said)
    label = Label(name, stem or name, unit, named, aside=bool(_ASIDE.search(said)))
    other = next((what for pattern, what in _OTHERS.items() if re.search(pattern, said)), "")
    return with_unit(replace(label, other=other), unit)


def with_unit(label: Label, text: str) -> Label:
    """`label` in that unit, which outranks the name in telling the quantity."""
    unit, quantity, other = find_unit(text), label.quantity, label.other
    if unit and unit.quantity is None:
        other = other or f"in {text}"
    if unit is PERCENT and text.strip().lower() in ("%", "percent", "pct"):
        # So are a battery's charge and the soil's moisture.
        unrelated = re.search("soil|moist|cloud|level|signal|recept|vwc", words(label.stem))
        quantity = None if unrelated else "humidity"
    elif unit:
        quantity = unit.quantity
    quantity = None if other or label.aside else quantity
    return replace(label, unit=text, quantity=quantity, other=other)


def _named(text: str) -> Quantity | None:
    found = [quantity for quantity, pattern in _NAMES.items() if re.search(pattern, text)]
    # In sensor.temp_humidity_temperature, the last word decides.
    last = [q for q in found if re.search(_NAMES[q], text.rpartition(" ")[2])]
    return (last or found)[0] if len(last or found) == 1 else None
