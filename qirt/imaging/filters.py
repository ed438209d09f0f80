"""Filters for maps that have gaps, where NaN is no value."""

from collections.abc import Callable, Iterable
from functools import reduce
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from qirt._core.arrays import Floats, Mask, Picture

Labels = NDArray[np.int32]


def union(masks: Iterable[Mask], shape: tuple[int, ...]) -> Mask:
    """The pixels of any of the masks, which may be none."""
    return reduce(np.logical_or, masks, np.zeros(shape, bool))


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
    labels, sizes = parts_of(mask)
    return np.asarray((np.bincount(labels[seeds & mask], minlength=len(sizes)) > 0)[labels])


def parts_of(mask: Mask) -> tuple[Labels, NDArray[np.int32]]:
    """Its connected parts, numbered from 1, and each number's x, y, width, height and area."""
    _, labels, sizes, _ = cv2.connectedComponentsWithStats(mask.astype(np.uint8))
    return np.asarray(labels, np.int32), np.asarray(sizes, np.int32)


def from_nearest(values: NDArray[Any], source: Mask) -> NDArray[Any]:
    """Each pixel's value from the nearest pixel of `source`, which is not empty."""
    _, nearest = cv2.distanceTransformWithLabels(
        (~source).astype(np.uint8), cv2.DIST_L2, 5, labelType=cv2.DIST_LABEL_PIXEL
    )
    # OpenCV numbers the source's pixels from 1, row by row.
    return np.asarray(values[source][np.asarray(nearest, np.int32) - 1])


def filtered(values: Floats, kernel: Floats, least: float) -> Floats:
    """The weighted mean of the known values, where they hold at `least` this much of the weight."""
    weights = kernel / kernel.sum()
    return _of_known(
        values, lambda each: cv2.filter2D(each, -1, weights, borderType=cv2.BORDER_CONSTANT), least
    )


def blurred(values: Floats, sigma: float) -> Floats:
    """A Gaussian blur that neither spreads nor fills the gaps."""
    size = (2 * int(3 * sigma + 0.5) + 1,) * 2
    smooth = _of_known(
        values, lambda each: cv2.GaussianBlur(each, size, sigma, borderType=cv2.BORDER_CONSTANT), 0
    )
    return np.where(np.isfinite(values), smooth, np.nan)


def boxed(values: Floats, size: tuple[int, int], least: float) -> Floats:
    """The mean over a box of this odd width and height, where at `least` this share is known."""
    return _of_known(
        values, lambda each: cv2.blur(each, size, borderType=cv2.BORDER_CONSTANT), least
    )


def _of_known(values: Floats, mean: Callable[[Picture], NDArray[Any]], least: float) -> Floats:
    known = np.isfinite(values)
    total, weight = (mean(each.astype(np.float32)) for each in (np.where(known, values, 0), known))
    return np.asarray(total / np.where(weight >= max(least, 1e-6), weight, np.nan), np.float32)


def shrunk(values: Floats, step: int | tuple[int, int]) -> Floats:
    """The means of squares, or of so many rows and columns. NaN where half or more is unknown."""
    down, across = (step, step) if isinstance(step, int) else step
    rows, columns = -(-len(values) // down), -(-values.shape[1] // across)
    padded = np.full((rows * down, columns * across), np.nan, np.float32)
    padded[: values.shape[0], : values.shape[1]] = values
    return _of_known(
        padded, lambda each: cv2.resize(each, (columns, rows), interpolation=cv2.INTER_AREA), 0.499
    )


def mean_of(values: NDArray[Any], axis: int | tuple[int, ...] | None = None) -> Floats:
    """The mean of the known values; NaN, and no warning, where there are none."""
    known = np.isfinite(values)
    count = known.sum(axis=axis)
    return np.asarray(np.where(known, values, 0).sum(axis=axis) / np.where(count, count, np.nan))


def median_of(values: NDArray[Any]) -> float:
    """The median of the known values, or NaN."""
    known = values[np.isfinite(values)]
    # Sorting is quicker than np.median's checks on the few values that most callers have.
    ordered = np.sort(known[:: known.size // 20_000 + 1])
    count = len(ordered)
    return (float(ordered[(count - 1) // 2]) + float(ordered[count // 2])) / 2 if count else np.nan


def median_along(values: Floats, axis: int) -> Floats:
    """The medians of the known values along an axis; NaN, and no warning, where there are none."""
    ordered, count = np.sort(values, axis), np.isfinite(values).sum(axis, keepdims=True)
    low, high = (np.take_along_axis(ordered, at, axis) for at in ((count - 1) // 2, count // 2))
    return np.asarray((low + high).squeeze(axis) / 2)


def depth_in(mask: Mask) -> Floats:
    """From each pixel to the nearest that is outside the mask or beyond the picture's border."""
    return distance_to(np.pad(~mask, 1, constant_values=True))[1:-1, 1:-1]


def rim_of(mask: Mask, depth: float) -> Mask:
    """What lies outside a mask, or within `depth` pixels of that or of the picture's border."""
    return np.asarray(depth_in(mask) <= depth)
