"""How far to trust a U-value: each input is put wrong in turn, and the whole chain is run again.

So an error that cancels in reality, such as the camera's offset between wall and foil, cancels
here. These errors are the same in every frame, and more frames do not shrink them.
"""

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from qirt.accuracy import COVERAGE, Accuracy, standard
from qirt.physics.methods import Method

from .averages import plain_weights, weighted
from .chain import Chain, Conditions, Floats, Readings

# ± K of the reflected temperature, beyond the camera's own error, by where it comes from.
REFLECTED_LIMITS = {"region": 0.2, "given": 1.0, "stored": 5.0}

ADVICE = {
    "camera": "Put crumpled foil and a sheet of paper in the picture, and give --t-reflected "
    "region:foil and --reference paper=AIR_LOG: the camera's offset then cancels.",
    "t_in": "Calibrate the inside probe, or test at a larger temperature difference.",
    "t_out": "Calibrate the outside probe, or test at a larger temperature difference.",
    "t_reflected": "Read it in every frame from crumpled foil close to the region "
    "(--t-reflected region:foil), away from heaters, lamps and windows.",
    "reference": "Calibrate the reference's probe, or use the air's own probe for it.",
    "contact": "Calibrate the contact probe, or warm the spot on which it sits.",
    "wind": "Log the wind near the wall, or test on a calmer night.",
    "emissivity": "Measure it with --emissivity-tape or --emissivity-contact.",
    "convection": "Fix the wall's coefficient with a heat flux meter, and give it with "
    "--convection and its own --accuracy.",
    "scatter": "Record for longer, or in steadier weather.",
}


def limits_of(accuracy: Accuracy, chain: Chain, *, stored_reflection: bool) -> dict[str, float]:
    """The ± limit of each input, with the defaults that depend on the set-up settled."""
    origin = "stored" if stored_reflection else "given"
    origin = "region" if "t_reflected" in chain.sources else origin
    own_probe = "reference" in chain.references.values()
    defaults = {"t_reflected": REFLECTED_LIMITS[origin], "reference": accuracy.t_in * own_probe}
    limits = {name: defaults[name] if x is None else x for name, x in vars(accuracy).items()}
    del limits["flux"]
    if not chain.references:
        del limits["reference"]
    return limits


class Propagation:
    """The conditions of a series with each input one standard uncertainty too low and too high.

    `further` gives the errors that follow from others, as in a measured emissivity.
    """

    def __init__(
        self,
        chain: Chain,
        readings: Readings,
        limits: Mapping[str, float],
        further: Callable[[dict[str, float]], dict[str, float]] = dict,
    ) -> None:
        columns = readings.at(np.s_[:, None])
        self.nominal = Conditions(chain, columns)
        self.varied = {
            name: [
                Conditions(chain, columns, further({name: sign * standard(limit)}))
                for sign in (-1, 1)
            ]
            for name, limit in limits.items()
        }

    def contributions(
        self, method: Method, seen: Floats, own: float | None, average: str, fitted: Floats | None
    ) -> dict[str, Floats]:
        """Each input's share of the 95% half-width, for surfaces `seen` as `[frame, surface]`."""
        shares: dict[str, Floats] = {}
        for name, varied in self.varied.items():
            if name != "wind" or "wind" in method.needs:
                low, high = (_u(each, method, seen, own, average, fitted) for each in varied)
                shares[name] = COVERAGE * np.abs(high - low) / 2
        return shares

    def across(
        self,
        temperature: Floats,
        method: Method,
        seen: Floats,
        own: float | None,
        average: str,
        fitted: Floats | None,
        *,
        scatter: float,
        noise: float,
    ) -> Floats:
        """The 95% half-width of pixels with these mean temperatures.

        The budget is worked out for a few surfaces that run warmer or colder than a region `seen`
        so, and interpolated. `scatter` is that region's, and `noise` one pixel's in one frame in K.
        """
        known = temperature[np.isfinite(temperature)]
        if not known.size or np.isnan(seen).all():
            return np.full(temperature.shape, np.nan)
        seen = np.where(np.isnan(seen), np.nanmean(seen), seen)[:, None]
        ranks = np.percentile(known[:: known.size // 20_000 + 1], np.linspace(0, 100, 11))
        spread = np.linspace(known.min() - 1, known.max() + 1, 5)
        levels = np.unique(np.concatenate([ranks, spread]).round(2))
        surfaces = seen + (levels - np.mean(self.nominal.surface(seen, own)))
        shares = self.contributions(method, surfaces, own, average, fitted)
        low, high = (
            _u(self.nominal, method, surfaces + step, own, average, fitted) for step in (-0.1, 0.1)
        )
        difference = self.nominal.difference[:, 0]
        weights = plain_weights(average, difference) if fitted is None else fitted
        averaging = math.sqrt(np.sum(weights**2)) / (abs(np.sum(weights)) or np.nan)
        grain = COVERAGE * noise * averaging * np.abs(high - low) / 0.2
        widths = combined([*shares.values(), grain, np.full_like(grain, scatter)])
        at = np.mean(self.nominal.surface(surfaces, own), axis=0)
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
    seen: Floats,
    own: float | None,
    average: str,
    fitted: Floats | None,
) -> Floats:
    difference = conditions.difference
    weights = plain_weights(average, difference) if fitted is None else fitted[:, None]
    return weighted(
        weights, conditions.flux(method, conditions.surface(seen, own), own), difference
    )
