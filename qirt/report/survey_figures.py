"""The figures of a survey: its maps, and its series over time."""

import cv2
import numpy as np
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from numpy.typing import NDArray

from qirt.survey.result.survey import SurveyResult

from .maps import (
    TEMPERATURE_COLOURS,
    UNCERTAINTY_COLOURS,
    MapFigure,
    colour_limits,
    map_figure,
    masked,
    outline,
)
from .style import COLOURS, MUTED, literal, tidy
from .units import units_of
from .wording import described, titled

_MOST_POINTS = 600


def u_limits(result: SurveyResult) -> tuple[float, float]:
    """One colour scale for every method's map."""
    typical = abs(np.nan_to_num(result.lead.u))
    return colour_limits((u[_of_interest(result)] for u in result.u.values()), 0.2 * typical or 0.1)


def u_figure(result: SurveyResult, method: str | None = None) -> MapFigure:
    """The map of U in W/(m²·K), with each region's value.

    Parameters
    ----------
    result : SurveyResult
        What `analyse` gave.
    method : str, optional
        By default the leading one.

    Returns
    -------
    MapFigure
    """
    method = method or result.get().method
    unit, compared = units_of(result.survey.units).u, method != result.method
    shown = map_figure(
        masked(result.u[method], _not_wall(result)),
        title=titled(result, f"U-value from the {result.side}" + f", by {method}" * compared),
        subtitle=described(result),
        label="U",
        unit=unit,
        limits=u_limits(result),
        footnote=f"Quality: {result.get(result.region, method).quality}. ± is the 95% interval. "
        "Grey is not wall or has no value.",
        photo=result.first.photo() if result.first.photo else None,
    )
    labels = {
        each.region: f"{each.region}: {unit.interval(each.u, each.uncertainty, unit.brief)}"
        for each in result.results
        if each.method == method and np.isfinite(each.u)
    }
    return _outlined(shown, result, labels)


def uncertainty_figure(result: SurveyResult, method: str | None = None) -> MapFigure:
    """The map of each pixel's 95% half-width, in W/(m²·K).

    Parameters
    ----------
    result : SurveyResult
        What `analyse` gave.
    method : str, optional
        By default the leading one.

    Returns
    -------
    MapFigure
    """
    method = method or result.get().method
    values = result.uncertainty[method]
    shown = map_figure(
        masked(values, _not_wall(result)),
        title=titled(result, "Uncertainty of U"),
        subtitle=f"Half-width of each pixel's 95% interval, method {method}",
        label="±",
        unit=units_of(result.survey.units).u,
        limits=(0, max(colour_limits([values[_of_interest(result)]], 0)[1], 1e-3)),
        colours=UNCERTAINTY_COLOURS,
    )
    return _outlined(shown, result, {})


def temperature_figure(result: SurveyResult) -> MapFigure:
    """The map of the mean surface °C.

    Parameters
    ----------
    result : SurveyResult
        What `analyse` gave.

    Returns
    -------
    MapFigure
    """
    shown = map_figure(
        result.temperature,
        title=titled(result, "Mean surface temperature"),
        subtitle=described(result),
        label="Surface",
        unit=units_of(result.survey.units).temperature,
        limits=colour_limits([result.temperature[_of_interest(result)]], 1.0),
        colours=TEMPERATURE_COLOURS,
    )
    return _outlined(shown, result, {})


def series_figure(result: SurveyResult) -> Figure:
    """The temperatures, and each region's U frame by frame and as it settles.

    Parameters
    ----------
    result : SurveyResult
        What `analyse` gave.

    Returns
    -------
    matplotlib.figure.Figure
    """
    history, method = result.history, result.get().method
    units = units_of(result.survey.units)
    degrees, u = units.temperature, units.u
    figure = Figure(figsize=(8.3, 5.6))
    grid = {"left": 0.085, "right": 0.77, "top": 0.94, "bottom": 0.09, "hspace": 0.22}
    top, bottom = figure.subplots(2, sharex=True, gridspec_kw=grid)
    count = len(history.names)
    timed = history.times is not None and history.times[0] != history.times[-1]
    picked = np.unique(np.linspace(0, count - 1, _MOST_POINTS).astype(int))
    x = history.times[picked] if timed and history.times is not None else picked + 1
    for name, label, style in (
        ("t_in", "inside air", "-"),
        ("t_environment", "boards", "-."),
        ("t_reflected", "reflected", ":"),
        ("t_out", "outside air", "--"),
    ):
        if name in history.conditions:
            top.plot(x, degrees(history.conditions[name][picked]), style, color=MUTED, label=label)
    settling = []
    for number, region in enumerate(result.walls):
        colour, label = COLOURS[number % len(COLOURS)], literal(f" {region}"[:22])
        top.plot(x, degrees(history.t_surface[region][picked]), color=colour, label=label)
        flux, difference = history.flux[region, method], history.difference
        each = u(flux / np.where(difference == 0, np.nan, difference))
        bottom.plot(x, each[picked], ".", color=colour, markersize=3, alpha=0.35)
        so_far = u(history.running(region, method, result.average))
        bottom.plot(x, so_far[picked], color=colour, label=label)
        if result.average not in ("mean", "ratio"):
            bottom.axhline(u(result.get(region).u), color=colour, linestyle="--", linewidth=1)
        settling += [each, np.full(count // 50 + 1, u(result.get(region).u))]
    low, high = colour_limits(settling, u(0.2 * abs(np.nan_to_num(result.get().u)) or 0.1))
    bottom.set_ylim(low - 0.1 * (high - low), high + 0.1 * (high - low))
    fit = "" if result.average in ("mean", "ratio") else " and the result (dashed)"
    for axes, title, unit in (
        (top, "Temperatures", degrees.label),
        (bottom, f"U by {method}: each frame (dots), the average so far{fit}", u.label),
    ):
        tidy(axes)
        axes.set_title(title, loc="left", fontsize=10, y=1)
        axes.set_ylabel(unit)
        axes.locator_params(axis="y", nbins=5)
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=9)
    if timed:
        locator = AutoDateLocator(minticks=3, maxticks=8)
        bottom.xaxis.set(major_locator=locator, major_formatter=ConciseDateFormatter(locator))
    else:
        bottom.set_xlabel("frame")
    return figure


def _not_wall(result: SurveyResult) -> list[NDArray[np.bool_]]:
    return [*result.objects.values(), *result.excluded.values()]


def _of_interest(result: SurveyResult) -> NDArray[np.bool_]:
    """The pixels that set a colour scale: the wall's, and not a lamp's or the sky's."""
    ignored = [np.zeros(result.temperature.shape, bool), *_not_wall(result)]
    if result.region and result.region not in result.survey.region:
        ignored.append(~result.walls[result.region])
    if result.sky is not None:
        ignored.append(cv2.dilate(result.sky.view(np.uint8), np.ones((7, 7))) > 0)
    return np.asarray(~np.any(ignored, axis=0))


def _outlined(shown: MapFigure, result: SurveyResult, labels: dict[str, str]) -> MapFigure:
    for name, mask in result.walls.items():
        # The whole picture needs no outline beside the wall that was found in it.
        if name not in result.survey.region and name != result.region:
            continue
        outline(shown.axes, mask, labels.get(name, name))
    for name, mask in (*result.objects.items(), *result.excluded.items()):
        outline(shown.axes, mask, name, style=":")
    return shown
