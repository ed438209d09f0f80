"""A dynamic fit as weights on readings, so that it can be applied to every pixel of a series."""

from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from qirt._core.arrays import Floats
from radiometry import InputError, Notice

from .fitting import condense
from .modes import cross_checked, dynamic, modal

_METHODS = {"dynamic": dynamic, "modal": modal}


@dataclass(frozen=True, eq=False)
class Weights:
    """`u = w @ flux`. The standard error is the fit's own; time constants are in seconds."""

    w: Floats = field(repr=False)
    u: float
    standard_error: float
    time_constants: tuple[float, ...]
    warnings: tuple[Notice, ...]


def flux_weights(
    method: str, seconds: ArrayLike, flux: ArrayLike, t_in: ArrayLike, t_out: ArrayLike
) -> Weights:
    """One weight per reading for `dynamic` or `modal`, with time constants chosen on this flux.

    Readings may be unevenly spaced and in any order. One that is NaN gets no weight.
    """
    if method not in _METHODS:
        raise InputError(f"'{method}' has no weights. Use: {', '.join(_METHODS)}.")
    columns = np.array(np.broadcast_arrays(seconds, flux, t_in, t_out), float)
    used = np.flatnonzero(np.isfinite(columns).all(axis=0))
    used = used[np.argsort(columns[0, used], kind="stable")]
    if not len(used):
        raise InputError(f"No reading has a flux and both temperatures, which {method} needs.")
    w = np.zeros(columns.shape[1])
    readings = condense(*columns[:, used])
    fit, w[used] = _METHODS[method](readings)
    if method != "modal":
        with suppress(InputError):
            fit = cross_checked(method, fit, modal(readings)[0])
    return Weights(w, fit.conductance, fit.standard_error, fit.time_constants, fit.doubts)
