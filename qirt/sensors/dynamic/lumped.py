"""The `rc1` and `rc2` methods: the wall as one or two masses in a chain of resistances.

Eqs. 15-16 of the review of in situ methods, integrated exactly rather than step by step, so that
the result does not depend on the logger's interval. The flux is that of the inner face.
"""

import math
from functools import partial

import numpy as np

from qirt._core.arrays import Floats
from qirt._core.units import format_duration
from radiometry import InputError

from .fit_error import fit_error
from .fitting import HOUR, Condensed, Fit, equations, follow, judged, pseudo_inverse, restarts

# Where the search starts: each resistance's share of the whole, then each mass's R·C in hours.
# The mass lies inside, in the middle or outside.
_STARTS = {
    1: ((0.05, 0.95, 200), (0.4, 0.6, 20), (0.9, 0.1, 50)),
    2: ((0.04, 0.06, 0.9, 30, 200), (0.25, 0.5, 0.25, 8, 15), (0.1, 0.8, 0.1, 5, 100)),
}
_FREEDOM = math.log(1e3)


def lumped(readings: Condensed, masses: int) -> Fit:
    """Fit resistances, heat capacities and the masses' first temperatures by least squares."""
    from scipy.optimize import least_squares

    name = f"rc{masses}"
    usable, stretches = restarts(readings)
    fitted = equations(name, readings, usable)
    flux, difference = fitted.flux, fitted.mean(readings.difference)
    slopes, history = readings.slopes, readings.history
    rough = float(flux @ difference / (difference @ difference))
    if not rough > 0:
        raise InputError(
            f"{name} needs heat that flows from warm to cold. If the plate was mounted the other "
            "way round, add `reversed=True`."
        )

    def parts(logs: Floats) -> tuple[Floats, Floats]:
        """The flux that the temperatures drive, and the columns of the heat stored at the start."""
        resistances = np.exp(logs[: masses + 1])
        taus, gains = _modes(resistances, np.exp(logs[masses + 1 :]))
        lagging = sum(
            follow(readings.seconds, (slopes @ gain)[:, None], tau)[:, 0]
            for tau, gain in zip(taus, gains, strict=True)
        )
        stored = np.hstack([stretches * np.exp(-history / tau)[:, None] for tau in taus])
        return fitted.mean(readings.difference / resistances.sum() + lagging), fitted.mean(stored)

    def residuals(logs: Floats) -> Floats:
        driven, stored = parts(logs)
        return flux - driven - stored @ (pseudo_inverse(stored) @ (flux - driven))

    scale = np.append(np.full(masses + 1, 1 / rough), np.full(masses, HOUR * rough))
    starts = [np.log(scale * start) for start in _STARTS[masses]]
    bounds = (starts[1] - _FREEDOM, starts[1] + _FREEDOM)
    search = partial(least_squares, residuals, bounds=bounds, ftol=1e-6, max_nfev=30)
    nearly = min(map(search, starts), key=lambda result: result.cost)
    # The masses can trade places for ever along a valley of equal misfit. Only U has to settle.
    found = search(nearly.x)
    resistances = np.exp(found.x[: masses + 1])
    conductance = 1 / float(resistances.sum())
    jacobian = np.hstack([-found.jac, parts(found.x)[1]])
    gradient = np.zeros(jacobian.shape[1])
    gradient[: masses + 1] = -(conductance**2) * resistances
    error, per_offset = fit_error(jacobian, gradient, found.fun, fitted.seconds)
    taus = tuple(_modes(resistances, np.exp(found.x[masses + 1 :]))[0].tolist())
    fit = Fit(conductance, error, per_offset, fitted.seconds, flux, flux - found.fun, taus)
    if abs(conductance * np.exp(nearly.x[: masses + 1]).sum() - 1) > 0.01:
        fit = fit.doubting(
            "not-converged",
            f"The {name} fit did not settle: the record can't fix {masses * 2 + 1} properties of "
            "the wall. Measure for longer, or use modal.",
        )
    elif taus[0] > readings.duration:
        fit = fit.doubting(
            "slow-wall",
            f"{name} finds a time constant of {format_duration(taus[0])}, longer than the record, "
            "so U may be off. Measure for longer.",
        )
    return judged(name, fit, readings)


def _modes(resistances: Floats, capacities: Floats) -> tuple[Floats, Floats]:
    """Time constants, longest first, and each one's flux per K/s of the two temperatures."""
    links = 1 / resistances
    between = np.diag(links[1:-1], 1)
    scale = capacities**-0.5
    stiffness = (np.diag(links[:-1] + links[1:]) - between - between.T) * np.outer(scale, scale)
    rates, shapes = np.linalg.eigh(stiffness)
    inner, outer = shapes[0] * scale[0] * links[0], shapes[-1] * scale[-1] * links[-1]
    return 1 / rates, np.column_stack([inner, outer]) * (inner / rates**2)[:, None]
