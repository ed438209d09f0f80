"""A wall's measured answer to a pulse, from a log or from typed response factors."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from qirt._core.arrays import Floats
from radiometry import InputError

from .log import Pulse

# A wall is known by its flux at given seconds after its face began to warm by 1 K/s.
# Several walls may come as columns.
Ramp = Callable[[Floats], Floats]

_STEPS_PER_INTERVAL = 60
_BLOCKS_PER_INTERVAL = 6


@dataclass(frozen=True, eq=False)
class Response:
    """Flux per kelvin of the pulse's height, and how to predict it for any wall.

    `predict` gives the `values` that a wall would show, read every `step` s. They stand at
    `times`, in intervals after the start, and each counts `shares` times in the sum of the
    factors. Their errors are at least `least_noise` and the fraction `least_misfit`.
    `disturbances` are shapes that the values may hold besides the wall's answer.
    """

    interval: float
    times: Floats
    values: Floats
    shares: Floats
    step: float
    predict: Callable[[Ramp], Floats]
    least_noise: float
    least_misfit: float
    disturbances: Mapping[str, Floats] = field(default_factory=dict)

    @property
    def duration(self) -> float:
        """Seconds from the pulse's start to the last value."""
        return float(self.times[-1] * self.interval)


def ideal_factors(ramp: Ramp, count: int, interval: float) -> Floats:
    """X0, X1...: a triangle is three ramps, of slopes 1, -2 and 1, one interval apart."""
    seconds = np.maximum(interval * np.arange(-1.0, count + 1), 0)
    return np.diff(ramp(seconds), 2, axis=0) / interval


def typed_response(factors: Sequence[float], interval: float) -> Response:
    """Typed factors are trusted to their last decimal, and to 1%."""
    values = np.array(factors, float)
    if not 1 <= len(values) <= 1000 or not (np.abs(values) < 1e6).all():
        raise InputError("Give 1 to 1000 response factors in W/(m²·K), as in 18.86,-12.74.")
    if values[0] < 1e-6 or (values[1:2] > 0).any() or values.sum() < -0.2 * values[0]:
        raise InputError(
            "No wall has these factors: X0 is positive, X1 negative and their sum 1/R, as in "
            "18.86,-12.74. Check their signs and order, and write them with decimal points."
        )
    decimals = next((d for d in range(6) if (values.round(d) == values).all()), 6)
    noise = max(10.0**-decimals / math.sqrt(12), 1e-5 * values[0])
    return Response(
        interval,
        np.arange(1.0, len(values) + 1),
        values,
        np.ones_like(values),
        interval,
        lambda ramp: ideal_factors(ramp, len(values), interval),
        least_noise=noise,
        least_misfit=0.01,
    )


def logged_response(pulse: Pulse) -> Response:
    """Means of the flux over short blocks, to be explained by the temperature as it was logged.

    A single reading would not do: the flux has a cusp at the peak, and is a quarter lower only a
    sixtieth of an interval later.
    """
    from scipy.fft import irfft, next_fast_len, rfft

    during = pulse.seconds[(pulse.seconds >= 0) & (pulse.seconds <= 2.01 * pulse.interval)]
    step = max(float(np.median(np.diff(during))), pulse.interval / 3600)
    grid = during[0] + step * np.arange(
        math.ceil((pulse.seconds[0] - during[0]) / step - 1e-6),
        math.floor((pulse.seconds[-1] - during[0]) / step + 1e-6) + 1,
    )
    corners = _corners(grid, pulse.interval)
    slopes = np.diff([0, 1 / (corners[1] - corners[0]), -1 / (corners[2] - corners[1]), 0])
    rise = (np.interp(grid, pulse.seconds, pulse.t_surface) - pulse.base) / pulse.height
    flux = (np.interp(grid, pulse.seconds, pulse.flux) - pulse.flux_before) / pulse.height
    group = max(1, int(pulse.interval / _STEPS_PER_INTERVAL / step))
    seconds, stray, flux = (
        values[: len(grid) // group * group].reshape(-1, group).mean(axis=1)
        for values in (grid, rise - np.interp(grid, corners, [0, 1, 0]), flux)
    )
    step *= group
    parts = np.split(stray, np.searchsorted(seconds, corners[[0, 2]]))
    stray = np.concatenate([_without_noise(part) for part in parts])
    stray[0] = 0
    # The wall answers to each bend in the temperature as to a ramp: a convolution.
    padded = next_fast_len(2 * len(seconds), real=True)
    bends = rfft(np.diff(stray, 2, prepend=0) / step, padded)
    size = max(1, round(pulse.interval / _BLOCKS_PER_INTERVAL / step))
    firsts = np.arange(0, len(seconds), size)
    counts = np.diff(firsts, append=len(seconds))

    def blocks(values: Floats) -> Floats:
        return np.asarray((np.add.reduceat(values, firsts).T / counts).T)

    def predict(ramp: Ramp) -> Floats:
        answer = ramp(step * np.arange(len(seconds), dtype=np.float64)).T
        total = irfft(rfft(answer, padded) * bends, padded).T[: len(seconds)]
        for corner, slope in zip(corners, slopes, strict=True):
            total = total + slope * ramp(np.maximum(seconds - corner, 0))
        return blocks(total)

    times, values = blocks(seconds) / pulse.interval, blocks(flux)
    return Response(
        pulse.interval,
        times,
        values,
        counts / (counts @ predict(lambda elapsed: elapsed)),
        step,
        predict,
        least_noise=1e-4 * float(np.abs(values).max()),
        least_misfit=0.005,
        disturbances={
            "offset": np.ones_like(values),
            "lag": blocks(np.gradient(flux)),
            "drift": times,
        },
    )


def _corners(grid: Floats, interval: float) -> Floats:
    """The triangle's three times. One within a hair of a reading is taken to be on it."""
    corners = interval * np.arange(3.0)
    nearest = grid[np.abs(grid[:, None] - corners).argmin(axis=0)]
    return np.where(np.abs(nearest - corners) < 0.002 * interval, nearest, corners)


def _without_noise(values: Floats) -> Floats:
    """The simplest broken line that the readings scatter around.

    The wall never felt the thermometer's noise, and a fit that had to explain it would shrink the
    wall's answer to do so.
    """
    from scipy.interpolate import splev, splrep

    count = len(values)
    if count < 6:
        return values
    scatter = np.mean(np.diff(values, 2) ** 2) / 6 * (count + 3 * math.sqrt(2 * count))
    if count * values.var() <= max(scatter, 1e-10 * count):
        return np.full(count, values.mean())
    index = np.arange(count)
    return np.asarray(splev(index, splrep(index, values, k=1, s=scatter, full_output=True)[0]))
