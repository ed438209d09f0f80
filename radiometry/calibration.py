"""A camera's response to temperature, and the air's effect on what reaches it."""

import math
from collections.abc import Sequence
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
            # With F above 1 the curve has a pole, past which it would turn negative.
            return np.asarray(self.r1 / (self.r2 * np.maximum(growth - self.f, 0)) - self.o)

    def temperature(self, signal: ArrayLike) -> Floats:
        """°C of the black body that gives `signal`; NaN where none does."""
        with np.errstate(all="ignore"):
            radiance = np.add(signal, float(self.o))
            growth = self.r1 / (self.r2 * radiance) + self.f
            possible = (radiance > 0) & (growth > 1)
            return np.where(possible, self.b / np.log(growth) - ZERO_CELSIUS, np.nan)


@dataclass(frozen=True)
class Quadratics(Planck):
    """A curve in segments, each S(t) = a·t² + b·t + c with t in °C, as Fluke's cameras store it.

    `segments` holds the °C at which each begins, and its a, b and c. The first and the last reach
    beyond their ends. The constants of `Planck` only approximate it.
    """

    segments: tuple[tuple[float, ...], ...] = ()

    @classmethod
    def of(cls, segments: Sequence[Sequence[float]]) -> "Quadratics":
        """The curve, or a ValueError for segments that make no rising one."""
        table = np.array(segments, float).reshape(-1, 4)
        if not len(table):
            raise ValueError("no segments")
        table[0, 0] = -ZERO_CELSIUS
        if not (np.isfinite(table).all() and (np.diff(table[:, 0]) > 0).all()):
            raise ValueError("the segments are out of order")
        exact = cls(1, 1, 1, 1, 0, tuple(map(tuple, table.tolist())))
        if not (np.diff(exact.signal(table[1:, 0])) > 0).all():
            raise ValueError("the curve falls")
        (cold, warm), (low, high) = exact.signal([0, 40]), LONG_WAVE.signal([0, 40])
        if not (gain := float((warm - cold) / (high - low))) > 0:
            raise ValueError("the curve falls")
        offset = float(gain * (low + LONG_WAVE.o) - cold)
        return cls(gain * LONG_WAVE.r1, 1.0, LONG_WAVE.b, LONG_WAVE.f, offset, exact.segments)

    def signal(self, t: ArrayLike) -> Floats:
        """Signal, in counts, of a black body at `t` °C."""
        table = np.array(self.segments).T
        _, a, b, c = table[:, np.searchsorted(table[0, 1:], t, "right")]
        with np.errstate(all="ignore"):
            # Below its vertex a parabola would rise again.
            t = np.maximum(t, np.where(a > 0, -b / (2 * a), -np.inf))
            return np.asarray((a * t + b) * t + c)

    def temperature(self, signal: ArrayLike) -> Floats:
        """°C of the black body that gives `signal`; NaN where none does."""
        table = np.array(self.segments).T
        _, a, b, c = table[:, np.searchsorted(self.signal(table[0, 1:]), signal, "right")]
        t = rising_root(signal, a, b, c)
        return np.where(t > -ZERO_CELSIUS, t, np.nan)


def rising_root(signal: ArrayLike, a: ArrayLike, b: ArrayLike, c: ArrayLike) -> Floats:
    """The t at which a·t² + b·t + c rises through `signal`, in the form that allows a = 0."""
    with np.errstate(all="ignore"):
        above = np.subtract(signal, c, dtype=float)
        return np.asarray(2 * above / (b + np.sqrt(np.square(b) + 4 * above * a)))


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
