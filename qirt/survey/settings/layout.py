"""The part that each region plays: wall, source, reference or none."""

from collections.abc import Mapping
from dataclasses import dataclass

import cv2
import numpy as np

from qirt._core.arrays import Mask
from qirt.imaging.perspective import facade_pixels
from qirt.imaging.regions import Area
from radiometry import InputError

from .inputs import Inputs
from .survey import Survey

WHOLE_PICTURE, FOUND_WALL = "image", "wall"


@dataclass(frozen=True, eq=False)
class Layout:
    """Picture-sized masks by name: `walls`, `objects` such as foil, and `excluded` parts.

    `areas` are all that are read in each frame. `patches` are the pixels that have an emissivity
    of their own, where a later one covers an earlier one. `free` is what is neither an object nor
    excluded, and `lead` the wall region to show first.
    """

    walls: Mapping[str, Mask]
    objects: Mapping[str, Mask]
    excluded: Mapping[str, Mask]
    areas: Mapping[str, Area]
    patches: tuple[tuple[Area, float], ...]
    free: Mask
    lead: str

    @property
    def wall(self) -> Mask:
        """The pixels of all wall regions."""
        return np.asarray(np.any(list(self.walls.values()), axis=0))


def around(tape: str) -> str:
    """The name under which the bare wall around a tape is read. No region's ends in a space."""
    return f"around {tape} "


def lay_out(
    survey: Survey,
    inputs: Inputs,
    shape: tuple[int, int],
    sky: Mask | None = None,
    found: Mask | None = None,
) -> Layout:
    """The survey's regions on a picture of this `shape`, and the wall that was `found` in it.

    A façade's own region has none of the `sky`.
    """
    masks = {name: region.pixels(shape, name) for name, region in survey.region.items()}
    excluded = {name: region.pixels(shape, name) for name, region in survey.exclude.items()}
    used = (
        *inputs.regions.values(),
        *inputs.hung,
        *survey.reference,
        *survey.emissivity_tape,
        *survey.emissivity_contact,
    )
    anchors = (*survey.measured_flux, *survey.known_u)
    for name in anchors:
        if name in used:
            raise InputError(
                f"'{name}' serves as a source or a reference, and so is no wall. `measured_flux` "
                "and `known_u` name a region of bare wall."
            )
    for name in (*used, *anchors):
        if name not in masks:
            raise InputError(
                f"There is no region '{name}'. Add `region='{name}=X,Y,W,H'`"
                + (f", or use one of: {', '.join(masks)}." if masks else ".")
            )
    objects = {name: mask for name, mask in masks.items() if name in used}
    free = ~np.any([np.zeros(shape, bool), *objects.values(), *excluded.values()], axis=0)
    walls = {name: mask & free for name, mask in masks.items() if name not in used}
    if not walls:
        name = WHOLE_PICTURE if WHOLE_PICTURE not in objects else f"rest of {WHOLE_PICTURE}"
        walls = {name: free & outlined(survey, shape) & (True if sky is None else ~sky)}
        if found is not None and (found & free).any():
            walls[FOUND_WALL if FOUND_WALL not in objects else f"found {FOUND_WALL}"] = found & free
    rings = {around(name): ring(masks[name]) & free for name in survey.emissivity_tape}
    for name, mask in (walls | rings).items():
        if not mask.any():
            raise InputError(
                f"No wall is left in '{name.strip()}': sources, references and excluded parts "
                "cover all of it. Draw a region on bare wall."
            )
    emissivities = inputs.emissivities
    areas = {name: Area.of(mask) for name, mask in (walls | objects | rings).items()}
    patches = tuple((areas[name], emissivity) for name, emissivity in emissivities.items())
    drawn = [name for name in walls if name in masks]
    lead = min(drawn, key=anchors.__contains__) if drawn else [*walls][-1]
    return Layout(walls, objects, excluded, areas, patches, free, lead)


def outlined(survey: Survey, shape: tuple[int, int]) -> Mask:
    """The pixels between the survey's corners, or all if it has none."""
    return np.ones(shape, bool) if survey.corners is None else facade_pixels(survey.corners, shape)


def ring(tape: Mask) -> Mask:
    """Wall around a tape or board: far enough out to clear it, near enough to be as warm as it."""
    width = min(cv2.boundingRect(tape.view(np.uint8))[2:])
    distance = cv2.distanceTransform((~tape).view(np.uint8), cv2.DIST_C, 3)
    return np.asarray((distance > 0.6 * width + 1) & (distance <= 1.2 * width + 2))
