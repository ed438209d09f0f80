"""What a heat-flux-meter test comes to."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from qirt._core.arrays import Floats
from qirt._core.plain import plain_result
from qirt._core.units import format_duration
from qirt.logs.series import clock
from qirt.sensors.dynamic.fitting import Fit
from qirt.wall import Deviation, Wall
from radiometry import Notice

from .inputs import HfmInput
from .steady import Samples, StoppingTest


@dataclass(frozen=True, eq=False)
class HfmEstimate:
    """One method's result from a heat flux meter.

    Attributes
    ----------
    method : str
        Its name.
    u, uncertainty : float
        From air to air, with the 95% half-width, in W/(m²·K).
    r, r_uncertainty : float
        From face to face, in m²·K/W.
    budget : dict of cause to float
        The parts of `uncertainty`, which add in squares.
    doubts : tuple of Notice
        Why not to trust it. With none, it is `trusted`.
    design : Deviation or None
        The comparison with the design value.
    fit
        The model's flux beside the measured.
    """

    method: str
    u: float
    r: float
    uncertainty: float
    r_uncertainty: float
    budget: Mapping[str, float]
    doubts: tuple[Notice, ...]
    design: Deviation | None
    fit: Fit = field(repr=False)

    @property
    def trusted(self) -> bool:
        return not self.doubts


@dataclass(frozen=True, eq=False)
class HfmResult:
    """What a heat flux meter's record comes to. `result["modal"]` picks one method.

    Attributes
    ----------
    results : tuple of HfmEstimate
        Of the methods that gave one.
    recommended : str or None
        The best of those that are trusted.
    skipped : dict of method to str
        Why each of the others gave none.
    stopping_tests : tuple
        ISO 9869-1's conditions for ending the test, each with its `status`.
    warnings : tuple of Notice
        What qualifies the result, and what to do about it.
    surface, surface_resistance
        Whether the temperatures were the faces', and Rsi + Rse in m²·K/W.
    wall, inputs, files, sums
        The layers if given, what went in, what was read, and the samples.
    """

    results: tuple[HfmEstimate, ...]
    recommended: str | None
    skipped: Mapping[str, str]
    stopping_tests: tuple[StoppingTest, ...]
    warnings: tuple[Notice, ...]
    surface: bool
    surface_resistance: float
    wall: Wall | None = field(repr=False)
    inputs: tuple[HfmInput, ...] = field(repr=False)
    files: tuple[Path, ...] = field(repr=False)
    sums: Samples = field(repr=False)

    def __getitem__(self, method: str) -> HfmEstimate:
        return {estimate.method: estimate for estimate in self.results}[method]

    @property
    def least_box_size(self) -> float | None:
        """The least side of a simple hot box for this wall in m, given face temperatures."""
        return self.wall.least_box_size if self.wall and self.surface else None

    @property
    def summary(self) -> str:
        """The record in two sentences."""
        sums, record = self.sums, self.sums.record
        used = "" if sums.kept.all() else f"{sums.kept.sum()} of "
        return (
            f"{used}{len(record)} readings over {format_duration(sums.duration)} from "
            f"{clock(record.times[0])}. Mean flux {sums.mean(record['flux']):.3g} W/m², with "
            f"{sums.mean(sums.difference):.1f} K from "
            f"{'face to face' if self.surface else 'air to air'}."
        )

    def to_dict(self) -> dict[str, Any]:
        """The object of `qirt hfm --json`."""
        record = self.sums.record
        return plain_result(
            {
                "results": [
                    {
                        "method": estimate.method,
                        "u": estimate.u,
                        "r": estimate.r,
                        "uncertainty": estimate.uncertainty,
                        "r_uncertainty": estimate.r_uncertainty,
                        "budget": estimate.budget,
                        "trusted": estimate.trusted,
                        "doubts": [doubt.code for doubt in estimate.doubts],
                        "time_constants": estimate.fit.time_constants,
                        "design": estimate.design,
                    }
                    for estimate in self.results
                ],
                "recommended": self.recommended,
                "skipped": [{"method": name, "reason": why} for name, why in self.skipped.items()],
                "stopping_tests": self.stopping_tests,
                "record": {
                    "start": record.times[0],
                    "end": record.times[-1],
                    "readings": len(record),
                    "used": int(self.sums.kept.sum()),
                    "mean_flux": self.sums.mean(record["flux"]),
                    "mean_difference": self.sums.mean(self.sums.difference),
                },
                "least_box_size": self.least_box_size,
                "inputs": self.inputs,
                "warnings": self.warnings,
            }
        )


def transmittance(conductance: Floats | float, surface_resistance: float) -> Floats:
    """U from a conductance that lacks `surface_resistance`. A wrong sign stays a wrong sign."""
    return np.asarray(conductance / (1 + np.abs(conductance) * surface_resistance))
