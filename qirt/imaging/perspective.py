"""A façade's four corners, and the perspective between the picture and the wall."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np
from numpy.typing import ArrayLike, NDArray

from qirt._core.arrays import Floats, Mask
from radiometry import InputError

_LEAST_ACROSS = 3.0  # pixels
_LEAST_TURN = np.sin(np.radians(2))
_LARGEST_SIDE = 1000.0  # m


def ordered_corners(corners: Sequence[float], shape: tuple[int, int]) -> Floats:
    """`[corner, (x, y)]` clockwise from the top left, from any start and in either winding."""
    numbers = np.array(corners, float).ravel()
    written = ",".join(f"{n:g}" for n in numbers)
    if numbers.size != 8 or not np.isfinite(numbers).all():
        raise InputError(f"The corners {written} are not four points. Write X,Y,X,Y,X,Y,X,Y.")
    points = numbers.reshape(4, 2)
    if (points < 0).any() or (points > shape[::-1]).any():
        raise InputError(
            f"The corners {written} reach outside the picture, which is {shape[1]} thermal pixels "
            f"wide and {shape[0]} high. Mark a rectangle of the wall that is all in view."
        )
    sides = np.roll(points, -1, axis=0) - points
    following, lengths = np.roll(sides, -1, axis=0), np.hypot(*sides.T)
    turns = sides[:, 0] * following[:, 1] - sides[:, 1] * following[:, 0]
    cause = None
    if lengths.min() < _LEAST_ACROSS:
        cause = "two of them are at almost the same place"
    elif (np.abs(turns) < _LEAST_TURN * lengths * np.roll(lengths, -1)).any():
        cause = "three of them lie on one line"
    elif (turns > 0).sum() == 2:
        cause = "two of its sides cross"
    elif (turns > 0).sum() in (1, 3):
        cause = "one of them points inwards, as no rectangle's does"
    if cause:
        raise InputError(
            f"The corners {written} make no quadrilateral that a façade can have: {cause}. Give "
            "them in order around it: top left, top right, bottom right, bottom left."
        )
    clockwise = points if turns[0] > 0 else points[::-1]
    sides = np.roll(clockwise, -1, axis=0) - clockwise
    rightward = sides[:, 0] / np.hypot(*sides.T)
    return np.roll(clockwise, -int(np.argmax(rightward - np.roll(rightward, 2))), axis=0)


def facade_pixels(corners: Sequence[float], shape: tuple[int, int]) -> Mask:
    """The pixels whose centres lie within the corners. Pixel (x, y) covers x to x+1.

    Raises InputError for corners that make no convex quadrilateral or lie off the picture.
    """
    points = ordered_corners(corners, shape)
    y, x = np.ogrid[: shape[0], : shape[1]]
    inside = np.ones(shape, bool)
    for (x0, y0), (x1, y1) in zip(points, np.roll(points, -1, axis=0), strict=True):
        inside &= (x1 - x0) * (y + 0.5 - y0) >= (y1 - y0) * (x + 0.5 - x0)
    return inside


def checked_size(size: Sequence[float] | None) -> tuple[float, float]:
    """The width and height that go with the corners."""
    if size is None:
        raise InputError(
            "The corners need the real width and height between them. Add "
            "`facade_size='WIDTH,HEIGHT'` in metres."
        )
    if not all(0 < side <= _LARGEST_SIDE for side in size):
        raise InputError(
            f"A façade can't measure {size[0]:g} by {size[1]:g} m. Give "
            "`facade_size='WIDTH,HEIGHT'` in metres."
        )
    return size[0], size[1]


@dataclass(frozen=True, eq=False)
class Perspective:
    """The wall head on: `shape` square cells, and the `matrix` from them to a `picture`'s pixels.

    `cell` is a cell's side on the wall in m, or None where the scale is unknown.
    """

    matrix: Floats
    shape: tuple[int, int]
    picture: tuple[int, int]
    cell: float | None

    @classmethod
    def of_facade(
        cls,
        corners: Sequence[float],
        size: tuple[float, float],
        picture: tuple[int, int],
        most: int,
    ) -> "Perspective":
        """A façade in about as many cells as it has pixels, and `most` along its longer side."""
        points = ordered_corners(corners, picture).astype(np.float32)
        cell = max(float(np.sqrt(size[0] * size[1] / cv2.contourArea(points))), max(size) / most)
        columns, rows = (max(1, round(side / cell)) for side in size)
        square = np.array([[0, 0], [columns, 0], [columns, rows], [0, rows]], np.float32)
        matrix = np.asarray(cv2.getPerspectiveTransform(square, points), float)
        return cls(
            matrix, (rows, columns), picture, float(np.sqrt(size[0] * size[1] / rows / columns))
        )

    @classmethod
    def head_on(cls, picture: tuple[int, int], pixel: float | None, most: int) -> "Perspective":
        """The picture itself, in cells of as many whole pixels as keep it within `most`."""
        step = -(-max(picture) // most)
        shape = max(1, picture[0] // step), max(1, picture[1] // step)
        return cls(np.diag([step, step, 1.0]), shape, picture, pixel and pixel * step)

    def in_picture(self, points: ArrayLike) -> Floats:
        """Where points `[n, (x, y)]` of the view lie in the picture."""
        flat = np.asarray(points, float).reshape(-1, 1, 2)
        return np.asarray(cv2.perspectiveTransform(flat, self.matrix)[:, 0], float)

    def cells_per_pixel(self) -> Floats:
        """How much of the wall each pixel covers: more, the further away it is."""
        inverse = np.linalg.inv(self.matrix)
        y, x = np.ogrid[: self.picture[0], : self.picture[1]]
        depth = np.abs(inverse[2, 0] * (x + 0.5) + inverse[2, 1] * (y + 0.5) + inverse[2, 2])
        return np.asarray(abs(np.linalg.det(inverse)) / np.maximum(depth, 1e-30) ** 3)

    def rectified(self, picture: NDArray[Any]) -> Floats:
        """Each cell's mean of the picture; NaN where most of it has no value."""
        known = np.isfinite(picture)
        total, share = (self._sampled(each) for each in (np.where(known, picture, 0), known))
        return np.where(share > 0.5, total / np.maximum(share, 0.5), np.nan).astype(np.float32)

    def covered(self, mask: Mask) -> Mask:
        """The cells that lie mostly in a mask of the picture."""
        return np.asarray(self._sampled(mask) >= 0.5)

    def projected(self, cells: Mask) -> Mask:
        """The picture's pixels whose centres lie in some cells."""
        to_corners = np.array([[1, 0, 0.5], [0, 1, 0.5], [0, 0, 1]])
        matrix = np.linalg.inv(to_corners) @ self.matrix @ to_corners
        size, nearest = self.picture[::-1], cv2.INTER_NEAREST
        return np.asarray(
            cv2.warpPerspective(cells.astype(np.uint8), matrix, size, flags=nearest) > 0
        )

    def _sampled(self, picture: NDArray[Any]) -> Floats:
        rows, columns = self.shape
        corners = self.in_picture([[0, 0], [columns, 0], [columns, rows], [0, rows]])
        fine = max(1, round(np.sqrt(cv2.contourArea(corners.astype(np.float32)) / rows / columns)))
        # OpenCV puts whole coordinates at the pixels' centres, and we at their corners.
        from_fine = np.array([[1, 0, 0.5], [0, 1, 0.5], [0, 0, fine]]) / fine
        to_centres = np.array([[1, 0, -0.5], [0, 1, -0.5], [0, 0, 1]])
        warped = cv2.warpPerspective(
            picture.astype(np.float32),
            to_centres @ self.matrix @ from_fine,
            (columns * fine, rows * fine),
            flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP,
            borderMode=cv2.BORDER_REPLICATE,
        )
        return np.asarray(warped.reshape(rows, fine, columns, fine).mean(axis=(1, 3)))
