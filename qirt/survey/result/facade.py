"""What a survey with corners says of the whole façade. `qirt.facade` works it out."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from qirt._core.arrays import Floats
from qirt._core.plain import plain
from qirt.imaging.perspective import Perspective
from radiometry import Notice


@dataclass(frozen=True)
class HeatLoss:
    """A façade's wall as a whole, by one method.

    Attributes
    ----------
    method : str
        Its name.
    u, uncertainty : float
        The area-weighted U and its 95% half-width, in W/(m²·K).
    heat_loss, heat_loss_uncertainty : float
        The same times the wall's area, in W/K.
    """

    method: str
    u: float
    uncertainty: float
    heat_loss: float
    heat_loss_uncertainty: float


@dataclass(frozen=True, eq=False)
class Facade:
    """The rectangle between a survey's four corners.

    Attributes
    ----------
    corners : tuple of float
        x, y in pixels, clockwise from the top left.
    width, height : float
        In m.
    wall_area, excluded_area, sky_area : float
        In m². Together they make the rectangle.
    unmeasured_area : float
        The m² of wall behind reference objects or without a value, which count at the mean U.
    method : str
        The one to show first.
    results : tuple of HeatLoss
        One for each method. `get` picks one.
    warnings : tuple of Notice
        What qualifies the result, and what to do about it.
    u : dict of method to map
        In W/(m²·K), as seen head on.
    view : Perspective
        Between those maps' cells and the picture's pixels.
    """

    corners: tuple[float, ...]
    width: float
    height: float
    wall_area: float
    excluded_area: float
    sky_area: float
    unmeasured_area: float
    method: str
    results: tuple[HeatLoss, ...]
    warnings: tuple[Notice, ...]
    u: Mapping[str, Floats] = field(repr=False)
    view: Perspective = field(repr=False)

    def get(self, method: str | None = None) -> HeatLoss:
        """One of the `results`: by default the leading method's."""
        return {each.method: each for each in self.results}[method or self.method]

    def to_dict(self) -> dict[str, Any]:
        """What the JSON holds under `facade`."""
        return dict(
            plain(
                {
                    "corners": self.corners,
                    "width": self.width,
                    "height": self.height,
                    "wall_area": self.wall_area,
                    "left_out_area": self.excluded_area + self.sky_area,
                    "sky_area": self.sky_area,
                    "unmeasured_area": self.unmeasured_area,
                    "results": self.results,
                }
            )
        )
