"""An average is a set of weights on frames: U = Σ w·q / Σ w·ΔT."""

from dataclasses import dataclass

import numpy as np

from qirt._core.accuracy import standard_error
from qirt._core.arrays import Floats
from qirt.sensors.dynamic.weights import flux_weights
from radiometry import InputError, Notice

# Those that take the wall for steady, and those that fit its response to days of readings.
STEADY, FITTED = ("mean", "ratio"), ("dynamic", "modal")
# In K. Below it the two probes' errors are as large as the difference, and q/ΔT is noise.
LEAST_DIFFERENCE = 0.5


@dataclass(frozen=True, eq=False)
class Average:
    """A series' U with its standard error from scatter, and the weights of a fitted average."""

    u: float
    standard_error: float
    fitted: Floats | None = None
    warnings: tuple[Notice, ...] = ()


def plain_weights(average: str, difference: Floats) -> Floats:
    """Weights of the mean of instantaneous values, or else of the ratio of sums."""
    if average != "mean":
        return np.ones_like(difference)
    return 1 / np.where(difference == 0, np.nan, difference)


def weighted(weights: Floats, flux: Floats, difference: Floats) -> Floats:
    """U of the frames that have a flux, which is `[frame]` or `[..., frame, surface]`."""
    known, frames = np.isfinite(flux), max(flux.ndim - 2, 0)
    norm = np.sum(weights * difference * known, axis=frames)
    total = np.sum(weights * np.where(known, flux, 0), axis=frames)
    return np.asarray(total / np.where(norm == 0, np.nan, norm))


def average_of(
    average: str, flux: Floats, t_in: Floats, t_out: Floats, seconds: Floats | None = None
) -> Average:
    """The U of one series of fluxes. For `history` it is the ratio, still to be corrected."""
    difference = t_in - t_out
    known = np.isfinite(flux) & ((average != "mean") | (np.abs(difference) >= LEAST_DIFFERENCE))
    if not known.any():
        return Average(np.nan, np.nan)
    if average in FITTED:
        if seconds is None:
            raise InputError(f"`average='{average}'` needs a series in time, not typed readings.")
        fit = flux_weights(average, seconds, flux, t_in, t_out)
        return Average(fit.u, fit.standard_error, fit.w, fit.warnings)
    flux, difference = flux[known], difference[known]
    weights = plain_weights(average, difference)
    u = float(weighted(weights, flux, difference))
    norm = float(np.mean(weights * difference)) or np.nan
    misfits = weights * (flux - u * difference) / norm
    if average == "history" and len(misfits) > 1:
        # Their slow changes are the stored heat, which has its own part in the budget.
        return Average(u, float(np.sqrt(np.mean(np.diff(misfits) ** 2) / 2 / len(misfits))))
    return Average(u, standard_error(misfits))


def check_difference(difference: Floats, average: str) -> None:
    """Refuse a test with nothing to drive heat through the wall."""
    typical = np.abs(difference).max() if average == "mean" else abs(difference.mean())
    if typical < LEAST_DIFFERENCE:
        raise InputError(
            f"There is no temperature difference between inside and outside ({typical:.1f} K), so "
            "no U-value can be measured. Check `t_in` and `t_out`: a test needs about 10 K."
        )
