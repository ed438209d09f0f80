"""The `average` and `storage` methods of ISO 9869-1, and its tests of when to stop measuring.

Equation numbers are those of the review of in situ methods.
"""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from qirt._core.accuracy import standard_error
from qirt._core.arrays import Floats, Mask
from qirt._core.units import format_duration
from qirt.logs.record import Record, long_gaps
from qirt.sensors.dynamic.fitting import DAY, HOUR, Fit
from radiometry import InputError

AGREEMENT = 0.05
STANDARD_DURATION = 72 * HOUR
LEAST_DIFFERENCE = 1.0


@dataclass(frozen=True)
class StoppingTest:
    """One of the standard's conditions for ending a test, with the figure that decides it."""

    name: str
    status: Literal["passed", "failed", "not checkable"]
    detail: str

    @classmethod
    def of(cls, name: str, passed: bool, detail: str) -> "StoppingTest":
        """A test that could be checked."""
        return cls(name, "passed" if passed else "failed", detail)


@dataclass(frozen=True, eq=False)
class Samples:
    """A record in which each sample stands for `spans` seconds, and the filters keep some."""

    record: Record
    kept: Mask = field(repr=False)
    spans: Floats = field(repr=False)

    @classmethod
    def of(cls, record: Record, kept: Mask) -> "Samples":
        """Each sample stands for half of the step on either side, but never for a gap."""
        steps = np.diff(record.seconds)
        steps[long_gaps(record.seconds)] = np.median(steps)
        steps = np.concatenate([steps[:1], steps, steps[-1:]])
        return cls(record, kept, (steps[:-1] + steps[1:]) / 2)

    @property
    def duration(self) -> float:
        return float(self.record.seconds[-1] + self.spans[-1])

    @property
    def difference(self) -> Floats:
        return self.record["t_in"] - self.record["t_out"]

    @property
    def weights(self) -> Floats:
        return self.spans * self.kept

    def mean(self, values: Floats) -> float:
        """Over the kept time."""
        return float(np.average(values, weights=self.weights))

    def ratio(self, part: Mask) -> float:
        """Eq. 7 over a part of the record; NaN where that has no temperature difference."""
        weights = self.weights * part
        difference = float(weights @ self.difference)
        return float(weights @ self.record["flux"]) / difference if difference else np.nan


def average(sums: Samples) -> Fit:
    """Eq. 7. Its error here is only the scatter: the heat that the wall stores is not in it."""
    return _as_fit(sums, 0.0)


def storage(sums: Samples, factors: tuple[float, float]) -> Fit:
    """Eq. 8, with the wall's thermal mass factors in J/(m²·K)."""
    if obstacle := _no_balance(sums):
        raise InputError(f"storage corrects a balance of heat, which needs {obstacle}.")
    return _as_fit(sums, float(stored_heat(sums, factors)[-1]))


def _no_balance(sums: Samples) -> str:
    if sums.duration <= DAY + HOUR:
        return f"more than 24 h, and the record covers {format_duration(sums.duration)}"
    if (missing := 1 - sums.weights.sum() / sums.duration) > 0.05:
        return f"an unbroken record, and gaps or filters leave out {missing:.0%} of the time"
    return ""


def _as_fit(sums: Samples, stored: float) -> Fit:
    difference = sums.mean(sums.difference)
    if abs(difference) < LEAST_DIFFERENCE:
        raise InputError(
            f"The mean temperature difference is {difference:.2f} K, too near zero to divide by. "
            "Keep the times with more, using `min_difference` or `nights`."
        )
    flux = sums.record["flux"]
    conductance = (sums.mean(flux) - stored / float(sums.weights.sum())) / difference
    measured, steady = flux[sums.kept], conductance * sums.difference[sums.kept]
    error = standard_error(measured - steady) / abs(difference)
    return Fit(conductance, error, 1 / difference, sums.record.seconds[sums.kept], measured, steady)


def stored_heat(sums: Samples, factors: tuple[float, float]) -> Floats:
    """F_in·δT_in + F_out·δT_out in J/m² at each sample; NaN in the first 24 h.

    δT is the mean of the 24 h up to the sample, less that of the first 24 h.
    """
    t = sums.record.seconds
    level = factors[0] * sums.record["t_in"] + factors[1] * sums.record["t_out"]
    total, time = (np.append(0, np.cumsum(x)) for x in (level * sums.spans, sums.spans))
    since = np.searchsorted(t, t - DAY, "right")
    daily = (total[1:] - total[since]) / (time[1:] - time[since])
    return np.where(t >= DAY, daily - daily[np.searchsorted(t, DAY) - 1], np.nan)


def running(sums: Samples, stored: Floats | float = 0.0) -> Floats:
    """The conductance that each sample would give if the test ended there."""
    heat, drive, time = (
        np.cumsum(sums.weights * x) for x in (sums.record["flux"], sums.difference, 1)
    )
    return (heat - stored) / np.where(np.abs(drive) > LEAST_DIFFERENCE * time, drive, np.nan)


def stopping_tests(sums: Samples, factors: tuple[float, float] | None) -> tuple[StoppingTest, ...]:
    """The conditions under which the `average` may be taken as final. They compare resistances."""
    t, duration = sums.record.seconds, sums.duration
    slack, length = _slack(sums), long_enough(sums)
    days = int(2 * (duration + slack) / DAY / 3)
    # Half a step clear of the samples, so that rounding can't move one across a boundary.
    middle = t + sums.spans[0] / 2
    whole = sums.ratio(t >= 0)
    in_whole_days = abs(duration - max(1, round(duration / DAY)) * DAY) <= slack
    return (
        length,
        StoppingTest.of("whole days", in_whole_days, length.detail),
        _agreement("within 5% of 24 h before", whole, sums.ratio(middle < duration - DAY)),
        _agreement(
            "first and last two thirds within 5%",
            sums.ratio(middle < days * DAY),
            sums.ratio(middle > duration - days * DAY),
        ),
        _stored_heat_test(sums, factors),
    )


def long_enough(sums: Samples) -> StoppingTest:
    """The one condition that holds for light and heavy walls alike."""
    passed = sums.duration >= STANDARD_DURATION - _slack(sums)
    return StoppingTest.of("at least 72 h", passed, f"{sums.duration / HOUR:.1f} h")


def _slack(sums: Samples) -> float:
    # Loggers are started and stopped by hand.
    return max(float(np.median(sums.spans)), HOUR / 2)


def _agreement(name: str, conductance: float, other: float) -> StoppingTest:
    if not (conductance and np.isfinite([conductance, other]).all()):
        return StoppingTest(name, "not checkable", "the record is too short")
    change = other / conductance - 1
    return StoppingTest.of(name, abs(change) <= AGREEMENT, f"{change:+.1%}")


def _stored_heat_test(sums: Samples, factors: tuple[float, float] | None) -> StoppingTest:
    name = "stored heat changed by under 5%"
    if factors is None:
        return StoppingTest(name, "not checkable", "needs `wall` with densities and specific heats")
    passed = float(sums.weights @ sums.record["flux"])
    if _no_balance(sums) or not passed:
        return StoppingTest(name, "not checkable", "needs an unbroken record of more than 24 h")
    share = float(stored_heat(sums, factors)[-1]) / passed
    return StoppingTest.of(name, abs(share) <= AGREEMENT, f"{share:+.1%} of the heat that passed")
