"""What the lines above a matrix say of it: its unit, time, size and correction."""

import re
from datetime import datetime

from radiometry._text.numbers import read_measure
from radiometry._text.units import TEMPERATURES, folded, unit_letter
from radiometry.frame import Unreadable
from radiometry.thermogram import Settings
from radiometry.timestamps import time_in_text

from .grid import Grid, Ragged

_UNIT_KEY = re.compile(
    r"(?i)unit|einheit|unidad|eenheid|enhet|jednot|jednostk|单位|単位|단위|единиц"
)
_UNIT_VALUE = re.compile(r"(?i:celsius|kelvin|fahrenheit)|\b(?i:deg)?[CFK]\b")
_NOT_TEMPERATURE = re.compile(r"(?i)counts|radiance|signal")
_TIME_KEY = re.compile(r"(?i)time|date|zeit|datum|heure|fecha|hora|data|时间|日時")
_OTHER_TIME = re.compile(r"(?i)export|report|modif|calib|print|file|datei")
_EMISSIVITY = r"emis+i|emis+ao|emisy|epsilon|^\W*(?:ε|eps\b)|发射率|放射率|излучени"
# Fluke calls it the background. An ambient temperature may be the air's.
_REFLECTED = r"refl|rifles|\brtc\b|background|hintergrund|反射|отраж"
_FILE_NAME = re.compile(r"(?i)\.(?:jpe?g|tiff?|seq|csq|is2|bmt|irb|csv)\b")
_VALUE = r"[^\d\n+-]{0,40}?(?P<number>[-+]?(?:\d+(?:[.,]\d+)?|\.\d+)(?:e[-+]?\d+)?)"
_WIDTH = r"width|breite|largeur|ancho|col(?:umn)?s|spalten|size ?x|x ?(?:size|pixels)|宽度"
_HEIGHT = r"height|hohe|hauteur|alto|rows|lines|zeilen|size ?y|y ?(?:size|pixels)|高度"
# No surroundings are colder than a clear sky, or hotter than a fire.
_SURROUNDINGS = (-100, 1500)


def stated_unit(header: list[str]) -> str | None:
    """The unit that a header names, or else the one in which it gives its other temperatures."""
    lines = [line.replace("℃", "°C").replace("℉", "°F") for line in header]
    for line in lines:
        if key := _UNIT_KEY.search(line[:40]):
            if value := _UNIT_VALUE.search(line, key.end()):
                return unit_letter(value[0])
            if other := _NOT_TEMPERATURE.search(line, key.end()):
                raise Unreadable(
                    f"holds {other[0].lower()}, not temperatures. "
                    "Choose temperature as the unit in the camera's software, and export it again."
                )
    marks = re.findall(r"[°º]\s?([CF])\b|[(\[]([CFK])[)\]]", "\n".join(lines))
    letters = {"".join(mark) for mark in marks}
    return letters.pop() if len(letters) == 1 else None


def stated_time(header: list[str]) -> datetime | None:
    """The time of capture, whose date and time of day may have a line each."""
    values = [
        re.sub(r"^\D*", "", line).rstrip('\t;,|" ')
        for line in header
        if _TIME_KEY.search(key := re.split(r"\d", line)[0]) and not _OTHER_TIME.search(key)
    ]
    return time_in_text(" ".join(filter(None, values)))


def stated_settings(header: list[str], unit: str | None) -> Settings | None:
    """The correction that the export was made with, if the header gives all of it, and only one.

    `unit` is the picture's.
    """
    text = "\n".join(folded(line[:300]) for line in header if not _FILE_NAME.search(line))
    emissivities = {
        value / 100 if "%" in around else value for value, around in _values(_EMISSIVITY, text)
    }
    if len(emissivities) != 1 or not 0 < (emissivity := emissivities.pop()) <= 1:
        return None
    reflected = set()
    for value, around in _values(_REFLECTED, text):
        own = re.search(r"(?<![a-z])(?:deg)?([cfk])(?![a-z])", around)
        if not (own or re.search("temp|rtc|темп|温度", around)) or re.search(_EMISSIVITY, around):
            continue  # a reflectivity, say
        letter = own[1].upper() if own else "K" if 200 < value < 350 else unit or "C"
        # Software that shows kelvin may still keep its parameters in °C.
        letter = "C" if letter == "K" and not own and value < 150 else letter
        reflected.add(round(TEMPERATURES[letter].ours(value), 6))
    if len(reflected) == 1 and _SURROUNDINGS[0] < min(reflected) < _SURROUNDINGS[1]:
        return Settings(emissivity=emissivity, t_reflected=reflected.pop())
    return Settings() if emissivity == 1 else None


def _values(key: str, text: str) -> list[tuple[float, str]]:
    """Each number that follows `key` on its line, and the text beside it that may be its unit."""
    found = re.finditer(rf"(?m)(?:{key}){_VALUE}[ \t,;\"]{{0,3}}(?:°? ?[cfk]\b|%)?", text)
    return [(number[0], x[0]) for x in found if (number := read_measure(x["number"]))]


def check_stated_size(grid: Grid) -> None:
    """A size in the header shows whether rows are missing."""
    rows, columns = grid.numbers.shape
    text = "\n".join(folded(line[:300]) for line in grid.header)
    sizes = re.findall(r'(?m)^"?(\d{1,9})"?[\t;,|x× ]+"?(\d{1,9})[\t;,|" ]*$', text)
    width, height = (
        re.search(rf"(?:{key})(?:\W*(?:px|pixels?))?[^\w\n]+(\d{{1,9}})\b(?![.,]\d)", text)
        for key in (_WIDTH, _HEIGHT)
    )
    if width and height and int(width[1]) == columns:
        sizes.append((width[1], height[1]))
    # Any other size may be the photo's or the detector's, unless it is just as wide.
    others = re.findall(r"(?<![\d.])(\d{1,5}) ?[x×*] ?(\d{1,5})(?![\d.])", text)
    others += re.findall(r"(?m)^[^\d\n]+(\d{1,5})[\t;,| ]+(\d{1,5})\W*$", text)
    if not any(sorted(map(int, size)) == sorted((rows, columns)) for size in others):
        sizes += [size for size in others if int(size[0]) == columns and int(size[1]) > rows]
    for size in sizes:
        if sorted(map(int, size)) != sorted((rows, columns)):
            raise Ragged(
                f"claims {size[0]}×{size[1]} pixels but holds {columns}×{rows}: "
                "it is cut off or damaged. Export it again."
            )
