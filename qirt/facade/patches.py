"""Patches: what stands out from the plain wall, and is no line."""

from dataclasses import dataclass, field

import cv2
import numpy as np

from qirt._core.arrays import Floats, Mask
from qirt.imaging.filters import blurred, grown, joined_to, median_of, opened, parts_of, rim_of
from qirt.imaging.noise import pixel_noise, scatter_of

# K: a tenth of the heat flux through a bare wall in winter, and more than a finish or a draught
# of the room's own air leaves.
_FAINTEST = 0.25
_DEVIATIONS = 5.0  # of the wall's own variety
_ALWAYS = 1.0  # K that count on any wall: its faults must not pass for its variety
_ALONG_A_LINE = 0.5  # of its contrast, by which a line may vary and be no patch
_SMALLEST, _SMALLEST_SHARE = 0.08, 0.001  # m across, and of the map
_LEVEL = 0.5  # of its core. A patch that is at its full height in less has no level of its own
_SKIRT = 0.1  # of its contrast, down to which a patch's heat is followed


@dataclass(frozen=True, eq=False)
class Patch:
    """The `core` in which a patch has half of its `height` in K, and the `band` it affects.

    One that is `edging` reaches the wall's edge, and one that `fades` is strongest there.
    """

    height: float
    edging: bool
    fades: bool
    core: Mask = field(repr=False)
    band: Mask = field(repr=False)


def least_patch(residual: Floats) -> float:
    """The K from the plain wall, in a smoothed map, from which a part is not plain."""
    return max(_FAINTEST, min(_DEVIATIONS * scatter_of(residual), _ALWAYS))


def smoothed(residual: Floats) -> Floats:
    """The map with its noise well below the faintest patch."""
    return blurred(residual, float(np.clip(10 * pixel_noise(residual[::2, ::2]), 1, 4)))


def find_patches(
    residual: Floats, lines: Floats, sure: Mask, least: float, cell: float
) -> list[Patch]:
    """The patches in a smoothed map of K above the plain wall and the `lines`' contrast.

    They stand out by the `least` K, and by twice that where the wall is not `sure`.
    """
    own = residual - _ALONG_A_LINE * lines
    smallest = max(12, _SMALLEST_SHARE * residual.size, (_SMALLEST / cell) ** 2)
    strong = opened(own > least, 3)
    if not strong.any():
        return []
    # A line that runs through a patch is no weaker there than the patch, and doesn't part it.
    size = 2 * int(0.1 / cell) + 3
    spanned = cv2.morphologyEx(strong.astype(np.uint8), cv2.MORPH_CLOSE, np.ones((size, size)))
    through = (spanned > 0) & (lines > least / 2) & (residual + lines > least)
    labels, sizes = parts_of(joined_to((own > least / 2) | through, strong))
    rim = rim_of(np.isfinite(residual), 2)
    patches = []
    for number in np.flatnonzero(sizes[1:, 4] >= smallest) + 1:
        body = labels == number
        peak = np.percentile(residual[body & strong], 90)
        height = median_of(residual[body & (residual > 0.75 * peak)])
        core = body & (residual + through * np.minimum(lines, residual / 2) > height / 2)
        edging = bool(np.sum(core & rim) > np.sqrt(core.sum()))
        level = np.sum(residual[core] > 0.85 * height) > _LEVEL * core.sum()
        # At the wall's edge the trend is least sure, and an object's own rim is near.
        doubtful = edging or 2 * np.sum(core & sure) < core.sum()
        strong_enough = not doubtful or (height > 2 * least and opened(core, 4).any())
        if core.sum() >= smallest and strong_enough:
            near = grown(core, np.sqrt(core.sum()) / 2 + 2)
            skirt = joined_to(near & (residual > _SKIRT * height), core)
            patches.append(
                Patch(height, edging, edging and not level, core, grown(core | skirt, 2))
            )
    return patches
