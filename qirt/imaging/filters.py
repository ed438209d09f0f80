"""Filters for maps that have gaps, where NaN is no value."""

from collections.abc import Iterable
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from qirt._core.arrays import Floats, Mask


def union(masks: Iterable[Mask], shape: tuple[int, ...]) -> Mask:
    """The pixels of any of the masks, which may be none."""
    return np.asarray(np.any([np.zeros(shape, bool), *masks], axis=0))


def distance_to(mask: Mask) -> Floats:
    """From each pixel's centre to the nearest of the mask's; infinite if that is empty."""
    if not mask.any():
        return np.full(mask.shape, np.inf, np.float32)
    distance = cv2.distanceTransform((~mask).astype(np.uint8), cv2.DIST_L2, cv2.DIST_MASK_PRECISE)
    return np.asarray(distance, np.float32)


def grown(mask: Mask, by: float) -> Mask:
    """The mask with all that lies within `by` pixels of it."""
    return np.asarray(distance_to(mask) <= by)


def opened(mask: Mask, side: int) -> Mask:
    """The mask less its parts that hold no square of this `side`, which is odd."""
    square = np.ones((side, side), np.uint8)
    return np.asarray(cv2.morphologyEx(mask.astype(np.uint8), cv2.MORPH_OPEN, square) > 0)


def joined_to(mask: Mask, seeds: Mask) -> Mask:
    """The connected parts of the mask that hold a seed."""
    _, labels = cv2.connectedComponents(mask.astype(np.uint8))
    return np.isin(labels, np.unique(labels[seeds & mask]))


def filtered(values: Floats, kernel: Floats, least: float) -> Floats:
    """The weighted mean of the known values, where they hold at `least` this much of the weight."""
    known = np.isfinite(values)
    total, weight = (
        cv2.filter2D(
            each.astype(np.float32), -1, kernel / kernel.sum(), borderType=cv2.BORDER_CONSTANT
        )
        for each in (np.where(known, values, 0), known)
    )
    return np.where(weight >= least, total / np.maximum(weight, least), np.nan).astype(np.float32)


def blurred(values: Floats, sigma: float) -> Floats:
    """A Gaussian blur that neither spreads nor fills the gaps."""
    bell = np.asarray(cv2.getGaussianKernel(2 * int(3 * sigma + 0.5) + 1, sigma), float)
    return np.where(np.isfinite(values), filtered(values, bell @ bell.T, 1e-3), np.nan)


def shrunk(values: Floats, step: int) -> Floats:
    """The means of squares of `step` pixels; NaN where more than half of one is."""
    rows, columns = (-(-side // step) for side in values.shape)
    padded = np.full((rows * step, columns * step), np.nan, np.float32)
    padded[: values.shape[0], : values.shape[1]] = values
    blocks = padded.reshape(rows, step, columns, step)
    enough = np.isfinite(blocks).mean(axis=(1, 3)) >= 0.5
    return np.where(enough, mean_of(blocks, axis=(1, 3)), np.nan).astype(np.float32)


def mean_of(values: NDArray[Any], axis: int | tuple[int, ...] | None = None) -> Floats:
    """The mean of the known values; NaN, and no warning, where there are none."""
    known = np.isfinite(values)
    count = known.sum(axis=axis)
    return np.asarray(np.where(known, values, 0).sum(axis=axis) / np.where(count, count, np.nan))


def median_of(values: NDArray[Any]) -> float:
    """The median of the known values, or NaN."""
    known = values[np.isfinite(values)]
    return float(np.median(known[:: known.size // 20_000 + 1])) if known.size else np.nan
