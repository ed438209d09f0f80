"""A wall as its layers, from inside to outside."""

from dataclasses import dataclass

from radiometry import InputError, Notice

from .iso6946 import AIR_THICKNESSES, air_resistance

# Wide enough for vacuum panels and copper, narrow enough to catch a number in the wrong unit.
_LIMITS = {
    "thickness": (0, 3, "m (220 mm is 0.22)"),
    "conductivity": (0.001, 450, "W/(m·K)"),
    "resistance": (0, 50, "m²·K/W"),
    "density": (0, 23_000, "kg/m³"),
    "specific_heat": (100, 10_000, "J/(kg·K) (0.84 kJ is 840)"),
    "correction": (0.2, 5, "as a factor (5% more is 1.05)"),
}


@dataclass(frozen=True)
class Layer:
    """One layer of a wall. It has a conductivity, or a resistance, or is unventilated air.

    Parameters
    ----------
    name : str
        For messages and figures.
    thickness : float
        In m.
    conductivity : float, optional
        In W/(m·K).
    density, specific_heat : float, optional
        In kg/m³ and J/(kg·K), for the thermal mass.
    resistance : float, optional
        In m²·K/W.
    air : bool
        Air stores no heat, and has the tabulated resistance unless it is given one.
    conductivity_tolerance : float
        The ± W/(m·K) within which the true conductivity lies.
    correction : float
        Multiplies the conductivity (eqs. 4-5 of the review of in situ methods), or divides the
        resistance.
    """

    name: str
    thickness: float
    conductivity: float | None = None
    density: float | None = None
    specific_heat: float | None = None
    resistance: float | None = None
    air: bool = False
    conductivity_tolerance: float = 0.0
    correction: float = 1.0

    def r(self, direction: str = "sideways") -> float:
        """Its corrected resistance, at the middle of its range of conductivity."""
        if self.conductivity is not None:
            return self.thickness / (self.conductivity * self.correction)
        if self.resistance is not None:
            return self.resistance / self.correction
        return air_resistance(self.thickness, direction) / self.correction

    @property
    def capacity(self) -> float | None:
        """Heat stored per m² and K, in J/(m²·K); None if what it takes is not given."""
        if self.air or self.density == 0:
            return 0.0
        if self.density is None or self.specific_heat is None or not self.thickness:
            return None
        return self.thickness * self.density * self.specific_heat


def check_layer(layer: Layer, where: str) -> None:
    """Refuse a layer that is incomplete, contradicts itself or can't exist."""
    for key, (least, most, unit) in _LIMITS.items():
        value = getattr(layer, key)
        if value is not None and not least <= value <= most:
            raise InputError(
                f"{where}: a {key} of {value:g} can't be right. Give {least:g} to {most:g} {unit}."
            )
    if layer.conductivity is None and layer.resistance is None and not layer.air:
        raise InputError(f"{where} needs a conductivity, a resistance or air = true.")
    if layer.conductivity is not None and (layer.air or layer.resistance is not None):
        other = "air = true" if layer.air else "a resistance"
        raise InputError(f"{where} has both a conductivity and {other}. Keep one of them.")
    if layer.resistance is None and not layer.thickness:
        raise InputError(f"{where} needs a thickness above 0, in metres.")
    if layer.resistance is None and layer.air and layer.thickness > AIR_THICKNESSES[-1]:
        raise InputError(
            f"{where}: the table of air layers ends at {AIR_THICKNESSES[-1]} m, and this one is "
            f"{layer.thickness:g} m. Check that it is in metres, or give its resistance."
        )
    tolerance = layer.conductivity_tolerance
    if tolerance and not 0 < tolerance < (layer.conductivity or 0):
        raise InputError(f"{where}: its range of conductivity must lie above 0.")


def doubts(layer: Layer, where: str) -> list[Notice]:
    """Values that can exist, but that are more often a slip of the unit."""
    conductivity = layer.conductivity or 0
    found = []
    if layer.thickness >= 1:
        found.append(f"is {layer.thickness:g} m thick. Thickness is in metres: 15 mm is 0.015.")
    if conductivity > 10 and layer.thickness > 0.01:
        found.append(
            f"conducts like solid metal, at {conductivity:g} W/(m·K). 35 mW/(m·K) is 0.035."
        )
    if conductivity > 0.05 and layer.density and layer.density < 5:
        found.append(f"is as light as air, at {layer.density:g} kg/m³. 1.7 g/cm³ is 1700.")
    notices = [Notice("unusual-layer", f"{where} {text}") for text in found]
    if not layer.thickness:
        message = f"{where} has no thickness. U is right without it; the least box size is too low."
        notices.append(Notice("no-thickness", message))
    return notices
