"""A screening drawn on its picture."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke

from qirt._core.arrays import Mask, Picture
from qirt.facade import Screening
from qirt.workflows.marks import Mark, marks_of

from .maps import TEMPERATURE_COLOURS, MapFigure, colour_limits, map_figure, masked, wall_limits
from .screen_wording import spot_name
from .units import units_of
from .wording import described, titled

_MOST_NUMBERED = 25
_LINE, _PATCH, _SPOT = "#56B4E9", "#FF7F50", "#009E73"


def screening_figure(screening: Screening) -> MapFigure:
    """The temperature with each anomaly and spot, and what is not wall in grey.

    Parameters
    ----------
    screening : Screening
        What `screen` gave.

    Returns
    -------
    MapFigure
    """
    result = screening.result
    wall = result.temperature[screening.pixels] if screening.pixels.any() else result.temperature
    shown = map_figure(
        result.temperature,
        title=titled(result, "Anomalies and places for a sensor"),
        subtitle=described(result),
        label="Surface",
        unit=units_of(result.survey.units).temperature,
        limits=wall_limits(wall),
        colours=TEMPERATURE_COLOURS,
        footnote="Numbers are anomalies: blue for lines, orange for patches. Letters are places "
        "for a heat flux plate. Grey is not wall.",
        photo=result.first.photo() if result.first.photo else None,
    )
    _greyed(shown.axes, result.temperature, screening.pixels)
    return _marked(shown, screening)


def screening_u_figure(screening: Screening, method: str) -> MapFigure:
    """The same marks on the U map."""
    result = screening.result
    u = masked(result.u[method], [~screening.pixels])
    shown = map_figure(
        u,
        title=titled(result, "U-value of the screened wall"),
        subtitle=f"Method {method}. Grey was not searched.",
        label="U",
        unit=units_of(result.survey.units).u,
        limits=colour_limits([u], 0.2 * abs(screening.plain.u or 0) or 0.1),
    )
    return _marked(shown, screening)


def _greyed(axes: Axes, temperature: Picture, wall: Mask) -> None:
    """Show what is not wall in pale greys of a scale of its own, so that it can be recognised."""
    if wall.all():
        return
    low, high = colour_limits([temperature[~wall]], 1.0)
    grey = 150 + 100 * np.nan_to_num((temperature - low) / (high - low), nan=0.4).clip(0, 1)
    veil = np.dstack([grey.astype(np.uint8)] * 3 + [np.uint8(255) * ~wall])
    extent = 0, wall.shape[1], wall.shape[0], 0
    axes.imshow(veil, extent=extent, aspect="auto", interpolation="nearest")


def _marked(shown: MapFigure, screening: Screening) -> MapFigure:
    halo = [withStroke(linewidth=2.4, foreground="black", alpha=0.6)]
    for mark in marks_of(screening):
        if mark.kind == "spot":
            _spot(shown.axes, screening, mark)
            continue
        colour = _LINE if mark.kind == "linear" else _PATCH
        path = np.vstack([row for loop in mark.loops for row in (loop, loop[:1], [[np.nan] * 2])])
        shown.axes.plot(*path.T, color=colour, linewidth=1.1, path_effects=halo)
        if int(mark.label) <= _MOST_NUMBERED:
            _label(shown.axes, mark.label, mark.at, colour, "black")
    return shown


def _label(axes: Axes, text: str, at: np.typing.ArrayLike, face: str, ink: str) -> None:
    x, y = np.asarray(at)
    box = {"boxstyle": "round,pad=0.25", "facecolor": face, "edgecolor": "white", "linewidth": 0.6}
    axes.text(x, y, text, ha="center", va="center", fontsize=8, weight="bold", color=ink, bbox=box)


def _spot(axes: Axes, screening: Screening, mark: Mark) -> None:
    """Its letter, and around the best one the plate's clearance, in perspective."""
    view, best = screening.view, mark.label == spot_name(0)
    if best and view.cell:
        clearance = min(screening.clearance, screening.spots[0].clearance or 0)
        middle = np.linalg.solve(view.matrix, [*mark.at, 1])
        turn = np.linspace(0, 2 * np.pi, 90)
        radius = (screening.plate / 2 + clearance) / view.cell
        ring = middle[:2] / middle[2] + radius * np.stack([np.cos(turn), np.sin(turn)], axis=1)
        halo = [withStroke(linewidth=2.8, foreground="white")]
        axes.plot(*view.in_picture(ring).T, color=_SPOT, linewidth=1.4, path_effects=halo)
    face, ink = (_SPOT, "white") if best else ("white", "#00694c")
    _label(axes, mark.label, mark.at, face, ink)
