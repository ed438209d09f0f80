"""What a screening gives."""

from dataclasses import dataclass, field
from typing import Any

from qirt._core.arrays import Mask
from qirt._core.plain import plain_result
from qirt.imaging.perspective import Perspective
from qirt.physics.mould import LEAST_FACTOR
from qirt.survey.result.survey import SurveyResult
from radiometry import Notice

from .anomalies import Anomaly, NotWall, StudRow
from .search_area import Scale, Searched
from .spots import Spot


@dataclass(frozen=True)
class PlainWall:
    """The wall between the anomalies. What can't be known is None.

    Attributes
    ----------
    share : float
        Of the wall.
    t_surface : float
        Its median °C.
    u, uncertainty : float or None
        U and its 95% half-width, in W/(m²·K).
    f_rsi, surface_humidity, mould_risk
        As in `Anomaly`.
    """

    share: float
    t_surface: float
    u: float | None = None
    uncertainty: float | None = None
    f_rsi: float | None = None
    surface_humidity: float | None = None
    mould_risk: bool | None = None


@dataclass(frozen=True, eq=False)
class Screening:
    """What a screening found.

    Attributes
    ----------
    anomalies : tuple of Anomaly
        The wall's own faults: those with a risk of mould first, and then by the heat they lose.
    spots : tuple of Spot
        Places for the plate, the best first.
    plain : PlainWall
        The wall between the anomalies.
    incidence_factor : float or None
        The mean U of the whole wall, over the plain wall's.
    scale, searched
        A pixel's size in m, and what was searched, each with its origin in words.
    plate, clearance : float
        The plate's diameter and its distance from anomalies, in m.
    warnings : tuple of Notice
        What qualifies the result, and what to do about it.
    result : SurveyResult
        The maps behind it.
    pixels : mask
        Those of the wall, which were searched.
    outlines, view
        Each anomaly's cells, and the perspective between cells and pixels.
    objects : tuple of NotWall
        What is not wall, the largest first.
    rows : tuple of StudRow
        The anomalies that are studs side by side.
    mould_limit : float
        The least temperature factor that counts as safe.
    """

    anomalies: tuple[Anomaly, ...]
    spots: tuple[Spot, ...]
    plain: PlainWall
    incidence_factor: float | None
    scale: Scale
    searched: Searched
    plate: float
    clearance: float
    warnings: tuple[Notice, ...]
    result: SurveyResult = field(repr=False)
    pixels: Mask = field(repr=False)
    outlines: tuple[Mask, ...] = field(repr=False)
    view: Perspective = field(repr=False)
    objects: tuple[NotWall, ...] = ()
    rows: tuple[StudRow, ...] = ()
    mould_limit: float = LEAST_FACTOR

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints and screening.json holds."""
        survey = self.result.to_dict()
        return plain_result(
            {
                "spots": self.spots,
                "anomalies": self.anomalies,
                "rows": self.rows,
                "objects": self.objects,
                "plain": self.plain,
                "incidence_factor": self.incidence_factor,
                "scale": self.scale,
                "searched": self.searched,
                "plate": self.plate,
                "clearance": self.clearance,
                "mould_limit": self.mould_limit,
                "method": self.result.method,
                **{key: survey[key] for key in ("side", "frames", "inputs")},
                "warnings": self.warnings,
            }
        )
