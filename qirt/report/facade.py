"""A façade's map as seen head on: its files, and its part of a page."""

from pathlib import Path
from typing import Any

import numpy as np

from qirt.facade import Facade
from qirt.survey.result.survey import SurveyResult
from radiometry import InputError

from .files import write_tiff
from .maps import MapFigure, colour_limits, map_figure, pointer_layer
from .table import U_UNIT
from .wording import titled


def facade_figure(result: SurveyResult, method: str | None = None) -> MapFigure:
    """The rectified U map in metres, beside the visible photo.

    Parameters
    ----------
    result : SurveyResult
        Of a survey with corners.
    method : str, optional
        By default the leading one.

    Returns
    -------
    MapFigure
    """
    facade = _facade_of(result)
    loss = facade.get(method)
    codes = ", ".join(dict.fromkeys(notice.code for notice in result.warnings))
    least_span = 0.2 * abs(np.nan_to_num(facade.get().u)) or 0.1
    return map_figure(
        facade.u[loss.method],
        title=titled(result, "Façade, seen head on"),
        subtitle=f"U = {loss.u:.2f} ± {loss.uncertainty:.2f} {U_UNIT} over {facade.wall_area:.1f} "
        f"m² of wall: {loss.heat_loss:.1f} ± {loss.heat_loss_uncertainty:.1f} W/K",
        label=f"U, {U_UNIT}",
        limits=colour_limits(facade.u.values(), least_span),
        footnote=f"Method {loss.method}; ± is the 95% interval. Grey is left out or has no value."
        + (f" Read with its warnings: {codes}." if codes else ""),
        photo=result.first.photo() if result.first.photo else None,
        metres=(facade.width, facade.height),
    )


def write_facade(result: SurveyResult, folder: Path) -> dict[str, Any]:
    """Write each method's rectified map, and give what a page needs to show the leading one."""
    facade = _facade_of(result)
    shown = {}
    for method, u in facade.u.items():
        name = f"facade_{method}"
        what = f"U by {method}, W/(m2 K), on a facade of {facade.width:g} x {facade.height:g} m"
        write_tiff(folder / f"{name}.tiff", u, what)
        shown[name] = facade_figure(result, method).for_page()
        (folder / f"{name}.png").write_bytes(shown[name]["png"])
    layer = pointer_layer(facade.u[facade.method], "U", U_UNIT, 3, (facade.width, facade.height))
    return {"shown": shown, "layers": {f"facade_{facade.method}": layer}}


def _facade_of(result: SurveyResult) -> Facade:
    if result.facade is None:
        raise InputError("This survey has no façade. Give it corners and a facade_size.")
    return result.facade
