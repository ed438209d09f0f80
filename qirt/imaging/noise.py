"""Robust measures of a picture's noise, where NaN is no value."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qirt._core.arrays import Floats, Mask

from .filters import boxed, median_along, median_of

# The standard deviation of a normal distribution over its median absolute deviation.
MAD_TO_DEVIATION = 1.4826
# A dead pixel lies further from its neighbours than noise or a wall's texture takes any.
_DEAD_DEVIATIONS, _LEAST_DEAD = 8, 0.5  # standard deviations, K
_MOST_STRIPES = 0.04  # K, as measured on a FLIR E8-XT and a Workswell WIRIS Pro


def scatter_of(values: NDArray[Any]) -> float:
    """A standard deviation that outliers leave alone, from the median absolute deviation."""
    return float(np.nan_to_num(MAD_TO_DEVIATION * median_of(np.abs(values - median_of(values)))))


def calm_deviation(values: NDArray[Any]) -> float:
    """The standard deviation about zero that the smallest 30% imply, whatever the rest may be."""
    sizes = np.abs(values[np.isfinite(values)])
    # 30% of a normal distribution lies within 0.385 standard deviations.
    return float(np.percentile(sizes[:: sizes.size // 10_000 + 1], 30)) / 0.385 if sizes.size else 0


def stripes_of(picture: Floats) -> tuple[float, float]:
    """The standard deviations in K by which a detector's columns, and its rows, read apart."""
    noise = pixel_noise(picture)

    def of_columns(values: Floats) -> float:
        def at(lag: int) -> float:
            bends = values[:, lag:-lag] - (values[:, : -2 * lag] + values[:, 2 * lag :]) / 2
            # The median of n noisy pixels keeps π/2n of their variance.
            left = np.pi / 2 * noise**2 / len(values)
            return math.sqrt(max(calm_deviation(median_along(bends, 0)) ** 2 / 1.5 - left, 0))

        # A camera that smooths its picture has wider stripes, but so has a wall with close studs.
        return max(at(1), min(at(4), _MOST_STRIPES)) if values.shape[1] > 8 else 0.0

    return of_columns(picture), of_columns(picture.T)


def pixel_noise(picture: NDArray[Any]) -> float:
    """Standard deviation of a picture's white noise, in its own units."""
    values = picture.astype(np.float32)
    # The mixed second difference is blind to slopes and to straight edges along the axes.
    grain = np.diff(np.diff(values, axis=0), axis=1)
    grain = np.abs(grain[np.isfinite(grain)])
    return MAD_TO_DEVIATION * float(np.median(grain)) / 2 if grain.size else 0.0


def dead_pixels(temperature: Floats) -> Mask:
    """Lone pixels and pairs far from their neighbours: the detector's, and not the wall's."""
    values = np.asarray(temperature, np.float32)
    margin = max(_DEAD_DEVIATIONS * pixel_noise(values[::2, ::2]), _LEAST_DEAD)
    # Only a pixel far from its neighbours' mean can be one, and those are few.
    y, x = np.nonzero(np.abs(values - boxed(values, (3, 3), 0.1)) > margin / 2)
    padded, own = np.pad(values, 1, mode="reflect"), values[y, x]
    shifts = [(dy, dx) for dy in range(3) for dx in range(3) if (dy, dx) != (1, 1)]
    around = np.sort([padded[y + dy, x + dx] for dy, dx in shifts], axis=0)
    # A missing neighbour may be the next pixel of a thin line, so then only a lone one is dead.
    whole = np.isfinite(around[-1])
    high = np.where(whole, around[-2], np.fmax.reduce(around))
    low = np.where(whole, around[1], around[0])
    dead = np.zeros(values.shape, bool)
    dead[y, x] = (own > high + margin) | (own < low - margin)
    return dead
