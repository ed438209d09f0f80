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
from .table import U_UNIT
from .wording import AVERAGES, described, titled

_MOST_POINTS = 600


def u_limits(result: SurveyResult) -> tuple[float, float]:
    """One colour scale for every method's map."""
    typical = abs(np.nan_to_num(result.get().u))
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
    codes = ", ".join(dict.fromkeys(notice.code for notice in result.warnings))
    shown = map_figure(
        masked(result.u[method], _not_wall(result)),
        title=titled(result, f"U-value from the {result.side}"),
        subtitle=described(result),
        label=f"U, {U_UNIT}",
        limits=u_limits(result),
        footnote=f"Method {method}, {AVERAGES[result.average]}; ± is the 95% interval. Grey is not "
        "wall or has no value." + (f" Read with its warnings: {codes}." if codes else ""),
        photo=result.first.photo() if result.first.photo else None,
    )
    labels = {
        each.region: f"{each.region}: {each.u:.2f} ± {each.uncertainty:.2f}"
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
        label=f"± {U_UNIT}",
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
        label="°C",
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
    figure = Figure(figsize=(8.3, 5.6))
    grid = {"left": 0.085, "right": 0.77, "top": 0.94, "bottom": 0.09, "hspace": 0.22}
    top, bottom = figure.subplots(2, sharex=True, gridspec_kw=grid)
    count = len(history.names)
    timed = history.times is not None and history.times[0] != history.times[-1]
    picked = np.unique(np.linspace(0, count - 1, _MOST_POINTS).astype(int))
    x = history.times[picked] if timed and history.times is not None else picked + 1
    for name, label, style in (
        ("t_in", "inside air", "-"),
        ("t_reflected", "reflected", ":"),
        ("t_out", "outside air", "--"),
    ):
        if name in history.conditions:
            top.plot(x, history.conditions[name][picked], style, color=MUTED, label=label)
    settling = []
    for number, region in enumerate(result.walls):
        colour, label = COLOURS[number % len(COLOURS)], literal(f" {region}"[:22])
        top.plot(x, history.t_surface[region][picked], color=colour, label=label)
        flux, difference = history.flux[region, method], history.difference
        each = flux / np.where(difference == 0, np.nan, difference)
        bottom.plot(x, each[picked], ".", color=colour, markersize=3, alpha=0.35)
        so_far = history.running(region, method, result.average)
        bottom.plot(x, so_far[picked], color=colour, label=label)
        if result.average not in ("mean", "ratio"):
            bottom.axhline(result.get(region).u, color=colour, linestyle="--", linewidth=1)
        settling += [each, np.full(count // 50 + 1, result.get(region).u)]
    low, high = colour_limits(settling, 0.2 * abs(np.nan_to_num(result.get().u)) or 0.1)
    bottom.set_ylim(low - 0.1 * (high - low), high + 0.1 * (high - low))
    fit = "" if result.average in ("mean", "ratio") else f"; {AVERAGES[result.average]} dashed"
    for axes, title, unit in (
        (top, "Temperatures", "°C"),
        (bottom, f"U by {method}: each frame (dots) and the average so far{fit}", U_UNIT),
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
    """The pixels that set a colour scale: not the sky, nor those that the lens mixes it into."""
    ignored = [np.zeros(result.temperature.shape, bool), *_not_wall(result)]
    if result.sky is not None:
        ignored.append(cv2.dilate(result.sky.view(np.uint8), np.ones((7, 7))) > 0)
    return np.asarray(~np.any(ignored, axis=0))


def _outlined(shown: MapFigure, result: SurveyResult, labels: dict[str, str]) -> MapFigure:
    for name, mask in result.walls.items():
        outline(shown.axes, mask, labels.get(name, name))
    for name, mask in (*result.objects.items(), *result.excluded.items()):
        outline(shown.axes, mask, name, style=":")
    return shown
