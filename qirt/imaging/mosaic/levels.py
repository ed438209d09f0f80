"""Each picture's offset and its camera's shading, from one robust linear fit on the overlaps.

A camera's shading is a sum of r², r⁴, x² − y² and xy. As it warms up and resets itself, each
picture departs from that by a little r² and a tilt. A tilt that all share is left out: overlaps
cannot tell it from a gradient on the wall.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import splu

from qirt._core.arrays import Floats, Picture

from ..noise import MAD_TO_DEVIATION
from .patches import Patch

# Of 1 and the `shading_terms`: those that are a camera's, and those that are each picture's own,
# with the K that are usual for them. A real camera's tilt changed by 0.5 K between its resets.
_COMMON, _USUAL_COMMON = [1, 2, 3, 4], [1.5, 1.5, 0.5, 0.5]
_OWN, _USUAL_OWN = [0, 1, 5, 6], [100.0, 0.2, 0.3, 0.3]
_STRIDE = 2  # neighbouring cells tell the same
# A cell's error is shared with those around it, so this many count as one against the usual.
_ALIKE = 30
_MISPLACED = 0.3  # the share of its roughness that a cell is off by
_SKY = 10.0  # K below the wall. Sky is colder higher up, and so differs from picture to picture
_SCALES = (3, 1, 0.5, 0, 0, 0, 0)  # K: the least scale of Cauchy's loss in each round
_LEAST_SCATTER = 0.01  # K


@dataclass(frozen=True, eq=False)
class Levels:
    """The K by which each picture's centre reads high, and its `shading` as `[picture, term]`.

    Differences between two pictures at one place have the robust standard deviation `before` as
    taken and `after` once corrected, and then the plain `rms`. `scatters` has each picture's own,
    and `differences` a sample `[before or after, n]`. `shading_doubts` is the standard error of
    each camera's corners, in K.
    """

    offsets: Floats
    shading: Floats
    before: float
    after: float
    rms: float
    scatters: Floats
    differences: Floats
    shading_doubts: Floats

    def error(self, picture: int, sources: Picture) -> Picture:
        """The K by which a picture reads too high at some centred points."""
        terms = shading_terms(sources.clip(-1, 1))
        total = sum(float(k) * term for k, term in zip(self.shading[picture], terms, strict=True))
        return np.asarray(total + float(self.offsets[picture]), np.float32)


def shading_terms(points: Floats) -> list[Floats]:
    """At centred points. All are 0 at the centre, and the first two are 1 at the corners."""
    x, y = points[..., 0], points[..., 1]
    r2 = x * x + y * y
    return [r2, r2 * r2, x * x - y * y, x * y, x, y]


def fit_levels(patches: Sequence[Patch], cameras: NDArray[np.intp]) -> Levels:
    """The levels, with offsets whose mean is 0: overlaps do not fix that."""
    count, kinds = len(patches), int(cameras.max()) + 1
    owners, values, sources, roughness, pairs = _shared_cells(patches)
    terms = np.column_stack([np.ones(len(owners)), *shading_terms(sources)])
    usual = np.r_[np.tile(_USUAL_OWN, count), np.tile(_USUAL_COMMON, kinds)]
    size = len(usual)
    own = np.arange(count * len(_OWN)).reshape(count, -1)
    common = np.arange(own.size, size).reshape(kinds, -1)
    columns, entries = np.hstack([own, common[cameras]])[owners], terms[:, _OWN + _COMMON]
    starts = np.arange(len(owners) + 1) * columns.shape[1]
    errors = sparse.csr_array((entries.ravel(), columns.ravel(), starts), (len(owners), size))
    design, observed = errors[pairs[0]] - errors[pairs[1]], values[pairs[0]] - values[pairs[1]]
    misplaced = _MISPLACED * roughness[pairs].max(axis=0)

    x, left, scatter = np.zeros(size), observed, 0.0
    for least in _SCALES:
        corrected = values - errors @ x
        wall = corrected[pairs].min(axis=0) > np.percentile(corrected, 75) - _SKY
        scatter = max(_scatter(left[wall]), _LEAST_SCATTER)
        variance = max(scatter, least) ** 2 + misplaced**2
        # The sky keeps a little weight, for a picture that shares nothing else.
        weights = np.where(wall, 1, 1e-3) / (variance + left**2 / 2) / _ALIKE
        weighted = design.T.multiply(weights).tocsr()
        normal = splu((weighted @ design + sparse.diags_array(usual**-2.0)).tocsc())
        x = normal.solve(weighted @ observed)
        left = observed - design @ x

    fitted = np.zeros((count, terms.shape[1]))
    fitted[:, _OWN] = x[own]
    fitted[:, _COMMON] += x[common[cameras]]
    corners = np.zeros((size, kinds))
    corners[common[:, :2], np.arange(kinds)[:, None]] = 1
    whose, left, observed = owners[pairs[:, wall]], left[wall], observed[wall]
    return Levels(
        fitted[:, 0] - fitted[:, 0].mean(),
        fitted[:, 1:],
        _scatter(observed),
        _scatter(left),
        float(np.sqrt(np.mean(left**2))),
        _scatter_of_each(whose.ravel(), np.tile(left, 2), count),
        np.array([observed, left])[:, :: len(left) // 50_000 + 1],
        np.sqrt((corners * normal.solve(corners)).sum(axis=0)),
    )


def _shared_cells(
    patches: Sequence[Patch],
) -> tuple[NDArray[np.intp], Floats, Floats, Floats, NDArray[np.intp]]:
    """Each reading's picture, °C, source and roughness, and `[2, n]` pairs of them at a cell."""
    width = max(patch.box[1].stop for patch in patches)
    parts = []
    for owner, patch in enumerate(patches):
        y, x = np.mgrid[patch.box]
        at = np.isfinite(patch.values) & (y % _STRIDE == 0) & (x % _STRIDE == 0)
        readings = patch.values[at], patch.sources[at], patch.roughness[at]
        parts.append(((y * width + x)[at], np.full(at.sum(), owner), *readings))
    cells, owners, values, sources, roughness = map(np.concatenate, zip(*parts, strict=True))
    # Each reading is paired with one other at random, so the work grows only with the pictures.
    order = np.argsort(cells + np.random.default_rng(0).random(len(cells)))
    pairs = np.array([order[:-1], order[1:]])
    return owners, values, sources, roughness, pairs[:, cells[pairs[0]] == cells[pairs[1]]]


def _scatter(differences: Floats) -> float:
    """About 0, and not about their median."""
    return float(MAD_TO_DEVIATION * np.median(np.abs(differences))) if differences.size else np.nan


def _scatter_of_each(owners: NDArray[np.intp], differences: Floats, count: int) -> Floats:
    ends = np.cumsum(np.bincount(owners, minlength=count))[:-1]
    return np.array([_scatter(x) for x in np.split(differences[np.argsort(owners)], ends)])
