"""Following a camera from frame to frame, without registering each one afresh.

Filtering a frame and fitting a small move to it are both linear. So a few sums over its difference
from the last registered frame say whether the reference image's edges are still where they were.
"""

import numpy as np

from qirt._core.arrays import Floats, Picture
from radiometry import Thermogram

from .edges import edges_in, kelvin_per_unit
from .registration import PLENTY, STILL, ReferenceImage

# Edges that leave their place take their contrast along. Up to this share may go as walls cool.
_SAME_CONTRAST = 0.03
_UNMOVED = 0.1  # pixels


class Tracker:
    """Locates one frame after another. `pose` is the last that was found."""

    def __init__(self, reference: ReferenceImage) -> None:
        self.reference, self.pose = reference, STILL
        self._anchor: tuple[Picture, float, Floats] | None = None

    def follow(self, thermogram: Thermogram, small: Picture) -> bool:
        """Whether a frame, of which `small` is the reduced picture, could be located."""
        reference, unit = self.reference, kelvin_per_unit(thermogram)
        if reference.featureless or self._is_unmoved(small, unit):
            return True
        detail = reference.filter.detail(thermogram, small)
        found = reference.locate(detail, edges_in(detail), self.pose)
        self._anchor = None
        # A new pose may be a pixel off, until the next frame confirms it. Where edges are few,
        # the sums would follow the sensor's own pattern.
        if found == self.pose and reference.amount >= PLENTY:
            contrasts = np.abs(self._sums(reference.probes, detail))
            limits = _SAME_CONTRAST * contrasts
            limits[1:4] = _UNMOVED / reference.factor * contrasts[0]
            self._anchor = small, unit, limits / reference.filter.gain(thermogram)
        self.pose = found or self.pose
        return found is not None

    def _is_unmoved(self, small: Picture, unit: float) -> bool:
        if self._anchor is None:
            return False
        anchor, anchor_unit, limits = self._anchor
        # A pixel with no value makes the sums NaN, which fails the comparison.
        with np.errstate(invalid="ignore"):
            change = self._sums(self.reference.filtered_probes, small - anchor)
        return unit == anchor_unit and bool((np.abs(change) <= limits).all())

    def _sums(self, probes: Picture, picture: Picture) -> Floats:
        placed = self.reference.place_edges(picture, self.pose, border=True)
        return np.asarray(np.einsum("ij,j", probes, placed.ravel()))
