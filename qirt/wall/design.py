"""What a wall's layers say of it. Equation numbers are those of the review of in situ methods."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from qirt._core.accuracy import COVERAGE, standard
from radiometry import InputError, Notice

from .iso6946 import parse_direction, surface_resistances
from .layers import Layer, check_layer, doubts
from .response import ResponseFactors, response_factors, response_time

AGREEMENT = 0.2  # ISO 9869-1's limit between a measured and a well-known design value


@dataclass(frozen=True)
class Wall:
    """A wall of known layers: its design `u`, its thermal mass and its response factors.

    Parameters
    ----------
    layers : sequence of Layer
        From inside to outside.
    direction : {"sideways", "up", "down"}
        Where the heat flows.
    rsi, rse : float, optional
        In m²·K/W, in place of the surface resistances of ISO 6946.
    name : str
        For reports.

    Examples
    --------
    >>> Wall([Layer("brick", 0.22, 0.77)]).u  # 2.19
    """

    layers: Sequence[Layer]
    direction: str = "sideways"
    rsi: float | None = None
    rse: float | None = None
    name: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "layers", tuple(self.layers))
        object.__setattr__(self, "direction", parse_direction(self.direction))
        if not self.layers:
            raise InputError("A wall needs at least one layer.")
        for number, layer in enumerate(self.layers, 1):
            check_layer(layer, layer_label(number, layer.name))
        for key, value in (("rsi", self.rsi), ("rse", self.rse)):
            if value is not None and not 0 <= value <= 1:
                raise InputError(
                    f"{key} = {value:g} can't be right. It is a resistance of 0 to 1 m²·K/W: "
                    "a coefficient of 7.7 W/(m²·K) is 0.13."
                )
        if sum(self.resistances) < 1e-9:
            raise InputError("The layers have no resistance at all. Check their values.")

    @property
    def surface_resistances(self) -> tuple[float, float]:
        """Rsi and Rse."""
        rsi, rse = surface_resistances(self.direction)
        return rsi if self.rsi is None else self.rsi, rse if self.rse is None else self.rse

    @property
    def resistances(self) -> tuple[float, ...]:
        """Each layer's resistance, at the middle of its range of conductivity."""
        return tuple(layer.r(self.direction) for layer in self.layers)

    @property
    def u_range(self) -> tuple[float, float]:
        """U with every conductivity at its lowest, and at its highest (eq. 1)."""

        def u_at(sign: int) -> float:
            layers = zip(self.resistances, self._spreads, strict=True)
            total = sum(r / (1 + sign * spread) for r, spread in layers)
            return 1 / (total + sum(self.surface_resistances))

        return u_at(-1), u_at(1)

    @property
    def u(self) -> float:
        """The design U-value in W/(m²·K): with ranges of conductivity, their middle (eq. 2)."""
        return sum(self.u_range) / 2

    @property
    def r(self) -> float:
        """The resistance from face to face that gives `u`."""
        if any(self._spreads):
            return 1 / self.u - sum(self.surface_resistances)
        return sum(self.resistances)

    @property
    def uncertainty(self) -> float | None:
        """Half-width of U's 95% interval, from independent ranges (eq. 3); None with no range."""
        if not any(self._spreads):
            return None
        layers = zip(self.resistances, self._spreads, strict=True)
        deviation = self.u**2 * math.hypot(*(r * standard(spread) for r, spread in layers))
        lowest, highest = self.u_range
        # With one dominant range, a normal interval would reach beyond what is possible.
        return min(COVERAGE * deviation, (highest - lowest) / 2)

    @property
    def thickness(self) -> float:
        """From face to face, in m."""
        return sum(layer.thickness for layer in self.layers)

    @property
    def least_box_size(self) -> float:
        """The shortest side of a simple hot box that keeps the flow straight, in m (eq. 17)."""
        return 3.0 * self.thickness + 0.2 * self.thickness / self.r

    @property
    def has_mass(self) -> bool:
        """Whether every layer's heat capacity is known, which all that follows needs."""
        return all(layer.capacity is not None for layer in self.layers)

    @property
    def capacities(self) -> tuple[float, ...]:
        """Each layer's heat capacity, in J/(m²·K)."""
        for number, layer in enumerate(self.layers, 1):
            if layer.capacity is None:
                needed = ("thickness", "density", "specific_heat")
                missing = " and ".join(key for key in needed if not getattr(layer, key))
                cavity = "" if layer.conductivity else ", or air = true if it is a cavity"
                raise InputError(
                    f"The wall's thermal mass is not known: {layer_label(number, layer.name)} "
                    f"needs its {missing}{cavity}."
                )
        return tuple(layer.capacity or 0.0 for layer in self.layers)

    @property
    def heat_capacity(self) -> float:
        """Heat that a square metre stores per kelvin, in J/(m²·K)."""
        return sum(self.capacities)

    def mass_factors(self, surface: bool = False) -> tuple[float, float]:
        """F_in and F_out of ISO 9869-1's storage correction, in J/(m²·K) (eqs. 9-10).

        They suit a flux measured on the inner face, with air temperatures or, if `surface`, with
        those of the two faces.
        """
        r_in, rse = (0.0, 0.0) if surface else self.surface_resistances
        total = r_in + sum(self.resistances) + rse
        f_in = f_out = 0.0
        for r, capacity in zip(self.resistances, self.capacities, strict=True):
            r_out = total - r_in - r
            across = r_in * r_out / total**2
            f_in += capacity * (r_out / total + r**2 / (3 * total**2) - across)
            f_out += capacity * (r / total * (1 / 6 + (r_in + r_out) / (3 * total)) + across)
            r_in += r
        return f_in, f_out

    @property
    def response_times(self) -> tuple[float, ...]:
        """Each layer's least response time, in s."""
        return tuple(map(response_time, self.resistances, self.capacities))

    @property
    def response_time(self) -> float:
        """The wall's least response time in s, which Rasooli and Itard take as its layers' sum."""
        return sum(self.response_times)

    def response_factors(self, interval: float = 3600, count: int | None = None) -> ResponseFactors:
        """Face-to-face response factors for a triangle whose base is twice `interval` s.

        With no `count`, as many as make each sum 1/R to within 1%.
        """
        return response_factors(self.resistances, self.capacities, interval, count)

    @property
    def warnings(self) -> tuple[Notice, ...]:
        """Layers whose values are possible but suspect."""
        return tuple(
            notice
            for number, layer in enumerate(self.layers, 1)
            for notice in doubts(layer, "The wall's " + layer_label(number, layer.name))
        )

    @property
    def _spreads(self) -> list[float]:
        return [layer.conductivity_tolerance / (layer.conductivity or 1) for layer in self.layers]


@dataclass(frozen=True)
class Deviation:
    """A measured U beside the design value.

    Attributes
    ----------
    u_design : float
        In W/(m²·K).
    deviation : float
        As a fraction of that, positive if the measured U is higher.
    within_20_percent : bool
        ISO 9869-1's limit for agreement with a well-known design value.
    """

    u_design: float
    deviation: float
    within_20_percent: bool


def compare(u: float, wall: Wall) -> Deviation:
    """How far a measured U lies from a wall's design value (eq. 6).

    Parameters
    ----------
    u : float
        In W/(m²·K).
    wall : Wall
        The layers.

    Returns
    -------
    Deviation
    """
    deviation = (float(u) - wall.u) / wall.u
    return Deviation(wall.u, deviation, abs(deviation) <= AGREEMENT)


def layer_label(number: int, name: str) -> str:
    """A layer as messages name it."""
    return f"layer {number} ('{name}')" if name else f"layer {number}"
