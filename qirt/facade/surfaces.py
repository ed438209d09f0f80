"""Which part of a picture is wall, and which objects stand before it or in it.

Sharp outlines divide the picture into surfaces. The wall is the largest family of surfaces that
are alike, with whatever between them conduction can explain. All else is an object.
"""

from dataclasses import dataclass
from typing import Any, Literal

import cv2
import numpy as np
from numpy.typing import NDArray

from qirt._core.arrays import Floats, Mask
from qirt.imaging.filters import (
    Labels,
    blurred,
    distance_to,
    from_nearest,
    grown,
    joined_to,
    median_of,
    parts_of,
    shrunk,
)
from qirt.imaging.noise import scatter_of
from qirt.imaging.sky import sky_pixels, with_glow

from .conducted import conducted
from .outlines import find_outlines

MOST_CELLS = 400  # along a picture's longer side: more show the camera's grain, and not the wall
# m across the picture, where nothing gives a scale: a room's wall.
ASSUMED_WIDTH = 2.5
# °C. With nothing else to go by, a warmer wall is a heated room's and a colder one a façade.
_ROOM = 12.0
# An outline fades wherever both of its sides are equally warm. Gaps of twice this share of the
# picture are closed.
_SEAL, _LEAST_SEAL, _MOST_SEAL = 0.02, 2.0, 8.0
# Shares of the picture: a smaller surface is a pane or a leaf, and a smaller object a speck.
_LEAST_SURFACE, _LEAST_OBJECT = 0.01, 0.0008
# K by which one wall may differ across a pipe or a stand, even if it is otherwise quite even.
_LEAST_STEP = 0.15
# A surface that is framed all round is a pane or a door, unless it has this much of the area of
# the first, as one bay of a frame has of the next.
_LIKE_A_BAY = 1 / 3
# Areas count to this power: of two families of one size, tiles or panes lose to the wall.
_WHOLENESS = 1.5
_CANDIDATES = 3  # of the largest surfaces are tried as the wall
# No fault takes a wall this far against the flow of heat: in K, and in its standard deviations.
_AGAINST, _AGAINST_DEVIATIONS = 1.5, 4.0
LEAST_WALL = 0.1  # of the picture. With less, it is no picture of a wall


@dataclass(frozen=True, eq=False)
class Surfaces:
    """The cells of the `wall`, those of its largest and `surest` surface, and the `objects`.

    Objects are numbered from 1, the largest first. `outlines` are all the sharp ones.
    """

    wall: Mask
    surest: Mask
    objects: Labels
    outlines: Mask


def loss_sign(
    temperature: Floats, side: Literal["inside", "outside"] | None, difference: float | None = None
) -> int:
    """+1 if a part that lets more heat through is warmer than the wall, and -1 if it is colder.

    `difference` is the inside air less the outside air. Without it, the building is heated.
    """
    inside = side == "inside" if side else median_of(temperature) > _ROOM
    return -1 if inside == (difference is None or difference >= 0) else 1


def find_surfaces(loss: Floats, cell: float, given: Mask | None = None) -> Surfaces:
    """The surfaces in a map of K that rises with the loss of heat, in cells of `cell` m.

    The cells that are `given` are wall whatever they look like, and so is what goes with them.
    """
    known = np.isfinite(loss)
    given = np.zeros_like(known) if given is None else given & known
    outlines = find_outlines(loss)
    seal = float(np.clip(_SEAL * max(loss.shape), _LEAST_SEAL, _MOST_SEAL))
    labels = _enclosed(outlines, known, seal)
    smooth = blurred(np.where(labels > 0, loss, np.nan), 2)
    family = _family(smooth, labels, known, given)
    wall = np.isin(labels, family)
    if wall.any():
        least = max(_AGAINST, _AGAINST_DEVIATIONS * scatter_of(smooth[wall]))
        against = wall & (smooth < median_of(smooth[wall]) - least)
        wall &= ~joined_to(against, grown(known & ~wall, 2))
        wall |= conducted(loss, from_nearest(smooth, wall), wall, labels > 0, cell)
    wall |= given
    surest = given | (wall & np.isin(labels, family[:1]))
    return Surfaces(wall, surest, whole_objects(known & ~wall), outlines)


def whole_objects(cells: Mask) -> Labels:
    """Number the objects, the largest first. Two that only touch are two."""
    bodies = distance_to(~cells) > _SEAL * 1.5 * max(cells.shape)
    labels, sizes = parts_of(cells)
    if bodies.any():
        nearest = from_nearest(parts_of(bodies)[0], bodies)
        own = cells & (from_nearest(labels, bodies) == labels)
        labels = np.where(own, nearest + len(sizes), labels)
    areas = np.bincount(labels[cells], minlength=labels.max() + 1)
    order = np.argsort(-areas, kind="stable")[: np.sum(areas > _LEAST_OBJECT * cells.size)]
    numbers = np.zeros(len(areas), np.int32)
    numbers[order] = np.arange(len(order)) + 1
    return np.asarray(numbers[labels])


def find_wall(
    temperature: Floats,
    *,
    side: Literal["inside", "outside"] | None = None,
    difference: float | None = None,
    pixel_size: float | None = None,
) -> Mask:
    """The pixels of a picture in °C that show its wall, with its bridges. They may be none."""
    found, step = _in_cells(temperature, side, difference, pixel_size)
    return np.asarray(_in_pixels(found.wall, step, temperature.shape) & np.isfinite(temperature))


def surface_at(temperature: Floats, x: int, y: int, pixel_size: float | None = None) -> Mask:
    """The whole wall, or the whole object, of which a pixel of a picture in °C is a part."""
    known = np.isfinite(temperature)
    clicked = np.zeros_like(known)
    clicked[y, x] = known[y, x]
    if not clicked.any():
        return clicked
    found, step = _in_cells(temperature, None, None, pixel_size)
    wall, objects = (_in_pixels(a, step, known.shape) for a in (found.wall, found.objects))
    if wall[y, x]:
        return np.asarray(wall & known)
    if objects[y, x]:
        return np.asarray((objects == objects[y, x]) & known)
    return joined_to(known & ~wall & (objects == 0), clicked)


def _in_cells(
    temperature: Floats,
    side: Literal["inside", "outside"] | None,
    difference: float | None,
    pixel_size: float | None,
) -> tuple[Surfaces, int]:
    step = -(-max(temperature.shape) // MOST_CELLS)
    cells = shrunk(temperature, step)
    if side != "inside":
        cells[with_glow(sky_pixels(cells, np.ones(cells.shape, bool), None))] = np.nan
    cell = step * (pixel_size or ASSUMED_WIDTH / temperature.shape[1])
    return find_surfaces(loss_sign(cells, side, difference) * cells, cell), step


def _in_pixels(cells: NDArray[Any], step: int, shape: tuple[int, ...]) -> NDArray[Any]:
    return cells.repeat(step, 0).repeat(step, 1)[: shape[0], : shape[1]]


def _enclosed(outlines: Mask, known: Mask, seal: float) -> Labels:
    """Number the surfaces between the outlines, which have 0."""
    room = distance_to(outlines)
    free = known & (room > 1)
    labels = parts_of(known & (room > seal))[0].astype(np.float32)
    # Each grows back into its own corners, but not far through a gap.
    for _ in range(round(1.5 * seal)):
        labels = np.where(free & (labels == 0), cv2.dilate(labels, np.ones((3, 3))), labels)
    return labels.astype(np.int32)


def _family(smooth: Floats, labels: Labels, known: Mask, given: Mask) -> list[int]:
    """The numbers of the wall's surfaces, the surest first."""
    areas = np.bincount(labels[labels > 0], minlength=labels.max() + 1)
    large = [int(n) for n in np.argsort(-areas) if areas[n] > _LEAST_SURFACE * known.sum()]
    chosen = np.bincount(labels[given], minlength=len(areas))[large]
    firsts = [large[chosen.argmax()]] if chosen.any() else large[:_CANDIDATES]
    rim = np.pad(~known, 1, constant_values=True)
    unframed = set(labels[grown(rim, 1)[1:-1, 1:-1]].tolist())
    # Every other cell will do for medians.
    smooth, labels = smooth[::2, ::2], labels[::2, ::2]
    families: list[list[int]] = []
    for first in firsts:
        if not any(first in family for family in families):
            others = [n for n in large if n in unframed or areas[n] > _LIKE_A_BAY * areas[first]]
            families.append(_alike(smooth, labels, first, [n for n in others if n != first]))

    def worth(family: list[int]) -> float:
        # A wall goes on behind what hides it, so it is worth more than its visible area.
        points = np.argwhere(np.isin(labels, family)).astype(np.int32)
        behind = cv2.contourArea(cv2.convexHull(points)) / len(points)
        return float(np.sum(areas[family] ** _WHOLENESS) * behind)

    return max(families, key=worth, default=[])


def _alike(smooth: Floats, labels: Labels, first: int, others: list[int]) -> list[int]:
    """The `first` surface and those that carry its temperature on, from neighbour to neighbour."""
    family, own = [first], smooth[labels == first]
    if not own.size:
        return family
    tolerance = max(_LEAST_STEP, scatter_of(own))
    while others := [n for n in others if n not in family]:
        wall = np.isin(labels, family)
        step, distance = smooth - from_nearest(smooth, wall), distance_to(wall)
        joining = []
        for number in others:
            cells = labels == number
            facing = cells & (distance <= np.percentile(distance[cells], 25))
            typical = abs(median_of(smooth[cells]) - median_of(own)) < _AGAINST
            if typical and median_of(np.abs(step[facing])) < tolerance:
                joining.append(number)
        if not joining:
            break
        family += joining
    return family
