"""Patches: what stands out from the plain wall, and is no line."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, combinations

import cv2
import numpy as np

from qirt._core.arrays import Floats, Mask
from qirt.imaging.filters import blurred, distance_to, grown, joined_to, median_of, opened, union
from qirt.imaging.noise import pixel_noise, scatter_of

from .lines import Line

FAINTEST_PATCH = 0.1  # K
# K that always count: a picture full of other things must not pass them off as its noise.
_ALWAYS = 1.0
_SIGNIFICANT = 6.0
_BLURS = (1.0, 2.0, 4.0)


@dataclass(frozen=True, eq=False)
class Patch:
    """The `core` in which a patch has half of its `contrast` in K, and the `band` it affects."""

    contrast: float
    core: Mask = field(repr=False)
    band: Mask = field(repr=False)


def find_patches(
    residual: Floats, lines: Sequence[Line], *, least: float, smallest: float
) -> list[Patch]:
    """Patches of at `least` these K and `smallest` pixels, in a map of K from the plain wall."""
    bands = union((line.band for line in lines), residual.shape)
    clear = np.where(bands, np.nan, residual)
    # A patch ends at a bridge's edge, so it is followed into the band with the bridge taken off.
    bare = residual - sum(line.shape for line in lines)
    skirt = max((line.reach - line.width / 2 for line in lines), default=0)
    grain = pixel_noise(residual)
    patches: list[Patch] = []
    for blur in _BLURS:
        taken = union((patch.band for patch in patches), residual.shape)
        rest = np.where(taken, np.nan, clear)
        smooth, edged = blurred(rest, blur), blurred(np.where(taken, np.nan, bare), blur)
        # Fewer pixels are averaged at an edge, which leaves more noise.
        support = cv2.GaussianBlur(
            np.isfinite(rest).astype(np.float32), (0, 0), blur, borderType=cv2.BORDER_CONSTANT
        )
        white = grain / (2 * np.sqrt(np.pi) * blur)
        chance = max(_SIGNIFICANT * white, min(_SIGNIFICANT * scatter_of(smooth), _ALWAYS))
        limit = np.maximum(least, chance / np.sqrt(np.maximum(support, 0.05)))
        for sign in (1, -1):
            for height, core, band in _patches(sign * smooth, limit, max(least, chance) / 2):
                # What clings to a stronger finding is its skirt, unless it has a body of its own.
                near = grown(core, 2)
                clings = any(
                    abs(each.contrast) > 2 * height and (each.band & near).any()
                    for each in chain[Line | Patch](lines, patches)
                )
                if core.sum() >= smallest and opened(core, 7 if clings else 3).any():
                    core |= bands & grown(core, min(skirt, 8) + 1) & (sign * edged > height / 2)
                    _add(patches, Patch(sign * height, core, grown(band | core, 2)))
    return _rejoined(patches, lines, residual)


def _rejoined(patches: list[Patch], lines: Sequence[Line], residual: Floats) -> list[Patch]:
    """Two patches are one if they are alike, and the line between them is no different there."""
    for first, second in combinations(patches, 2):
        if 0.75 < second.contrast / first.contrast < 1 / 0.75 and any(
            (line.band & first.band).any() and (line.band & second.band).any() for line in lines
        ):
            gap = distance_to(first.core) + distance_to(second.core)
            hull = cv2.convexHull(np.argwhere(first.core | second.core)[:, ::-1].astype(np.int32))
            spanned = cv2.fillConvexPoly(np.zeros(gap.shape, np.uint8), hull, (1,)) > 0
            for line in lines:
                between = line.core & spanned & (gap <= line.width + 3)
                if between.sum() > 3 * line.width and (
                    median_of(residual[between]) / first.contrast > 0.75
                ):
                    core = first.core | second.core | between
                    whole = Patch(first.contrast, core, first.band | second.band | between)
                    rest = [each for each in patches if each not in (first, second)]
                    return _rejoined([whole, *rest], lines, residual)
    return patches


def _add(patches: list[Patch], new: Patch) -> None:
    """Add a patch, or join it to one of like contrast whose skirt it continues."""
    for index, old in enumerate(patches):
        if 0.4 < new.contrast / old.contrast < 2.5 and (grown(new.core, 2) & old.band).any():
            between = old.band & new.band
            patches[index] = Patch(old.contrast, old.core | new.core | between, old.band | new.band)
            return
    patches.append(new)


def _patches(smooth: Floats, limit: Floats, low: float) -> Iterator[tuple[float, Mask, Mask]]:
    """Each part above the `limit`, strongest first, so that a weak one keeps its own height."""
    free = smooth > low
    while (seeds := opened(free & (smooth > limit), 3)).any():
        summit = np.zeros(smooth.shape, bool)
        summit.flat[np.where(seeds, smooth, -np.inf).argmax()] = True
        height = top = float(smooth[summit][0])
        for _ in range(3):
            core = joined_to(free & (smooth >= min(height / 2, top)), summit)
            height = float(np.percentile(smooth[core], 75))
        band = _downhill(smooth, core, free)
        free &= ~band
        yield height, core, band


def _downhill(smooth: Floats, core: Mask, free: Mask) -> Mask:
    """The core with its skirt: the rings around it, as long as each lies below the last."""
    around = joined_to(free, core)
    ring = np.ceil(distance_to(core)[around]).astype(int)
    means = np.bincount(ring, smooth[around]) / np.maximum(np.bincount(ring), 1)
    level = np.flatnonzero(means[3:] > 0.93 * means[1:-2])
    return around & grown(core, level[0] + 3) if level.size else around
