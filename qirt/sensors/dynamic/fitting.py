"""What the dynamic methods share: their equations, a wall's memory, and a fit's own error."""

import math
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from qirt._core.accuracy import COVERAGE
from qirt._core.arrays import Floats, Mask
from qirt._core.units import format_duration
from qirt.logs.series import GAP_STEPS
from radiometry import InputError, Notice

Indices = NDArray[np.intp]

HOUR, DAY = 3600.0, 86400.0
# A wall answers in hours: means over five minutes drive it, and means over half an hour are
# fitted. Fitting finer detail lets the probes' noise bias U. Both grow beyond six weeks.
READING, EQUATION = 300.0, 1800.0
LONG_RECORD = 42 * DAY
# Temperatures are joined by a straight line over a shorter gap.
BRIDGED = 2 * HOUR
LEAST_DURATION, LEAST_TRUSTED_DURATION = DAY, 2 * DAY
LEAST_EQUATIONS = 20
WIDEST_TRUSTED = 0.1


@dataclass(frozen=True, eq=False)
class Condensed:
    """A record at no finer steps than a wall needs. `index` leads here from each original sample.

    Every reading's temperatures drive the wall, but only the flux of those `kept` is fitted.
    `stretch` numbers the parts between long gaps.
    """

    seconds: Floats
    flux: Floats
    t_in: Floats
    t_out: Floats
    kept: Mask
    stretch: Indices
    index: Indices
    step: float

    @property
    def duration(self) -> float:
        """Seconds covered, each reading standing for one step."""
        return float(self.seconds[-1] - self.seconds[0]) + self.step

    @property
    def difference(self) -> Floats:
        return self.t_in - self.t_out

    @property
    def temperatures(self) -> Floats:
        return np.column_stack([self.t_in, self.t_out])

    @property
    def slopes(self) -> Floats:
        """K/s of both temperatures since the reading before; 0 for the first."""
        slopes = np.diff(self.temperatures, axis=0) / np.diff(self.seconds)[:, None]
        return np.vstack([np.zeros(2), slopes])

    @property
    def history(self) -> Floats:
        """Seconds of unbroken record before each reading."""
        return self.seconds - self.seconds[np.searchsorted(self.stretch, self.stretch)]


@dataclass(frozen=True, eq=False)
class Equations:
    """Groups of neighbouring `rows` of the readings. Each group's means make one equation."""

    readings: Condensed
    rows: Indices
    firsts: Indices
    counts: Indices

    def __len__(self) -> int:
        return len(self.counts)

    def mean(self, values: Floats) -> Floats:
        """Per equation, of a column or columns that have a value per reading."""
        return np.asarray((np.add.reduceat(values[self.rows], self.firsts).T / self.counts).T)

    def spread(self, weights: Floats) -> Floats:
        """Weights on equations as weights on the original samples."""
        shares = np.zeros(len(self.readings.seconds))
        shares[self.rows] = np.repeat(weights / self.counts, self.counts)
        return (shares / np.bincount(self.readings.index))[self.readings.index]

    @property
    def seconds(self) -> Floats:
        return self.mean(self.readings.seconds)

    @property
    def flux(self) -> Floats:
        return self.mean(self.readings.flux)


@dataclass(frozen=True, eq=False)
class Fit:
    """A method's conductance between the two temperatures, in W/(m²·K), and its own error.

    `per_offset` is the change in conductance for each W/m² added to the whole record. `flux` is
    the model's at `seconds`, beside the `measured`. `doubts` say why not to trust the result.
    `misfit_with_daily` is the misfit that would remain if a free daily cycle joined the model.
    `mass_factors` are F_in and F_out of ISO 9869-1 in J/(m²·K), where the model gives them.
    """

    conductance: float
    standard_error: float
    per_offset: float
    seconds: Floats = field(repr=False)
    measured: Floats = field(repr=False)
    flux: Floats = field(repr=False)
    time_constants: tuple[float, ...] = ()
    doubts: tuple[Notice, ...] = ()
    misfit_with_daily: float = math.nan
    mass_factors: tuple[float, float] | None = None

    @property
    def misfit(self) -> float:
        """Root mean square of measured less fitted flux, in W/m²."""
        return float(np.sqrt(np.mean((self.measured - self.flux) ** 2)))

    def doubting(self, code: str, message: str) -> "Fit":
        """The same fit with one more doubt."""
        return replace(self, doubts=(*self.doubts, Notice(code, message)))


def condense(
    seconds: Floats, flux: Floats, t_in: Floats, t_out: Floats, kept: Mask | None = None
) -> Condensed:
    """Samples in order of time as readings, whose seconds count from the first sample."""
    kept = np.ones(len(seconds), bool) if kept is None else kept
    elapsed = seconds - seconds[0]
    steps = np.diff(elapsed)
    step = float(np.median(steps[steps > 0])) if steps.any() else 1.0
    width = _whole_steps(READING, step, float(elapsed[-1]))
    slots = (elapsed + step / 2) // width
    index = np.append(0, np.cumsum((np.diff(slots) > 0) | (kept[1:] != kept[:-1])))
    t, q, inside, outside, share = (
        np.bincount(index, values) / np.bincount(index)
        for values in (elapsed, flux, t_in, t_out, kept)
    )
    stretch = np.append(0, np.cumsum(np.diff(t) > max(GAP_STEPS * width, BRIDGED)))
    return Condensed(t, q, inside, outside, share > 0.5, stretch, index, width)


def _whole_steps(width: float, step: float, duration: float) -> float:
    # So that the groups of an even log are even too.
    return step * max(1, round(width * max(1, duration / LONG_RECORD) / step))


def equations(method: str, readings: Condensed, usable: Mask, width: float = EQUATION) -> Equations:
    """The equations from the `usable` readings, or the reason why `method` has too few."""
    if readings.duration < LEAST_DURATION - EQUATION:
        raise InputError(
            f"The record covers {format_duration(readings.duration)}, and {method} needs at least "
            f"{format_duration(LEAST_DURATION)}; 72 h or more for a heavy wall. Measure for longer."
        )
    rows = np.flatnonzero(usable & readings.kept)
    width = _whole_steps(width, readings.step, readings.duration)
    slots = (readings.seconds[rows] - readings.seconds[0] + readings.step / 2) // width
    _, firsts, counts = np.unique(slots, return_index=True, return_counts=True)
    if len(counts) < LEAST_EQUATIONS:
        raise InputError(
            f"{method} needs {LEAST_EQUATIONS} periods of {format_duration(width)} with readings "
            f"and an unbroken record before them, and has {len(counts)}. Measure for longer and "
            "without gaps, log at least every half hour, or relax the filters."
        )
    return Equations(readings, rows, firsts, counts)


def follow(seconds: Floats, values: Floats, time_constant: float) -> Floats:
    """Each column of `values` through a first-order lag that starts at zero.

    A value holds over the step that ends at its time. Steps may be uneven.
    """
    from scipy.linalg.lapack import dtbtrs

    steps = np.diff(seconds) / time_constant
    bands = np.ones((2, len(seconds)))
    bands[1, :-1] = -np.exp(-steps)
    # x[i] - β[i]·x[i-1] = (1 - β[i])·value[i] is a bidiagonal system.
    lagged: Floats = dtbtrs(bands, np.append(0, -np.expm1(-steps))[:, None] * values, "L")[0]
    return lagged


def restarts(readings: Condensed, most: int = 12) -> tuple[Mask, Floats]:
    """The readings that a model with free stored heat can use, and a 0/1 column per stretch.

    Each stretch costs unknowns, so only the longest few are used.
    """
    sizes = np.bincount(readings.stretch, readings.kept)
    longest = np.argsort(-sizes, kind="stable")[:most]
    member = readings.stretch[:, None] == longest[sizes[longest] >= sizes.max() / 8]
    return member.any(axis=1) & (readings.history > 0), member.astype(float)


def scaled(columns: Floats) -> tuple[Floats, Floats]:
    """Columns of length 1 or 0, and the factors that they were divided by."""
    scale = np.linalg.norm(columns, axis=0)
    scale[scale < 1e-14] = math.inf
    return columns / scale, scale


def pseudo_inverse(columns: Floats) -> Floats:
    """Least squares on scaled columns: coefficients = pseudo_inverse(columns) @ observed."""
    unit, scale = scaled(columns)
    return np.asarray(np.linalg.pinv(unit, rcond=1e-9) / scale[:, None])


def judged(method: str, fit: Fit, readings: Condensed) -> Fit:
    """`fit` with the doubts that any model can raise."""
    if readings.duration < LEAST_TRUSTED_DURATION - EQUATION:
        fit = fit.doubting(
            "short-fit",
            f"In under {format_duration(LEAST_TRUSTED_DURATION)}, {method} can mistake a heavy "
            "wall's stored heat for its U-value, and its interval is then too narrow. Measure for "
            "72 h or more.",
        )
    # Beside a temperature given as a constant, any misfit suggests that it was not one.
    assumed = np.ptp(readings.temperatures, axis=0).min() < 1e-9
    typical = np.abs(fit.measured).mean()
    if fit.misfit > (0.02 * typical if assumed else max(0.3 * fit.measured.std(), 0.1 * typical)):
        fit = fit.doubting(
            "poor-fit",
            f"The {method} model misses the measured flux by {fit.misfit:.2g} W/m², where the mean "
            f"is {fit.measured.mean():.3g}. Look for sun, draughts, a heater or a loose sensor, "
            "and leave such times out.",
        )
    elif not COVERAGE * fit.standard_error <= WIDEST_TRUSTED * abs(fit.conductance):
        fit = fit.doubting(
            "imprecise-fit",
            f"The record does not fix the {method} result to within {WIDEST_TRUSTED:.0%}, even "
            "with perfect sensors. Measure for longer, or in colder weather.",
        )
    return fit
