"""How far the instruments may be off, and how that becomes a 95% interval."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import ArrayLike

from qirt.tomlfile import known_key
from radiometry import InputError

COVERAGE = 1.96


@dataclass(frozen=True)
class Accuracy:
    """The ± limit of each input's systematic error, any value within it being equally likely.

    Temperatures are in K and wind in m/s; `convection` and `flux` are fractions. `reference` is
    the probe behind a reference region, by default as good as `t_in`. The default of
    `t_reflected` depends on where it comes from.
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


def parse_accuracy(limits: Iterable[str]) -> Accuracy:
    """The defaults, with each `NAME=LIMIT` replacing one. A fraction may be written as `5%`."""
    given = {}
    for text in limits:
        key, _, written = text.partition("=")
        name = known_key(key, (field.name for field in fields(Accuracy)), "--accuracy")
        fraction = name in ("emissivity", "convection", "flux")
        number = written.strip().lstrip("±").replace(",", ".")
        try:
            if fraction and number.endswith("%"):
                limit = float(number[:-1]) / 100
            else:
                limit = float(number if fraction else number.rstrip("KkC°"))
        except ValueError:
            limit = math.nan
        if not 0 <= limit <= (1 if fraction else 100):
            kind = "a fraction up to 1, such as 0.05" if fraction else "a number such as 0.2"
            raise InputError(f"--accuracy {text}: write NAME=LIMIT, where the limit is {kind}.")
        given[name] = limit
    return Accuracy(**given)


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
