"""The wall head on and upright, found from how the cameras saw it.

Ties fix the pictures only among themselves. But a camera sees a plane by K·[r₁ r₂ t], with r₁ and
r₂ of one length and at right angles, and only on the true plane does that hold for all of them.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares

from qirt._core.arrays import Floats

from .projective import stretches, unit_scaled

_USUAL_FOCAL = 2.0  # in half diagonals: 45° across a picture of 5 by 4
# How far the logarithm of a focal length is from the usual one, and from one that a file states.
_UNKNOWN, _STATED = 0.4, 0.05
_USUAL_TILT = 0.3  # the sine of the cameras' angle to the wall. It decides for a camera that pans
_LEAST_SKEW = 0.003  # what the homographies' own errors leave
_STARTS = 8


def head_on(
    homographies: Floats, cameras: NDArray[np.intp], focals: Sequence[float | None]
) -> tuple[Floats, Floats]:
    """The homographies onto the upright wall, and how far each is from any camera's view of it.

    They start from centred coordinates, in which `focals` has each camera's, where it is known.
    """
    usual = np.log([focal or _USUAL_FOCAL for focal in focals])
    doubt = np.array([_STATED if focal else _UNKNOWN for focal in focals])
    inverses, count = np.linalg.inv(homographies), len(homographies)

    def plane(x: Floats) -> Floats:
        return np.array([[np.exp(x[0]), x[1], 0], [0, 1, 0], [x[2], x[3], 1]])

    def seen(x: Floats, views: Floats) -> tuple[Floats, Floats]:
        """Each view's two departures from a camera's, and its two tilts."""
        axes = (views @ plane(x))[:, :, :2]
        axes[:, 2] *= np.exp(usual + x[4:])[cameras, None]
        axes /= np.sqrt((axes**2).sum(axis=(1, 2), keepdims=True) / 2)
        right, down = axes[..., 0], axes[..., 1]
        skew = [(right * down).sum(axis=1), (right**2 - down**2).sum(axis=1) / 2]
        return np.column_stack(skew), axes[:, 2]

    def misfits(x: Floats, views: Floats, scale: float) -> Floats:
        skew, tilt = seen(x, views)
        # Cauchy's loss, so that pictures of another wall do not turn this one.
        skew = np.sign(skew) * np.sqrt(4 * np.log1p((skew / scale) ** 2 / 4))
        return np.hstack([skew.ravel(), tilt.ravel() / (_USUAL_TILT * count**0.5), x[4:] / doubt])

    x = np.zeros(4 + len(focals))
    starts = homographies[:: -(-count // _STARTS)]
    fits = [least_squares(misfits, x, args=(inverses @ s, 0.03), max_nfev=25) for s in starts]
    best = int(np.argmin([fit.cost for fit in fits]))
    x, views = fits[best].x, inverses @ starts[best]
    for _ in range(2):
        # Two pictures can be fitted exactly, which says nothing of their errors.
        scale = max(1.5 * float(np.median(np.abs(seen(x, views)[0]))), _LEAST_SKEW, 0.03 / count)
        x = least_squares(misfits, x, args=(views, scale), max_nfev=40).x
    found = unit_scaled(np.linalg.inv(views @ plane(x)))
    return _upright(found), np.linalg.norm(seen(x, views)[0], axis=1)


def _upright(homographies: Floats) -> Floats:
    """Turned so that the middling picture's middle row is level."""
    rows = np.array([stretches(each, np.zeros((1, 2)))[0, :, 0] for each in homographies])
    turns = np.exp(1j * np.arctan2(rows[:, 1], rows[:, 0]))
    apart = np.angle(turns[None] / turns[:, None])
    middle = int(np.abs(apart).sum(axis=1).argmin())
    near = apart[middle][np.abs(apart[middle]) < np.radians(20)]
    angle = np.angle(turns[middle]) + np.median(near)
    cos, sin = np.cos(angle), np.sin(angle)
    return np.asarray(np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]]) @ homographies)
