"""All of a group's homographies, and its lenses' distortion, fitted to all ties at once.

Misfits are measured in the pictures: on the wall, shrinking it would shrink them.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import spsolve

from qirt._core.arrays import Floats

from .features import Features
from .links import Link
from .plane import Views
from .projective import carried, centring, straightened, unit_scaled

_TIES = 64  # of each link; more add time and no accuracy
PIXEL = 1 / 400  # one of the detail's, about, in centred coordinates
# Lenses of thermal cameras move their corners by a few per cent, and wide ones by up to this.
_USUAL_DISTORTION, _MOST_DISTORTION = 0.03, 0.2
_TIE_ERROR = PIXEL / 2
_NUDGE = 1e-6
_DAMPING = 1e-7  # holds the choice of plane, which no tie fixes


@dataclass(frozen=True, eq=False)
class Poses:
    """`homographies` from each picture's straightened, centred coordinates to a common plane.

    `cameras` numbers each picture's camera, and `distortions` has each camera's.
    """

    homographies: Floats
    cameras: NDArray[np.intp]
    distortions: Floats

    def between(self, features: Sequence[Features], first: int, second: int) -> Floats:
        """From one picture's detail to another's, without the lenses."""
        ours, theirs = (
            self.homographies[i] @ centring(features[i].detail.shape) for i in (first, second)
        )
        return np.asarray(np.linalg.solve(theirs, ours))


class Ties:
    """Some links' ties as arrays `[link, tie]` of one length, in centred coordinates."""

    def __init__(self, features: Sequence[Features], links: Sequence[Link]) -> None:
        self.first = np.array([link.first for link in links])
        self.second = np.array([link.second for link in links])
        self.start, self.end = np.zeros((2, len(links), _TIES, 2))
        # A link with few ties repeats them, and each then counts for less.
        self.weight = np.minimum([link.ties.size / _TIES for link in links], 1)[:, None]
        for row, link in enumerate(links):
            a, b = features[link.first], features[link.second]
            taken = np.arange(_TIES) * link.ties.size // _TIES
            self.start[row] = carried(centring(a.detail.shape), a.tile_centres[link.ties[taken]])
            self.end[row] = carried(centring(b.detail.shape), link.targets[taken])

    def misfits(self, poses: Poses) -> Floats:
        """How far each tie lands from where it was found."""
        return np.asarray(np.linalg.norm(self._carried(poses)[3], axis=2))

    def improved(self, poses: Poses, views: Views | None, scale: float) -> Poses:
        """One step of Gauss and Newton on Cauchy's loss, which gives up on misfits past `scale`."""
        across, start, landed, misfit = self._carried(poses)
        links, count = len(across), len(poses.homographies)
        projection = np.zeros((links, _TIES, 2, 3))
        projection[..., 0, 0] = projection[..., 1, 1] = 1
        projection[..., 2] = -landed[..., :2] / landed[..., 2:]
        projection /= landed[..., 2, None, None]
        through = (projection.reshape(links, -1, 3) @ across).reshape(projection.shape)
        # Each homography H becomes H·(1 + D), and the unknowns are all of D but its last element.
        slopes = np.empty((links, _TIES, 2, 18))
        for at, outer, point in ((0, through, start), (8, -projection, landed)):
            for k in range(8):
                slopes[..., at + k] = outer[..., k // 3] * point[..., None, k % 3]
        bend = straightened(self.start, 1) - self.start
        slopes[..., 16] = (through[..., :2] * bend[:, :, None]).sum(axis=3)
        slopes[..., 17] = self.end - straightened(self.end, 1)
        root = np.sqrt(self.weight / (1 + (misfit**2).sum(axis=2) / scale**2))
        slopes *= root[..., None, None]
        rows = slopes.reshape(links, -1, 18).transpose(0, 2, 1)
        blocks = rows @ rows.transpose(0, 2, 1)
        pulls = rows @ (misfit * root[..., None]).reshape(links, -1, 1)

        pair = np.column_stack([self.first, self.second])
        own = (8 * pair[..., None] + np.arange(8)).reshape(links, 16)
        unknowns = np.hstack([own, 8 * count + poses.cameras[pair]])
        size = 8 * count + len(poses.distortions)
        where = unknowns.repeat(18, axis=1).ravel(), np.tile(unknowns, 18).ravel()
        normal = sparse.coo_array((blocks.ravel(), where), (size, size)).tocsc()
        gradient = np.bincount(unknowns.ravel(), pulls.ravel(), size)
        prior = np.full(size, _DAMPING)
        prior[8 * count :] = (PIXEL / _USUAL_DISTORTION) ** 2
        gradient[8 * count :] += prior[8 * count :] * poses.distortions
        if views:
            stiffness, pull = _as_cameras(poses.homographies, views)
            normal += sparse.block_diag([*stiffness, np.zeros((size - 8 * count,) * 2)], "csc")
            gradient = gradient + np.pad(pull.ravel(), (0, size - 8 * count))
        step = -spsolve(normal + sparse.diags_array(prior), gradient, "MMD_AT_PLUS_A")
        change = np.pad(step[: 8 * count].reshape(count, 8), ((0, 0), (0, 1))).reshape(count, 3, 3)
        return Poses(
            unit_scaled(poses.homographies @ (np.eye(3) + change)),
            poses.cameras,
            np.clip(poses.distortions + step[8 * count :], -_MOST_DISTORTION / 2, _MOST_DISTORTION),
        )

    def _carried(self, poses: Poses) -> tuple[Floats, Floats, Floats, Floats]:
        """Each link's homography, its ties before and after that, and their misfits."""
        lens = poses.distortions[poses.cameras][:, None, None]
        across = np.linalg.solve(poses.homographies[self.second], poses.homographies[self.first])
        start = straightened(self.start, lens[self.first])
        start = np.concatenate([start, np.ones_like(start[..., :1])], axis=2)
        landed = start @ across.transpose(0, 2, 1)
        landed[..., 2] = np.maximum(landed[..., 2], 1e-6)
        misfit = landed[..., :2] / landed[..., 2:] - straightened(self.end, lens[self.second])
        return across, start, landed, misfit


def _as_cameras(homographies: Floats, views: Views) -> tuple[Floats, Floats]:
    """Each picture's normal equations for being a camera's view of the wall.

    They hold what its ties leave loose, and keep a long row of pictures from bending.
    """
    misfits, nudges = views.misfits(homographies), np.eye(3) + _NUDGE * np.eye(9).reshape(9, 3, 3)
    slopes = np.stack([views.misfits(homographies @ x) - misfits for x in nudges[:8]], axis=1)
    slopes *= _TIE_ERROR / _NUDGE
    return slopes @ slopes.transpose(0, 2, 1), slopes @ (_TIE_ERROR * misfits[..., None])


def adjust(ties: Ties, poses: Poses, scales: Sequence[float], views: Views | None = None) -> Poses:
    """Fit the poses, trusting misfits up to each of `scales` pixels in turn.

    As the scale narrows, the plane that most ties lie on wins over bays and bushes.
    """
    for scale in scales:
        poses = ties.improved(poses, views, scale * PIXEL)
    return poses
