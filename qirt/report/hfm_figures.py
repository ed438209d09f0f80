"""The figures of a heat-flux-meter test."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

from qirt._core.arrays import Floats
from qirt.logs.record import long_gaps
from qirt.sensors import HfmResult
from qirt.sensors.hfm.analysis import METHODS, STEADY
from qirt.sensors.hfm.result import HfmEstimate

from .drawing.colours import COLOURS, MUTED, NO_DATA
from .hfm_wording import leading
from .style import tidy
from .units import SI, Units

WIDTH = 8.5
# The same colour in every figure; modal, the usual recommendation, has the first.
_COLOUR = dict(zip(METHODS, (COLOURS[i] for i in (1, 2, 3, 0, 4, 5, 7, 6)), strict=True))


def data_figure(result: HfmResult, units: Units = SI) -> Figure:
    """Temperatures and flux over time, with what the filters left out in grey."""
    record, kept = result.sums.record, result.sums.kept
    t, side = record.seconds, "face" if result.surface else "air"
    inside, outside = (f"inside {side}", COLOURS[1]), (f"outside {side}", COLOURS[0])
    panels = [
        ("Temperature", units.temperature, {"t_in": inside, "t_out": outside}),
        ("Heat flux", units.flux, {"flux": ("flux", COLOURS[6])}),
    ]
    if "wind" in record.values:
        panels.append(("Wind", units.wind, {"wind": ("wind", COLOURS[2])}))
    figure = Figure(figsize=(WIDTH, 1.5 * len(panels) + 0.4), layout="constrained")
    rows = figure.subplots(len(panels), sharex=True)
    for axes, (label, unit, lines) in zip(rows, panels, strict=True):
        for name, (legend, colour) in lines.items():
            _line(axes, result, t, unit(record[name]), color=colour, label=legend, linewidth=1.1)
        if not kept.all():
            edges = np.flatnonzero(np.diff(kept, prepend=True, append=True)).reshape(-1, 2)
            spans = record.times[np.minimum(edges, len(t) - 1)]
            grey = {"color": NO_DATA, "alpha": 0.4, "linewidth": 0, "label": "left out"}
            axes.broken_barh(
                [(first, last - first) for first, last in spans],
                (0, 1),
                transform=axes.get_xaxis_transform(),
                **grey,
            )
        axes.set_ylabel(f"{label},\n{unit.label}")
        _over_time(axes)
    _legend(figure.axes[0])
    return figure


def convergence_figure(
    result: HfmResult, curves: Mapping[str, Floats], units: Units = SI
) -> Figure:
    """U as it would have come out had the test ended at each time."""
    figure = Figure(figsize=(WIDTH, 3.6), layout="constrained")
    axes, t = figure.subplots(), result.sums.record.seconds
    best, curves = leading(result), {name: units.u(curve) for name, curve in curves.items()}
    ends = (units.u(best.u - best.uncertainty), units.u(best.u + best.uncertainty))
    if math.isfinite(best.uncertainty):
        label = f"{best.method}, 95% interval"
        axes.axhspan(*ends, color=_COLOUR[best.method], alpha=0.12, linewidth=0, label=label)
    for name, curve in curves.items():
        style: dict[str, Any] = {"color": _COLOUR[name], "label": name}
        if name in STEADY:
            _line(axes, result, t, curve, **style)
        else:
            known = np.isfinite(curve)
            axes.plot(result.sums.record.times[known], curve[known], "o-", markersize=4, **style)
    shown = [units.u(best.u) * 0.85, units.u(best.u) * 1.15, *ends]
    for u, line in _design_lines(result):
        axes.axhline(units.u(u), **line)
        shown.append(units.u(u))
    # The first hours swing wildly, and would flatten the rest.
    shown += [u for curve in curves.values() for u in curve[t >= t[-1] / 4].tolist()]
    low, high = np.nanmin(finite := np.where(np.isfinite(shown), shown, np.nan)), np.nanmax(finite)
    axes.set_ylim(low - (high - low) / 10, high + (high - low) / 10)
    axes.set_ylabel(f"U, {units.u.label}")
    _over_time(axes)
    _legend(axes)
    return figure


def modelled(result: HfmResult) -> list[HfmEstimate]:
    """The results that come with a fitted flux."""
    return [e for e in result.results if e.method not in STEADY]


def fits_figure(result: HfmResult, units: Units = SI) -> Figure:
    """Each model's flux over the measured one."""
    estimates = modelled(result)
    columns = min(2, len(estimates))
    rows = math.ceil(len(estimates) / columns)
    figure = Figure(figsize=(WIDTH, 1.45 * rows + 0.7), layout="constrained")
    panels = figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False).ravel()
    record = result.sums.record
    for axes, estimate in zip(panels, estimates, strict=False):
        fit = estimate.fit
        _line(
            axes, result, record.seconds, units.flux(record["flux"]), color=NO_DATA, linewidth=2.5
        )
        _line(axes, result, fit.seconds, units.flux(fit.flux), color=COLOURS[0], linewidth=1.1)
        verdict = "" if estimate.trusted else ", not trusted"
        title = f"{estimate.method}: misfit {units.flux.text(fit.misfit, '.2g')}{verdict}"
        axes.set_title(title, loc="left", fontsize=10)
        _over_time(axes, most=5 if columns > 1 else 9)
    for spare in panels[len(estimates) :]:
        spare.set_visible(False)
        panels[-1 - columns].tick_params(labelbottom=True)
    figure.supylabel(f"Heat flux, {units.flux.label}", fontsize=10)
    labels = ["measured", "fitted"]
    figure.legend(panels[0].lines, labels, loc="outside upper right", ncols=2, frameon=False)
    return figure


def methods_figure(result: HfmResult, units: Units = SI) -> Figure:
    """Every method's U and interval on one scale."""
    figure = Figure(figsize=(WIDTH, 0.22 * len(result.results) + 1.0), layout="constrained")
    axes = figure.subplots()
    for row, estimate in enumerate(result.results):
        colour = COLOURS[0] if estimate.trusted else COLOURS[7]
        axes.errorbar(
            units.u(estimate.u),
            row,
            xerr=units.u(estimate.uncertainty) if math.isfinite(estimate.uncertainty) else None,
            fmt="o",
            color=colour,
            markerfacecolor=colour if estimate.trusted else "white",
            capsize=3,
            label="trusted" if estimate.trusted else "not trusted",
        )
    for u, line in _design_lines(result):
        axes.axvline(units.u(u), **line)
    axes.set_yticks(range(len(result.results)), [estimate.method for estimate in result.results])
    axes.set_ylim(len(result.results) - 0.5, -0.5)
    axes.set_xlabel(f"U, {units.u.label}")
    tidy(axes)
    _legend(axes)
    return figure


def _design_lines(result: HfmResult) -> list[tuple[float, dict[str, Any]]]:
    if (wall := result.wall) is None:
        return []
    lines = [(wall.u, "--", "design"), (wall.u_between, ":", "between studs")][: 1 + wall.bridged]
    return [
        (u, {"color": MUTED, "lw": 1, "ls": dashes, "label": name}) for u, dashes, name in lines
    ]


def _line(axes: Axes, result: HfmResult, seconds: Floats, values: Floats, **style: Any) -> None:
    """A line that breaks at gaps."""
    breaks = np.flatnonzero(long_gaps(seconds)) + 1
    elapsed = np.insert(seconds, breaks, seconds[breaks]) * 1000
    times = result.sums.record.times[0] + elapsed.astype("timedelta64[ms]")
    axes.plot(times, np.insert(values, breaks, np.nan), **style)


def _over_time(axes: Axes, most: int = 9) -> None:
    locator = AutoDateLocator(minticks=2, maxticks=most)
    axes.xaxis.set_major_locator(locator)
    # Whole days are named in full, since a bare "13" could be an hour.
    formats = ["%Y", "%b", "%d %b", "%H:%M", "%H:%M", "%S.%f"]
    zero = ["", "%Y", "%d %b", "%d %b", "%H:%M", "%H:%M"]
    axes.xaxis.set_major_formatter(
        ConciseDateFormatter(locator, formats=formats, zero_formats=zero, show_offset=False)
    )
    tidy(axes)


def _legend(axes: Axes) -> None:
    handles, labels = axes.get_legend_handles_labels()
    once = dict(zip(labels, handles, strict=True))
    axes.legend(
        once.values(), once, loc="lower left", bbox_to_anchor=(0, 1), ncols=6, frameon=False
    )
