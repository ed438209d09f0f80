"""A straight strip of a map, and the profile across it."""

from dataclasses import dataclass, replace

import cv2
import numpy as np
from numpy.typing import NDArray

from qirt._core.arrays import Floats


@dataclass(frozen=True)
class Strip:
    """The line through (x, y) at `angle`, from `start` to `end` pixels along it.

    Whole coordinates are pixels' centres here, as they are to OpenCV.
    """

    x: float
    y: float
    angle: float
    start: float
    end: float

    @property
    def length(self) -> float:
        """In pixels."""
        return self.end - self.start + 1

    @property
    def along(self) -> Floats:
        """A position for each pixel of its length."""
        return np.arange(self.start, self.end + 0.5)

    def point(self, along: Floats | float, across: Floats | float) -> tuple[Floats, Floats]:
        """The x and y of positions in the strip."""
        cos, sin = np.cos(self.angle), np.sin(self.angle)
        return self.x + along * cos - across * sin, self.y + along * sin + across * cos

    def moved(self, across: float) -> "Strip":
        """The same strip, further to one side."""
        x, y = self.point(0.0, across)
        return replace(self, x=float(x), y=float(y))

    def spanning(self, other: "Strip", *, within: float) -> "Strip | None":
        """The strip over this one and another, if all their ends lie `within` so much of it."""
        ends = np.hstack([s.point(np.array([s.start, s.end]), 0.0) for s in (self, other)])
        order = np.argsort(ends[0] * np.cos(self.angle) + ends[1] * np.sin(self.angle))
        first, last = ends[:, order[0]], ends[:, order[-1]]
        (x, y), (dx, dy) = (first + last) / 2, last - first
        half = float(np.hypot(dx, dy)) / 2
        aside = np.abs((ends[1] - y) * dx - (ends[0] - x) * dy) / (2 * half)
        return Strip(x, y, np.arctan2(dy, dx), -half, half) if aside.max() <= within else None

    def sample(self, values: Floats, across: Floats, along: Floats | None = None) -> Floats:
        """The map as `[along, across]`, and NaN beyond its edges."""
        x, y = self.point((self.along if along is None else along)[:, None], across)
        rows, columns = values.shape
        points = x.astype(np.float32), y.astype(np.float32)
        taken = cv2.remap(values, *points, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
        inside = (x >= -0.5) & (x <= columns - 0.5) & (y >= -0.5) & (y <= rows - 0.5)
        return np.where(inside, taken, np.nan)

    def positions(self, shape: tuple[int, ...]) -> tuple[Floats, Floats]:
        """How far each pixel of a map lies beyond the strip's ends, and to its side."""
        y, x = np.ogrid[: shape[0], : shape[1]]
        cos, sin = np.cos(self.angle), np.sin(self.angle)
        along = (x - self.x) * cos + (y - self.y) * sin
        beyond = np.maximum(self.start - along, along - self.end)
        return beyond, (y - self.y) * cos - (x - self.x) * sin


def flank_at(profile: Floats, summit: int, level: float, way: int) -> tuple[float, bool]:
    """Where a profile first falls to `level`, going one `way`; or where it ends, and False."""
    side = profile[summit::way]
    stops = np.flatnonzero(~(side > level))
    if not stops.size or not stops[0]:
        return summit + way * (len(side) - 1) * (not stops.size), False
    stop = int(stops[0])
    if np.isnan(side[stop]):
        return summit + way * (stop - 0.5), False
    share = (side[stop - 1] - level) / (side[stop - 1] - side[stop])
    return summit + way * float(stop - 1 + share), True


def best_run(gains: Floats, middle: int) -> tuple[NDArray[np.intp], NDArray[np.intp], Floats]:
    """For each column, the first row, the last and the sum of the best run through `middle`."""
    ahead, behind = np.cumsum(gains[middle:], axis=0), np.cumsum(gains[middle::-1], axis=0)
    total = ahead.max(axis=0) + behind.max(axis=0) - gains[middle]
    return middle - behind.argmax(axis=0), middle + ahead.argmax(axis=0), total
