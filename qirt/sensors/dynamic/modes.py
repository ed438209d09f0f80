"""The `dynamic` and `modal` methods: flux as U·ΔT plus the wall's memory of past changes.

Both are linear in the flux once their time constants are fixed.
"""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from qirt._core.arrays import Floats
from qirt._core.units import format_duration

from .fit_error import fit_error
from .fitting import (
    DAY,
    Condensed,
    Equations,
    Fit,
    equations,
    follow,
    judged,
    pseudo_inverse,
    restarts,
    scaled,
)

# Annex B's least ratio. Closer time constants can't be told apart, and make U swing.
LEAST_RATIO, GREATEST_RATIO = 3.0, 10.0
LONGEST_WINDOW = 5 * DAY


@dataclass(frozen=True, eq=False)
class _Model:
    """`memory` gives the columns of one time constant, and `forgotten` those that it leaves out.

    With `one_ratio`, τ1 = r·τ2 = r²·τ3.
    """

    name: str
    equations: Equations
    memory: Callable[[float], Floats]
    longest: float
    one_ratio: bool = False
    forgotten: Callable[[float], Floats] | None = None


def dynamic(readings: Condensed) -> tuple[Fit, Floats]:
    """ISO 9869-1 Annex B, as eqs. 5-8 of Gaspar et al. (2016), and its weights on the samples.

    The history sums reach back over half the record, and the other half is fitted.
    """
    t, slopes = readings.seconds, readings.slopes
    window = min(float(readings.history.max()) / 2, LONGEST_WINDOW)
    fitted = equations("dynamic", readings, readings.history > window)

    def memory(tau: float) -> Floats:
        whole = follow(t, slopes, tau)
        before = np.column_stack([np.interp(t - window, t, column) for column in whole.T])
        return fitted.mean(whole - math.exp(-window / tau) * before)

    def forgotten(tau: float) -> Floats:
        whole = np.column_stack([follow(t, slopes, tau), np.exp(-readings.history / tau)])
        return fitted.mean(whole)

    return _best(_Model("dynamic", fitted, lru_cache(64)(memory), window / 2, True, forgotten))


def modal(readings: Condensed) -> tuple[Fit, Floats]:
    """As `dynamic`, with free terms for the heat stored before the test in place of a window."""
    t, slopes, history = readings.seconds, readings.slopes, readings.history
    usable, stretches = restarts(readings)
    fitted = equations("modal", readings, usable)

    def memory(tau: float) -> Floats:
        stored = stretches * np.exp(-history / tau)[:, None]
        return fitted.mean(np.hstack([follow(t, slopes, tau), stored]))

    # A slower decay would pass for part of the steady flux.
    longest = min(0.6 * readings.duration, 7 * DAY)
    return _best(_Model("modal", fitted, lru_cache(64)(memory), longest))


def departs(fit: Fit, reference: Fit) -> bool:
    """Whether `fit` is further from the modal `reference` than 5% and than that one's error."""
    allowed = max(0.05 * abs(reference.conductance), reference.standard_error)
    return abs(fit.conductance - reference.conductance) > allowed


def cross_checked(method: str, fit: Fit, reference: Fit) -> Fit:
    """A model too simple for the wall can fit well and be wrong, which only modal reveals."""
    if not departs(fit, reference):
        return fit
    return fit.doubting(
        "methods-disagree",
        f"{method} and modal differ by more than 5%. The wall may remember more of its past than "
        f"{method} can hold. Measure for longer, or use modal.",
    )


def _best(model: _Model) -> tuple[Fit, Floats]:
    """Of one to three time constants, the fit that fixes U best.

    Too few leave a misfit, and too many leave U free, which raises its standard error.
    """
    readings = model.equations.readings
    base = model.equations.mean(np.column_stack([readings.difference, readings.slopes]))
    unknowns = model.memory(model.longest).shape[1] + 1
    fits = [
        _fit(model, base, _refine(model, base, _search(model, base, count)))
        for count in (1, 2, 3)
        if count == 1 or 3 + count * unknowns <= len(model.equations) / 2
    ]
    fit, weights = min(fits, key=lambda pair: pair[0].standard_error * pair[0].misfit ** 2)
    return judged(model.name, fit, readings), model.equations.spread(weights)


def _design(model: _Model, base: Floats, taus: Floats) -> Floats:
    return np.hstack([base, *map(model.memory, taus.tolist())])


def _search(model: _Model, base: Floats, count: int) -> Floats:
    """The best time constants on a grid, longest first: the misfit has several minima."""
    # Two steps of the grid make the least ratio, and four stay below the greatest.
    grid = model.longest * LEAST_RATIO ** (-np.arange(11) / 2)
    choices = np.array(list(itertools.combinations(range(len(grid)), count)))
    apart = np.diff(choices)
    allowed = apart >= 2
    if model.one_ratio:
        allowed &= (apart <= 4) & (apart == apart[:, :1])
    choices = choices[allowed.all(axis=1)]
    # The triangular factor stands for all the rows, however many they are.
    everything = scaled(np.column_stack([_design(model, base, grid), model.equations.flux]))[0]
    factor = np.asarray(np.linalg.qr(everything, mode="r"))
    own = np.arange(base.shape[1], factor.shape[1] - 1).reshape(len(grid), -1)

    def misfit(choice: Floats) -> float:
        columns = factor[:, np.append(np.arange(base.shape[1]), own[choice.astype(int)])]
        return float(np.linalg.norm(_residuals(columns, factor[:, -1])))

    return np.asarray(grid[min(choices, key=misfit)])


def _residuals(columns: Floats, flux: Floats) -> Floats:
    unit = scaled(columns)[0]
    return np.asarray(flux - unit @ np.linalg.lstsq(unit, flux, rcond=1e-9)[0])


def _refine(model: _Model, base: Floats, start: Floats) -> Floats:
    """Least squares on the logarithms of the longest time constant and of the ratios."""
    from scipy.optimize import least_squares

    flux, count = model.equations.flux, len(start)
    ratios = min(count - 1, 1) if model.one_ratio else count - 1
    lower = np.log([model.longest / 1000] + [LEAST_RATIO] * ratios)
    upper = np.log([model.longest] + [GREATEST_RATIO if model.one_ratio else 1000] * ratios)

    def taus(logs: Floats) -> Floats:
        return np.asarray(np.exp(logs[0] - np.append(0, np.resize(logs[1:], count - 1).cumsum())))

    guess = np.log(np.append(start[0], start[:-1] / start[1:]))[: 1 + ratios]
    size = float(np.linalg.norm(flux)) or 1.0
    found = least_squares(
        lambda logs: _residuals(_design(model, base, taus(logs)), flux) / size,
        np.clip(guess, lower + 1e-3, upper - 1e-3),
        bounds=(lower, upper),
        ftol=1e-5,
        gtol=1e-13,
        max_nfev=25,
    )
    return taus(found.x)


def _fit(model: _Model, base: Floats, taus: Floats) -> tuple[Fit, Floats]:
    t, flux = model.equations.seconds, model.equations.flux
    columns = _design(model, base, taus)
    inverse = pseudo_inverse(columns)
    coefficients = inverse @ flux
    fitted = columns @ coefficients
    of_modes = coefficients[base.shape[1] :].reshape(len(taus), -1)
    # The time constants are unknowns too, and their freedom widens the interval.
    shifts = [
        (model.memory(tau * 1.001) - model.memory(tau)) @ own
        for tau, own in zip(taus.tolist(), of_modes, strict=True)
    ]
    jacobian = np.column_stack([columns, *shifts])
    error, _ = fit_error(jacobian, np.eye(jacobian.shape[1])[0], flux - fitted, t)
    if model.forgotten:
        # Residuals hardly show a history cut short, so see how far U moves when it is whole.
        whole = np.column_stack([jacobian, model.forgotten(float(taus[0]))])
        error = math.hypot(error, pseudo_inverse(whole)[0] @ (flux - fitted))
    per_offset = float(inverse[0].sum())
    fit = Fit(float(coefficients[0]), error, per_offset, t, flux, fitted, tuple(taus.tolist()))
    phases = np.outer(t, [1, 2, 3]) * 2 * np.pi / DAY
    left = _residuals(np.hstack([jacobian, np.sin(phases), np.cos(phases)]), flux)
    # Under a long ramp every mode follows the slope itself, so their coefficients add.
    f_in, f_out = (coefficients[1:3] + of_modes[:, :2].sum(axis=0)).tolist()
    fit = replace(
        fit, misfit_with_daily=float(np.sqrt(np.mean(left**2))), mass_factors=(f_in, f_out)
    )
    slowest = model.memory(float(taus[0])) @ of_modes[0]
    if taus[0] > 0.98 * model.longest and np.abs(slowest).mean() > 0.05 * np.abs(flux).mean():
        fit = fit.doubting(
            "slow-wall",
            f"The wall remembers for longer than the {format_duration(model.longest)} that "
            f"{model.name} can find in this record, so U may be off. Measure for longer.",
        )
    return fit, inverse[0]
