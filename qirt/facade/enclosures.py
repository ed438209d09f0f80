"""The surfaces that outlines enclose, even where an outline has a gap.

An outline fades wherever its two sides are equally warm. So the space between outlines is cut at
every neck, by a watershed on the distance to them, and two pieces are joined again only if most
of their border is open.
"""

import heapq
from collections import defaultdict

import cv2
import numpy as np

from qirt._core.arrays import Floats, Mask
from qirt.imaging.filters import (
    Labels,
    blurred,
    depth_in,
    distance_to,
    from_nearest,
    parts_of,
    shrunk,
)

_MOST_BLOCKS = 200  # along the longer side. The necks that matter are far wider than one of these
_LEVEL = 0.7  # each of the watershed's distances is this share of the last
_LEAST_ROOM = 1.0  # blocks from any outline, beyond which a piece may begin
_MOST_CLOSED = 0.5  # of the border between two pieces of one surface
# Cells to each side. Two pieces with more outline than this between them have a thing there.
_THICKEST = 5
# K per cell, as from a blurred step of 1.2 K. It encloses nothing, but does close a gap.
_STEEP = 0.25

# Of the border between two pieces: its closed length, and its whole length.
Borders = dict[int, dict[int, Floats]]


def enclosed(temperature: Floats, outlines: Mask) -> Labels:
    """Number the surfaces of a map in K from 1. The outlines, and cracks between them, have 0."""
    free = np.isfinite(temperature) & ~outlines
    step = -(-max(free.shape) // _MOST_BLOCKS)
    pieces = _pieces(~_any_in_block(~free, step))
    if not pieces.any():
        return np.zeros(free.shape, np.int32)
    beyond = distance_to(pieces > 0)
    reached = np.where(beyond < _THICKEST / step, from_nearest(pieces, pieces > 0), 0)
    smooth = blurred(shrunk(temperature, step), 2 / step) / step
    numbers = _joined(_borders(reached, beyond > 0, smooth), int(pieces.max()))
    surfaces = np.where(beyond < 1.5, numbers[reached], 0)
    rows, columns = free.shape
    return np.asarray(surfaces.repeat(step, 0).repeat(step, 1)[:rows, :columns] * free, np.int32)


def _any_in_block(cells: Mask, step: int) -> Mask:
    spread = cv2.dilate(cells.astype(np.uint8), np.ones((step, step), np.uint8), anchor=(0, 0))
    return np.asarray(spread[::step, ::step] > 0)


def _pieces(free: Mask) -> Labels:
    room = depth_in(free)
    pieces, count, level = np.zeros(free.shape, np.uint16), 0, float(room.max())
    cross = cv2.getStructuringElement(cv2.MORPH_CROSS, (3, 3))
    while level > 0:
        level = max(level * _LEVEL, _LEAST_ROOM) if level > _LEAST_ROOM else 0
        waiting = ((room > level) & (pieces == 0)).astype(np.uint8)
        # The nearest piece may lie beyond an outline, so each only creeps on from its rim.
        for _ in range(int(max(level, 3)) if count else 0):
            cv2.copyTo(cv2.dilate(pieces, cross), waiting, pieces)
            waiting &= pieces == 0
        if level:
            rest, sizes = parts_of(waiting > 0)
            pieces += np.where(rest > 0, rest + count, 0).astype(np.uint16)
            count += len(sizes) - 1
    return pieces.astype(np.int32)


def _borders(pieces: Labels, outlines: Mask, smooth: Floats) -> Borders:
    count = int(pieces.max()) + 1
    keys, closed = [], []
    for here, there in ((np.s_[1:, :], np.s_[:-1, :]), (np.s_[:, 1:], np.s_[:, :-1])):
        meet = (pieces[here] != pieces[there]) & (pieces[here] > 0) & (pieces[there] > 0)
        a, b = pieces[here][meet], pieces[there][meet]
        keys.append(np.minimum(a, b) * count + np.maximum(a, b))
        steep = np.abs(smooth[here] - smooth[there]) > _STEEP
        closed.append((outlines[here] | outlines[there] | steep)[meet])
    pairs, index = np.unique(np.concatenate(keys), return_inverse=True)
    lengths = np.stack([np.bincount(index, np.concatenate(closed)), np.bincount(index)], axis=1)
    borders: Borders = defaultdict(dict)
    for pair, border in zip(pairs.tolist(), lengths, strict=True):
        first, second = divmod(pair, count)
        borders[first][second] = borders[second][first] = border
    return borders


def _joined(borders: Borders, count: int) -> Labels:
    """Each piece's new number. The most open borders go first, and the rest then add up."""

    def entry(a: int, b: int) -> tuple[float, float, int, int]:
        closed, length = borders[a][b].tolist()
        return closed / length, -length, a, b

    queue = sorted(entry(a, b) for a in borders for b in borders[a] if a < b)
    numbers = np.arange(count + 1, dtype=np.int32)
    while queue and queue[0][0] < _MOST_CLOSED:
        first = heapq.heappop(queue)
        a, b = first[2:]
        if b in borders[a] and entry(a, b) == first:
            numbers[numbers == b] = a
            for other, border in borders.pop(b).items():
                del borders[other][b]
                if other != a:
                    borders[a][other] = borders[other][a] = border + borders[a].get(other, 0)
                    heapq.heappush(queue, entry(min(a, other), max(a, other)))
    return numbers
