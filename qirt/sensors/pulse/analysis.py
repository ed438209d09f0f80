"""The excitation pulse method of Rasooli and Itard (2019), Applied Energy 253, 113539."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from qirt._core.accuracy import COVERAGE, Accuracies, parse_accuracy
from qirt._core.arrays import Floats
from qirt._core.units import format_duration
from qirt.logs.series import Series
from qirt.logs.sources import Logged, Reader, SourceLike, parse_source
from qirt.sensors.plate import plate_errors, read_plate
from qirt.wall import Wall, read_wall
from qirt.wall.response import response_time
from radiometry import InputError, Notice
from radiometry._text.numbers import read_number
from radiometry._text.times import parse_duration

from .log import find_pulse
from .response import Response, ideal_factors, logged_response, typed_response
from .result import PulseResult

if TYPE_CHECKING:
    from .fit import Problem, PulseFit, Slab

# The test ran long enough once the factors still to come can't move 1/R by more than this.
TAIL_DOUBT = 0.1
# R is withheld if it could be this many times larger.
WIDEST = 3.0
# Behind a material of lower effusivity, masonry passes for the held far face.
INSULATING = 300
# R is called precise if the ends of its range lie within this factor.
PRECISE = 1.5
# Misfits, as shares of the response. A slab fits exactly within a good plate's noise, and roughly
# despite a skin of paint. Layers fit any sound test to within the plate's own 5%. Beyond the last
# two, the face is not of one material, and the record is of no wall.
EXACT_SLAB, POOR_FIT, ROUGH_SLAB, NO_MATERIAL, NO_WALL = 0.02, 0.05, 0.1, 0.15, 0.5
_GIVEN = {
    "thickness": (0.001, 3, "m"),
    "conductivity": (0.001, 450, "W/(m·K)"),
    "heat_capacity": (1e3, 1e7, "J/(m³·K), such as 1.4e6"),
}


def analyse_pulse(
    flux: SourceLike | None = None,
    t_surface: SourceLike | None = None,
    *,
    factors: Sequence[float] | str | None = None,
    interval: float | timedelta | str | None = None,
    thickness: float | None = None,
    conductivity: float | None = None,
    heat_capacity: float | None = None,
    accuracy: Accuracies | None = None,
    sensitivity: float | None = None,
    reversed: bool = False,
    heated_width: float | None = None,
    wall: Wall | str | Path | None = None,
) -> PulseResult:
    """A wall's R, conductivity and heat capacity from a triangular pulse of heat on one face.

    Parameters
    ----------
    flux, t_surface : Series or str
        The W/m² into the pulsed face and its °C, as series or as "log.csv:COLUMN".
    factors : sequence of float, or str
        Response factors in W/(m²·K), in place of a log.
    interval : float, timedelta or str
        Half the triangle's base, in s or as "60min". A log shows its own.
    thickness, conductivity, heat_capacity : float, optional
        In m, W/(m·K) and J/(m³·K). A slab's factors depend only on k/L and ρC·L, so one of
        these gives the other two. It also states that the wall is a single slab.
    accuracy : Accuracy, or dict of name to limit, optional
        The ± limits that replace a default: `flux`, `contact` and `disturbance`, as fractions.
    sensitivity : float, optional
        The plate's µV per W/m², if `flux` is its voltage.
    reversed : bool
        Whether the plate was mounted the other way round.
    heated_width : float, optional
        The heated patch's narrowest width in m, to check that little heat escaped sideways.
    wall : Wall or path, optional
        The layers, to compare with their design value. They play no part in the fit.

    Returns
    -------
    PulseResult

    References
    ----------
    Rasooli and Itard (2019), Applied Energy 253, 113539.
    """
    given = _check_given(
        thickness=thickness, conductivity=conductivity, heat_capacity=heat_capacity
    )
    if isinstance(interval, str | timedelta):
        interval = parse_duration(interval)
    if interval is not None and not 1 <= interval <= 30 * 86400:
        raise InputError("`interval` is half the triangle's base, 1 s to 30 days, such as 60min.")
    plate = plate_errors(parse_accuracy(accuracy))
    if heated_width is not None and not 0 < heated_width <= 20:
        raise InputError(f"`heated_width` {heated_width:g} can't be right. Give metres, as 0.8.")
    layers = None if wall is None else read_wall(wall)
    if factors is not None:
        if flux is not None or t_surface is not None or interval is None:
            raise InputError("`factors` takes their `interval`, and no `flux` or `t_surface`.")
        result, _ = _analyse(typed_response(_factors(factors), interval), given, plate)
    elif flux is None or t_surface is None:
        raise InputError("Give both `flux` and `t_surface`, or `factors` and `interval`.")
    else:
        result = _from_log(flux, t_surface, sensitivity, reversed, interval, given, plate)
    doubts = *_narrow(heated_width, result.least_heated_width), *(layers.warnings if layers else ())
    return replace(
        result,
        warnings=(*result.warnings, *doubts),
        files=(*result.files, *([Path(wall)] if isinstance(wall, str | Path) else [])),
        heated_width=heated_width,
        wall=layers,
    )


def _narrow(width: float | None, least: float | None) -> list[Notice]:
    if width is None or least is None or width >= least:
        return []
    message = (
        f"The heated patch is {width:g} m across, and a wall this slow needs {least:g} m. Heat "
        "escapes sideways, so the true R may lie above the interval. Heat a wider patch."
    )
    return [Notice("narrow-patch", message)]


def _from_log(
    flux: SourceLike,
    t_surface: SourceLike,
    sensitivity: float | None,
    reversed: bool,
    interval: float | None,
    given: dict[str, float],
    plate: dict[str, float],
) -> PulseResult:
    sources = parse_source(flux, "flux"), parse_source(t_surface, "temperature")
    reader = Reader()
    flux = read_plate(sources[0], reader, sensitivity, reversed)
    t_surface = reader.read(sources[1], "temperature")
    if not isinstance(flux, Series) or not isinstance(t_surface, Series):
        raise InputError(
            "A constant can't show a pulse. Give `flux` and `t_surface` as a log: FILE:COLUMN."
        )
    pulse = find_pulse(flux, t_surface)
    response = logged_response(pulse)
    _check_flux(response, flux.name)
    result, fit = _analyse(response, given, plate)
    notices = [*pulse.warnings, *result.warnings]
    if interval is None:
        interval = float(f"{pulse.interval / 60:.3g}") * 60
    elif abs(interval / pulse.interval - 1) > 0.1:
        message = (
            f"Half the logged triangle's base is {format_duration(pulse.interval)}, not "
            f"{format_duration(interval)}. The factors are converted to the interval that you "
            "gave; the wall's properties don't depend on it."
        )
        notices.append(Notice("interval-differs", message))
    ideal = _ideal_factors(response, fit, interval)
    if result.r is not None:
        ratio = math.exp(-interval / fit.time_constant)
        result = replace(result, ratio=ratio, tail=1 / result.r - float(ideal.sum()))
    files = tuple(source.path for source in sources if isinstance(source, Logged))
    return replace(
        result, interval=interval, factors=ideal, pulse=pulse, warnings=tuple(notices), files=files
    )


def _factors(given: Sequence[float] | str) -> Sequence[float]:
    if not isinstance(given, str):
        return given
    plain = given.strip(" ,;[]()")
    # Decimal commas are unambiguous only where something else separates the numbers.
    decimal_commas = "." not in plain and re.search(r";|[^,\s]\s", plain)
    parts = re.split(r",?[;\s]+" if decimal_commas else r"[,;\s]+", plain)
    factors = [read_number(part) for part in parts]
    if np.isnan(factors).any():
        raise InputError(f"`factors` '{given}' is not a list such as 18.86,-12.74.")
    return factors


def _ideal_factors(response: Response, fit: "PulseFit", interval: float) -> Floats:
    """The fitted wall's factors, each with the heat near its time that the fit leaves over."""
    count = int(np.clip(response.duration / interval + 0.2, 1, 1000))
    nearest = np.rint(response.times * response.interval / interval).astype(int).clip(1, count) - 1
    left_over = np.bincount(nearest, response.shares * fit.residuals, count)
    return ideal_factors(fit.ramp, count, interval) + left_over


def _check_given(**known: float | None) -> dict[str, float]:
    given = {name: value for name, value in known.items() if value is not None}
    if len(given) > 1:
        raise InputError(
            "Give only one of `thickness`, `conductivity` and `heat_capacity`: "
            "the pulse fixes the other two."
        )
    for name, value in given.items():
        least, most, unit = _GIVEN[name]
        if not least <= value <= most:
            flag = f"`{name}`"
            raise InputError(f"{flag} {value:g} can't be right. Give {least:g} to {most:g} {unit}.")
    return given


def _check_flux(response: Response, name: str) -> None:
    """Any wall takes up heat while its face warms."""
    rising = response.values[(response.times > 0) & (response.times < 1.05)].mean()
    flux = f"The flux '{name}'" if name else "The flux"
    if abs(rising) <= max(0.1 * np.abs(response.values).max(), 1e-9):
        raise InputError(
            f"{flux} does not answer to the pulse. Give the plate on the heated face, and check "
            "it for spikes and the loggers' clocks."
        )
    if rising < 0:
        raise InputError(
            f"{flux} leaves the wall while its face warms. If the plate faces the other way, or "
            "the pulse was on the outer face, add `reversed=True` (or take it away)."
        )


def _analyse(
    response: Response, given: dict[str, float], plate: dict[str, float]
) -> tuple[PulseResult, "PulseFit"]:
    from . import fit as fits

    problem = fits.weigh(response)
    if problem.misfit > NO_WALL:
        raise InputError(
            "No wall would answer a pulse like this. Check that the flux and the temperature are "
            "those of the heated face, on one clock, or that the factors are in order."
        )
    slab = fits.fit_slab(problem)
    duration = response.duration
    resolved = (
        len(response.values) >= (2 if given else 3)
        and slab.r_range[1] < PRECISE * slab.r_range[0]
        and duration >= 2 * response_time(slab.r, slab.capacity)
    )
    fit = slab.fit if resolved and fits.is_one_slab(problem, slab) else fits.fit_layered(problem)

    total = fit.conductance
    lowest, highest = fits.conductance_range(problem)
    tail_doubt = max(abs(end - fit.tail) for end in fits.tail_range(problem))
    result = PulseResult(response.interval, response.values, tail_doubt <= TAIL_DOUBT * total)
    r, r_range = fits.reciprocal(total), (fits.reciprocal(highest), fits.reciprocal(lowest))
    steady = "drift" not in problem.disturbances and problem.wander < 0.05 * total
    notices = _disturbances(problem, steady=steady)
    bounded = len(response.values) >= 3 and r_range[1] < WIDEST * min(r, r_range[0])
    credible = bool(given) or slab.effusivity > INSULATING
    if bounded or (fit is slab.fit and steady and credible):
        ratio = math.exp(-response.interval / fit.time_constant)
        width = fits.least_heated_width(problem, total)
        result = replace(result, r=r, ratio=ratio, tail=fit.tail, least_heated_width=width)
    if bounded:
        budget = {cause: COVERAGE * share * r for cause, share in plate.items()}
        budget |= {"fit": max(abs(end - r) for end in r_range), "drift": problem.wander * r**2}
        result = replace(result, uncertainty=math.hypot(*budget.values()), budget=budget)
    notices += _length(result, r_range, duration, bounded=bounded)

    # A slow plate or a skin of paint spoils an exact match, but not the slab as a description.
    alike = resolved and abs(slab.r / r - 1) < 0.05 and slab.misfit < ROUGH_SLAB
    if result.r is not None and (fit is slab.fit or alike):
        result, more = _with_slab(result, slab, given)
    else:
        cleaned = response.predict(fit.ramp) + fit.residuals
        result, more = _with_surface(result, *fits.fit_effusivity(response, cleaned))
    notices += more
    if result.effusivity is not None and not 10 < result.effusivity < 4000:
        message = (
            f"An effusivity of {result.effusivity:.3g} is that of no building material (foam has "
            "about 30 and granite 2700). Check the flux's unit and `sensitivity`, and `interval`."
        )
        notices.append(Notice("implausible-result", message))
    return replace(result, warnings=tuple(notices)), fit


def _disturbances(problem: "Problem", *, steady: bool) -> list[Notice]:
    notices = []
    if not steady:
        message = (
            "The flux changes in ways that the pulse did not cause, so R may be further out than "
            "its interval says. Shield the far face from the weather, and let the wall settle."
        )
        notices.append(Notice("drifting-baseline", message))
    if problem.misfit > POOR_FIT:
        message = (
            f"No layered wall matches the response to better than {problem.misfit:.0%}. Check the "
            "sensors' contact and range, and the loggers' clocks."
        )
        notices.append(Notice("poor-fit", message))
    return notices


def _length(
    result: PulseResult, r_range: tuple[float, float], duration: float, *, bounded: bool
) -> list[Notice]:
    lowest, highest = r_range
    span = f"at least {lowest:.2g}" if math.isinf(highest) else f"{lowest:.2g} to {highest:.2g}"
    if result.long_enough:
        if bounded and highest < PRECISE * lowest:
            return []
        message = (
            f"R is a small difference of large factors, and their errors leave it at {span} "
            "m²·K/W. Use a longer interval or a higher pulse."
        )
        return [Notice("imprecise-result", message)]
    if result.r is None:
        verdict = f"R can't be given; it is {span} m²·K/W"
    elif bounded:
        verdict = f"R may be {span} m²·K/W"
    else:
        verdict = f"R holds only if the wall is one slab; with layers it is {span} m²·K/W"
    message = (
        f"The test ends {format_duration(duration)} after the pulse began, and does not show how "
        f"much heat is still to come back out of the wall. {verdict}. Log for longer, or use a "
        "longer interval or a higher pulse."
    )
    return [Notice("short-test", message)]


def _with_slab(
    result: PulseResult, slab: "Slab", given: dict[str, float]
) -> tuple[PulseResult, list[Notice]]:
    result = replace(result, areal_heat_capacity=slab.capacity, effusivity=slab.effusivity)
    notices = []
    if slab.misfit > EXACT_SLAB:
        message = f"One slab fits only to {slab.misfit:.0%}, so its properties are averages."
        notices.append(Notice("layered-wall", message))
    if "thickness" in given:
        thickness = given["thickness"]
    elif "conductivity" in given:
        thickness = given["conductivity"] * slab.r
    elif "heat_capacity" in given:
        thickness = slab.capacity / given["heat_capacity"]
    else:
        message = (
            "A slab twice as thick, twice as conductive and half as dense answers a pulse alike. "
            "Give one of `thickness`, `conductivity` and `heat_capacity` to get the other two."
        )
        return result, [*notices, Notice("thickness-needed", message)]
    conductivity, heat_capacity = thickness / slab.r, slab.capacity / thickness
    if not 1e4 < heat_capacity < 4.2e6 or not 0.004 < conductivity < 8:
        message = (
            f"No building material has a conductivity of {conductivity:.3g} W/(m·K) with a heat "
            f"capacity of {heat_capacity:.3g} J/(m³·K). Check the units of what you gave."
        )
        notices.append(Notice("implausible-result", message))
    found = replace(
        result, thickness=thickness, conductivity=conductivity, heat_capacity=heat_capacity
    )
    return found, notices


def _with_surface(
    result: PulseResult, effusivity: float, misfit: float
) -> tuple[PulseResult, list[Notice]]:
    """All that can be said of the material when no slab is both seen whole and a good match."""
    if misfit > NO_MATERIAL:
        message = (
            "The response is not that of one material, even while the pulse lasts, so it gives no "
            "conductivity, heat capacity or effusivity. A shorter interval sees the first layer "
            "alone."
        )
        return result, [Notice("layered-wall", message)]
    if result.r is not None:
        code, reason = "layered-wall", "No single slab matches the whole response"
    else:
        code, reason = "effusivity-only", "The test does not show a slab's far face for certain"
    message = (
        f"{reason}, so conductivity and heat capacity can't be told apart. The effusivity, the "
        "root of their product, is that of the material near the heated face"
    )
    message += f", and fits only to {misfit:.0%}." if misfit > 0.03 else "."
    return replace(result, effusivity=effusivity), [Notice(code, message)]
