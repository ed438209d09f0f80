"""Steady two-dimensional conduction through a section of a wall, by finite volumes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np

from qirt._core.arrays import Floats
from radiometry import InputError

# Nodes close up towards each change of material, where the flow bends: the first step is this
# share of the longest, and each is about this much longer than the last.
_FIRST_STEP, _GROWTH = 0.05, 1.3

Block = tuple[float, tuple[float, float], tuple[float, float]]


@dataclass(frozen=True, eq=False)
class Section:
    """A wall's section in a steady state.

    Attributes
    ----------
    along, depth : array
        The nodes' m along the wall, and from its inside face.
    temperature : array
        The °C at each node, as `[depth, along]`.
    flow : float
        The W that pass outwards for each m of the wall's height.
    """

    along: Floats
    depth: Floats
    temperature: Floats
    flow: float

    def face(self, side: Literal["inside", "outside"], columns: int) -> Floats:
        """The mean °C of a face in each of so many equal columns, as a camera's pixels see it."""
        t = self.temperature[0 if side == "inside" else -1]
        edges = np.linspace(self.along[0], self.along[-1], columns + 1)
        points = np.union1d(edges, self.along)
        t = np.interp(points, self.along, t)
        sums = np.append(0, np.cumsum(np.diff(points) * (t[1:] + t[:-1]) / 2))
        return np.asarray(np.diff(np.interp(edges, points, sums)) / np.diff(edges))


def conduct_section(
    blocks: Sequence[Block],
    *,
    t_in: float,
    t_out: float,
    r_in: float = 0.13,
    r_out: float = 0.04,
    cell: float = 0.02,
) -> Section:
    """Steady conduction through a section made of rectangles, whose two ends pass no heat.

    It meets the second reference case of ISO 10211.

    Parameters
    ----------
    blocks : sequence of (conductivity, (start, end), (near, far))
        In W/(m·K), m along the wall, and m from its inside face. Later ones replace earlier ones.
    t_in, t_out : float
        The air's °C.
    r_in, r_out : float
        The surface resistances, in m²·K/W.
    cell : float
        The longest step between nodes, in m.

    Returns
    -------
    Section
        With its `temperature` in °C, its `flow` in W/m, and each `face` as a row of pixels.
    """
    from scipy.sparse import diags
    from scipy.sparse.linalg import spsolve

    if not blocks or min(r_in, r_out, cell) <= 0:
        raise InputError("A section needs `blocks`, and `r_in`, `r_out` and `cell` above 0.")
    along = _nodes([end for _, ends, _ in blocks for end in ends], cell)
    depth = _nodes([end for _, _, ends in blocks for end in ends], cell)
    x, y = ((nodes[1:] + nodes[:-1]) / 2 for nodes in (along, depth))
    conductivity = np.zeros((len(y), len(x)))
    for value, (start, end), (near, far) in blocks:
        conductivity[np.ix_((y > near) & (y < far), (x > start) & (x < end))] = value
    if not conductivity.size or not (conductivity > 0).all():
        raise InputError("The `blocks` must fill a rectangle, each with a conductivity above 0.")

    # Nodes lie on the cells' corners, so a link draws on half of the cell on each side of it.
    dx, dy = np.diff(along), np.diff(depth)[:, None]
    sideways = np.pad(_shared(conductivity * dy) / dx, ((0, 0), (0, 1))).ravel()[:-1]
    through = (_shared((conductivity * dx).T).T / dy).ravel()
    count = len(along)
    links = diags([sideways, through], [1, count], shape=(count * len(depth),) * 2)
    links = links + links.T
    air = np.zeros((len(depth), count))
    air[0], air[-1] = (_shared(dx[:, None])[:, 0] / r for r in (r_in, r_out))
    drive = air * np.linspace(t_in, t_out, len(depth))[:, None]
    system = diags(np.ravel(links.sum(axis=1)) + air.ravel()) - links
    temperature = spsolve(system.tocsc(), drive.ravel()).reshape(air.shape)
    return Section(along, depth, temperature, float(air[0] @ (t_in - temperature[0])))


def _shared(cells: Floats) -> Floats:
    """For each row of nodes, half of the row of cells on each side."""
    padded = np.pad(cells, ((1, 1), (0, 0)))
    return np.asarray((padded[1:] + padded[:-1]) / 2)


def _nodes(ends: Sequence[float], cell: float) -> Floats:
    marks = np.unique(np.round(ends, 9))
    nodes = [marks[:1]]
    for start, end in pairwise(marks):
        steps = [_FIRST_STEP * cell]
        while math.fsum(steps) < (end - start) / 2:
            steps.append(min(steps[-1] * _GROWTH, cell))
        shares = np.cumsum([*steps, *reversed(steps)])
        nodes.append(start + (end - start) * shares / shares[-1])
    return np.concatenate(nodes)
