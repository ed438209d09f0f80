"""The heat that a surface takes from the air and the surroundings before it.

The convection laws are as in EnergyPlus's Engineering Reference, in W/(m²·K).
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from qirt._core.arrays import Floats

SIGMA = 5.670374419e-8
KELVIN = 273.15

# Of the K between air and surface, and the wall's height in m. Awbi and Hatton's length is the
# hydraulic diameter, here of a wall one and a half times as wide as it is high.
ROOM_LAWS: dict[str, Callable[[Floats, float], Floats]] = {
    "alamdari": lambda dt, high: (1.5**6 * (dt / high) ** 1.5 + 1.23**6 * dt**2) ** (1 / 6),
    "walton": lambda dt, _: 1.31 * np.cbrt(dt),
    "awbi": lambda dt, high: 1.823 * dt**0.293 / (1.2 * high) ** 0.121,
    "khalifa": lambda dt, _: 2.07 * dt**0.23,
    "khalifa-radiator": lambda dt, _: 1.98 * dt**0.32,
    "khalifa-window": lambda dt, _: 2.30 * dt**0.24,
}
# Of the K between air and surface, and the wind in m/s.
WIND_LAWS: dict[str, Callable[[Floats, Floats], Floats]] = {
    "windward": lambda dt, wind: np.hypot(0.84 * np.cbrt(dt), 3.26 * wind**0.89),
    "leeward": lambda dt, wind: np.hypot(0.84 * np.cbrt(dt), 3.55 * wind**0.617),
    "mcadams": lambda _, wind: 5.7 + 3.8 * wind,
}


@dataclass(frozen=True, eq=False)
class Exposure:
    """What some places on one face are exposed to: arrays `[place, time]`.

    `air` and `radiant` are in °C. `reflected` is the radiance that arrives in the camera's band,
    `daylight` the W/m² absorbed, and `convection` gives W/(m²·K) for K between air and surface.
    """

    air: Floats
    radiant: Floats
    reflected: Floats
    daylight: Floats | float
    convection: Callable[[Floats], Floats]

    def convected(self, t: Floats) -> Floats:
        """W/m² that a surface at `t` °C takes from the air."""
        return self.convection(np.abs(self.air - t)) * (self.air - t)

    def gain(self, t: Floats, emissivity: float) -> Floats:
        """W/m² that a surface at `t` °C takes in all."""
        return self.convected(t) + emissivity * (emitted(self.radiant) - emitted(t)) + self.daylight


def emitted(t: Floats) -> Floats:
    """W/m² from a black body at `t` °C."""
    return np.asarray(SIGMA * np.square(np.square(t + KELVIN)))
