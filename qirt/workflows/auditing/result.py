"""What an audit gives: each view with its findings, and how much attention they deserve."""

from dataclasses import dataclass, field, fields
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qirt._core.arrays import Floats
from qirt._core.plain import plain_result
from qirt.facade import Anomaly, NotWall, PlainWall, Spot
from qirt.physics.convection import Side
from qirt.survey.model.estimate import Quality
from qirt.survey.settings.survey import Survey
from qirt.workflows.marks import Mark
from qirt.workflows.photos import Photo
from radiometry import Notice, Skipped

from .ranking import Attention


@dataclass(frozen=True, eq=False)
class AuditView:
    """One view of an audit: a picture, or the mean of its repeats. What can't be known is None.

    Attributes
    ----------
    files : tuple of str
        Its pictures.
    attention : {"mould", "inspect", "minor", "none", "no-wall"}
        A risk of mould; a fault of 1 K or more; fainter findings; none; no wall to judge.
    anomalies, spots, objects, plain, warnings
        As in `Screening`.
    u, uncertainty : float or None
        The plain wall's indicative U and its 95% half-width, in W/(m²·K).
    quality : {"estimate", "unusable"} or None
        Of its U-values.
    reasons : tuple of str
        Why they are no better.
    side : {"inside", "outside"} or None
        The face that was pictured.
    t_in, t_out : float or None
        The air at the time, in °C.
    time : datetime or None
        Of its first picture.
    camera, serial : str
        The model and its serial number.
    photo : Photo or None
        The visible photo, with its `file` if that is a separate one.
    temperature, span, marks
        For drawing it: its map in °C, its wall's range in that, and its findings' outlines.
    weight : float
        Its anomalies' contrast in K times their share of the picture, by which equals are ranked.
    """

    files: tuple[str, ...]
    attention: Attention
    anomalies: tuple[Anomaly, ...]
    spots: tuple[Spot, ...]
    objects: tuple[NotWall, ...]
    plain: PlainWall
    u: float | None
    uncertainty: float | None
    quality: Quality | None
    reasons: tuple[str, ...]
    side: Side | None
    t_in: float | None
    t_out: float | None
    time: datetime | None
    camera: str
    serial: str
    warnings: tuple[Notice, ...]
    photo: Photo | None
    temperature: NDArray[np.float16] = field(repr=False)
    span: Floats = field(repr=False)
    marks: tuple[Mark, ...] = field(repr=False)
    weight: float = field(repr=False)

    @property
    def least_factor(self) -> float | None:
        """The lowest temperature factor on its wall."""
        factors = (self.plain.f_rsi, *(each.f_rsi for each in self.anomalies))
        return min((each for each in factors if each is not None), default=None)

    def to_dict(self) -> dict[str, Any]:
        """Its entry among the JSON's `views`."""
        shown = {each.name: getattr(self, each.name) for each in fields(self) if each.repr}
        return shown | {"photo": self.photo and self.photo.file and self.photo.file.name}


@dataclass(frozen=True, eq=False)
class Audit:
    """What an audit found.

    Attributes
    ----------
    views : tuple of AuditView
        The one that deserves most attention first.
    skipped : tuple of Skipped
        The files that were left out, and why.
    warnings : tuple of Notice
        What concerns all the views. Each has its own too.
    survey : Survey
        The settings.
    files : tuple of Path
        All that was read.
    """

    views: tuple[AuditView, ...]
    skipped: tuple[Skipped, ...]
    warnings: tuple[Notice, ...]
    survey: Survey = field(repr=False)
    files: tuple[Path, ...] = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints and audit.json holds."""
        views = [view.to_dict() for view in self.views]
        return plain_result({"views": views, "skipped": self.skipped, "warnings": self.warnings})
