"""A frame's edges, on a small copy of it: what alignment and the test of its view go by."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from qirt._core.arrays import Mask, Picture
from radiometry import Planck, Thermogram

from .noise import pixel_noise

# Pictures are halved until they are no wider than this: enough for a fraction of a pixel.
_WIDTH = 200
_FAINTEST_EDGE, _ROUGHEST_NOISE = 0.03, 0.15  # K
# Every edge counts alike above this many times the faintest, so that a person can't outweigh foil.
SATURATION = 8
# Edges are lines if less than this share of their gradient runs along their main direction.
_MOST_ALONG = 0.15


@dataclass(frozen=True)
class EdgeFilter:
    """Smooths over `breadth` times the usual width. Under `faintest` K of detail is noise."""

    breadth: int
    faintest: float

    @classmethod
    def above_noise(cls, thermogram: Thermogram, small: Picture, breadth: int) -> "EdgeFilter":
        """The filter whose faintest edge is about four standard deviations of the noise."""
        white = 1.2 * pixel_noise(small) * kelvin_per_unit(thermogram)
        # Noise that the camera has smoothed shows in the lower quartile, but so does texture.
        kelvin = cls(breadth, 1 / SATURATION).detail(thermogram, small)
        rough = min(11 * float(np.percentile(np.abs(kelvin), 25)), _ROUGHEST_NOISE)
        return cls(breadth, max(_FAINTEST_EDGE / breadth, white / breadth, rough))

    def detail(self, thermogram: Thermogram, small: Picture) -> Picture:
        """A reduced picture less its smooth gradients, in units of a strong edge."""
        detail = self.band(_filled(thermogram, small))
        detail *= self.gain(thermogram)
        return detail

    def band(self, small: Picture) -> Picture:
        """A reduced picture less its noise and its smooth gradients, in its own units."""
        near, far = ((n * self.breadth + 1,) * 2 for n in (4, 8))
        smooth = cv2.GaussianBlur(small, near, 0.9 * self.breadth)
        return np.asarray(cv2.subtract(smooth, cv2.blur(small, far)), np.float32)

    def gain(self, thermogram: Thermogram) -> float:
        """What a step of one in its pixels is worth in strong edges."""
        return kelvin_per_unit(thermogram) / (self.faintest * SATURATION)

    def noise(self, edges: Picture) -> float:
        """The variance that noise gives the `overlap` of a picture's detail with these edges."""
        return amount(edges) * 10 * (self.breadth / 4 / SATURATION) ** 2

    def crossing(self, detail: Picture) -> tuple[NDArray[np.float64], Picture] | None:
        """Where lines such as studs dominate: their direction (x, y), and the other edges."""
        slopes = np.reshape(np.gradient(edges_in(detail))[::-1], (2, -1)).astype(float)
        (along, across), directions = np.linalg.eigh(slopes @ slopes.T)
        if along >= _MOST_ALONG * (along + across):
            return None
        x, y = direction = directions[:, 0]
        half = 4 * self.breadth
        rows, columns = np.ogrid[-half : half + 1, -half : half + 1]
        line = (1 - np.abs(rows * x - columns * y)).clip(0)
        rest = edges_in(detail - cv2.filter2D(detail, -1, line / line.sum()))
        # Where a slanting line meets the border, the filters make an edge that is not there.
        inner = np.zeros_like(rest)
        inner[2 * half : -2 * half, 2 * half : -2 * half] = 1
        return direction, rest * inner


def reduced(pixels: NDArray[Any]) -> Picture:
    """The picture as block means, at most `_WIDTH` wide."""
    if pixels.dtype != np.uint16:
        pixels = pixels.astype(np.float32, copy=False)
    while max(pixels.shape) > _WIDTH and min(pixels.shape) > 1:
        rows, columns = pixels.shape[0] // 2, pixels.shape[1] // 2
        even = pixels[: 2 * rows, : 2 * columns]
        pixels = cv2.resize(even, (columns, rows), interpolation=cv2.INTER_AREA)
    return pixels.astype(np.float32, copy=False)


def wholly(pixels: Mask) -> Mask:
    """The reduced pixels that lie wholly within a mask."""
    return np.equal(reduced(pixels.astype(np.uint16) * 1024), 1024)


def kelvin_per_unit(thermogram: Thermogram) -> float:
    """What a step of one in its pixels means near room temperature."""
    if thermogram.calibration is None:
        return 1.0
    return _kelvin_per_count(thermogram.planck)


@lru_cache(maxsize=8)
def _kelvin_per_count(curve: Planck) -> float:
    return 10 / float(curve.signal(20.0) - curve.signal(10.0))


def overlap(first: Picture, second: Picture) -> float:
    """The sum of two pictures' products."""
    return float(np.einsum("ij,ij", first, second))


def correlation(first: Picture, second: Picture) -> float:
    """Correlation of two pictures of edges. Its sign is dropped: contrasts invert overnight."""
    norms = float(cv2.norm(first)) * float(cv2.norm(second))
    return abs(overlap(first, second)) / norms if norms else 0.0


def cross_correlation(picture: Picture, edges: Picture) -> Picture:
    """How well a picture fits the edges at each shift of up to a quarter of its size."""
    rows, columns = (size // 4 for size in picture.shape)
    padded = cv2.copyMakeBorder(picture, rows, rows, columns, columns, cv2.BORDER_CONSTANT)
    return np.asarray(np.abs(cv2.matchTemplate(padded, edges, cv2.TM_CCORR)), np.float32)


def amount(edges: Picture) -> float:
    """How many pixels of strong edge a picture's edges are worth."""
    return float(cv2.norm(edges)) ** 2


def edges_in(detail: Picture) -> Picture:
    """A picture's detail as edges between -1 and 1, with its noise at zero."""
    dead = 1 / SATURATION
    edges: Picture = detail.clip(-1 - dead, 1 + dead) - detail.clip(-dead, dead)
    return edges


def outlines(edges: Picture) -> Picture:
    """Where edges lie, whatever their sign and with little regard to their strength."""
    size = np.sqrt(np.abs(edges))
    return np.asarray(cv2.blur(size, (3, 3)) - cv2.blur(size, (21, 21)), np.float32)


def relief_of(thermogram: Thermogram, small: Picture) -> Picture:
    """A reduced picture in K above its median."""
    small = _filled(thermogram, small)
    return np.asarray((small - np.median(small)) * kelvin_per_unit(thermogram), np.float32)


def _filled(thermogram: Thermogram, small: Picture) -> Picture:
    if thermogram.calibration or (known := np.isfinite(small)).all():
        return small
    return np.where(known, small, np.median(small[known]) if known.any() else 0).astype(np.float32)
