"""Each picture in small on the mosaic's cells, where they can be compared."""

from dataclasses import dataclass

import cv2
import numpy as np

from qirt._core.arrays import Picture

from .canvas import Box, Canvas, Footprint, sampled
from .projective import half_sides

_THUMBNAIL = 80  # pixels along the longer side


@dataclass(frozen=True, eq=False)
class Patch:
    """The cells in a `box`: their °C, NaN outside the picture, and their centred `sources` in it.

    `roughness` is the K over which the cells around each range. `merit` is 1 at the centre of a
    picture of the usual sharpness, and falls to 0 at its rim.
    """

    box: Box
    values: Picture
    sources: Picture
    roughness: Picture
    merit: Picture


def thumbnail(temperature: Picture) -> Picture:
    """The means of small squares of pixels; NaN where most have no value."""
    factor = min(1, _THUMBNAIL / max(temperature.shape))
    size = [max(1, round(side * factor)) for side in temperature.shape[::-1]]
    known = np.isfinite(temperature)
    total, share = (
        cv2.resize(each.astype(np.float32), size, interpolation=cv2.INTER_AREA)
        for each in (np.where(known, temperature, 0), known)
    )
    return np.where(share > 0.5, total / np.maximum(share, 0.5), np.nan).astype(np.float32)


def patch_of(small: Picture, footprint: Footprint, canvas: Canvas) -> Patch:
    """A picture's thumbnail on the canvas."""
    box, shape = footprint.box(canvas.cells, canvas.step), footprint.shape
    sources = footprint.sources(box, canvas.step)
    filled = np.where(np.isfinite(small), small, -273).astype(np.float32)
    spread = cv2.morphologyEx(filled, cv2.MORPH_GRADIENT, np.ones((3, 3), np.uint8))
    values, roughness = (
        sampled(np.asarray(x, np.float32), shape, sources, cv2.INTER_LINEAR)
        for x in (small, spread)
    )
    inward = 1 - (sources / half_sides(shape)) ** 2
    merit = inward.clip(0).prod(axis=2) * min(2, canvas.reduction / footprint.scale)
    merit = np.where(np.isfinite(values), np.maximum(merit, 1e-3), 0)
    return Patch(box, values, sources, roughness, merit.astype(np.float32))
