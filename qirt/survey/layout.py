"""The part that each region plays: wall, source, reference or none."""

from collections.abc import Mapping
from dataclasses import dataclass

import cv2
import numpy as np

from radiometry import InputError

from .logged import CONDITIONS
from .regions import Area, Mask
from .settings import Survey
from .sources import FromRegion

WHOLE_PICTURE = "image"


@dataclass(frozen=True, eq=False)
class Layout:
    """Picture-sized masks by name: `walls`, `objects` such as foil, and `excluded` parts.

    `areas` are all that are read in each frame. `emissivities` are the regions' own, and
    `patches` the pixels that they apply to, where a later one covers an earlier one.
    """

    walls: Mapping[str, Mask]
    objects: Mapping[str, Mask]
    excluded: Mapping[str, Mask]
    areas: Mapping[str, Area]
    emissivities: Mapping[str, float]
    patches: tuple[tuple[Area, float], ...]

    @property
    def wall(self) -> Mask:
        """The pixels of all wall regions."""
        return np.asarray(np.any(list(self.walls.values()), axis=0))


def around(tape: str) -> str:
    """The name under which the bare wall around a tape is read. No region's ends in a space."""
    return f"around {tape} "


def region_sources(survey: Survey) -> dict[str, str]:
    """The region behind each condition that is read in the picture."""
    sources = {name: getattr(survey, name) for name in CONDITIONS}
    return {name: s.name for name, s in sources.items() if isinstance(s, FromRegion)}


def lay_out(survey: Survey, shape: tuple[int, int], sky: Mask | None = None) -> Layout:
    """The survey's regions on a picture of this `shape`. A façade's own has none of the `sky`."""
    masks = {name: region.pixels(shape, name) for name, region in survey.region.items()}
    excluded = {name: region.pixels(shape, name) for name, region in survey.exclude.items()}
    used = (
        *region_sources(survey).values(),
        *survey.reference,
        *survey.emissivity_tape,
        *survey.emissivity_contact,
    )
    for name in used:
        if name not in masks:
            raise InputError(
                f"There is no region '{name}'. Add --region {name}=X,Y,W,H"
                + (f", or use one of: {', '.join(masks)}." if masks else ".")
            )
    objects = {name: mask for name, mask in masks.items() if name in used}
    free = ~np.any([np.zeros(shape, bool), *objects.values(), *excluded.values()], axis=0)
    walls = {name: mask & free for name, mask in masks.items() if name not in used}
    if not walls:
        name = WHOLE_PICTURE if WHOLE_PICTURE not in objects else f"rest of {WHOLE_PICTURE}"
        walls = {name: free & _facade(survey, shape, sky)}
    rings = {around(name): _ring(masks[name]) & free for name in survey.emissivity_tape}
    for name, mask in (walls | rings).items():
        if not mask.any():
            raise InputError(
                f"No wall is left in '{name.strip()}': sources, references and excluded parts "
                "cover all of it. Draw a region on bare wall."
            )
    own = {name: region.emissivity for name, region in survey.region.items()}
    emissivities = {name: e for name, e in own.items() if e is not None} | survey.emissivity_tape
    areas = {name: Area.of(mask) for name, mask in (walls | objects | rings).items()}
    patches = tuple((areas[name], emissivity) for name, emissivity in emissivities.items())
    return Layout(walls, objects, excluded, areas, emissivities, patches)


def _facade(survey: Survey, shape: tuple[int, int], sky: Mask | None) -> Mask:
    if survey.corners is None:
        return np.ones(shape, bool)
    from qirt.facade.outline import facade_pixels

    within = facade_pixels(survey.corners, shape)
    return within if sky is None else within & ~sky


def _ring(tape: Mask) -> Mask:
    """Far enough out to clear the rest of the tape, near enough to be as warm as it."""
    width = min(cv2.boundingRect(tape.view(np.uint8))[2:])
    distance = cv2.distanceTransform((~tape).view(np.uint8), cv2.DIST_C, 3)
    return np.asarray((distance > 0.6 * width + 1) & (distance <= 1.2 * width + 2))
