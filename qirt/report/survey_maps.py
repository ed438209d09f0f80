"""What a survey's figures show: its maps, and its series over time."""

from dataclasses import replace

import cv2
import numpy as np
from numpy.typing import NDArray

from qirt._core.arrays import Floats
from qirt.imaging.filters import union
from qirt.logs.series import seconds
from qirt.survey.model.averages import STEADY
from qirt.survey.result.survey import SurveyResult

from .drawing.colours import COLOURS, MUTED, TEMPERATURE_COLOURS, UNCERTAINTY_COLOURS, colour_limits
from .drawing.shapes import Chart, Map, Panel, Stroke, masked, outline_of
from .units import units_of
from .wording import described, titled

_MOST_POINTS = 600
_CONDITIONS = {
    "t_in": ("-", "inside air"),
    "t_environment": ("-.", "boards"),
    "t_reflected": (":", "reflected"),
    "t_out": ("--", "outside air"),
}


def u_limits(result: SurveyResult) -> tuple[float, float]:
    """One colour scale for every method's map."""
    typical = abs(np.nan_to_num(result.lead.u))
    return colour_limits((u[_of_interest(result)] for u in result.u.values()), 0.2 * typical or 0.1)


def u_map(result: SurveyResult, method: str | None = None) -> Map:
    """The map of U in W/(m²·K), with each region's value."""
    method = method or result.get().method
    unit, compared = units_of(result.survey.units).u, method != result.method
    shown = Map(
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


def uncertainty_map(result: SurveyResult, method: str | None = None) -> Map:
    """The map of each pixel's 95% half-width, in W/(m²·K)."""
    method = method or result.get().method
    values = result.uncertainty[method]
    shown = Map(
        masked(values, _not_wall(result)),
        title=titled(result, "Uncertainty of U"),
        subtitle=f"Half-width of each pixel's 95% interval, method {method}",
        label="±",
        unit=units_of(result.survey.units).u,
        limits=(0, max(colour_limits([values[_of_interest(result)]], 0)[1], 1e-3)),
        colours=UNCERTAINTY_COLOURS,
    )
    return _outlined(shown, result, {})


def temperature_map(result: SurveyResult) -> Map:
    """The map of the mean surface °C."""
    shown = Map(
        result.temperature,
        title=titled(result, "Mean surface temperature"),
        subtitle=described(result),
        label="Surface",
        unit=units_of(result.survey.units).temperature,
        limits=colour_limits([result.temperature[_of_interest(result)]], 1.0),
        colours=TEMPERATURE_COLOURS,
    )
    return _outlined(shown, result, {})


def series_chart(result: SurveyResult) -> Chart:
    """The temperatures, and each region's U frame by frame and as it settles."""
    history, method, units = result.history, result.get().method, units_of(result.survey.units)
    count, times, u = len(history.names), history.times, units.u
    timed = times is not None and bool(times[0] != times[-1])
    picked = np.unique(np.linspace(0, count - 1, _MOST_POINTS).astype(int))
    x = seconds(times[picked]) if timed and times is not None else picked + 1.0

    def line(values: Floats, colour: str, style: str = "-", name: str = "") -> Stroke:
        width = 3 if style == "." else 1.5
        return Stroke(np.column_stack([x, values[picked]]), colour, style, width, name=name[:21])

    temperatures = [
        line(units.temperature(history.conditions[name]), MUTED, *look)
        for name, look in _CONDITIONS.items()
        if name in history.conditions
    ]
    dots, lines, settling = [], [], []
    corrected = result.average not in STEADY
    difference = np.where(history.difference == 0, np.nan, history.difference)
    for number, region in enumerate(result.walls):
        colour, final = COLOURS[number % len(COLOURS)], u(result.get(region).u)
        temperatures.append(line(units.temperature(history.t_surface[region]), colour, name=region))
        each = u(history.flux[region, method] / difference)
        dots.append(line(each, colour, "."))
        lines.append(line(u(history.running(region, method, result.average)), colour, name=region))
        lines += [line(np.full(count, final), colour, "--")] * corrected
        settling += [each, np.full(count // 50 + 1, final)]
    low, high = colour_limits(settling, u(0.2 * abs(np.nan_to_num(result.get().u)) or 0.1))
    title = "U: each frame (dots), the average so far" + ", and the result (dashed)" * corrected
    limits = low - 0.1 * (high - low), high + 0.1 * (high - low)
    top = Panel("Temperatures", units.temperature.label, temperatures)
    return Chart([top, Panel(title, u.label, dots + lines, limits)], timed)


def _not_wall(result: SurveyResult) -> list[NDArray[np.bool_]]:
    return [*result.objects.values(), *result.excluded.values()]


def _of_interest(result: SurveyResult) -> NDArray[np.bool_]:
    """The pixels that set a colour scale: the wall's, and not a lamp's or the sky's."""
    ignored = _not_wall(result)
    if result.region and result.region not in result.survey.region:
        ignored.append(~result.walls[result.region])
    if result.sky is not None:
        ignored.append(cv2.dilate(result.sky.view(np.uint8), np.ones((7, 7))) > 0)
    return ~union(ignored, result.temperature.shape)


def _outlined(shown: Map, result: SurveyResult, labels: dict[str, str]) -> Map:
    outlines = [
        outline_of(mask, labels.get(name, name))
        for name, mask in result.walls.items()
        # The whole picture needs no outline beside the wall that was found in it.
        if name in result.survey.region or name == result.region
    ]
    others = (*result.objects.items(), *result.excluded.items())
    outlines += [outline_of(mask, name, ":") for name, mask in others if mask.any()]
    return replace(shown, strokes=[x for x, _ in outlines], labels=[x for _, x in outlines])
