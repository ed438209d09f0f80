"""Where a map looks like a short piece of a line, at any width and slant."""

from collections.abc import Iterator
from dataclasses import dataclass

import cv2
import numpy as np

from qirt._core.arrays import Floats
from qirt.imaging.filters import filtered, shrunk
from qirt.imaging.noise import pixel_noise, scatter_of

# In cells of the shrunken map: a piece's Gaussian length and width, and how far off its flanks lie.
_ALONG, _ACROSS, FLANK = 4.0, 0.7, 3.0
PIECE = 2 * np.sqrt(np.pi) * _ALONG  # the length of a plain mean with the same noise
_ANGLES = np.radians(np.arange(0, 180, 15))
_SIGNIFICANT = 2.8
_FEWEST_CELLS = 12


@dataclass(frozen=True)
class Seed:
    """A piece at (x, y) that stands `contrast` K above its flanks, or below them if negative.

    It was seen with `step` pixels to a cell, where chance gives pieces a contrast of `noise`.
    """

    x: float
    y: float
    angle: float
    step: int
    contrast: float
    noise: float


def seeds_of(residual: Floats, least: float, most_noise: float) -> list[Seed]:
    """The pieces of at `least` this contrast that may be more than noise, strongest first."""
    steps = [step for step in (1, 2, 4, 8, 16) if min(residual.shape) / step >= _FEWEST_CELLS]
    seeds = [seed for step in steps for seed in _seeds_at(residual, step, least, most_noise)]
    return sorted(seeds, key=lambda seed: -abs(seed.contrast))


def above_flanks(middle: Floats, left: Floats, right: Floats) -> Floats:
    """How far the middle stands above the plain wall and above each flank that is in view."""
    return np.asarray(middle - np.fmax(np.fmax(left, right), 0))


def _seeds_at(residual: Floats, step: int, least: float, most_noise: float) -> Iterator[Seed]:
    cells = shrunk(residual, step)
    pieces = [_piece_and_flanks(cells, angle) for angle in _ANGLES]
    # Real lines run in few directions, so the median over all directions is chance alone.
    chance = np.median([scatter_of(middle - (left + right) / 2) for middle, left, right in pieces])
    # A piece keeps a quarter of the cells' white noise, however much that is.
    noise = min(float(chance), max(most_noise, pixel_noise(cells) / 4))
    for sign in (1, -1):
        heights = np.nan_to_num([above_flanks(*(sign * p for p in piece)) for piece in pieces])
        best = heights.max(axis=0)
        summit = best >= cv2.dilate(best, np.ones((5, 5), np.uint8))
        for row, column in np.argwhere(summit & (best > max(least, _SIGNIFICANT * noise))):
            x, y = (np.array([column, row]) + 0.5) * step - 0.5
            angle = _ANGLES[heights[:, row, column].argmax()]
            yield Seed(x, y, float(angle), step, sign * float(best[row, column]), noise)


def _piece_and_flanks(cells: Floats, angle: float) -> tuple[Floats, Floats, Floats]:
    y, x = np.mgrid[-8:9, -8:9]
    cos, sin = np.cos(angle), np.sin(angle)
    along, across = (x * cos + y * sin) / _ALONG, (y * cos - x * sin) / _ACROSS
    middle = filtered(cells, np.exp(-(along**2 + across**2) / 2), 0.55)
    padded = np.pad(middle, 4, constant_values=np.nan)
    dx, dy = round(-FLANK * sin), round(FLANK * cos)
    rows, columns = cells.shape
    left, right = (padded[4 + s * dy :, 4 + s * dx :][:rows, :columns] for s in (1, -1))
    return middle, left, right
