"""One surface's U-value by one method, with its uncertainty."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from qirt._core.accuracy import COVERAGE
from qirt._core.arrays import Floats
from qirt.physics.methods import Method
from qirt.survey.settings.inputs import Inputs
from qirt.wall import Deviation, Wall, compare

from .averages import Average, average_of
from .uncertainty import Propagation, combined


@dataclass(frozen=True)
class Estimate:
    """One region's U-value by one method.

    Attributes
    ----------
    region, method : str
        Their names.
    u, u_mean, u_ratio : float
        In W/(m²·K): by the chosen average, as the mean of instantaneous values, and as the
        ratio of sums.
    uncertainty : float
        The half-width of the 95% interval, in W/(m²·K).
    budget : dict of cause to float
        Its parts, which add in squares.
    largest, advice : str or None
        The largest part, and how to reduce it.
    t_surface : float
        The region's mean °C.
    design : Deviation or None
        The comparison with the design value, given a `wall`.
    """

    region: str
    method: str
    u: float
    u_mean: float
    u_ratio: float
    uncertainty: float
    budget: Mapping[str, float]
    largest: str | None
    advice: str | None
    t_surface: float
    design: Deviation | None = None


def estimate(
    region: str,
    method: Method,
    flux: Floats,
    propagation: Propagation,
    inputs: Inputs,
    *,
    average: str,
    seconds: Floats | None,
    wall: Wall | None,
) -> tuple[Estimate, Average]:
    """The estimate from a region's `flux` in each frame, and the average behind it."""
    nominal = propagation.nominal
    airs = nominal.values["t_in"][:, 0], nominal.values["t_out"][:, 0]
    averages = {name: average_of(name, flux, *airs, seconds) for name in {"mean", "ratio", average}}
    chosen = averages[average]
    t_apparent, local_emissivity = (
        nominal.readings.t_apparent[region],
        nominal.setup.emissivities.get(region),
    )
    shares = propagation.contributions(method, t_apparent, local_emissivity, average, chosen.fitted)
    budget = {name: float(share[0]) for name, share in shares.items()}
    budget["scatter"] = COVERAGE * chosen.standard_error
    uncertainty = float(combined(list(budget.values())))
    largest = max(budget, key=budget.__getitem__) if uncertainty > 0 else None
    t_surface = nominal.region(region)
    known = t_surface[np.isfinite(t_surface)]
    return Estimate(
        region,
        method.name,
        chosen.u,
        averages["mean"].u,
        averages["ratio"].u,
        uncertainty,
        budget,
        largest,
        largest and inputs.advice(largest),
        float(known.mean()) if known.size else np.nan,
        compare(chosen.u, wall) if wall and np.isfinite(chosen.u) else None,
    ), chosen
