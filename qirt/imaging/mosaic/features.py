"""What is kept of a picture in order to match it: its fine detail and its key points."""

import math
from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from qirt._core.arrays import Floats, Mask, Picture

from ..noise import pixel_noise, scatter_of
from .projective import Shape, carried, resizing

# Pictures are matched with a longer side between these, in pixels. Key points only have to give
# a rough place, so they are found on a smaller copy.
_SHORTEST, _LONGEST, _FOR_KEY_POINTS = 320, 640, 400
_KEY_POINTS = 700
# Gaussian widths in pixels of the band between noise and shading. A small picture's is narrower,
# or one window would fill it.
_FINE, _COARSE, _LEAST_COARSE, _COARSE_SHARE = 1.0, 5.0, 2.0, 0.01
# Mottles' width in halves of the coarse one, and the gain that keeps a detector's blotches faint.
_MOTTLE, _MOTTLE_GAIN = 3.0, 1.5
_EDGE = 4.0  # times the usual strength of the grain, above which it is an edge
_LEAST_NOISE = 0.02  # K: no camera is quieter, whatever its smoothing makes of the noise
# Contrast is evened out down to this many times the noise, which so stays faint.
FLOOR = 2.0
GREY, GREYS_PER_UNIT = 128, 40
PATTERN = 0.06  # K of contrast that a detector's own pattern stays under
_FEW = 0.03  # of the tiles
_LARGEST_STRIPE = 0.15  # K. More than that down a whole column is a pipe or a corner
_EVEN = 0.3  # K within which stripes, noise and texture stay
# A tile's side in pixels: large enough that noise does not correlate by chance.
_SMALLEST_TILE, _LARGEST_TILE, _TILES_ACROSS = 20, 32, 14


@dataclass(frozen=True, eq=False)
class Features:
    """One picture of `shape`, at the size at which it is matched.

    `detail` is its band-passed temperature with the contrast evened out, and 0 where it has none.
    `grain` is the faint texture between the edges, and 0 on them. `contrast` is the K of the
    detail in each square of `tile` pixels.
    """

    shape: Shape
    detail: NDArray[np.uint8]
    grain: NDArray[np.uint8]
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
    coarse = float(np.clip(_COARSE_SHARE * longer, _LEAST_COARSE, _COARSE))
    noise = max(pixel_noise(t[::2]), _LEAST_NOISE) * _passed_noise(_FINE, coarse)
    fine = _blur(t, _FINE)
    band = fine - _blur(t, coarse)
    enlarged = max(1, _SHORTEST / longer)
    grain, plain = _grain(fine - _blur(t, (_FINE + coarse) / 2), enlarged)
    floor = np.float32(FLOOR * noise) ** 2
    energy = _blur(band**2, 2 * coarse)
    # Where the band holds nothing but noise, broader mottles take its place.
    mottles = _mottles(fine, plain, coarse) * floor / (energy + floor)
    detail = (band + mottles) / np.sqrt(energy + _blur(mottles**2, 2 * coarse) + floor)
    band, grey = _resized(band, enlarged), _grey(_resized(detail, enlarged))
    gaps = _gaps(known, grey.shape, 2 * coarse * enlarged)
    grey[gaps] = GREY
    points, angles, descriptors = _key_points(grey)
    grey[gaps] = grain[gaps] = 0
    tile = int(np.clip(np.sqrt(grey.size) / _TILES_ACROSS, _SMALLEST_TILE, _LARGEST_TILE))
    tile = min(tile, *grey.shape)
    contrast = np.sqrt(tile_means(band**2, tile))
    return Features(temperature.shape, grey, grain, tile, contrast, points, angles, descriptors)


def _grey(units: Picture) -> NDArray[np.uint8]:
    return np.asarray(np.clip(GREY + 0.5 + GREYS_PER_UNIT * units, 1, 255), np.uint8)


def _passed_noise(fine: float, coarse: float) -> float:
    """The share of white noise that a difference of two Gaussians passes."""
    return math.sqrt((1 / fine**2 + 1 / coarse**2 - 4 / (fine**2 + coarse**2)) / (4 * math.pi))


def _mottles(t: Picture, plain: Mask, coarse: float) -> Picture:
    """The curvature of the wall between its edges, in K. Unlike a band, it has no halo."""
    shrink = coarse / 2
    share = _blur(_resized(plain.astype(np.float32), 1 / shrink), _MOTTLE) + np.float32(0.05)
    curvature = np.zeros_like(share)
    for x, y in ((1, 0), (0, 1)):
        slope = cv2.Sobel(t, cv2.CV_32F, x, y, scale=shrink / 8) * plain
        slope = _blur(_resized(slope, 1 / shrink), _MOTTLE) / share
        curvature -= cv2.Sobel(slope, cv2.CV_32F, x, y, scale=1 / 8)
    # A camera's shading is curved too, but evenly.
    curvature = (curvature - np.median(curvature)) * (_MOTTLE_GAIN * _MOTTLE**2) * share
    return np.asarray(cv2.resize(curvature, t.shape[::-1]), np.float32)


def _grain(band: Picture, enlarged: float) -> tuple[NDArray[np.uint8], Mask]:
    """The enlarged grain, and where there is no edge."""
    usual = max(scatter_of(band[::3, ::3]), _LEAST_NOISE / 10)
    strong = (np.abs(band) > _EDGE * usual).astype(np.uint8)
    edges = cv2.dilate(strong, np.ones((7, 7), np.uint8))
    plain = edges == 0
    # What is left of the stripes would agree wherever the camera moved along them.
    for axis in range(2):
        count = np.maximum(plain.sum(axis, np.float32, keepdims=True), 1)
        band = band - (band * plain).sum(axis, keepdims=True) / count
    grain = _grey(_resized(band / np.float32(usual), enlarged))
    grain[cv2.resize(edges, grain.shape[::-1], interpolation=cv2.INTER_NEAREST) > 0] = 0
    return grain, plain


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
        apart = sample - cv2.blur(sample, (15, 1))
        # Only where the wall is even: elsewhere windows would pass for stripes.
        even = cv2.dilate(np.abs(apart), np.ones((1, 15), np.uint8)) < _EVEN
        count = even.sum(axis=0)
        ordered = np.sort(np.where(even, apart, np.inf), axis=0)
        stripes = np.where(count > len(sample) / 4, ordered[count // 2, np.arange(len(count))], 0)
        t = (t - np.where(np.abs(stripes) < _LARGEST_STRIPE, stripes, 0).astype(np.float32)).T
    return np.ascontiguousarray(t)


def _gaps(known: Mask, shape: Shape, reach: float) -> Mask:
    """The areas without a value, with the edge that filling them has made."""
    if known.all():
        return np.zeros(shape, bool)
    areas = cv2.morphologyEx((~known).astype(np.uint8), cv2.MORPH_OPEN, np.ones((3, 3), np.uint8))
    areas = cv2.resize(areas, shape[::-1], interpolation=cv2.INTER_NEAREST)
    return np.asarray(cv2.dilate(areas, np.ones((2 * int(reach) + 1,) * 2, np.uint8)) > 0)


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
