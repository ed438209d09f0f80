"""Which picture shows each cell.

Bays and bushes stand off the wall, so two pictures put them in two places, and their mean would
show both. One picture is chosen instead, and the change to the next is made where the two agree:
each picture in turn takes the cells that a minimum cut gives it (Boykov's expansion move).
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from qirt._core.arrays import Floats, Mask, Picture

from .patches import Patch

# The cost of a seam along one cell is the K by which its pictures differ there, within these.
_LEAST, _MOST = 0.02, 3.0
_MERIT = 0.02  # the cost of a cell from a picture's rim, against one from its centre
_NEIGHBOURS = (np.s_[:-1, :], np.s_[1:, :]), (np.s_[:, :-1], np.s_[:, 1:])
_UNITS = 2000  # the flow is in whole numbers


def choose_pictures(
    patches: Sequence[Patch], values: Sequence[Picture], cells: tuple[int, int]
) -> NDArray[np.intp]:
    """The number of the picture for each cell, or -1. `values` are the patches' corrected °C."""
    labels = np.full(cells, -1, np.intp)
    merit, shown = np.zeros(cells, np.float32), np.full(cells, np.nan, np.float32)

    def give(index: int, taken: Mask) -> None:
        box = patches[index].box
        labels[box][taken] = index
        merit[box][taken], shown[box][taken] = patches[index].merit[taken], values[index][taken]

    for index, patch in enumerate(patches):
        give(index, patch.merit > merit[patch.box])
    for index in range(len(patches)):
        give(index, _expansion(index, patches, values, labels, merit, shown))
    return labels


def _expansion(
    index: int,
    patches: Sequence[Patch],
    values: Sequence[Picture],
    labels: NDArray[np.intp],
    merit: Picture,
    shown: Picture,
) -> Mask:
    """The cells that a picture had better take over."""
    patch, own = patches[index], values[index]
    now, here = labels[patch.box], shown[patch.box]
    # A cell on the box's edge has neighbours that are not weighed here, so it stays.
    free = np.pad(np.isfinite(own)[1:-1, 1:-1], 1)[: own.shape[0], : own.shape[1]] & (now != index)
    if not free.any():
        return np.zeros(own.shape, bool)
    apart = _cost(own, here)
    apart[now == index] = 0
    # What each cell's present picture reads at the next cell, and at the one before.
    beyond = np.full((4, *now.shape), np.nan, np.float32)
    for other in np.unique(now[now >= 0]):
        y, x = np.nonzero(now == other)
        top, left = (a.start - b.start for a, b in zip(patch.box, patches[other].box, strict=True))
        padded = np.pad(values[other], 1, constant_values=np.nan)
        for way, (down, right) in enumerate(((1, 0), (-1, 0), (0, 1), (0, -1))):
            beyond[way, y, x] = padded[y + top + 1 + down, x + left + 1 + right]

    number = np.arange(now.size).reshape(now.shape)
    gain = (_MERIT * (patch.merit - merit[patch.box])).ravel().astype(float)
    edges = []
    for way, (p, q) in enumerate(_NEIGHBOURS):
        ahead, behind = _cost(beyond[2 * way][p], here[q]), _cost(beyond[2 * way + 1][q], here[p])
        both = (now[p] >= 0) & (now[q] >= 0)
        # The seam's cost if neither cell changes, if only the second does, and if only the first.
        stay = np.where(now[p] == now[q], 0, ahead + behind)[both]
        second = np.where(now[p] == index, 0, apart[p] + _cost(beyond[2 * way][p], own[q]))[both]
        first = np.where(now[q] == index, 0, apart[q] + _cost(beyond[2 * way + 1][q], own[p]))[both]
        stay = np.minimum(stay, first + second)
        a, b = number[p][both], number[q][both]
        half = (first + second - stay) / 2
        gain[a] += stay + half - first
        gain[b] += stay + half - second
        edges += [(a, b, half), (b, a, half)]
    starts, ends, costs = map(np.concatenate, zip(*edges, strict=True))
    return _best_cut(gain, free.ravel(), starts, ends, costs).reshape(now.shape)


def _cost(a: Picture, b: Picture) -> Picture:
    return np.asarray(np.fmin(np.abs(a - b) + _LEAST, _MOST))


def _best_cut(
    gain: Floats, free: Mask, starts: NDArray[np.intp], ends: NDArray[np.intp], costs: Floats
) -> Mask:
    """The free nodes whose gains, less the costs of the edges that leave them, are greatest."""
    source, sink = len(gain), len(gain) + 1
    gain = gain - np.bincount(starts[~free[ends]], costs[~free[ends]], len(gain))
    inner, nodes = free[starts] & free[ends], np.flatnonzero(free)
    rows = np.r_[starts[inner], np.where(gain[nodes] > 0, source, nodes)]
    columns = np.r_[ends[inner], np.where(gain[nodes] > 0, nodes, sink)]
    room = np.rint(_UNITS * np.r_[costs[inner], np.abs(gain[nodes])]).astype(np.int32)
    where = rows.astype(np.int32), columns.astype(np.int32)
    graph = sparse.csr_array((room, where), (sink + 1, sink + 1))
    spare = (graph - maximum_flow(graph, source, sink).flow) > 0
    taken = np.zeros(sink + 1, bool)
    taken[breadth_first_order(spare, source, return_predecessors=False)] = True
    return taken[:source]
