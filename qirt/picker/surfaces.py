"""Regions that are found from one click, and held as masks."""

import numpy as np

from qirt._core.arrays import Floats, Mask
from qirt.facade.surfaces import find_wall, surface_at
from qirt.imaging.filters import blurred, depth_in, from_nearest, grown, joined_to, median_of
from qirt.imaging.masks import encode_mask
from qirt.imaging.regions import Region
from qirt.logs.sources import Constant
from qirt.survey.settings.survey import Survey
from radiometry import InputError

# The lens blurs an object's rim, and its edges are cooler. This share of the way in is clear.
_RIM = 0.4
# In K. With less, the camera's noise would draw the outline.
_LEAST_CONTRAST = 0.2


class Surfaces:
    """The `wall` of a picture in °C, as far as it can be told, and the objects around it."""

    def __init__(self, temperature: Floats, survey: Survey) -> None:
        self._temperature = temperature
        airs = [air.value for air in (survey.t_in, survey.t_out) if isinstance(air, Constant)]
        self.wall = find_wall(
            temperature,
            side=survey.side,
            difference=airs[0] - airs[1] if len(airs) == 2 else None,
            pixel_size=survey.pixel_size,
        )

    def under(self, row: int, column: int) -> tuple[Region, bool]:
        """The surface that holds a pixel, and whether it is the wall."""
        if self.wall[row, column]:
            return Region(png=encode_mask(self.wall)), True
        pixels = surface_at(self._temperature, column, row) & ~self.wall
        if not pixels.any():
            raise InputError("The picture has no temperature there. Click elsewhere.")
        return Region(png=encode_mask(pixels)), False

    def middle_of(self, pixels: Mask, clicked: tuple[int, int] | None) -> Region:
        """The part of a found object that is fit to read a temperature from.

        An object takes in its blurred rim, and may take in its neighbours and the wall between.
        So only what is joined to the `clicked` pixel, and more like it than like the wall, counts.
        """
        seed = np.zeros_like(pixels)
        seed[clicked if clicked and pixels[clicked] else deepest(pixels)] = True
        smooth = blurred(self._temperature, 1)
        own = median_of(self._temperature[grown(seed, 1)])
        around = from_nearest(smooth, self.wall)[seed] if self.wall.any() else smooth[~pixels]
        contrast = abs(own - median_of(around))
        alike = joined_to(pixels & (np.abs(smooth - own) < contrast / 2), seed)
        if not (contrast > _LEAST_CONTRAST and alike.any()):
            raise InputError(
                "That does not stand out from the wall. Drag a rectangle well within it instead."
            )
        depth = depth_in(alike)
        return Region(png=encode_mask(depth > _RIM * depth.max()))


def deepest(pixels: Mask) -> tuple[int, int]:
    """The row and column that are furthest within a mask."""
    row, column = np.unravel_index(depth_in(pixels).argmax(), pixels.shape)
    return int(row), int(column)
