"""Units as loggers, exports and people write them."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from ..calibration import ZERO_CELSIUS

Quantity = Literal["temperature", "humidity", "wind", "flux"]


@dataclass(frozen=True)
class Unit:
    """`value·factor + offset` is in our unit of `quantity`, which is None for one we don't use."""

    quantity: Quantity | None
    factor: float = 1.0
    offset: float = 0.0

    def ours(self, value: float) -> float:
        """A value in this unit as °C, per cent, m/s or W/m²."""
        return value * self.factor + self.offset


CELSIUS = Unit("temperature")
FAHRENHEIT = Unit("temperature", 5 / 9, -160 / 9)
KELVIN = Unit("temperature", 1, -ZERO_CELSIUS)
PERCENT = Unit("humidity")
TEMPERATURES = {"C": CELSIUS, "K": KELVIN, "F": FAHRENHEIT}
OUR_UNITS: dict[Quantity, str] = {
    "temperature": "°C",
    "humidity": "%",
    "wind": "m/s",
    "flux": "W/m²",
}

# The degree sign survives few changes of encoding: Â°, ø, ¡, ?, * and the like all stand for it.
_DEGREE = (
    r"(?:deg(?:rees?)?|grad[oi]?s?|degres?|o"
    r"|[^a-z\d]{1,3}|a[^a-z\d]{1,2}|[^a-z\d]a|i[^a-z\d].{1,3})?"
)
_UNITS = {
    rf"{_DEGREE}(?:c|celsius|celcius|centigrade)|°с|¡æ": CELSIUS,
    rf"{_DEGREE}(?:f|fahrenheit|farenheit)": FAHRENHEIT,
    rf"{_DEGREE}(?:k|kelvins?)": KELVIN,
    r"%(?:rh|rf|hr|h|ur|rv)?|(?:rh|rf|hr)%|percent|pct": PERCENT,
    r"m/s(?:ec)?|ms-1|mps|met(?:er|re)s?(?:/|per)sec(?:ond)?|м/с": Unit("wind"),
    r"km/hr?|kmh(?:-1)?|kph|kmph": Unit("wind", 1 / 3.6),
    r"mp/?h|mi(?:les)?/h(?:r|our)?": Unit("wind", 0.44704),
    r"kn|kts?|knots?|knoten": Unit("wind", 1852 / 3600),
    r"ft/s(?:ec)?|fps": Unit("wind", 0.3048),
    r"ft/min|fpm": Unit("wind", 0.3048 / 60),
    r"cm/s": Unit("wind", 0.01),
    r"w(?:atts?)?(?:/|per)?(?:m(?:eter|etre)?(?:a?-?2|[^a-z\d]{1,2})|sqm|qm)|вт/м2": Unit("flux"),
    r"kw/?m-?2": Unit("flux", 1000),
    r"mw/?m-?2": Unit("flux", 0.001),
    r"mw/?cm-?2": Unit("flux", 10),
    r"w/?cm-?2": Unit("flux", 1e4),
    r"btu/?(?:hr?/?ft2|ft2/?hr?)": Unit("flux", 1055.05585262 / 3600 / 0.3048**2),
    r"kcal/?(?:h/?m2|m2/?h)": Unit("flux", 1.163),
    r"a?[mμun]?v(?:olts?|dc)?|(?:milli|micro)volts?|ma|k?ohms?|k?ω|[hk]?pa|mbar|mb|bar|inhg|mmhg|psi"
    r"|ppm|ppb|lux|lx|mm|mm/h|ft|deg|degrees|°|dbm?|hz|k?wh?|g/m3|g/kg|a?[μu]g/m3|bft|beaufort"
    r"|w/?m2/?k|m2k/w": Unit(None),
}
_PATTERNS = [(re.compile(pattern), unit) for pattern, unit in _UNITS.items()]


def folded(text: str) -> str:
    """Lower case, with no accents."""
    letters = unicodedata.normalize("NFKD", text.replace("˚", "°").replace("º", "°")).casefold()
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return unicodedata.normalize("NFC", bare).replace("−", "-")


@lru_cache(maxsize=1024)
def find_unit(text: str) -> Unit | None:
    """The unit that the whole of `text` spells, if any."""
    if len(text) > 30:
        return None
    text = re.sub(r"[\s_.^·⋅()\[\]{}]|(?<=\w)\*+|(?<=[a-z])-(?=[a-z])", "", folded(text))
    return next((unit for pattern, unit in _PATTERNS if pattern.fullmatch(text)), None)


def unit_letter(text: str) -> str | None:
    """C, K or F for any spelling of them."""
    return next((letter for letter, unit in TEMPERATURES.items() if unit is find_unit(text)), None)
