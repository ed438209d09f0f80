"""The `anderlind` and `arx` methods: regressions on the past, with no model of the wall.

Equation numbers are those of the review of in situ methods.
"""

import math

import numpy as np

from qirt._core.arrays import Floats
from radiometry import InputError

from .fit_error import fit_error
from .fitting import DAY, HOUR, Condensed, Fit, Indices, equations, judged, pseudo_inverse

LONGEST_HISTORY = 3 * DAY
HIGHEST_ORDER = 4


def anderlind(readings: Condensed) -> Fit:
    """Eq. 13: flux as U·ΔT plus multiples of the past changes of both temperatures.

    A coefficient for every step would outnumber the readings, so older steps share one, in bands
    that widen with age. The history is half the record, and three days at most.
    """
    t = readings.seconds
    window = min(float(readings.history.max()) / 2, LONGEST_HISTORY)
    fitted = equations("anderlind", readings, readings.history > window)
    bands = min(10, len(fitted) // 6)
    ages = np.append(0, np.geomspace(min(max(readings.step, HOUR / 2), window / 4), window, bands))
    changes = [
        -np.diff(np.interp(t[:, None] - ages, t, temperature))
        for temperature in (readings.t_in, readings.t_out)
    ]
    columns = fitted.mean(np.column_stack([readings.difference, *changes]))
    flux = fitted.flux
    coefficients = pseudo_inverse(columns) @ flux
    model = columns @ coefficients
    error, per_offset = fit_error(columns, np.eye(2 * bands + 1)[0], flux - model, fitted.seconds)
    # What is older than the history is left out. If the oldest band still matters, that does too.
    shorter = np.delete(columns, [bands, 2 * bands], axis=1)
    forgotten = coefficients[0] - pseudo_inverse(shorter)[0] @ flux
    error = math.hypot(error, forgotten)
    fit = Fit(float(coefficients[0]), error, per_offset, fitted.seconds, flux, model)
    return judged("anderlind", fit, readings)


def arx(readings: Condensed) -> Fit:
    """Eq. 14 on hourly means, of the order that fixes U best. U is the steady gain.

    Both temperatures have the same gain, as in any wall. The fitted flux looks one step ahead.
    """
    hours = equations("arx", readings, readings.kept, HOUR)
    t = hours.seconds
    step = float(np.median(np.diff(t)))
    # A mean over part of an hour is still centred near its place.
    even = np.abs(np.diff(t) / step - 1) < 0.25
    fits = []
    for order in range(1, HIGHEST_ORDER + 1):
        rows = order + np.flatnonzero(np.convolve(even, np.ones(order), "valid") == order)
        if len(rows) >= max(16, 2 * (3 * order + 1)):
            fits.append(_arx(t, hours.flux, hours.mean(readings.temperatures), rows, order, step))
    if not fits:
        raise InputError(
            "arx needs 16 hourly means that each follow another, and gaps or filters leave fewer. "
            "Measure for longer, or relax the filters."
        )
    stable = [fit for fit in fits if fit]
    if not stable:
        raise InputError(
            "Every arx model of this record is unstable, so it has no steady gain. "
            "Measure for longer, or use another method."
        )
    return judged("arx", min(stable, key=lambda fit: fit.standard_error), readings)


def _arx(
    t: Floats, flux: Floats, temperatures: Floats, rows: Indices, order: int, step: float
) -> Fit | None:
    lags = rows[:, None] - np.arange(1, order + 1)
    changes = np.diff(temperatures, axis=0)[lags].reshape(len(rows), -1)
    columns = np.column_stack([temperatures[rows] @ [1, -1], flux[lags], changes])
    coefficients = pseudo_inverse(columns) @ flux[rows]
    feedback = coefficients[1 : order + 1]
    slowest = float(np.abs(np.roots(np.append(1, -feedback))).max())
    if slowest >= 1:
        return None
    settling = 1 - float(feedback.sum())
    gain = float(coefficients[0]) / settling
    gradient = np.concatenate([[1], np.full(order, gain), np.zeros(2 * order)]) / settling
    model = columns @ coefficients
    error, per_residual = fit_error(columns, gradient, flux[rows] - model, t[rows])
    taus = (-step / math.log(slowest),) if slowest else ()
    return Fit(gain, error, per_residual * settling, t[rows], flux[rows], model, taus)
