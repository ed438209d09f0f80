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
# In W/(m·K). Timber and boards lie below the first, and only metals above the second.
_TIMBER, METAL = 0.3, 10.0


@dataclass(frozen=True)
class Bridge:
    """Studs, joists or mortar joints that pass through a layer at regular intervals.

    Parameters
    ----------
    fraction : float
        Their share of the wall's area, between 0 and 1.
    conductivity : float
        In W/(m·K).
    density, specific_heat : float, optional
        In kg/m³ and J/(kg·K). By default those of softwood, mortar or steel, as the conductivity
        suggests.
    crossed : bool
        Whether they run across those of the layer before. Otherwise neighbouring layers with the
        same `fraction` are taken to share their studs.
    """

    fraction: float
    conductivity: float
    density: float | None = None
    specific_heat: float | None = None
    crossed: bool = False

    def beside(self, r: float, thickness: float) -> float:
        """The m²·K/W of a layer `thickness` m thick, in which these lie beside a resistance `r`."""
        return 1 / ((1 - self.fraction) / r + self.fraction * self.conductivity / thickness)

    @property
    def heat_capacity(self) -> float:
        """Of their material, in J/(m³·K)."""
        if self.conductivity < _TIMBER:
            density, specific_heat = 500, 1600
        else:
            density, specific_heat = (1800, 1000) if self.conductivity < METAL else (7800, 450)
        return (self.density or density) * (self.specific_heat or specific_heat)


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
    bridge : Bridge, optional
        Studs or joints through it. The other values are those of the material between them.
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
    bridge: Bridge | None = None

    def r(self, direction: str = "sideways") -> float:
        """Its corrected resistance, at the middle of its range of conductivity, with any bridge."""
        r = self.r_between(direction)
        return self.bridge.beside(r, self.thickness) if self.bridge else r

    def r_between(self, direction: str = "sideways") -> float:
        """As `r`, but clear of any bridge."""
        if self.conductivity is not None:
            return self.thickness / (self.conductivity * self.correction)
        if self.resistance is not None:
            return self.resistance / self.correction
        return air_resistance(self.thickness, direction) / self.correction

    @property
    def capacity(self) -> float | None:
        """Heat stored per m² and K, in J/(m²·K); None if what it takes is not given."""
        if self.air or self.density == 0:
            own = 0.0
        elif self.density is None or self.specific_heat is None or not self.thickness:
            return None
        else:
            own = self.thickness * self.density * self.specific_heat
        if bridge := self.bridge:
            return own + bridge.fraction * (self.thickness * bridge.heat_capacity - own)
        return own


def check_layer(layer: Layer, where: str) -> None:
    """Refuse a layer that is incomplete, contradicts itself or can't exist."""
    _check_limits(layer, where)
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
    if bridge := layer.bridge:
        _check_limits(bridge, f"{where}, bridge")
        if not 0 < bridge.fraction < 1:
            raise InputError(
                f"{where}, bridge: a fraction of {bridge.fraction:g} can't be right. It is the "
                "share of the wall's area, above 0 and below 1: 15% is 0.15."
            )
        if not layer.thickness or layer.resistance == 0:
            raise InputError(f"{where} has a bridge, so it needs a thickness and a resistance.")


def _check_limits(part: Layer | Bridge, where: str) -> None:
    for key, (least, most, unit) in _LIMITS.items():
        value = getattr(part, key, None)
        if value is not None and not least <= value <= most:
            raise InputError(
                f"{where}: a {key} of {value:g} can't be right. Give {least:g} to {most:g} {unit}."
            )


def doubts(layer: Layer, where: str) -> list[Notice]:
    """Values that can exist, but that are more often a slip of the unit."""
    conductivity = layer.conductivity or 0
    found = []
    if layer.thickness >= 1:
        found.append(f"is {layer.thickness:g} m thick. Thickness is in metres: 15 mm is 0.015.")
    if conductivity > METAL and layer.thickness > 0.01:
        found.append(
            f"conducts like solid metal, at {conductivity:g} W/(m·K). 35 mW/(m·K) is 0.035."
        )
    if conductivity > 0.05 and layer.density and layer.density < 5:
        found.append(f"is as light as air, at {layer.density:g} kg/m³. 1.7 g/cm³ is 1700.")
    if layer.bridge and layer.bridge.fraction > 0.5:
        found.append(
            f"is {layer.bridge.fraction:.0%} bridge. The fraction is the studs' share of the area, "
            "not the insulation's."
        )
    notices = [Notice("unusual-layer", f"{where} {text}") for text in found]
    if not layer.thickness:
        message = f"{where} has no thickness. U is right without it; the least box size is too low."
        notices.append(Notice("no-thickness", message))
    return notices
