"""The mosaic's pixels, and each picture's way onto them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from qirt._core.arrays import Floats, Picture

from .projective import (
    Shape,
    carried,
    centring,
    corners_of,
    distorted,
    half_sides,
    lattice,
    resizing,
    shifting,
    straightened,
)

# What lies this many times as far away as a picture's nearest corner is too smeared to use, and
# towards the wall's horizon it would take all of the mosaic.
_FURTHEST = 3.0
_CELLS = 80  # along the usual picture's longer side
Box = tuple[slice, slice]


@dataclass(frozen=True, eq=False)
class Footprint:
    """A picture of `shape`, and the `matrix` onto the mosaic from its straightened points."""

    shape: Shape
    matrix: Floats
    distortion: float

    def in_mosaic(self, points: Floats) -> Floats:
        """Where some of its pixels lie."""
        return carried(self.matrix, self._straightened(points))

    @cached_property
    def outline(self) -> Floats:
        """The points around the part that is used. There are none if it looks past the wall."""
        corners = corners_of(self.shape)
        rim = np.linspace(corners, np.roll(corners, -1, axis=0), 16, endpoint=False, axis=1)
        points = self._straightened(rim.reshape(-1, 2))
        used = points @ self.matrix[2, :2] + self.matrix[2, 2] > self._least_nearness
        return carried(self.matrix, points[used])

    @cached_property
    def scale(self) -> float:
        """The mosaic's pixels to one of its own, at its centre."""
        area = abs(np.linalg.det(self.matrix) / self.matrix[2, 2] ** 3)
        return float(np.sqrt(area) * centring(self.shape)[0, 0])

    @property
    def homography(self) -> Floats:
        """From its pixels to the mosaic's, as near as a homography can follow the lens."""
        points = lattice(self.shape, 12)
        lens = cv2.findHomography(points, self._straightened(points))[0]
        whole = self.matrix @ lens
        return np.asarray(whole / abs(whole[2, 2]))

    def box(self, canvas: Shape, step: int = 1) -> Box:
        """The rows and columns that it reaches on a canvas of cells of `step` pixels."""
        cells = (self.outline + 0.5) / step
        left, top = np.maximum(np.floor(cells.min(axis=0)), 0).astype(int)
        right, bottom = np.minimum(np.ceil(cells.max(axis=0)), canvas[::-1]).astype(int)
        return slice(top, max(bottom, top + 1)), slice(left, max(right, left + 1))

    def sources(self, box: Box, step: int = 1) -> Picture:
        """`[y, x, (x, y)]`: each cell's place in the picture, centred; far out if it has none."""
        rows, columns = (np.arange(side.start, side.stop, dtype=np.float32) for side in box)
        back = np.linalg.solve(self.matrix, resizing(step)).astype(np.float32)
        x, y, far = (a * columns + (b * rows + c)[:, None] for a, b, c in back)
        used = (far > 0) & (far * self._least_nearness < 1)
        far[~used] = 1
        points = distorted(np.dstack([x / far, y / far]), self.distortion)
        points[~used] = 9
        return np.asarray(points, np.float32)

    def _straightened(self, points: Floats) -> Floats:
        return straightened(carried(centring(self.shape), points), self.distortion)

    @cached_property
    def _least_nearness(self) -> float:
        nearness = self._straightened(corners_of(self.shape)) @ self.matrix[2, :2]
        return float(abs(nearness.max() + self.matrix[2, 2]) / _FURTHEST)


@dataclass(frozen=True, eq=False)
class Canvas:
    """A mosaic of `shape`, at a `reduction` of the usual picture's resolution.

    What is smooth is worked out on cells of `step` pixels.
    """

    shape: tuple[int, int]
    footprints: list[Footprint]
    reduction: float
    step: int

    @property
    def cells(self) -> tuple[int, int]:
        """Their rows and columns."""
        return -(-self.shape[0] // self.step), -(-self.shape[1] // self.step)


def plan_canvas(footprints: Sequence[Footprint], most_pixels: float) -> Canvas:
    """The canvas that just holds them, with no more than so many pixels."""
    points = np.concatenate([each.outline for each in footprints])
    usual = float(np.median([each.scale for each in footprints]))
    size = np.ptp(points, axis=0) / usual
    reduction = min(1.0, float(np.sqrt(most_pixels / size.prod())))
    zoom = reduction / usual
    onto = shifting(-0.5, -0.5) @ np.diag([zoom, zoom, 1]) @ shifting(*-points.min(axis=0))
    columns, rows = np.maximum(size * reduction, 1).astype(int).tolist()
    side = np.median([max(each.shape) for each in footprints]) * reduction
    moved = [Footprint(x.shape, onto @ x.matrix, x.distortion) for x in footprints]
    return Canvas((rows, columns), moved, reduction, max(1, round(side / _CELLS)))


def sampled(values: Picture, shape: Shape, sources: Picture, method: int) -> Picture:
    """`values`, which cover a picture of `shape`, at centred points; NaN beyond it."""
    half = half_sides(shape).astype(np.float32)
    x, y = (sources[..., k] / half[k] for k in range(2))
    rows, columns = values.shape
    at = (x + 1) * (columns / 2) - 0.5, (y + 1) * (rows / 2) - 0.5
    found = np.asarray(cv2.remap(values, *at, method, None, cv2.BORDER_REPLICATE), np.float32)
    found[(np.abs(x) > 1) | (np.abs(y) > 1)] = np.nan
    return found
