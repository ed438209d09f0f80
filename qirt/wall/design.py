"""What a wall's layers say of it. Equation numbers are those of the review of in situ methods."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from qirt._core.accuracy import COVERAGE, standard
from radiometry import InputError, Notice

from .bridging import MAX_SETS, WIDEST_RATIO, Bounds, bounds, bridge_sets
from .iso6946 import parse_direction, surface_resistances
from .layers import METAL, Layer, check_layer, doubts
from .response import ResponseFactors, response_factors, response_time

AGREEMENT = 0.2  # ISO 9869-1's limit between a measured and a well-known design value


@dataclass(frozen=True)
class Wall:
    """A wall of known layers: its design `u`, its thermal mass and its response factors.

    With bridged layers, `u` is the whole wall's by ISO 6946's bounds. Its response to weather is
    that of uniform layers with the same U and the same heat capacities.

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
        if len(bridge_sets(self.layers)) > MAX_SETS:
            raise InputError(
                f"The wall has more than {MAX_SETS} separate sets of bridges. Give the layers "
                "that matter least their overall resistance instead."
            )
        if sum(layer.r(self.direction) for layer in self.layers) < 1e-9:
            raise InputError("The layers have no resistance at all. Check their values.")

    @property
    def surface_resistances(self) -> tuple[float, float]:
        """Rsi and Rse."""
        rsi, rse = surface_resistances(self.direction)
        return rsi if self.rsi is None else self.rsi, rse if self.rse is None else self.rse

    @property
    def bridged(self) -> bool:
        """Whether any layer has a bridge."""
        return any(layer.bridge for layer in self.layers)

    @property
    def bounds(self) -> Bounds:
        """ISO 6946's `upper` and `lower` resistance from air to air. They differ if `bridged`."""
        return self._bounds_at(0)

    @property
    def resistances(self) -> tuple[float, ...]:
        """Each layer's resistance, at the middle of its range of conductivity.

        A bridged layer has that of the uniform layer that would give the wall the same U.
        """
        lower = [layer.r(self.direction) for layer in self.layers]
        if not self.bridged:
            return tuple(lower)
        shares = [r if layer.bridge else 0 for layer, r in zip(self.layers, lower, strict=True)]
        lacking = (self.bounds.upper - self.bounds.lower) / 2 / sum(shares)
        return tuple(r + lacking * share for r, share in zip(lower, shares, strict=True))

    @property
    def u_range(self) -> tuple[float, float]:
        """The lowest and highest U that the ranges of conductivity (eq. 1) and the bounds allow."""
        return 1 / self._bounds_at(-1).upper, 1 / self._bounds_at(1).lower

    @property
    def u(self) -> float:
        """The design U-value in W/(m²·K): with ranges of conductivity, their middle (eq. 2)."""
        return (self._bounds_at(-1).u + self._bounds_at(1).u) / 2

    @property
    def u_between(self) -> float:
        """The design U-value clear of every bridge, as in the middle of a bay between studs."""
        return replace(self, layers=[replace(layer, bridge=None) for layer in self.layers]).u

    @property
    def r(self) -> float:
        """The resistance from face to face that gives `u`."""
        if any(self._spreads):
            return 1 / self.u - sum(self.surface_resistances)
        return sum(self.resistances)

    @property
    def uncertainty(self) -> float | None:
        """Half-width of U's 95% interval, from independent ranges (eq. 3) and from the bounds.

        None with neither a range nor a bridge.
        """
        if not (any(self._spreads) or self.bridged):
            return None
        changes = []
        for layer, r, spread in zip(self.layers, self.resistances, self._spreads, strict=True):
            # A range is that of the material between the bridges, which passes part of the heat.
            own = 1 - layer.bridge.fraction if layer.bridge else 1
            share = own * layer.r(self.direction) / (layer.r_between(self.direction) or 1)
            changes.append(r * share * standard(spread))
        of_ranges = COVERAGE * self.u**2 * math.hypot(*changes)
        of_bounds = 1 / self.bounds.lower - self.bounds.u
        # With one dominant range, a normal interval would reach beyond what is possible.
        return min(math.hypot(of_ranges, of_bounds), self.u_range[1] - self.u)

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
        """Layers whose values are possible but suspect, and bridges that the standard excludes."""
        suspect = tuple(
            notice
            for number, layer in enumerate(self.layers, 1)
            for notice in doubts(layer, "The wall's " + layer_label(number, layer.name))
        )
        return (*suspect, *self._beyond_the_standard())

    def _beyond_the_standard(self) -> list[Notice]:
        upper, lower = self.bounds
        if any(layer.bridge and layer.bridge.conductivity >= METAL for layer in self.layers):
            cause = "metal passes through a layer"
        elif upper > WIDEST_RATIO * lower:
            cause = f"its bounds differ by a factor of {upper / lower:.2f}, over {WIDEST_RATIO}"
        else:
            return []
        message = (
            f"ISO 6946's method for bridged layers does not hold for this wall: {cause}. The "
            f"design U is known only to lie between {self.u_range[0]:.2f} and "
            f"{self.u_range[1]:.2f} W/(m²·K). Get it from the maker or from an ISO 10211 "
            "calculation, and give the layer the resistance that follows, with no bridge."
        )
        return [Notice("bridge-beyond-standard", message)]

    def _bounds_at(self, sign: int) -> Bounds:
        """With every range of conductivity at its lowest (-1), middle (0) or highest (1)."""
        layers = zip(self.layers, self._spreads, strict=True)
        between = [x.r_between(self.direction) / (1 + sign * spread) for x, spread in layers]
        return bounds(self.layers, between, sum(self.surface_resistances))

    @property
    def _spreads(self) -> list[float]:
        return [layer.conductivity_tolerance / (layer.conductivity or 1) for layer in self.layers]


Match = Literal["whole", "between", "mixed"]
_BASES = {"whole": "whole wall", "between": "between studs", "mixed": "whole wall", None: ""}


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
    matches : {"whole", "between", "mixed"} or None
        Which of a bridged wall's values `u_design` is: the whole wall's, or that between the
        bridges. "mixed" is the whole wall's, for a U that lies between the two and near neither:
        that neither confirms nor refutes the design. None for a wall with no bridge.
    """

    u_design: float
    deviation: float
    within_20_percent: bool
    matches: Match | None = None

    @property
    def basis(self) -> str:
        """`matches` in words for a reader; empty for a wall with no bridge."""
        return _BASES[self.matches]


def compare(u: float, wall: Wall) -> Deviation:
    """How far a measured U lies from a wall's design value (eq. 6).

    A measurement may lie between a frame's studs or span them, so it is compared with the nearer
    of those two values. The U of a stud itself is not offered: a bay that has lost its insulation
    would pass for one.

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

    def against(design: float, matches: Match | None) -> Deviation:
        deviation = (float(u) - design) / design
        return Deviation(design, deviation, abs(deviation) <= AGREEMENT, matches)

    if not wall.bridged:
        return against(wall.u, None)
    whole, between = against(wall.u, "whole"), against(wall.u_between, "between")
    if not whole.deviation * between.deviation < 0:
        return min(whole, between, key=lambda each: abs(each.u_design - u))
    nearer = min(whole, between, key=lambda each: abs(each.deviation))
    # Strong bridges set the two far apart, and a region with few of them may lie anywhere between.
    return nearer if nearer.within_20_percent else against(wall.u, "mixed")


def layer_label(number: int, name: str) -> str:
    """A layer as messages name it."""
    return f"layer {number} ('{name}')" if name else f"layer {number}"
