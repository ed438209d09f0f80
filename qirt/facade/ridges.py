"""Short pieces of what may be a line: where a map stands above the wall on both sides."""

from collections.abc import Iterator
from dataclasses import dataclass

import cv2
import numpy as np

from qirt._core.arrays import Floats, Mask
from qirt.imaging.filters import filtered, parts_of, shrunk
from qirt.imaging.noise import calm_deviation

from .strips import Strip

_STEPS = (1, 2, 4, 8, 16, 32)  # cells to a bin across. Each suits a line 2 to 4 bins wide
_FLANK = 3  # bins from a line's middle to the wall beside it
_LEAST_ALONG = 6  # cells to a bin along
_FEWEST, _MOST = 3, 8  # bins along one piece
# A piece's least K, and its least standard deviations. Tracing decides, so these are lenient.
_FAINTEST, _DEVIATIONS = 0.03, 2.0
# K. With wall on one side only, a slope passes for a line, so much more is asked of it.
_LEAST_ONE_SIDED = 0.3
# Close studs leave no calm wall in one direction. The noise in it is at most this many times the
# other's, as in the courses of a brick wall.
_MOST_GRAIN = 2.5


@dataclass(frozen=True)
class Seed:
    """A piece of a line, its `width` in cells and its `height` in K.

    `noise` is the standard deviation of such heights over a `span` of cells on the plain wall.
    """

    strip: Strip
    width: float
    height: float
    noise: float
    span: int


def ridge_height(left: Floats, right: Floats, cut: Mask) -> Floats:
    """The height of what falls by `left` and `right` K: nil for a step, unless a side is `cut`.

    A slope adds to one fall what it takes from the other, so their mean counts as far as it can.
    """
    both = np.minimum((left + right) / 2, 2 * np.minimum(left, right))
    one = np.maximum(left, right)
    return np.asarray(np.where(cut & (one > _LEAST_ONE_SIDED), np.maximum(both, one * 0.75), both))


def held(rows: Floats) -> Floats:
    """The rows with each gap filled from the nearest value in its row."""
    known = np.isfinite(rows)
    if (known == known[:, :1]).all():
        return rows
    place = np.arange(rows.shape[1], dtype=np.int16)
    before = np.maximum.accumulate(np.where(known, place, -2 * len(place)), axis=1)
    after = np.minimum.accumulate(np.where(known, place, 3 * len(place))[:, ::-1], axis=1)[:, ::-1]
    nearest = np.where(place - before <= after - place, before, after)
    return np.take_along_axis(rows, nearest.clip(0, len(place) - 1), axis=1)


def seeds_of(residual: Floats) -> Iterator[Seed]:
    """The pieces in a map of K above the plain wall: the narrowest first, and then the highest."""
    for step in (step for step in _STEPS if 2 * _FLANK * step < max(residual.shape)):
        span = max(_LEAST_ALONG, min(2 * step, min(residual.shape) // 8))
        ways = [_heights(shrunk(each, (span, step))) for each in (residual, residual.T)]
        noises = [noise for *_, noise in ways]
        seeds = []
        for turned, (heights, summits, own) in enumerate(ways):
            noise = min(own, _MOST_GRAIN * noises[1 - turned])
            found = summits & (heights > max(_FAINTEST, _DEVIATIONS * noise))
            for height, down, across in _pieces(heights, found):
                y, x = (down + 0.5) * span - 0.5, (across + 0.5) * step - 0.5
                strip = Strip.between(*((y, x) if turned else (x, y)))
                seeds.append(Seed(strip, 2.5 * step, height, noise, span))
        yield from sorted(seeds, key=lambda seed: -seed.height * seed.strip.length)


def _heights(bins: Floats) -> tuple[Floats, Mask, float]:
    """Each bin's height across its row, whether it is the highest near by, and its noise."""
    middle = np.where(np.isnan(bins), np.nan, filtered(bins, np.array([[1.0, 2, 1]]), 0.4))
    margin = ((0, 0), (_FLANK, _FLANK))
    filled = np.pad(held(middle), margin, mode="edge")
    missing = np.pad(np.isnan(middle), margin, constant_values=True)
    sides = np.s_[:, : -2 * _FLANK], np.s_[:, 2 * _FLANK :]
    left, right = (middle - filled[side] for side in sides)
    cut = missing[sides[0]] | missing[sides[1]]
    heights = np.nan_to_num(ridge_height(left, right, cut)).astype(np.float32)
    summits = heights >= cv2.dilate(heights, np.ones((1, 5), np.uint8))
    return heights, summits, calm_deviation((left + right)[~cut] / 2)


def _pieces(heights: Floats, found: Mask) -> Iterator[tuple[float, Floats, Floats]]:
    """For each straight piece of a chain of summits: its height, and its ends' rows and columns."""
    chains, sizes = parts_of(cv2.dilate(found.astype(np.uint8), np.ones((1, 3), np.uint8)) > 0)
    for number in np.flatnonzero(sizes[1:, 3] >= _FEWEST) + 1:
        left, top, width, length, _ = sizes[number]
        window = np.s_[top : top + length, left : left + width]
        own = np.where(found[window] & (chains[window] == number), heights[window], 0)
        for rows in np.array_split(np.arange(length), -(-length // _MOST)):
            columns, ends = own[rows].argmax(axis=1), rows[[0, -1]] - rows.mean()
            slope = (rows - rows.mean()) @ columns / (len(rows) * rows.var())
            height = float(np.sort(own[rows, columns])[len(rows) // 2])
            yield height, top + rows[[0, -1]], left + columns.mean() + slope * ends
