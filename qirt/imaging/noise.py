"""Robust measures of a picture's noise, where NaN is no value."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from qirt._core.arrays import Floats, Mask

from .filters import median_of

# The standard deviation of a normal distribution over its median absolute deviation.
MAD_TO_DEVIATION = 1.4826
# A dead pixel lies further from its neighbours than noise or a wall's texture takes any.
_DEAD_DEVIATIONS, _LEAST_DEAD = 8, 0.5  # standard deviations, K


def scatter_of(values: NDArray[Any]) -> float:
    """A standard deviation that outliers leave alone, from the median absolute deviation."""
    return float(np.nan_to_num(MAD_TO_DEVIATION * median_of(np.abs(values - median_of(values)))))


def pixel_noise(picture: NDArray[Any]) -> float:
    """Standard deviation of a picture's white noise, in its own units."""
    values = picture.astype(np.float32)
    # The mixed second difference is blind to slopes and to straight edges along the axes.
    grain = np.diff(np.diff(values, axis=0), axis=1)
    grain = np.abs(grain[np.isfinite(grain)])
    return MAD_TO_DEVIATION * float(np.median(grain)) / 2 if grain.size else 0.0


def dead_pixels(temperature: Floats) -> Mask:
    """Lone pixels and pairs far from their neighbours: the detector's, and not the wall's."""
    padded = np.pad(temperature, 1, mode="reflect")
    rows, columns = temperature.shape
    shifts = [(y, x) for y in range(3) for x in range(3) if (y, x) != (1, 1)]
    around = np.sort([padded[y : y + rows, x : x + columns] for y, x in shifts], axis=0)
    margin = max(_DEAD_DEVIATIONS * pixel_noise(temperature), _LEAST_DEAD)
    # A missing neighbour may be the next pixel of a thin line, so then only a lone one is dead.
    whole = np.isfinite(around[-1])
    high = np.where(whole, around[-2], np.fmax.reduce(around))
    low = np.where(whole, around[1], around[0])
    return np.asarray((temperature > high + margin) | (temperature < low - margin))
