"""The tabulated resistances of ISO 6946, in m²·K/W."""

from typing import Literal

import numpy as np

from radiometry import InputError

Direction = Literal["up", "sideways", "down"]

RSE = 0.04
RSI: dict[Direction, float] = {"up": 0.10, "sideways": 0.13, "down": 0.17}

AIR_THICKNESSES = (0, 0.005, 0.007, 0.010, 0.015, 0.025, 0.050, 0.100, 0.300)
_AIR_RESISTANCES: dict[Direction, tuple[float, ...]] = {
    "up": (0, 0.11, 0.13, 0.15, 0.16, 0.16, 0.16, 0.16, 0.16),
    "sideways": (0, 0.11, 0.13, 0.15, 0.17, 0.18, 0.18, 0.18, 0.18),
    "down": (0, 0.11, 0.13, 0.15, 0.17, 0.19, 0.21, 0.22, 0.23),
}
_SPELLINGS: dict[str, Direction] = {
    "up": "up",
    "upward": "up",
    "upwards": "up",
    "sideways": "sideways",
    "horizontal": "sideways",
    "down": "down",
    "downward": "down",
    "downwards": "down",
}


def parse_direction(text: str) -> Direction:
    """The direction of heat flow, in our word for it or the standard's."""
    direction = _SPELLINGS.get(text.strip().lower())
    if direction is None:
        raise InputError(
            f"'{text}' is not a direction of heat flow. "
            "Use sideways (a wall), up (a roof) or down (a floor)."
        )
    return direction


def surface_resistances(direction: str = "sideways") -> tuple[float, float]:
    """The standard's resistances of the air films on a wall's two faces.

    Parameters
    ----------
    direction : {"sideways", "up", "down"}
        Where the heat flows.

    Returns
    -------
    (float, float)
        Rsi and Rse, in m²·K/W.
    """
    return RSI[parse_direction(direction)], RSE


def air_resistance(thickness: float, direction: str) -> float:
    """An unventilated air layer between ordinary, non-reflective faces, up to 0.3 m thick."""
    table = _AIR_RESISTANCES[parse_direction(direction)]
    return float(np.interp(thickness, AIR_THICKNESSES, table))
