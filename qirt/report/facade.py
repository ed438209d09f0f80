"""A façade's map as seen head on: its files, and its part of a page."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from qirt.facade import Facade
from qirt.survey.checks.quality import graded
from qirt.survey.model.estimate import Estimate
from qirt.survey.result.survey import SurveyResult
from radiometry import InputError

from .drawing.colours import colour_limits
from .drawing.raster import map_for_page
from .drawing.shapes import Map
from .files import write_tiff
from .pointer import pointer_layer
from .units import units_of
from .wording import titled


def facade_map(result: SurveyResult, method: str | None = None) -> Map:
    """The rectified U map in metres, beside the visible photo."""
    facade = _facade_of(result)
    loss = facade.get(method)
    units = units_of(result.survey.units)
    least_span = 0.2 * abs(np.nan_to_num(facade.get().u)) or 0.1
    return Map(
        facade.u[loss.method],
        title=titled(
            result, "Façade, seen head on" + f", by {loss.method}" * (loss.method != facade.method)
        ),
        subtitle=f"U = {units.u.text(loss.u, units.u.brief, loss.uncertainty)} over "
        f"{units.area.text(facade.wall_area, '.1f')} of wall: "
        f"{units.heat_loss.text(loss.heat_loss, '', loss.heat_loss_uncertainty)}",
        label="U",
        unit=units.u,
        length=units.length,
        limits=colour_limits(facade.u.values(), least_span),
        footnote=f"Quality: {facade_estimate(result, method).quality}. ± is the 95% interval. "
        "Grey is left out or has no value.",
        photo=result.first.photo() if result.first.photo else None,
        metres=(facade.width, facade.height),
    )


def facade_estimate(result: SurveyResult, method: str | None = None) -> Estimate:
    """The area-weighted U, with its quality."""
    loss = _facade_of(result).get(method)
    whole = replace(result.get(method=loss.method), u=loss.u, uncertainty=loss.uncertainty)
    return graded(whole, result.warnings, result.survey)


def write_facade(result: SurveyResult, folder: Path) -> dict[str, Any]:
    """Write each method's rectified map, and give what a page needs to show the leading one."""
    facade = _facade_of(result)
    shown = {}
    for method, u in facade.u.items():
        name = f"facade_{method}"
        what = f"U by {method}, W/(m2 K), on a facade of {facade.width:g} x {facade.height:g} m"
        write_tiff(folder / f"{name}.tiff", u, what)
        shown[name] = map_for_page(facade_map(result, method))
        (folder / f"{name}.png").write_bytes(shown[name]["png"])
    units, size = units_of(result.survey.units), (facade.width, facade.height)
    layer = pointer_layer(facade.u[facade.method], "U", units.u, 3, size, units.length)
    quality = facade_estimate(result).quality
    return {"shown": shown, "quality": quality, "layers": {f"facade_{facade.method}": layer}}


def _facade_of(result: SurveyResult) -> Facade:
    if result.facade is None:
        raise InputError("This survey has no façade. Give it corners and a facade_size.")
    return result.facade
