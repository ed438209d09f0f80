"""How far the instruments may be off, and how that becomes a 95% interval."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from radiometry import InputError
from radiometry._text.numbers import read_measure
from radiometry._text.units import PERCENT

from .pairs import named_pairs
from .tomlfile import known_key

COVERAGE = 1.96


@dataclass(frozen=True)
class Accuracy:
    """The ± limit of each input's systematic error, any value within it being equally likely.

    Parameters
    ----------
    camera : float
        Its offset, in K. Makers specify 2.
    t_in, t_out : float
        The air probes, in K.
    t_reflected : float, optional
        In K. By default 0.2 from foil in the picture, 1 if typed and 5 if stored.
    reference : float, optional
        The probe behind a reference region, in K. By default as good as `t_in`.
    wind : float
        In m/s.
    emissivity : float
        As a difference of emissivity.
    convection, flux : float
        The convective coefficient and a heat flux plate, as fractions.
    contact, disturbance, radiant : float
        A plate's contact with the wall, the change that it makes to the flow, and the air
        standing for the room's surfaces, as fractions.
    board : float, optional
        How far a board may read from a wall that loses no heat, in K. By default 0.1 inside and
        0.6 outside.
    shading : float, optional
        The camera's corners less its centre, in K. By default 1.2, and far less with a flat.
    layering : float
        The K per m by which a room's surfaces may be warmer higher up: from 0 to this.
    exposure : float
        The K by which sky and wind may make a façade warmer at a picture's edge than its middle.
    gain : float
        The camera's error in a difference of temperature, as a fraction.
    """

    camera: float = 2.0
    t_in: float = 0.2
    t_out: float = 0.2
    t_reflected: float | None = None
    reference: float | None = None
    wind: float = 0.3
    emissivity: float = 0.03
    convection: float = 0.3
    flux: float = 0.05
    contact: float = 0.05
    disturbance: float = 0.03
    radiant: float = 0.05
    board: float | None = None
    shading: float | None = None
    layering: float = 0.8
    exposure: float = 1.0
    gain: float = 0.03


# An `Accuracy`, a table such as {"t-in": 0.1}, or texts such as "flux=3%".
Accuracies = Accuracy | Mapping[str, float | str] | Sequence[str] | str
FRACTIONS = ("emissivity", "convection", "flux", "contact", "disturbance", "radiant", "gain")


def given_limits(limits: Accuracies | None) -> dict[str, float]:
    """The limits that replace a default, by name. A fraction may be written as `5%`."""
    if isinstance(limits, Accuracy):
        limits = {name: x for name, x in vars(limits).items() if x != getattr(Accuracy, name)}
    given = {}
    for key, written in named_pairs(limits or ()):
        name = known_key(key, vars(Accuracy()), "`accuracy`")
        fraction = name in FRACTIONS
        limit, unit = read_measure(str(written).strip().lstrip("±")) or (math.nan, None)
        if unit is PERCENT and fraction:
            limit /= 100
        elif unit:
            # A limit is a difference, so a unit's offset does not apply.
            fits = unit.quantity == ("wind" if name == "wind" else "temperature") and not fraction
            limit *= unit.factor if fits else math.nan
        if not 0 <= limit <= (1 if fraction else 100):
            kind = "a fraction up to 1, such as 0.05" if fraction else "a number such as 0.2"
            raise InputError(
                f"`accuracy='{key}={written}'`: write NAME=LIMIT, where the limit is {kind}."
            )
        given[name] = limit
    return given


def parse_accuracy(limits: Accuracies | None) -> Accuracy:
    """The defaults, with the given limits in their place."""
    return Accuracy(**given_limits(limits))


def standard(limit: float) -> float:
    """Standard uncertainty of an error that lies anywhere within ±`limit`."""
    return limit / math.sqrt(3)


def independent_samples(values: ArrayLike) -> float:
    """How many independent values a correlated series is worth, at least 1.

    The autocorrelation is summed up to its first lag that is not positive.
    """
    deviations = np.asarray(values, float) - np.mean(np.asarray(values, float))
    n = len(deviations)
    if n < 3 or not deviations.any():
        return float(n)
    covariance = np.fft.irfft(np.abs(np.fft.rfft(deviations, 2 * n)) ** 2)[:n]
    lags = int(np.argmax(covariance <= 0))
    return max(1.0, n / (2 * float(covariance[:lags].sum() / covariance[0]) - 1))


def standard_error(values: ArrayLike) -> float:
    """Standard uncertainty of the mean of a series whose neighbours may be correlated."""
    series = np.asarray(values, float)
    if len(series) < 2:
        return 0.0
    # Deviations from the series' own mean understate the scatter: one sample's worth is lost.
    return float(series.std()) / math.sqrt(max(independent_samples(series) - 1, 1))
