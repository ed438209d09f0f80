"""A camera's response to temperature, and the air's effect on what reaches it."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.floating[Any]]

ZERO_CELSIUS = 273.15


@dataclass(frozen=True)
class Planck:
    """A camera's signal from a black body: S(T) = R1 / (R2·(exp(B/T) - F)) - O.

    Parameters
    ----------
    r1, r2, f : float
        The curve's gains and shape.
    b : float
        In kelvin, as T is.
    o : float
        The offset, in counts.
    """

    r1: float
    r2: float
    b: float
    f: float
    o: float

    def signal(self, t: ArrayLike) -> Floats:
        """Signal, in counts, of a black body at `t` °C."""
        with np.errstate(all="ignore"):
            growth = np.exp(self.b / np.add(t, ZERO_CELSIUS))
            return np.asarray(self.r1 / (self.r2 * (growth - self.f)) - self.o)

    def temperature(self, signal: ArrayLike) -> Floats:
        """°C of the black body that gives `signal`; NaN where none does."""
        with np.errstate(all="ignore"):
            radiance = np.add(signal, float(self.o))
            growth = self.r1 / (self.r2 * radiance) + self.f
            possible = (radiance > 0) & (growth > 1)
            return np.where(possible, self.b / np.log(growth) - ZERO_CELSIUS, np.nan)


@dataclass(frozen=True)
class Atmosphere:
    """Constants of FLIR's two-band model of the air. The defaults are the commonest in files.

    Parameters
    ----------
    alpha1, alpha2 : float
        Each band's attenuation by dry air, per √m.
    beta1, beta2 : float
        What water vapour adds, per √m and √(g/m³).
    x : float
        The first band's weight.
    """

    alpha1: float = 0.006569
    alpha2: float = 0.01262
    beta1: float = -0.002276
    beta2: float = -0.00667
    x: float = 1.9

    def transmission(self, *, distance: float, humidity: float, t_atmosphere: float) -> float:
        """Share of the radiation that crosses `distance` m of air at `humidity` % and °C."""
        t = t_atmosphere
        try:
            saturation = math.exp(1.5587 + 0.06939 * t - 2.7816e-4 * t**2 + 6.8455e-7 * t**3)
            water, path = math.sqrt(humidity / 100 * saturation), math.sqrt(distance)
            first = math.exp(-path * (self.alpha1 + self.beta1 * water))
            second = math.exp(-path * (self.alpha2 + self.beta2 * water))
        except (OverflowError, ValueError):
            return math.nan
        return self.x * first + (1 - self.x) * second


@dataclass(frozen=True)
class Calibration:
    """What turns one camera's counts into temperatures.

    Parameters
    ----------
    planck, atmosphere : Planck and Atmosphere
        Its curve, and its model of the air.
    t_min, t_max : float
        The °C between which the curve holds.
    """

    planck: Planck
    atmosphere: Atmosphere = Atmosphere()
    t_min: float = -math.inf
    t_max: float = math.inf


# Planck's law integrated over 7.5-13 µm, in W/(m²·sr), for pictures that carry no calibration.
# A least-squares fit of the camera's curve to that integral: within 0.03 K from -40 to 100 °C.
LONG_WAVE = Planck(r1=6120.60183, r2=1.0, b=1442.08890, f=2.31377777, o=-0.499468949)
