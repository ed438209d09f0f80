"""The units in which tables, figures and reports show a result. All else stays in SI."""

import math
import re
from dataclasses import dataclass
from typing import Any, TypeVar, cast

from qirt._core.tomlfile import known_key

from .table import MISSING, U_UNIT, number

_Values = TypeVar("_Values", bound=Any)


@dataclass(frozen=True)
class Unit:
    """`size` is one of it in SI, and `zero` what it reads at SI's 0. `spec` suits a table."""

    label: str
    spec: str
    size: float = 1.0
    zero: float = 0.0

    def __call__(self, si: _Values) -> _Values:
        """A number or an array in this unit."""
        return si if self.size == 1 else cast(_Values, si / self.size + self.zero)

    def number(self, si: float | None, spec: str = "") -> str:
        """A table's cell; a dash for a missing number."""
        return number(None if si is None else self(si), spec or self.spec)

    def interval(self, si: float | None, half_width: float | None, spec: str = "") -> str:
        """`0.350 ± 0.040`, or the value alone if it has no interval."""
        value = self.number(si, spec)
        if value == MISSING or half_width is None:
            return value
        return f"{value} ± {number(half_width / self.size, spec or self.spec)}"

    def text(self, si: float | None, spec: str = "", half_width: float | None = None) -> str:
        """A value and any interval, with the label."""
        return f"{self.interval(si, half_width, spec)} {self.label}"

    @property
    def brief(self) -> str:
        """The spec for a U or a ψ in a label. Imperial ones are smaller, and need a third place."""
        return ".2f" if self.size == 1 else ".3f"

    def fine(self, si: float) -> str:
        """The spec for a headline: three figures at most, and three decimals at most."""
        shown = abs(self(si))
        return ".3f" if shown < 1 else ".2f" if shown < 10 else ".1f"


@dataclass(frozen=True)
class Units:
    """A unit for each quantity. `psi` is a bridge's loss per length, `heat_loss` one per kelvin."""

    imperial: bool = False
    temperature: Unit = Unit("°C", ".1f")
    difference: Unit = Unit("K", ".2f")
    length: Unit = Unit("m", ".2f")
    thickness: Unit = Unit("mm", ".4g", 1e-3)
    area: Unit = Unit("m²", ".2f")
    wind: Unit = Unit("m/s", ".1f")
    u: Unit = Unit(U_UNIT, ".3f")
    r: Unit = Unit("m²·K/W", ".3f")
    flux: Unit = Unit("W/m²", ".3g")
    psi: Unit = Unit("W/(m·K)", ".3f")
    heat_loss: Unit = Unit("W/K", ".1f")
    conductivity: Unit = Unit("W/(m·K)", ".3g")
    areal_capacity: Unit = Unit("kJ/(m²·K)", ".1f", 1e3)
    heat_capacity: Unit = Unit("J/(m³·K)", ".3g")
    effusivity: Unit = Unit("W·√s/(m²·K)", ".0f")

    def r_value(self, u: float, uncertainty: float | None = None) -> str:
        """A U in SI as North America states it, `R-16.2 (R-14.6 to R-18.3)`; empty in SI.

        It is 1/U, so it includes the air films.
        """
        if not self.imperial or not u > 0:
            return ""
        value = f"R-{self.r(1 / u):.1f}"
        if not uncertainty or math.isnan(uncertainty):
            return value
        least = f"R-{self.r(1 / (u + uncertainty)):.1f}"
        most = f"to R-{self.r(1 / (u - uncertainty)):.1f}" if u > uncertainty else "or more"
        return f"{value} ({least} {most})"

    def converted(self, text: str) -> str:
        """A phrase of our own, with its distances and differences in these units."""
        if not self.imperial:
            return text
        units = {"K": self.difference, "m": self.length}
        return re.sub(r"\b(\d[\d.]*) (K|m)\b", lambda x: units[x[2]].text(float(x[1])), text)

    def u_text(self, u: float, uncertainty: float | None = None, spec: str = "") -> str:
        """A U with its interval and unit, and in imperial units its R-value."""
        parts = self.u.text(u, spec, uncertainty), self.r_value(u, uncertainty)
        return ", ".join(filter(None, parts))


# The international foot and the International Table's Btu, both exact.
_FOOT, _BTU, _DEGREE, _HOUR = 0.3048, 1055.05585262, 5 / 9, 3600
_PER_DEGREE = _BTU / _HOUR / _DEGREE
SI = Units()
IMPERIAL = Units(
    imperial=True,
    temperature=Unit("°F", ".1f", _DEGREE, 32),
    difference=Unit("°F", ".2f", _DEGREE),
    length=Unit("ft", ".1f", _FOOT),
    thickness=Unit("in", ".3g", _FOOT / 12),
    area=Unit("ft²", ".1f", _FOOT**2),
    wind=Unit("mph", ".1f", 5280 * _FOOT / _HOUR),
    u=Unit("Btu/(h·ft²·°F)", ".3f", _PER_DEGREE / _FOOT**2),
    r=Unit("h·ft²·°F/Btu", ".2f", _FOOT**2 / _PER_DEGREE),
    flux=Unit("Btu/(h·ft²)", ".3g", _BTU / _HOUR / _FOOT**2),
    psi=Unit("Btu/(h·ft·°F)", ".3f", _PER_DEGREE / _FOOT),
    heat_loss=Unit("Btu/(h·°F)", ".1f", _PER_DEGREE),
    conductivity=Unit("Btu·in/(h·ft²·°F)", ".3g", _PER_DEGREE / _FOOT / 12),
    areal_capacity=Unit("Btu/(ft²·°F)", ".2f", _BTU / _DEGREE / _FOOT**2),
    heat_capacity=Unit("Btu/(ft³·°F)", ".3g", _BTU / _DEGREE / _FOOT**3),
    effusivity=Unit("Btu/(ft²·°F·√h)", ".2f", _PER_DEGREE / _FOOT**2 * math.sqrt(_HOUR)),
)
_SYSTEMS = {"si": SI, "imperial": IMPERIAL}


def units_of(name: str | Units | None) -> Units:
    """The system called "si" or "imperial". By default SI."""
    if isinstance(name, Units):
        return name
    return _SYSTEMS[known_key(name or "si", _SYSTEMS, "`units`")]
