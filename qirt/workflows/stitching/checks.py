"""Why pictures were left out of a mosaic, and what is doubtful about it."""

from collections.abc import Iterator, Sequence

import numpy as np

from qirt._core.units import format_duration
from qirt.imaging.mosaic.canvas import Canvas
from qirt.imaging.mosaic.grouping import Forest
from radiometry import InputError, Notice, Skipped

from .result import Mosaic
from .sources import Source

_POOR_SEAMS = 0.5  # K: as much as U = 0.25 W/(m²·K) makes of 20 K on an outside wall
_POOR_MISFIT = 2.0  # pixels
_POOR_SHADING = 0.3  # K
_LONG_SWEEP = 3600  # s, in which parts of a wall cool by different amounts
_LEAST_GROWTH = 1.15  # a mosaic's area over a picture's, if the camera moved at all

_ADVICE = (
    "Let each picture share half of itself with the next, and take in edges, pipes or markers of "
    "foil."
)


def nothing_joined(sources: Sequence[Source], forest: Forest) -> InputError:
    """The reason why no two pictures could be joined."""
    count = len(sources)
    if 2 * sum(x.features.is_plain for x in sources) > count:
        cause = "The wall has no features that stand out from the camera's noise"
    elif 2 * len(forest.alike) > count:
        cause = "All that the pictures have in common repeats, as identical windows do"
    else:
        return InputError(
            f"No two of the {count} pictures overlap by features that can be matched. {_ADVICE} "
            "For different views, use qirt audit."
        )
    return InputError(f"{cause}, so the places of the {count} pictures can't be found. {_ADVICE}")


def left_out(sources: Sequence[Source], forest: Forest) -> Iterator[Skipped]:
    """Each picture that is not in the largest group."""
    for number, group in enumerate(forest.groups[1:], 2):
        for index in group:
            if len(group) > 1:
                reason = f"is in group {number}, which shares nothing certain with the mosaic."
            elif sources[index].features.is_plain:
                reason = "has no features that stand out from the camera's noise."
            elif index in forest.alike:
                reason = "matches others only in what repeats, so its place is not certain."
            else:
                reason = "overlaps no other picture."
            yield Skipped(sources[index].frame.name, reason)


def doubts(mosaic: Mosaic, canvas: Canvas, unplaced: int) -> Iterator[Notice]:
    """The warnings on a finished mosaic."""
    placed, overlaps = len(mosaic.pictures), mosaic.overlaps
    if groups := mosaic.other_groups:
        listed = "; ".join(
            f"group {number} has {len(names)} pictures, from {names[0]} to {names[-1]}"
            for number, names in enumerate(groups, 2)
        )
        yield Notice(
            "other-groups",
            f"Only the largest group of overlapping pictures was stitched: {listed}. Each is "
            "another wall, or lies beyond a gap or a stretch where everything repeats. Stitch "
            "its files by themselves.",
        )
    if unplaced:
        yield Notice(
            "pictures-not-placed",
            f"{unplaced} of {placed + unplaced} pictures are not in the mosaic. If they show this "
            f"wall, take them again. {_ADVICE}",
        )
    if canvas.reduction < 1:
        yield Notice(
            "mosaic-reduced",
            f"The mosaic has {canvas.reduction:.0%} of the pictures' resolution, to stay within "
            "`megapixels`. Raise that for more detail.",
        )
    if overlaps.after > _POOR_SEAMS or overlaps.misfit > _POOR_MISFIT:
        yield Notice(
            "overlaps-disagree",
            f"The overlaps still differ by {overlaps.after:.2f} K and {overlaps.misfit:.1f} "
            "pixels. The wall may not be flat, or it or the camera changed. Look at the mosaic "
            "before you measure on it.",
        )
    covered = np.count_nonzero(np.isfinite(mosaic.thermogram.pixels)) / canvas.reduction**2
    if covered < _LEAST_GROWTH * np.median([np.prod(x.shape) for x in canvas.footprints]):
        yield Notice(
            "one-view",
            "The pictures all show much the same view. If they are a series in time, give them "
            "to qirt uvalue as they are: a mosaic removes their changes as the camera's drift.",
        )
    if any(each.uncertainty > _POOR_SHADING for each in mosaic.cameras):
        yield Notice(
            "shading-uncertain",
            "The overlaps are too few or too alike to show the camera's shading, so some of it "
            "is still in the mosaic. Take two rows of pictures or more.",
        )
    times = [x.time.replace(tzinfo=None) for x in mosaic.pictures if x.time]
    if times and (span := (max(times) - min(times)).total_seconds()) > _LONG_SWEEP:
        yield Notice(
            "long-sweep",
            f"The pictures span {format_duration(span)}. The wall's own change in that time was "
            "removed as if it were the camera's, which is right only if all of it changed alike.",
        )
