"""How far to trust a U-value: each input is varied in turn, and the whole calculation is repeated.

So an error that cancels in reality, such as the camera's offset between wall and foil, cancels
here. These errors are the same in every frame, and more frames do not shrink them.
"""

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from qirt._core.accuracy import COVERAGE, standard
from qirt._core.arrays import Floats
from qirt.physics.methods import Method
from qirt.survey.model.conditions import Conditions, Readings, Setup

from .averages import plain_weights, weighted


class Propagation:
    """The conditions of a series with each input one standard uncertainty too low and too high.

    `further` gives the errors that follow from others, as in a measured emissivity.
    """

    def __init__(
        self,
        setup: Setup,
        readings: Readings,
        limits: Mapping[str, float],
        further: Callable[[dict[str, float]], dict[str, float]] = dict,
    ) -> None:
        columns = readings.at(np.s_[:, None])
        self.nominal = Conditions(setup, columns)
        self.varied = {
            name: [
                Conditions(setup, columns, further({name: sign * standard(limit)}))
                for sign in (-1, 1)
            ]
            for name, limit in limits.items()
        }

    def contributions(
        self,
        method: Method,
        t_apparent: Floats,
        local_emissivity: float | None,
        average: str,
        fitted: Floats | None,
    ) -> dict[str, Floats]:
        """Each input's share of the 95% half-width. `t_apparent` is `[frame, surface]`."""
        shares: dict[str, Floats] = {}
        for name, varied in self.varied.items():
            if name != "wind" or "wind" in method.needs:
                low, high = (
                    _u(each, method, t_apparent, local_emissivity, average, fitted)
                    for each in varied
                )
                shares[name] = COVERAGE * np.abs(high - low) / 2
        return shares

    def across(
        self,
        temperature: Floats,
        method: Method,
        t_apparent: Floats,
        local_emissivity: float | None,
        average: str,
        fitted: Floats | None,
        *,
        scatter: float,
        noise: float,
    ) -> Floats:
        """The 95% half-width of pixels with these mean temperatures.

        The budget is worked out for a few surfaces that run warmer or colder than a region that
        reads `t_apparent`, and interpolated. `scatter` is that region's, and `noise` one pixel's
        in one frame in K.
        """
        known = temperature[np.isfinite(temperature)]
        if not known.size or np.isnan(t_apparent).all():
            return np.full(temperature.shape, np.nan)
        t_apparent = np.where(np.isnan(t_apparent), np.nanmean(t_apparent), t_apparent)[:, None]
        ranks = np.percentile(known[:: known.size // 20_000 + 1], np.linspace(0, 100, 11))
        spread = np.linspace(known.min() - 1, known.max() + 1, 5)
        levels = np.unique(np.concatenate([ranks, spread]).round(2))
        surfaces = t_apparent + (
            levels - np.mean(self.nominal.surface(t_apparent, local_emissivity))
        )
        shares = self.contributions(method, surfaces, local_emissivity, average, fitted)
        low, high = (
            _u(self.nominal, method, surfaces + step, local_emissivity, average, fitted)
            for step in (-0.1, 0.1)
        )
        difference = self.nominal.difference[:, 0]
        weights = plain_weights(average, difference) if fitted is None else fitted
        averaging = math.sqrt(np.sum(weights**2)) / (abs(np.sum(weights)) or np.nan)
        grain = COVERAGE * noise * averaging * np.abs(high - low) / 0.2
        widths = combined([*shares.values(), grain, np.full_like(grain, scatter)])
        at = np.mean(self.nominal.surface(surfaces, local_emissivity), axis=0)
        usable = np.isfinite(widths + at)
        if not usable.any():
            return np.full(temperature.shape, np.nan)
        return np.asarray(np.interp(temperature, at[usable], widths[usable]))


def combined(shares: Sequence[Floats] | Sequence[float]) -> Floats:
    """The half-width of independent errors together."""
    return np.asarray(np.sqrt(np.sum(np.square(shares), axis=0)))


def _u(
    conditions: Conditions,
    method: Method,
    t_apparent: Floats,
    local_emissivity: float | None,
    average: str,
    fitted: Floats | None,
) -> Floats:
    difference = conditions.difference
    weights = plain_weights(average, difference) if fitted is None else fitted[:, None]
    return weighted(
        weights,
        conditions.flux(method, conditions.surface(t_apparent, local_emissivity), local_emissivity),
        difference,
    )
