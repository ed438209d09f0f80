"""Which part of a picture is wall, and which objects stand before it or in it.

Sharp outlines divide the picture into surfaces. The wall is the largest family of surfaces that
are alike, with whatever between them conduction can explain. All else is an object.
"""

from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from qirt._core.arrays import Floats, Mask
from qirt.imaging.filters import (
    Labels,
    blurred,
    boxed,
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
from qirt.physics.convection import Side

from .conducted import conducted
from .enclosures import enclosed
from .families import AGAINST, wall_family
from .outlines import find_outlines

MOST_CELLS = 400  # along a picture's longer side: more show the camera's grain, and not the wall
# m across the picture, where nothing gives a scale: a room's wall.
ASSUMED_WIDTH = 2.5
# °C. With nothing else to go by, a warmer wall is a heated room's and a colder one a façade.
_ROOM = 12.0
# Shares of the picture. With less wall it is no picture of one, and a smaller object is a speck.
_LEAST_WALL, _LEAST_OBJECT = 0.05, 0.001
_SPECK = 30  # cells, of which a hot pixel's outline alone has nearly as many
_NECK = 0.06  # of the picture's longer side. Where what is not wall narrows to this, two touch
_DRAWN = 0.3  # of a part, which a region that is meant for it covers at the least
_FLANK = 4  # cells
_AROUND, _RAISED = 31, 0.1  # cells across, and K above their mean, from which wall is not plain
_AGAINST_DEVIATIONS = 4.0  # that a wall's own variety does not reach


@dataclass(frozen=True, eq=False)
class Surfaces:
    """The cells of the `wall`, and those that are `sure`: no outline parts them from its bulk.

    The rest of it is only like that, as a poster on it may be too.
    """

    wall: Mask
    sure: Mask


def probable_side(temperature: Floats) -> Side:
    """The face that a picture in °C shows, where nothing else says."""
    return "inside" if median_of(temperature) > _ROOM else "outside"


def loss_sign(side: Side, difference: float | None = None) -> int:
    """+1 if a part that lets more heat through is warmer than the wall, and -1 if it is colder.

    `difference` is the inside air less the outside air. Without it, the building is heated.
    """
    return -1 if (side == "inside") == (difference is None or difference >= 0) else 1


def find_surfaces(loss: Floats, cell: float, given: Mask | None = None) -> Surfaces:
    """The wall in a map of K that rises with the loss of heat, in cells of `cell` m.

    The cells that are `given` are wall whatever they look like, and so is what goes with them.
    """
    known = np.isfinite(loss)
    given = np.zeros_like(known) if given is None else given & known
    if min(loss.shape) < 4 or (given == known).all():
        return Surfaces(given, given)
    labels = enclosed(loss, find_outlines(loss))
    smooth = blurred(np.where(labels > 0, loss, np.nan), 2)
    family, others = wall_family(loss, smooth, labels, given)
    wall = np.isin(labels, family)
    if not wall.any():
        return Surfaces(given, given)
    least = max(AGAINST, _AGAINST_DEVIATIONS * scatter_of(smooth[wall]))
    against = wall & (smooth < median_of(smooth[wall]) - least)
    wall &= ~joined_to(against, grown(known & ~wall, 2))
    # The wall's very rim already lies on a bridge's flank.
    inner = wall & ~grown(known & ~wall, _FLANK)
    level = _level(smooth, inner if inner.sum() > wall.sum() / 2 else wall)
    scraps = (labels > 0) & ~np.isin(labels, family + others)
    faults, texture = conducted(loss, level, wall, scraps, np.isin(labels, others), cell)
    faults |= _vouched_for(known & ~wall & ~faults & ~texture, given)
    # Two surfaces touch in the gaps of the outline between them, which must not join them.
    apart = cv2.dilate(labels.astype(np.float32), np.ones((3, 3), np.uint8)) == labels
    bulk = joined_to((wall & apart) | faults, wall & (labels == family[0]) | given)
    wall |= faults | texture | given
    if wall.sum() < _LEAST_WALL * known.sum():
        return Surfaces(given, given)
    return Surfaces(wall, given | (wall & from_nearest(bulk, bulk | (wall & apart))))


def _level(smooth: Floats, wall: Mask) -> Floats:
    """The K of the nearest wall, which its studs do not raise."""
    around = boxed(np.where(wall, smooth, np.nan), (_AROUND, _AROUND), 0)
    plain = wall & (smooth <= around + _RAISED)
    return blurred(from_nearest(smooth, plain if plain.any() else wall), 2)


def _vouched_for(rest: Mask, given: Mask) -> Mask:
    """The parts of the `rest` that the user has drawn a wall region on, well inside their edges."""
    if not (rest & given).any():
        return rest & given
    labels, sizes = parts_of(rest)
    drawn = np.bincount(labels[given], minlength=len(sizes))
    return np.asarray((drawn > _DRAWN * sizes[:, 4])[labels] & rest)


def whole_objects(cells: Mask) -> Labels:
    """Number the objects from 1, the largest first. Two that only touch are two."""
    bodies = distance_to(~cells) > _NECK / 2 * max(cells.shape)
    labels, sizes = parts_of(cells)
    if bodies.any():
        nearest = from_nearest(parts_of(bodies)[0], bodies)
        own = cells & (from_nearest(labels, bodies) == labels)
        labels = np.where(own, nearest + len(sizes), labels)
    areas = np.bincount(labels[cells], minlength=labels.max() + 1)
    order = np.argsort(-areas, kind="stable")[
        : np.sum(areas > max(_LEAST_OBJECT * cells.size, _SPECK))
    ]
    numbers = np.zeros(len(areas), np.int32)
    numbers[order] = np.arange(len(order)) + 1
    return np.asarray(numbers[labels])


def find_wall(
    temperature: Floats,
    *,
    side: Side | None = None,
    difference: float | None = None,
    pixel_size: float | None = None,
) -> Mask:
    """The pixels of a picture in °C that show its wall, with its bridges. They may be none."""
    wall, step = _in_cells(temperature, side, difference, pixel_size)
    return np.asarray(_in_pixels(wall, step, temperature.shape) & np.isfinite(temperature))


def surface_at(temperature: Floats, x: int, y: int, pixel_size: float | None = None) -> Mask:
    """The whole wall, or the whole object, of which a pixel of a picture in °C is a part."""
    known = np.isfinite(temperature)
    clicked = np.zeros_like(known)
    clicked[y, x] = known[y, x]
    if not clicked.any():
        return clicked
    cells, step = _in_cells(temperature, None, None, pixel_size)
    wall, objects = (_in_pixels(a, step, known.shape) for a in (cells, whole_objects(~cells)))
    if wall[y, x]:
        return np.asarray(wall & known)
    if objects[y, x]:
        return np.asarray((objects == objects[y, x]) & known)
    return joined_to(known & ~wall & (objects == 0), clicked)


def _in_cells(
    temperature: Floats, side: Side | None, difference: float | None, pixel_size: float | None
) -> tuple[Mask, int]:
    step = -(-max(temperature.shape) // MOST_CELLS)
    cells = shrunk(temperature, step)
    if side != "inside":
        cells[with_glow(sky_pixels(cells, np.ones(cells.shape, bool), None))] = np.nan
    cell = step * (pixel_size or ASSUMED_WIDTH / temperature.shape[1])
    sign = loss_sign(side or probable_side(cells), difference)
    return find_surfaces(sign * cells, cell).wall, step


def _in_pixels(cells: NDArray[Any], step: int, shape: tuple[int, ...]) -> NDArray[Any]:
    return cells.repeat(step, 0).repeat(step, 1)[: shape[0], : shape[1]]
