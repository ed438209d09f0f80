"""The wall head on and upright, found from how the cameras saw it.

Ties fix the pictures only among themselves. But a camera sees a plane by K·[r₁ r₂ t], with r₁ and
r₂ of one length and at right angles, and only on the true plane does that hold for all of them.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares

from qirt._core.arrays import Floats

from .projective import stretches, unit_scaled

_USUAL_FOCAL = 2.0  # in half diagonals: 45° across a picture of 5 by 4
# How far the logarithm of a focal length is from the usual one, and from one that a file states.
_UNKNOWN, _STATED = 0.4, 0.05
_USUAL_TILT = 0.4  # the sine of a camera's angle to the wall. It decides for one that only pans
_LEAST_SKEW, _FIRST_SKEW = 0.003, 0.03  # what the homographies' own errors leave, and a guess
_STARTS = 6
_LEVEL = np.radians(20)  # a picture that is turned further was taken on its side


@dataclass(frozen=True, eq=False)
class Views:
    """Each picture's focal length in half diagonals, and the `skew` that is usual among them."""

    focals: Floats
    skew: float

    def departures(self, homographies: Floats) -> Floats:
        """`[picture, 4]`: two skews, by which each is no camera's view, and its two tilts."""
        axes = np.linalg.inv(homographies)[:, :, :2]
        axes[:, 2] *= self.focals[:, None]
        axes /= np.sqrt((axes**2).sum(axis=(1, 2), keepdims=True) / 2)
        right, down = axes[..., 0], axes[..., 1]
        skews = (right * down).sum(axis=1), (right**2 - down**2).sum(axis=1) / 2
        return np.column_stack([*skews, axes[:, 2]])

    def misfits(self, homographies: Floats) -> Floats:
        """The departures in standard deviations. Under Cauchy's loss, strays count little."""
        found = self.departures(homographies) / [self.skew, self.skew, _USUAL_TILT, _USUAL_TILT]
        found[:, :2] = np.sign(found[:, :2]) * np.sqrt(4 * np.log1p(found[:, :2] ** 2 / 4))
        return np.asarray(found)


def head_on(
    homographies: Floats, cameras: NDArray[np.intp], focals: Sequence[float | None]
) -> tuple[Floats, Views]:
    """The homographies onto the upright wall, and the cameras that saw it so.

    They start from centred coordinates, in which `focals` has each camera's, where it is known.
    """
    usual = np.log([focal or _USUAL_FOCAL for focal in focals])
    doubt = np.array([_STATED if focal else _UNKNOWN for focal in focals])
    count = len(homographies)

    def seen(x: Floats, start: Floats, skew: float) -> tuple[Floats, Views]:
        plane = np.array([[np.exp(x[0]), x[1], 0], [0, 1, 0], [x[2], x[3], 1]])
        return plane @ start, Views(np.exp(usual + x[4:])[cameras], skew)

    def misfits(x: Floats, start: Floats, skew: float) -> Floats:
        onto, views = seen(x, start, skew)
        found = views.misfits(onto)
        found[:, 2:] /= np.sqrt(count)  # all may tilt alike, as from the ground
        return np.hstack([found.ravel(), x[4:] / doubt])

    def fitted(x: Floats, start: Floats, skew: float) -> tuple[float, Floats]:
        fit = least_squares(misfits, x, args=(start, skew), max_nfev=30, ftol=1e-4)
        return float(fit.cost), fit.x

    # The wall is first taken to be as one of a few pictures has it.
    starts = [np.linalg.solve(x, homographies) for x in homographies[:: -(-count // _STARTS)]]
    fits = [fitted(np.zeros(4 + len(focals)), start, _FIRST_SKEW) for start in starts]
    best = int(np.argmin([cost for cost, _ in fits]))
    x, start, skew = fits[best][1], starts[best], _FIRST_SKEW
    for _ in range(2):
        onto, views = seen(x, start, skew)
        left = 1.5 * float(np.median(np.abs(views.departures(onto)[:, :2])))
        # Two pictures can be fitted exactly, which says nothing of their errors.
        skew = max(left, _LEAST_SKEW, _FIRST_SKEW / count)
        x = fitted(x, start, skew)[1]
    onto, views = seen(x, start, skew)
    return _upright(unit_scaled(onto)), views


def _upright(homographies: Floats) -> Floats:
    """Turned so that the middling picture's middle row is level."""
    rows = np.array([stretches(each, np.zeros((1, 2)))[0, :, 0] for each in homographies])
    turns = rows[:, 0] + 1j * rows[:, 1]
    middle = turns[np.argmin([np.abs(np.angle(turns / turn)).sum() for turn in turns])]
    apart = np.angle(turns / middle)
    angle = np.angle(middle) + np.mean(apart[np.abs(apart) < _LEVEL])
    cos, sin = np.cos(angle), np.sin(angle)
    return np.asarray(np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]]) @ homographies)
