"""Which pictures are worth matching, found without trying every pair.

Each key point votes for the pictures that hold its nearest neighbours, which are looked for only
among the points of its own cluster (an inverted file).
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from .features import Features

_CLUSTER = 400  # key points in a cluster, on average
_NEIGHBOURS = 8
_BATCH = 2048


def likely_partners(features: Sequence[Features]) -> list[list[int]]:
    """For each picture, the others that it shares key points with, the likeliest first."""
    count = len(features)
    descriptors = np.concatenate([each.descriptors for each in features])
    owners = np.repeat(np.arange(count), [len(each.descriptors) for each in features])
    voters, chosen, weights = [owners[:0]], [owners[:0]], [np.zeros(0, np.float32)]
    for members in _clusters(descriptors):
        if len(members) <= _NEIGHBOURS + 1:
            continue
        points, pictures = descriptors[members].astype(np.float32), owners[members]
        squares = _squares(points, points) + (points**2).sum(axis=1)[:, None]
        np.fill_diagonal(squares, np.inf)
        order = np.argpartition(squares, _NEIGHBOURS, axis=1)[:, : _NEIGHBOURS + 1]
        near = np.take_along_axis(squares, order, axis=1)
        # A point on one of many windows is as near its last neighbour as its first: no vote.
        weights.append(((1 - near[:, :-1] / np.maximum(near[:, -1:], 1)).clip(0, 1) ** 2).ravel())
        voters.append(pictures.repeat(_NEIGHBOURS))
        chosen.append(pictures[order[:, :-1]].ravel())
    votes = sparse.coo_array(
        (np.concatenate(weights), (np.concatenate(voters), np.concatenate(chosen))), (count, count)
    ).toarray()
    votes += votes.T
    np.fill_diagonal(votes, 0)
    return [np.argsort(-row, kind="stable")[: np.count_nonzero(row)].tolist() for row in votes]


def _clusters(descriptors: NDArray[np.uint8]) -> list[NDArray[np.intp]]:
    """The points' numbers, by the nearest of some centres that one step of k-means has found."""
    if not len(descriptors):
        return []
    centres = descriptors[::_CLUSTER].astype(np.float32)
    sample = descriptors[:: _CLUSTER // 20]
    nearest = _nearest(sample, centres)
    np.add.at(centres, nearest, sample)
    centres /= 1 + np.bincount(nearest, minlength=len(centres))[:, None]
    nearest = _nearest(descriptors, centres)
    clusters = np.split(np.argsort(nearest, kind="stable"), np.cumsum(np.bincount(nearest))[:-1])
    return [part for each in clusters for part in np.array_split(each, len(each) // _BATCH + 1)]


def _nearest(points: NDArray[np.uint8], centres: NDArray[np.float32]) -> NDArray[np.intp]:
    batches = np.array_split(points, len(points) // _BATCH + 1)
    return np.concatenate([_squares(x.astype(np.float32), centres).argmin(axis=1) for x in batches])


def _squares(points: NDArray[np.float32], others: NDArray[np.float32]) -> NDArray[np.float32]:
    """The squared distances `[point, other]`, less each point's own square."""
    return np.asarray((others**2).sum(axis=1) - 2 * points @ others.T)
