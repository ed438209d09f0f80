"""A straight strip of a map."""

import math
from dataclasses import dataclass, replace
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from qirt._core.arrays import Floats


@dataclass(frozen=True)
class Strip:
    """The line through (x, y) at `angle`, from `start` to `end` cells along it.

    Whole coordinates are cells' centres here, as they are to OpenCV.
    """

    x: float
    y: float
    angle: float
    start: float
    end: float

    @classmethod
    def between(cls, x: Floats, y: Floats) -> "Strip":
        """From one point to another."""
        dx, dy = float(x[1] - x[0]), float(y[1] - y[0])
        half = float(np.hypot(dx, dy)) / 2
        return cls(float(x.mean()), float(y.mean()), float(np.arctan2(dy, dx)), -half, half)

    @property
    def length(self) -> float:
        """In cells."""
        return self.end - self.start + 1

    def point(self, along: Floats | float, across: Floats | float) -> tuple[Any, Any]:
        """The x and y of positions in the strip."""
        cos, sin = math.cos(self.angle), math.sin(self.angle)
        return self.x + along * cos - across * sin, self.y + along * sin + across * cos

    def local(self, x: NDArray[Any] | float, y: NDArray[Any] | float) -> tuple[Any, Any]:
        """How far along and across the strip points lie."""
        cos, sin = math.cos(self.angle), math.sin(self.angle)
        x, y = x - self.x, y - self.y
        return x * cos + y * sin, y * cos - x * sin

    def moved(self, across: float) -> "Strip":
        """The same strip, further to one side."""
        x, y = self.point(0.0, across)
        return replace(self, x=float(x), y=float(y))

    def turned(self, angle: float) -> "Strip":
        """The same strip, turned about its middle, from which it is then measured."""
        middle = round((self.start + self.end) / 2)
        x, y = self.point(middle, 0.0)
        ends = float(self.start - middle), float(self.end - middle)
        return Strip(float(x), float(y), self.angle + angle, *ends)

    def chord(self, shape: tuple[int, ...]) -> Floats:
        """The positions along it, one to a cell, from one edge of a map to the other."""
        count = int(math.hypot(*shape))
        along = np.arange(-count, count + 1.0)
        x, y = self.point(along, 0.0)
        inside = (x > -2) & (x < shape[1] + 1) & (y > -2) & (y < shape[0] + 1)
        return np.asarray(along[inside | (along == 0)])

    def borders(self, shape: tuple[int, ...], within: float) -> bool:
        """Whether it runs along a map's border, `within` so many cells of it."""
        x, y = self.point(np.array([self.start, self.end]), 0.0)
        return bool(np.max([x, y, shape[1] - 1 - x, shape[0] - 1 - y], axis=1).min() <= within)

    def sample(self, values: Floats, across: Floats, along: Floats | None = None) -> Floats:
        """The map as `[along, across]`, and NaN beyond its edges."""
        along = np.arange(self.start, self.end + 0.5) if along is None else along
        x, y = (each.astype(np.float32) for each in self.point(along[:, None], across))
        rows, columns = values.shape
        taken = cv2.remap(values, x, y, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
        inside = (x >= -0.5) & (x <= columns - 0.5) & (y >= -0.5) & (y <= rows - 0.5)
        return np.where(inside, taken, np.nan)

    def positions(self, shape: tuple[int, ...]) -> tuple[Floats, Floats]:
        """How far each cell of a map lies beyond the strip's ends, and to its side."""
        y, x = (np.arange(side, dtype=np.float32) for side in shape)
        along, across = self.local(x, y[:, None])
        return np.maximum(self.start - along, along - self.end), across
