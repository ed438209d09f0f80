"""What a heat-flux-meter test comes to."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from qirt.logs.series import clock
from qirt.units import format_duration
from qirt.wall import Deviation, Wall
from radiometry import Notice

from .fitting import Fit
from .hfm_inputs import Input
from .record import Floats
from .steady import StoppingTest, Sums


@dataclass(frozen=True, eq=False)
class Estimate:
    """One method's U (air to air) and R (face to face), with the half-widths of 95% intervals.

    `budget` splits `uncertainty` by cause; its parts add in squares. `doubts` say why not to trust
    the result. `fit` holds the model's flux beside the measured.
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
    """`results` of the methods that gave one; `result["modal"]` looks one up.

    `skipped` maps each other method to the reason. `recommended` is None if none is trusted.
    """

    results: tuple[Estimate, ...]
    recommended: str | None
    skipped: Mapping[str, str]
    stopping_tests: tuple[StoppingTest, ...]
    warnings: tuple[Notice, ...]
    surface: bool
    surface_resistance: float
    wall: Wall | None = field(repr=False)
    inputs: tuple[Input, ...] = field(repr=False)
    files: tuple[Path, ...] = field(repr=False)
    sums: Sums = field(repr=False)

    def __getitem__(self, method: str) -> Estimate:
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
        return {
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


def transmittance(conductance: Floats | float, surface_resistance: float) -> Floats:
    """U from a conductance that lacks `surface_resistance`. A wrong sign stays a wrong sign."""
    return np.asarray(conductance / (1 + np.abs(conductance) * surface_resistance))
