"""What makes a heat-flux-meter record, or a result from it, unfit to rely on."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from qirt._core.units import format_duration
from qirt.logs.record import Record, timing_warnings
from qirt.logs.series import clock
from qirt.sensors.dynamic.fitting import DAY, HOUR, Fit
from radiometry import InputError, Notice

from .result import HfmEstimate
from .steady import LEAST_DIFFERENCE, STANDARD_DURATION, Samples

LEAST_READINGS = 10
GOOD_DIFFERENCE = 10.0
WIDEST_INTERVAL = 0.3
LONGEST_STILL = 6 * HOUR
# Below the best-insulated wall, and what the two surface films alone let through.
PLAUSIBLE_U = (0.04, 6.0)


def require_readings(record: Record) -> None:
    """Refuse kept samples from which no method can get a U-value."""
    if len(record) < LEAST_READINGS:
        raise InputError(
            f"Only {len(record)} readings are left to analyse, and at least {LEAST_READINGS} are "
            "needed. Measure for longer, or relax `start`, `end` and the filters."
        )
    typical = float(np.abs(record["t_in"] - record["t_out"]).mean())
    if typical < LEAST_DIFFERENCE:
        raise InputError(
            f"`t_in` and `t_out` differ by only {typical:.2f} K, so U can't be measured. Check "
            "that they name different sensors, and measure with 10 K or more across the wall."
        )
    if not record["flux"].any():
        raise InputError("The flux is zero throughout. Check the column and the plate's wires.")


def record_warnings(sums: Samples, plates: Sequence[str]) -> Iterator[Notice]:
    """Notices that concern every method."""
    record = sums.record
    yield from timing_warnings(record)
    if sums.duration < STANDARD_DURATION - HOUR:
        yield Notice(
            "short-record",
            f"The record covers {format_duration(sums.duration)}. ISO 9869-1 asks for 72 h, and a "
            "heavy wall needs longer.",
        )
    if (typical := sums.mean(np.abs(sums.difference))) < GOOD_DIFFERENCE:
        yield Notice(
            "small-difference",
            f"The temperatures are {typical:.1f} K apart on average, so the probes' errors and "
            f"stored heat weigh heavily. Aim for {GOOD_DIFFERENCE:g} K or more.",
        )
    for name in ("t_in", "t_out"):
        if not np.ptp(record[name]) and any(map(np.ptp, record.values.values())):
            yield Notice(
                "constant-input",
                f"`{name}` never changes. The dynamic methods take that "
                "literally: if it did change, give its log or check the sensor.",
            )
    yield from _stuck_sensors(record)
    means = [sums.mean(record[plate]) for plate in plates]
    listed = ", ".join(f"{mean:.3g}" for mean in means)
    if min(means) < 0 < max(means):
        raise InputError(
            f"The plates' mean fluxes differ in sign ({listed} W/m²): one is mounted or wired the "
            "other way round. Analyse it on its own, with `reversed=True`."
        )
    if np.ptp(means) > 0.1 * abs(np.mean(means)):
        yield Notice(
            "plates-differ",
            f"The plates' mean fluxes are {listed} W/m². One may be loose or lie on a joint or "
            "thermal bridge: look at the spot with a camera.",
        )


def _stuck_sensors(record: Record) -> Iterator[Notice]:
    """A sensor that repeats one value for hours, though its readings otherwise keep changing."""
    for name in ("flux", "t_in", "t_out"):
        changes = np.flatnonzero(np.diff(record[name])) + 1
        starts, ends = np.r_[0, changes], np.r_[changes, len(record)] - 1
        run = int(np.argmax(ends - starts))
        first, last = starts[run], ends[run]
        lasted = record.seconds[last] - record.seconds[first]
        lively = len(changes) > max(10, 0.8 * (len(record) - (last - first)))
        if lively and lasted >= LONGEST_STILL and last - first >= LEAST_READINGS:
            yield Notice(
                "stuck-sensor",
                f"`{name}` stays at exactly {record[name][first]:g} for "
                f"{format_duration(lasted)} from {clock(record.times[first])}. If the sensor had "
                "failed, every method is off: leave that time out with `start` or `end`.",
            )


def daily_pattern(fit: Fit) -> Iterator[Notice]:
    """Sun that the air probes miss biases every method alike, and leaves a daily misfit."""
    repeats = np.ptp(fit.seconds) > 1.9 * DAY
    if repeats and fit.misfit > max(1.5 * fit.misfit_with_daily, 0.01 * abs(fit.measured.mean())):
        yield Notice(
            "daily-pattern",
            "The flux has a daily pattern that the air temperatures don't explain. Sun on the wall "
            "or a heater near the plate would do that, and put every method outside its interval. "
            "Shade the wall, or log the two faces and add `surface=True`.",
        )


def stuck_flux(sums: Samples) -> Iterator[Notice]:
    """A flux that stays put while the temperatures move is no measurement of this wall."""
    if not np.ptp(sums.record["flux"]) and np.ptp(sums.difference) > LEAST_DIFFERENCE:
        yield Notice(
            "constant-flux",
            "The flux never changes, though the temperatures do. Give its log, or check the plate.",
        )


def value_doubts(method: str, fit: Fit, u: float, r: float, uncertainty: float) -> Iterator[Notice]:
    """Doubts that the numbers themselves raise, whatever the method."""
    if u < 0:
        yield Notice(
            "negative-u",
            "U is negative: heat seems to flow from cold to warm. If the plate was mounted the "
            "other way round, add `reversed=True`. Otherwise check that `t_in` and `t_out` are not "
            "swapped, and that the wall was not giving up stored heat.",
        )
    elif r <= 0 or not PLAUSIBLE_U[0] <= u <= PLAUSIBLE_U[1]:
        yield Notice(
            "implausible-u",
            "No wall has such a U-value. Check the flux's unit and `sensitivity`, and add "
            "`surface=True` if the temperatures are the two faces'.",
        )
    elif not fit.doubts and not uncertainty <= WIDEST_INTERVAL * u:
        yield Notice(
            "wide-interval",
            f"The interval of {method} is wider than ±{WIDEST_INTERVAL:.0%} of U. Measure for "
            "longer, with a greater temperature difference or with better probes.",
        )


def result_warnings(results: Sequence[HfmEstimate], missed: Mapping[str, str]) -> Iterator[Notice]:
    """Every method's doubts.

    `missed` has the reason for each method that was asked for by name and gave no result.
    """
    yield from (Notice("method-failed", reason) for reason in missed.values())
    yield from (doubt for estimate in results for doubt in estimate.doubts)
    if len(results) > 1 and not any(estimate.trusted for estimate in results):
        yield Notice(
            "no-trusted-method",
            "No method is to be trusted on this record: take the numbers as rough guides, and "
            "follow the other warnings.",
        )
