"""Checks of the foil and the paper, on whose readings the whole result rests."""

from collections.abc import Iterator, Mapping

import cv2
import numpy as np

from qirt._core.arrays import Mask, Picture
from qirt.imaging.regions import Area
from qirt.survey.frames.reference import Stream
from qirt.survey.model.conditions import Setup
from qirt.survey.result.survey import History
from qirt.survey.settings.inputs import Inputs
from radiometry import Notice

MOST_RADIANT_GAP = 0.3  # K
# Of an object's contrast with its surroundings, which is about the error in U.
MOST_MIXING = 0.05
_LEAST_MIXING = 0.02  # K


def check_objects(
    temperature: Picture, objects: Mapping[str, Mask], stream: Stream
) -> Iterator[Notice]:
    """Warnings about regions that may hold more than their object."""
    if objects and stream.align and stream.reference.featureless and len(stream.frames.frames) > 1:
        yield Notice(
            "not-aligned",
            "The first frame shows too few edges to tell whether the camera moved. If it did, the "
            f"regions miss their objects: check on the map that '{next(iter(objects))}' is sharp.",
        )
    for name, mask in objects.items():
        if mixed := _mixing(temperature, mask):
            yield Notice(
                "region-on-edge",
                f"The rim of '{name}' takes in the surroundings, which pull its reading by "
                f"{mixed:+.2f} K. The interval does not cover that. Draw it further inside the "
                "object, or use a larger one.",
            )


def check_paper(inputs: Inputs, setup: Setup, history: History) -> Iterator[Notice]:
    """A warning where a surface stands for the air, amid surroundings that are not as warm."""
    if "t_reflected" not in inputs.given:
        return
    shared = [(name, air, "reference") for name, air in setup.references.items()]
    read = [(name, air, air) for air, name in setup.sources.items()]
    for name, air, limit in (*shared, *read):
        if air not in ("t_in", "t_out") or limit in inputs.given_limits:
            continue
        gap = float(np.mean(history.conditions["t_reflected"] - history.conditions[air]))
        if abs(gap) > MOST_RADIANT_GAP:
            yield Notice(
                "paper-not-air",
                f"'{name}' is taken to be as warm as the air, but what it faces is "
                f"{abs(gap):.1f} K {'warmer' if gap > 0 else 'colder'} than it. A free sheet "
                "settles about half way between the two, which the interval allows for. Tape a "
                "probe of its own to it and give that log as `reference`, or use boards.",
            )


def _mixing(temperature: Picture, mask: Mask) -> float:
    """K by which a region's mean lies from its middle's towards its surroundings', if notably."""
    rows, columns = Area.of(mask).box
    margin = min(rows.stop - rows.start, columns.stop - columns.start)
    near = tuple(slice(max(each.start - margin, 0), each.stop + margin) for each in (rows, columns))
    values, inside = temperature[near], mask[near]
    depth = cv2.distanceTransform(np.pad(inside, 1).view(np.uint8), cv2.DIST_C, 3)[1:-1, 1:-1]
    known = np.isfinite(values)
    middle, whole, around = (
        values[known & part] for part in (depth > depth.max() / 2, inside, ~inside)
    )
    if middle.size < 2 or not around.size:
        return 0.0
    mixed, contrast = whole.mean() - middle.mean(), np.median(around) - middle.mean()
    # Crumpled foil is speckled, in facets of a few pixels.
    chance = 3 * middle.std() / np.sqrt(max(middle.size / 4, 1))
    notable = abs(mixed) > max(MOST_MIXING * abs(contrast), chance, _LEAST_MIXING)
    return float(mixed) if notable and mixed * contrast > 0 else 0.0
