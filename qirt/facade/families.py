"""Which of a picture's surfaces are one wall, parted only by what stands before it or is in it."""

from dataclasses import dataclass

import cv2
import numpy as np

from qirt._core.arrays import Floats, Mask
from qirt.imaging.filters import (
    Labels,
    blurred,
    distance_to,
    from_nearest,
    grown,
    mean_of,
    median_of,
    rim_of,
)
from qirt.imaging.noise import calm_deviation, scatter_of

_LEAST_SURFACE = 0.005  # of the picture. A smaller one is a pane or a leaf
_CANDIDATES = 3  # of the largest surfaces are tried as the wall
# K by which one wall may differ across a pipe or a stand, even if it is otherwise quite even.
_LEAST_STEP = 0.2
_SLOPED = 3.0  # times as much, if their slopes explain it
AGAINST = 1.5  # K. No two parts of one plain wall differ so much
# Two surfaces whose grains differ by this ratio are two materials. The second is K of no grain.
_OTHER_GRAIN, _NO_GRAIN = 1.5, 0.015
# A surface that is framed all round is a pane or a door, unless it has this much of the area of
# the first, as one bay of a frame has of the next.
_LIKE_A_BAY = 1 / 3
# Areas count to this power: of two families of one size, tiles or panes lose to the wall.
_WHOLENESS = 1.5
_NARROW = 0.2  # of the picture's width or height
_CORNER = 5  # samples across the outline of a room's corner at the most. A frame's is thicker


@dataclass(frozen=True, eq=False)
class _Surface:
    """Its median K, and down and across: its `middle`, its `slope` and the log of its `grain`."""

    number: int
    cells: Mask
    area: int
    level: float
    middle: Floats
    slope: Floats
    grain: Floats
    framed: bool


def wall_family(
    loss: Floats, smooth: Floats, labels: Labels, given: Mask
) -> tuple[list[int], list[int]]:
    """The numbers of the wall's surfaces, the surest first, and those of the other large ones."""
    known = np.isfinite(loss)
    areas = np.bincount(labels[labels > 0], minlength=labels.max() + 1)
    large = np.argsort(-areas)[: np.sum(areas > _LEAST_SURFACE * known.sum())].tolist()
    if len(large) < 2:
        return large, []
    chosen = np.bincount(labels[given], minlength=len(areas))[large]
    # Outlines fray at the picture's rim, so what comes within a few cells of it reaches it.
    unframed = set(np.unique(labels[rim_of(known, 3)]).tolist())
    fine = blurred(np.where(labels > 0, loss, np.nan), 0.8)
    # In a large picture, every other cell will do for medians.
    some = np.s_[:: 1 + (len(loss) > 100), :: 1 + (len(loss) > 100)]
    grains = [np.gradient(fine - smooth, axis=axis)[some] for axis in (0, 1)]
    loss, smooth, labels = loss[some], smooth[some], labels[some]
    slopes = [np.gradient(smooth, axis=axis) for axis in (0, 1)]

    def surface(number: int) -> _Surface:
        cells = labels == number
        grain = np.log([calm_deviation(each[cells]) + _NO_GRAIN for each in grains])
        level, points = median_of(smooth[cells]), np.argwhere(cells)
        course = points.mean(axis=0), np.array([median_of(each[cells]) for each in slopes])
        return _Surface(number, cells, len(points), level, *course, grain, number not in unframed)

    surfaces = [surface(number) for number in large if (labels == number).any()]
    if chosen.any():
        firsts = [each for each in surfaces if each.number == large[chosen.argmax()]]
    else:
        firsts = [each for each in surfaces[:_CANDIDATES] if not _overhead(each, loss)]
    families: list[list[_Surface]] = []
    for first in firsts:
        if not any(first in family for family in families):
            others = [x for x in surfaces if chosen.any() or _LIKE_A_BAY * x.area <= first.area]
            families.append(_alike(smooth, first, others))
    best = [each.number for each in max(families, key=_worth, default=[])]
    return best, [number for number in large if number not in best]


def _overhead(surface: _Surface, loss: Floats) -> bool:
    """Whether it spans the top, keeps to the upper half and is like nothing else: it is sky."""
    cells = surface.cells
    if cells[1].mean() < 0.5 or cells[len(cells) // 2 :].any():
        return False
    rest = loss[~cells & np.isfinite(loss)]
    return bool(rest.size and not 0.1 < np.mean(rest < surface.level) < 0.9)


def _worth(family: list[_Surface]) -> float:
    # A wall goes on behind what hides it, so it is worth more than its visible area.
    points = np.vstack([np.argwhere(each.cells) for each in family]).astype(np.int32)
    behind = cv2.contourArea(cv2.convexHull(points)) / len(points)
    return float(sum(each.area**_WHOLENESS for each in family) * behind)


def _alike(smooth: Floats, first: _Surface, others: list[_Surface]) -> list[_Surface]:
    """The `first` surface and those that carry it on, from neighbour to neighbour."""
    family, wall = [first], first.cells
    own = np.where(wall, smooth, np.nan)
    # How much it varies along a level, which layered air does not add to.
    variety, spread = scatter_of(own - mean_of(own, axis=1)[:, None]), scatter_of(own)
    columns = np.broadcast_to(np.arange(wall.shape[1]), wall.shape)
    others = [each for each in others if abs(each.level - first.level) < AGAINST]
    while others := [each for each in others if each not in family]:
        step, distance = np.abs(smooth - from_nearest(smooth, wall)), distance_to(wall)
        sideways = np.abs(columns - from_nearest(columns, wall)) > distance / np.sqrt(2)
        count = len(family)
        for each in others:
            away = distance[each.cells]
            # Its nearer quarter against as much of the wall: both hold a bridge's flanks alike.
            near = np.partition(away, each.area // 4)[each.area // 4]
            facing, faced = each.cells & (distance <= near), wall & grown(each.cells, near)
            beside = median_of(smooth[facing]), median_of(smooth[faced])
            rise = abs(beside[0] - beside[1])
            nearest = min(family, key=lambda x: float(np.hypot(*(x.middle - each.middle))))
            rise = min(rise, max(_step(nearest, each), rise / _SLOPED))
            if sideways[facing].mean() > 0.5:
                rise = min(rise, _across_corner(each.cells, distance, step))
                # A column with an outline on one side only belongs to the surface on its other.
                if max(beside) > max(each.level, nearest.level) + _LEAST_STEP:
                    rise = min(rise, abs(each.level - nearest.level))
                tolerance = max(_LEAST_STEP, 2 * variety)
            else:
                # What lies above or below a wall is more likely the ceiling or the ground.
                tolerance = _LEAST_STEP * (
                    abs(each.level - nearest.level) < _LEAST_STEP + 2 * spread
                )
            touches = np.sum(away <= 1) > np.sqrt(each.area) / 2
            if (touches and rise < _LEAST_STEP) or (rise < tolerance and _like(each, first)):
                family.append(each)
        if len(family) == count:
            break
        wall = np.any([each.cells for each in family], axis=0)
    return family


def _step(first: _Surface, second: _Surface) -> float:
    """The K between two surfaces, unless their slopes explain it, as a camera's shading does."""
    step = second.level - first.level
    explained = (first.slope + second.slope) / 2 @ (second.middle - first.middle)
    return float(np.fmin(abs(step), abs(step - explained)))


def _across_corner(cells: Mask, distance: Floats, step: Floats) -> float:
    """The K right across a thin outline. Two walls that differ are still alike where they meet."""
    rows = np.flatnonzero(cells.any(axis=1))
    away = np.where(cells, distance, np.inf)[rows]
    if np.median(away.min(axis=1)) > _CORNER:
        return np.inf
    return median_of(step[rows, away.argmin(axis=1)])


def _like(surface: _Surface, first: _Surface) -> bool:
    if surface.framed and surface.area < _LIKE_A_BAY * first.area:
        return False
    # The flanks of studs and patches add to a small bay's grain, most of all across it.
    down, across = np.abs(surface.grain - first.grain) < np.log(_OTHER_GRAIN)
    narrow, short = (surface.cells.any(axis=axis).mean() < _NARROW for axis in (0, 1))
    level = abs(surface.level - first.level) < _LEAST_STEP / 2
    return bool((down and (across or narrow)) or (level and (narrow or short)))
