"""Homographies as 3×3 matrices, and points as `[n, (x, y)]`."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from qirt._core.arrays import Floats, Mask

Shape = tuple[int, ...]


def homogeneous(points: NDArray[Any]) -> Floats:
    """The points with a third coordinate of 1."""
    return np.concatenate([points, np.ones((len(points), 1))], axis=1)


def carried(homography: Floats, points: NDArray[Any]) -> Floats:
    """Where the points go. Those beyond the horizon go far away, and never come back into view."""
    moved = points @ homography[:, :2].T + homography[:, 2]
    return np.asarray(moved[:, :2] / np.maximum(moved[:, 2:], 1e-9 * np.abs(homography[2]).max()))


def stretches(homography: Floats, points: NDArray[Any]) -> Floats:
    """The homography's 2×2 Jacobian at each point."""
    depth = points @ homography[2, :2] + homography[2, 2]
    moved = carried(homography, points)
    return np.asarray(
        (homography[:2, :2] - moved[:, :, None] * homography[2, :2]) / depth[:, None, None]
    )


def resizing(x: float, y: float | None = None) -> Floats:
    """From a picture's pixels to those of a copy that is enlarged by these factors."""
    y = x if y is None else y
    return np.array([[x, 0, (x - 1) / 2], [0, y, (y - 1) / 2], [0, 0, 1]])


def shifting(x: float, y: float) -> Floats:
    """A move by (x, y)."""
    return np.array([[1, 0, x], [0, 1, y], [0, 0, 1]], float)


def centring(shape: Shape) -> Floats:
    """From pixels to coordinates that are 0 at the picture's centre, and 1 away at its corners."""
    rows, columns = shape
    unit = 2 / np.hypot(rows, columns)
    return np.asarray(np.diag([unit, unit, 1]) @ shifting((1 - columns) / 2, (1 - rows) / 2))


def half_sides(shape: Shape) -> Floats:
    """The centred (x, y) of a picture's bottom right corner."""
    return np.asarray(np.array(shape[::-1]) / np.linalg.norm(shape))


def corners_of(shape: Shape) -> Floats:
    """A picture's outer corners, clockwise from the top left."""
    rows, columns = shape
    return np.asarray(np.array([[0, 0], [columns, 0], [columns, rows], [0, rows]]) - 0.5)


def lattice(shape: Shape, across: int) -> Floats:
    """The centres of `across`² equal parts of a picture."""
    y, x = (np.indices((across, across)).reshape(2, -1) + 0.5) / across
    return np.asarray(np.column_stack([x * shape[1], y * shape[0]]) - 0.5)


def within(points: NDArray[Any], shape: Shape, margin: float = 0) -> Mask:
    """The points that lie in a picture, `margin` pixels or more from its edge."""
    last = np.array(shape[::-1]) - 0.5 - margin
    return np.asarray(((points >= margin - 0.5) & (points <= last)).all(axis=-1))


def unit_scaled(homographies: Floats) -> Floats:
    """The same homographies with a determinant of ±1, so that long products stay in range."""
    size = np.cbrt(np.abs(np.linalg.det(homographies)))
    return np.asarray(homographies / size[..., None, None])


def straightened(points: Floats, distortion: Floats | float) -> Floats:
    """Centred points as a lens without distortion would show them: p·(1 + k·|p|²)."""
    return np.asarray(points * (1 + distortion * (points**2).sum(axis=-1, keepdims=True)))


def distorted(points: Floats, distortion: float) -> Floats:
    """The inverse of `straightened`. Points far outside the picture stay outside."""
    squares = np.minimum(points[..., 0] ** 2 + points[..., 1] ** 2, 1.5)
    factor = 1 / (1 + distortion * squares)
    for _ in range(2):  # Newton's steps
        bend = distortion * squares * factor**2
        factor -= (factor * (1 + bend) - 1) / (1 + 3 * bend)
    return np.asarray(points * factor[..., None])
