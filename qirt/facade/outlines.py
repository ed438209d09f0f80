"""The sharp outlines in a picture. An object has one, while conduction blurs all within a wall."""

import cv2
import numpy as np

from qirt._core.arrays import Floats, Mask
from qirt.imaging.filters import from_nearest, parts_of

# Gaussian blurs in cells. A sharp step's slope is lost between the two, and a blurred one's kept.
_FINE, _COARSE = 0.8, 2.2
# The share of its slope that a step loses if it is 2 cells wide. No lens in focus blurs more.
_SHARP = 0.27
# K per cell of lost slope, as from a sharp step of 0.02 K. Cameras that smooth their pictures show
# less grain than this, but no less of their own pattern.
_LEAST_GRAIN = 0.004
# In standard deviations of the grain: what starts an outline, and what carries one on (Canny 1986).
_STARTS, _CONTINUES = 5.5, 3.0
_STRAIGHT = 11  # cells along which a plumb or level outline is averaged, to bring a faint one out
_SPECK = 9  # cells across. An outline that is no longer is a nail or the detector's, not an object
# Foliage and gravel have many faint outlines: over two fifths of a square this many cells wide.
_BUSY_SIDE, _BUSY_GRAIN = 9, 2.5


def find_outlines(temperature: Floats) -> Mask:
    """The cells of a map in K that lie on sharp outlines or in sharp texture."""
    known = np.isfinite(temperature)
    filled = np.asarray(
        temperature if known.all() else from_nearest(temperature, known), np.float32
    )
    fine, coarse = _slopes(filled, _FINE), _slopes(filled, _COARSE)
    lost = [a - b for a, b in zip(fine, coarse, strict=True)]
    steepness = np.maximum(np.hypot(*fine), 1e-9)
    # No more can be lost than there was: beside a strong step, only the coarse blur has a slope.
    sharp = np.minimum((lost[0] * fine[0] + lost[1] * fine[1]) / steepness, steepness)
    score = np.where(sharp > _SHARP * steepness, sharp, 0) / _grain(np.hypot(*lost)[known], 0.845)
    busy = cv2.blur((score > _BUSY_GRAIN).astype(np.float32), (_BUSY_SIDE,) * 2) > 0.4
    for axis, along in enumerate([(1, _STRAIGHT), (_STRAIGHT, 1)]):
        mean, slope = (cv2.blur(each[axis], along) for each in (lost, fine))
        straight = (mean * slope > _SHARP * slope**2) * np.abs(mean)
        score = np.maximum(score, straight / _grain(np.abs(mean[known]), 0.385))
    score[busy] += _STARTS
    score[~known] = 0
    labels, sizes = parts_of(score > _CONTINUES)
    started = np.bincount(labels[score > _STARTS], minlength=len(sizes)) > 0
    return np.asarray((started & (sizes[:, 2:4].max(axis=1) > _SPECK))[labels])


def _slopes(values: Floats, sigma: float) -> list[Floats]:
    smooth = cv2.GaussianBlur(values, (0, 0), sigma, borderType=cv2.BORDER_REPLICATE)
    return [np.asarray(cv2.Sobel(smooth, -1, dx, 1 - dx, scale=1 / 8)) for dx in (1, 0)]


def _grain(sizes: Floats, quantile: float) -> float:
    """The standard deviation in the calmest 30% of a picture, which ends at this `quantile`."""
    return max(
        float(np.percentile(sizes[:: sizes.size // 10_000 + 1], 30)) / quantile, _LEAST_GRAIN
    )
