"""A screening drawn on its picture."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from qirt._core.arrays import Mask, Picture
from qirt.facade import Screening
from qirt.imaging.filters import median_of
from qirt.imaging.noise import scatter_of
from qirt.workflows.marks import Mark, marks_of

from .drawing.colours import TEMPERATURE_COLOURS, colour_limits, wall_limits
from .drawing.shapes import Label, Map, Stroke, joined, masked
from .screen_wording import spot_name
from .units import units_of
from .wording import described, titled

_MOST_NUMBERED = 25
_LINE, _PATCH, _SPOT = "#56B4E9", "#FF7F50", "#009E73"


def screening_map(screening: Screening) -> Map:
    """The temperature with each anomaly and spot, and what is not wall in grey."""
    result = screening.result
    wall = result.temperature[screening.pixels] if screening.pixels.any() else result.temperature
    shown = Map(
        result.temperature,
        title=titled(result, "Anomalies and places for a sensor"),
        subtitle=described(result),
        label="Surface",
        unit=units_of(result.survey.units).temperature,
        limits=wall_limits(wall),
        colours=TEMPERATURE_COLOURS,
        footnote="Numbers are anomalies: blue for lines, orange for patches. Letters are places "
        "for a plate. Grey is not wall.",
        photo=result.first.photo() if result.first.photo else None,
        veil=_greyed(result.temperature, screening.pixels),
    )
    return _marked(shown, screening)


def screening_u_map(screening: Screening, method: str) -> Map:
    """The same marks on the U map."""
    result = screening.result
    u = masked(result.u[method], [~screening.pixels])
    shown = Map(
        u,
        title=titled(result, "U-value of the screened wall"),
        subtitle=f"Method {method}. Grey was not searched.",
        label="U",
        unit=units_of(result.survey.units).u,
        limits=colour_limits([u], 0.2 * abs(screening.plain.u or 0) or 0.1),
    )
    return _marked(shown, screening)


def _greyed(temperature: Picture, wall: Mask) -> NDArray[np.uint8]:
    """What is not wall in pale greys of a scale of its own, so that it can be recognised."""
    others = temperature[~wall][:: wall.size // 50_000 + 1]
    # The sky and lamps must not set it.
    departure = (temperature - median_of(others)) / max(3 * scatter_of(others), 0.5)
    grey = 195 + 55 * np.nan_to_num(departure).clip(-1, 1)
    return np.dstack([grey.astype(np.uint8)] * 3 + [np.uint8(255) * ~wall])


def _marked(shown: Map, screening: Screening) -> Map:
    strokes, labels = [], []
    for mark in marks_of(screening):
        if mark.kind != "spot":
            colour = _LINE if mark.kind == "linear" else _PATCH
            strokes.append(Stroke(joined(mark.loops), colour, halo="black"))
            if int(mark.label) <= _MOST_NUMBERED:
                labels.append(Label(mark.label, mark.at, colour, bold=True))
        elif mark.label == spot_name(0):
            strokes += [_clearance(screening, mark, cell)] if (cell := screening.view.cell) else []
            labels.append(Label(mark.label, mark.at, _SPOT, "white", bold=True))
        else:
            labels.append(Label(mark.label, mark.at, ink="#00694c", bold=True))
    return replace(shown, strokes=strokes, labels=labels)


def _clearance(screening: Screening, best: Mark, cell: float) -> Stroke:
    """A ring around the best spot, in perspective."""
    clearance = min(screening.clearance, screening.spots[0].clearance or 0)
    middle = np.linalg.solve(screening.view.matrix, [*best.at, 1])
    turn, radius = np.linspace(0, 2 * np.pi, 90), (screening.plate / 2 + clearance) / cell
    ring = middle[:2] / middle[2] + radius * np.stack([np.cos(turn), np.sin(turn)], axis=1)
    return Stroke(screening.view.in_picture(ring), _SPOT, width=1.4, halo="white")
