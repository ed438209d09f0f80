"""Convective coefficients of a wall's face, in W/(m²·K).

The laws measured in rooms, and MoWiTT, are as the EnergyPlus Engineering Reference and ESP-r give
them.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from qirt._core.arrays import Floats
from radiometry import InputError
from radiometry._text.numbers import read_number
from radiometry.calibration import ZERO_CELSIUS

Numbers = Floats | float
Side = Literal["inside", "outside"]

GRAVITY = 9.8
PRANDTL = 0.73
AIR_VISCOSITY = 1.5e-5
# The papers give no conductivity for the air; this is its value near room temperature.
AIR_CONDUCTIVITY = 0.025
WIND_SLOPE = 3.8054


def churchill_chu(t_surface: Numbers, *, t_air: Numbers, height: float) -> Numbers:
    """Natural convection on a vertical plate `height` m tall, as in Tejedor et al. 2020, eq. 1.

    The paper prints the equation without the exponent 8/27.
    """
    t_film = (t_air + t_surface) / 2 + ZERO_CELSIUS
    rayleigh = (
        np.abs(t_air - t_surface) * (GRAVITY * height**3 * PRANDTL / AIR_VISCOSITY**2) / t_film
    )
    prandtl_term = (1 + (0.492 / PRANDTL) ** (9 / 16)) ** (8 / 27)
    nusselt: Numbers = (0.825 + 0.387 / prandtl_term * np.sqrt(np.cbrt(rayleigh))) ** 2
    return AIR_CONDUCTIVITY / height * nusselt


def holman(t_surface: Numbers, *, t_air: Numbers, height: float) -> Numbers:
    """Laminar natural convection on a vertical plate `height` m tall."""
    return 1.42 * np.sqrt(np.sqrt(np.abs(t_air - t_surface) / height))


def alamdari_hammond(t_surface: Numbers, *, t_air: Numbers, height: float) -> Numbers:
    """Alamdari and Hammond 1983: laminar and turbulent flow on a wall `height` m tall, blended."""
    difference = np.abs(t_air - t_surface)
    laminar, turbulent = 1.5 * (difference / height) ** 0.25, 1.23 * np.cbrt(difference)
    return np.sqrt(np.cbrt(laminar**6 + turbulent**6))


def awbi_hatton(t_surface: Numbers, *, t_air: Numbers, height: float) -> Numbers:
    """Awbi and Hatton 1999, for a square wall, whose hydraulic diameter is its `height` in m."""
    return 1.823 * np.power(np.abs(t_air - t_surface), 0.293) / float(height**0.121)


def _power_law(factor: float, exponent: float) -> Callable[..., Numbers]:
    def law(t_surface: Numbers, *, t_air: Numbers, height: float) -> Numbers:
        return factor * np.power(np.abs(t_air - t_surface), exponent)

    return law


def mowitt(*, wind: Numbers) -> Numbers:
    """The MoWiTT model for a windward face 1 K from the air."""
    return np.hypot(0.84, 3.26 * np.power(np.abs(wind), 0.89))


def mowitt_leeward(*, wind: Numbers) -> Numbers:
    """The same for a face that is turned from the wind."""
    return np.hypot(0.84, 3.55 * np.power(np.abs(wind), 0.617))


def facade(*, wind: Numbers) -> Numbers:
    """The mean of the laws for an outer face: MoWiTT's two, and Jürges', which McAdams repeats."""
    return (mowitt(wind=wind) + mowitt_leeward(wind=wind) + jurges(wind=wind)) / 3


def jurges(*, wind: Numbers) -> Numbers:
    """Forced convection in a `wind` of under 5 m/s, as in eq. 23 of the review."""
    return 5.8 + WIND_SLOPE * wind


def wind_only(*, wind: Numbers) -> Numbers:
    """Jürges' form without its constant, as in eq. 22 of the review: none in still air."""
    return WIND_SLOPE * wind


def iso_6946(*, wind: Numbers) -> Numbers:
    """The outer face's coefficient behind the standard's surface resistance."""
    return 4 + 4 * wind


@dataclass(frozen=True)
class Convection:
    """A model by `name`. `natural` ones follow the temperatures, `forced` ones the wind."""

    name: str
    natural: Callable[..., Numbers] | None = None
    forced: Callable[..., Numbers] | None = None
    constant: float = 0.0

    def coefficient(
        self, t_surface: Numbers, *, t_air: Numbers, height: float, wind: Numbers
    ) -> Numbers:
        """W/(m²·K) under these conditions."""
        if self.natural:
            return self.natural(t_surface, t_air=t_air, height=height)
        return self.forced(wind=wind) if self.forced else self.constant


MODELS = {
    model.name: model
    for model in (
        Convection("churchill-chu", natural=churchill_chu),
        Convection("holman", natural=holman),
        Convection("alamdari-hammond", natural=alamdari_hammond),
        Convection("walton", natural=_power_law(1.31, 1 / 3)),
        Convection("awbi-hatton", natural=awbi_hatton),
        # Khalifa and Marshall 1990: away from the heater, beside a radiator, one under the window.
        Convection("khalifa", natural=_power_law(2.07, 0.23)),
        Convection("khalifa-radiator", natural=_power_law(1.98, 0.32)),
        Convection("khalifa-window", natural=_power_law(2.30, 0.24)),
        # The mean of those six, which span 1.3 to 2.3 at 1 K.
        Convection("room", natural=_power_law(1.77, 0.285)),
        Convection("mowitt", forced=mowitt),
        Convection("mowitt-leeward", forced=mowitt_leeward),
        Convection("facade", forced=facade),
        Convection("jurges", forced=jurges),
        Convection("wind-only", forced=wind_only),
        Convection("iso-6946", forced=iso_6946),
    )
}


def convection_model(choice: Convection | str | float) -> Convection:
    """The model of that name, or a constant coefficient in W/(m²·K)."""
    if isinstance(choice, Convection):
        return choice
    name = str(choice).strip().lower().replace("_", "-").replace("ü", "u")
    if name in MODELS:
        return MODELS[name]
    constant = read_number(name)
    if not 0 <= constant <= 200:
        raise InputError(
            f"'{choice}' is not a convection model. Give a coefficient in W/(m²·K), such as 2.5, "
            f"or one of: {', '.join(MODELS)}."
        )
    return Convection(f"{constant:.6g}", constant=constant)
