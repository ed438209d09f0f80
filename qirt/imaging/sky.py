"""Telling the sky from a wall."""

import numpy as np

from qirt._core.arrays import Floats, Mask

from .filters import grown, joined_to, opened

# K by which the sky is colder than both the wall and the outside air. A wall that faces a clear
# sky can itself fall 2 or 3 K below the air.
BELOW_AIR = 4.0
# With no air temperature a cold window must not pass for sky, so far more is asked.
BELOW_WALL, WARMEST = 10.0, 5.0


def sky_pixels(temperature: Floats, within: Mask, t_out: float | None) -> Mask:
    """What is far too cold for a wall and reaches the upper edge of `within`, in or beyond it.

    A low overcast is about as warm as the air, and is not found.
    """
    known = temperature[within & np.isfinite(temperature)]
    if not known.size:
        return np.zeros(within.shape, bool)
    # Up to half of a gable's rectangle is sky, so the median will not do.
    wall = float(np.percentile(known, 75))
    limit = min(wall - BELOW_WALL, WARMEST) if t_out is None else min(wall, t_out) - BELOW_AIR
    # A clear sky can be too cold for the camera's curve, and then has no value.
    cold = (temperature < limit) | (opened(np.isnan(temperature), 5) & (t_out is not None))
    top = within & (np.cumsum(within, axis=0) == 1)
    return joined_to(cold, top & opened(cold, 3))


def with_glow(sky: Mask) -> Mask:
    """The sky and the pixels into which the lens mixes it, which would pass for very cold wall."""
    return grown(sky, max(2, sky.shape[1] / 80))
