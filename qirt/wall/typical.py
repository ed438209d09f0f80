"""Plausible walls of a given U-value, for a wall whose layers nobody knows.

Each is a function from the resistance between its faces to its slabs, since the U-value is what is
being measured. The ranges are those of common European and North American practice.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from qirt._core.arrays import Floats

# Resistance in m²·K/W and heat capacity in J/(m²·K), from inside to outside.
Slabs = list[tuple[float, float]]


@dataclass(frozen=True)
class Family:
    """Walls of one build: their `slabs` for a resistance, and their `usual` U-values."""

    slabs: Callable[[float], Slabs]
    usual: tuple[float, float] = 0.1, 4.0

    def frequency(self, u: Floats) -> Floats:
        """How common such a wall is among its kind, for a given ratio of U-values."""
        low, high = np.log(self.usual)
        edges = low - _TAPER, low, high, high + _TAPER
        shares = np.interp(np.log(np.maximum(u, 1e-3)), edges, (_RARE, 1, 1, _RARE))
        return np.asarray(shares / (high - low))


# In W/(m²·K). Beyond them a wall grows rare, within a factor of about 1.5.
_USUAL = {
    "frame": (0.12, 1.5),
    "solid": (0.6, 3.0),
    "stone": (1.0, 2.8),
    "cavity": (0.2, 1.8),
    "insulated-inside": (0.2, 0.8),
    "insulated-outside": (0.15, 0.6),
}
_TAPER, _RARE = 0.4, 0.03
_MASONRY = ("solid", "stone", "cavity", "insulated-inside", "insulated-outside")
CONSTRUCTIONS = {
    "frame": ("frame",),
    "masonry": _MASONRY,
    **{name: (name,) for name in _MASONRY},
}
_ANY = ("frame", *_MASONRY)
# J/(m²·K) for each m²·K/W: mineral wool or foam, with some timber in it.
_INSULATION = 1500
_DENSE_STONE = 2.3  # W/(m·K)
# Stated densities and specific heats are seldom better than this.
_MASS_DOUBT = 0.25


def plausible_walls(construction: str | None, count: int) -> list[Family]:
    """So many walls of a kind in `CONSTRUCTIONS`, or of any, spread evenly over its ranges."""
    kinds = CONSTRUCTIONS[construction] if construction else _ANY
    # Multiples of irrational numbers fill a cube more evenly than random draws.
    draws = (0.5 + np.arange(count)[:, None] * np.sqrt([2, 3, 5, 7])) % 1
    pairs = ((kinds[i % len(kinds)], draw) for i, draw in enumerate(draws.tolist()))
    return [Family(partial(_slabs, kind, draw), _USUAL[kind]) for kind, draw in pairs]


def walls_like(
    resistances: Sequence[float], capacities: Sequence[float], count: int
) -> list[Family]:
    """Walls of these layers with somewhat other masses. The best insulator takes up the U-value."""
    best = int(np.argmax(resistances))

    def slabs(mass: float, resistance: float) -> Slabs:
        layers = [(r, c * mass) for r, c in zip(resistances, capacities, strict=True)]
        own = max(resistance - sum(resistances) + resistances[best], resistances[best] / 10)
        layers[best] = own, layers[best][1]
        return _within(layers, resistance)

    masses = np.linspace(1 - _MASS_DOUBT, 1 + _MASS_DOUBT, count)
    return [Family(partial(slabs, mass)) for mass in masses]


def _slabs(kind: str, draw: Sequence[float], resistance: float) -> Slabs:
    def between(index: int, low: float, high: float) -> float:
        return float(low * (high / low) ** draw[index])

    def masonry(thickness: float, conductivity: float, room: float) -> tuple[float, float]:
        # A wall that insulates less than this is of denser stuff. Density follows conductivity.
        conductivity = min(max(conductivity, thickness / room), _DENSE_STONE)
        return thickness / conductivity, thickness * min(1800 * conductivity**0.55, 2400) * 920

    lining = 0.06, between(2, 9e3, 22e3)
    if kind in ("solid", "stone"):
        thickness = between(0, 0.2, 0.5) if kind == "solid" else between(0, 0.35, 0.75)
        return _within([masonry(thickness, thickness / resistance, resistance)], resistance, True)
    if kind == "frame":
        inner, outer = lining, (0.15, between(3, 10e3, 45e3))
    elif kind == "cavity":
        inner = masonry(between(0, 0.11, 0.19), between(1, 0.2, 1.1), resistance / 2)
        outer = masonry(between(3, 0.09, 0.14), 0.8, resistance / 2)
    else:
        heavy = masonry(between(0, 0.17, 0.45), between(1, 0.45, 1.8), resistance)
        inner, outer = (lining, heavy) if kind == "insulated-inside" else (heavy, (0.01, lining[1]))
    insulation = max(resistance - inner[0] - outer[0], 0.01)
    return _within([inner, (insulation, insulation * _INSULATION), outer], resistance, True)


def _within(slabs: Slabs, resistance: float, thinner: bool = False) -> Slabs:
    """The slabs scaled to this resistance: `thinner` and so lighter, or just conducting better."""
    share = resistance / sum(r for r, _ in slabs)
    return [(r * share, c * (share if thinner else 1)) for r, c in slabs]
