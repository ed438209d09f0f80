"""A pulse as it was logged, and the response factors found from it."""

import numpy as np
from matplotlib.figure import Figure

from qirt.sensors.pulse.log import Pulse, triangle
from qirt.sensors.pulse.result import PulseResult

from .drawing.colours import COLOURS, MUTED, NO_DATA
from .style import tidy
from .units import SI, Units

_TIME = "Hours after the pulse starts"


def data_figure(pulse: Pulse, title: str, units: Units = SI) -> Figure:
    """The face's temperature beside the triangle found in it, the flux, and the flux's tail."""
    figure = Figure(figsize=(9, 4.8), layout="constrained")
    above, middle, below = figure.subplots(3, 1, sharex=True)
    hours, flux, degrees = pulse.seconds / 3600, units.flux(pulse.flux), units.temperature
    corners = np.r_[pulse.seconds[0], pulse.interval * np.arange(3), pulse.seconds[-1]]
    ideal = degrees(pulse.base + pulse.height * triangle(corners / pulse.interval))
    above.plot(hours, degrees(pulse.t_surface), color=COLOURS[1], label="logged")
    above.plot(corners / 3600, ideal, "--", color="black", linewidth=0.9, label="triangle found")
    above.set_ylabel(f"Surface,\n{degrees.label}")
    for axes in (middle, below):
        axes.plot(hours, flux, color=COLOURS[0], linewidth=1, label="logged")
        axes.axhline(
            units.flux(pulse.flux_before), color="black", ls="--", lw=0.9, label="before the pulse"
        )
    middle.set_ylabel(f"Heat flux,\n{units.flux.label}")
    quiet = flux[(pulse.seconds < 0) | (pulse.seconds > 3.5 * pulse.interval)]
    if len(quiet) > 2 and (span := np.ptp(quiet)) > 1e-6:
        below.set_ylim(quiet.min() - 0.2 * span, quiet.max() + 0.2 * span)
    below.set(xlabel=_TIME, ylabel="The same,\nenlarged")
    for axes in (above, middle, below):
        tidy(axes)
    above.legend(frameon=False)
    middle.legend(frameon=False)
    above.set_title(title, loc="left")
    return figure


def factors_figure(result: PulseResult, units: Units = SI) -> Figure:
    """The factors over the logged flux, and the R that their running sum tends to."""
    figure = Figure(figsize=(10, 4.4), layout="constrained")
    left, right = figure.subplots(1, 2)
    hours = result.interval / 3600 * np.arange(1, len(result.factors) + 1)
    factors, unit = units.u(result.factors), units.r
    size = 5 if len(hours) < 50 else 2
    if pulse := result.pulse:
        logged = units.u((pulse.flux - pulse.flux_before) / pulse.height)
        left.plot(pulse.seconds / 3600, logged, color="#999999", label="logged flux / height")
    left.axhline(0, color=MUTED, linewidth=0.8)
    left.vlines(hours, 0, factors, color=COLOURS[0], linewidth=1)
    left.plot(hours, factors, "o", ms=size, color=COLOURS[0], label="response factor X")
    left.set(xlabel=_TIME, ylabel=units.u.label, xlim=(0, hours[:24][-1] * 1.05))
    left.set_title("Response factors", loc="left")
    if pulse:
        left.legend(frameon=False)

    sums = np.cumsum(result.factors)
    so_far = unit(1 / np.where(sums > 0, sums, np.nan))
    right.plot(hours, so_far, "o-", ms=size, color=COLOURS[0], label="1 / sum of factors so far")
    title = "R is not fixed by this test"
    if result.r is not None:
        title = f"R = {unit.text(result.r, half_width=result.uncertainty)}"
        right.axhline(unit(result.r), color=COLOURS[1], label="with the geometric tail")
    if result.r is not None and result.uncertainty is not None:
        band = unit(max(result.r - result.uncertainty, 0)), unit(result.r + result.uncertainty)
        right.axhspan(*band, color=NO_DATA, alpha=0.4, linewidth=0, label="95% interval")
    if result.r is not None and not result.long_enough:
        title += " (test too short)"
    right.set(xlabel=_TIME, ylabel=f"R, {unit.label}", xlim=(0, hours[-1] * 1.05), ylim=(0, None))
    right.set_title(title, loc="left")
    right.legend(frameon=False, loc="lower right")
    tidy(left)
    tidy(right)
    return figure
