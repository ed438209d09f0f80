"""A wall as its layers, from inside to outside."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Layer:
    """One layer, in m, W/(m·K), m²·K/W, kg/m³ and J/(kg·K).

    It has a `conductivity`, or a `resistance`, or is unventilated `air`.
    """

    name: str
    thickness: float
    conductivity: float | None = None
    density: float | None = None
    specific_heat: float | None = None
    resistance: float | None = None
    air: bool = False
