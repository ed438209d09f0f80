"""One surface's U-value by one method, with its uncertainty."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from qirt.accuracy import COVERAGE
from qirt.physics.methods import Method
from qirt.wall import Deviation, Wall, compare

from .averages import Average, average_of
from .chain import Floats
from .uncertainty import ADVICE, Propagation, combined


@dataclass(frozen=True)
class Estimate:
    """U in W/(m²·K) by the chosen average, beside the mean and the ratio of sums.

    `uncertainty` is the half-width of the 95% interval, and the root of the sum of squares of the
    `budget`. `advice` says how to reduce the `largest` of that. `t_surface` is the mean °C.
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
    seen, own = nominal.readings.seen[region], nominal.chain.emissivities.get(region)
    shares = propagation.contributions(method, seen, own, average, chosen.fitted)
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
        largest and _advice(largest, propagation),
        float(known.mean()) if known.size else np.nan,
        compare(chosen.u, wall) if wall and np.isfinite(chosen.u) else None,
    ), chosen


def _advice(largest: str, propagation: Propagation) -> str:
    if largest == "t_reflected" and largest in propagation.nominal.chain.sources:
        return (
            "Keep the foil close to the region and away from heaters, lamps and windows, or test "
            "at a larger temperature difference."
        )
    return ADVICE[largest]
