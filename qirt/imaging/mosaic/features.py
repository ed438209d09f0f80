"""What is kept of a picture in order to match it: its fine detail and its key points."""

from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from qirt._core.arrays import Floats, Mask, Picture

from ..noise import pixel_noise
from .projective import Shape, carried, resizing

# Pictures are matched with a longer side between these, in pixels. Key points only have to give
# a rough place, so they are found on a smaller copy.
_SHORTEST, _LONGEST, _FOR_KEY_POINTS = 320, 640, 400
_KEY_POINTS = 700
# Gaussian widths in pixels: the band between noise and shading, and the reach of its contrast.
_FINE, _COARSE, _SURROUNDINGS = 1.0, 5.0, 10.0
_BAND_NOISE = 0.27  # the share of white noise that passes the band
_LEAST_NOISE = 0.02  # K: no camera is quieter, whatever its smoothing makes of the noise
# Contrast is evened out down to this many times the noise, which so stays faint.
FLOOR = 2.0
GREY, GREYS_PER_UNIT = 128, 40
PATTERN = 0.06  # K of contrast that a detector's own pattern stays under
_FEW = 0.03  # of the tiles
_LARGEST_STRIPE = 0.15  # K. More than that down a whole column is a pipe or a corner
# A tile's side in pixels: large enough that noise does not correlate by chance.
_SMALLEST_TILE, _LARGEST_TILE, _TILES_ACROSS = 20, 32, 14


@dataclass(frozen=True, eq=False)
class Features:
    """One picture of `shape`, at the size at which it is matched.

    `detail` is its band-passed temperature with the contrast evened out, and 0 where it has none.
    `contrast` is the K of that band in each square of `tile` pixels.
    """

    shape: Shape
    detail: NDArray[np.uint8]
    tile: int
    contrast: Picture
    points: Floats
    angles: Floats
    descriptors: NDArray[np.uint8]

    @property
    def is_plain(self) -> bool:
        """Whether next to nothing in it is stronger than a detector's own pattern."""
        return bool(np.mean(self.contrast > PATTERN) < _FEW)

    @property
    def tile_centres(self) -> Floats:
        """Row by row."""
        y, x = np.indices(self.contrast.shape).reshape(2, -1)
        return np.asarray((np.column_stack([x, y]) + 0.5) * self.tile - 0.5)

    def tiles_at(self, points: Floats) -> NDArray[np.intp]:
        """The number of the tile that is nearest each point."""
        x, y = ((points + 0.5) // self.tile).astype(int).T
        return np.asarray(np.ravel_multi_index((y, x), self.contrast.shape, mode="clip"))


def tile_means(values: NDArray[Any], tile: int) -> Picture:
    """The mean of each whole square of `tile` pixels."""
    rows, columns = (side // tile for side in values.shape)
    whole = values[: rows * tile, : columns * tile].astype(np.float32, copy=False)
    return np.asarray(cv2.resize(whole, (columns, rows), interpolation=cv2.INTER_AREA), np.float32)


def find_features(temperature: Picture) -> Features:
    """The features of a picture in °C, which its offset and shading do not change."""
    known = np.isfinite(temperature)
    t = _without_stripes(_filled(temperature, known))
    longer = max(t.shape)
    t = _resized(t, min(1, _LONGEST / longer))
    noise = _BAND_NOISE * max(pixel_noise(t[:, : t.shape[1] // 2 + 1]), _LEAST_NOISE)
    band = _blur(t, _FINE) - _blur(t, _COARSE)
    detail = band / np.sqrt(_blur(band**2, _SURROUNDINGS) + np.float32(FLOOR * noise) ** 2)
    band, detail = (_resized(x, max(1, _SHORTEST / longer)) for x in (band, detail))
    grey = np.clip(GREY + 0.5 + GREYS_PER_UNIT * detail, 1, 255).astype(np.uint8)
    gaps = _gaps(known, grey.shape)
    grey[gaps] = GREY
    points, angles, descriptors = _key_points(grey)
    grey[gaps] = 0
    tile = int(np.clip(np.sqrt(grey.size) / _TILES_ACROSS, _SMALLEST_TILE, _LARGEST_TILE))
    tile = min(tile, *grey.shape)
    contrast = np.sqrt(tile_means(band**2, tile))
    return Features(temperature.shape, grey, tile, contrast, points, angles, descriptors)


def _filled(temperature: Picture, known: Mask) -> Picture:
    """With no gaps, and without the dead pixels that every picture has in the same place."""
    t = np.where(known, temperature, temperature[known].mean() if known.any() else 0)
    t = t.astype(np.float32)
    middle = cv2.medianBlur(t, 3)
    around = cv2.morphologyEx(middle, cv2.MORPH_GRADIENT, np.ones((3, 3), np.uint8))
    return np.where(np.abs(t - middle) > around + 2 * _LARGEST_STRIPE, middle, t)


def _without_stripes(t: Picture) -> Picture:
    """A detector's columns, and its rows, each read a little off. They would match in place."""
    for _ in range(2):
        sample = np.ascontiguousarray(t[:: max(1, len(t) // 100)])
        stripes = np.median(sample - cv2.blur(sample, (15, 1)), axis=0)
        t = (t - np.where(np.abs(stripes) < _LARGEST_STRIPE, stripes, 0)).T
    return np.ascontiguousarray(t)


def _gaps(known: Mask, shape: Shape) -> Mask:
    """The areas without a value, with the edge that filling them has made."""
    if known.all():
        return np.zeros(shape, bool)
    areas = cv2.morphologyEx((~known).astype(np.uint8), cv2.MORPH_OPEN, np.ones((3, 3), np.uint8))
    areas = cv2.resize(areas, shape[::-1], interpolation=cv2.INTER_NEAREST)
    return np.asarray(cv2.dilate(areas, np.ones((int(4 * _COARSE) + 1,) * 2, np.uint8)) > 0)


def _key_points(grey: NDArray[np.uint8]) -> tuple[Floats, Floats, NDArray[np.uint8]]:
    small = _resized(grey, min(1, _FOR_KEY_POINTS / max(grey.shape)))
    found, descriptors = cv2.SIFT.create(_KEY_POINTS).detectAndCompute(small, None)
    if not found:
        return np.zeros((0, 2)), np.zeros(0), np.zeros((0, 128), np.uint8)
    back = resizing(*np.divide(grey.shape, small.shape)[::-1])
    points = carried(back, np.array([each.pt for each in found]))
    return points, np.array([each.angle for each in found]), descriptors.astype(np.uint8)


def _resized(values: NDArray[Any], factor: float) -> NDArray[Any]:
    if factor == 1:
        return values
    size = [max(1, round(side * factor)) for side in values.shape[::-1]]
    return cv2.resize(values, size, interpolation=cv2.INTER_AREA if factor < 1 else cv2.INTER_CUBIC)


def _blur(values: Picture, sigma: float) -> Picture:
    side = 2 * int(2.5 * sigma + 0.5) + 1
    return np.asarray(cv2.GaussianBlur(values, (side, side), sigma), np.float32)
