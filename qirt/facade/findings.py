"""From a survey's mean picture to its wall, and the faults in that."""

from dataclasses import dataclass, replace

import numpy as np

from qirt._core.arrays import Floats
from qirt.imaging.filters import median_of
from qirt.physics.convection import Side
from qirt.survey.result.survey import SurveyResult

from .causes import direction_of
from .lines import Line
from .search_area import SearchArea
from .segmentation import Segmentation, segment
from .surfaces import Surfaces, find_surfaces, loss_sign, probable_side

_BRACE = 8.0  # widths in the length of a slanted member, at the least


@dataclass(frozen=True, eq=False)
class Findings:
    """The wall's `surfaces` and `parts`, in a map of `loss`: its °C times `sign`, or else NaN."""

    side: Side
    sign: int
    loss: Floats
    surfaces: Surfaces
    parts: Segmentation


def findings_in(temperature: Floats, area: SearchArea, result: SurveyResult) -> Findings | None:
    """What a map in °C shows, unless that is no wall."""
    side = result.side or probable_side(temperature)
    if result.method is not None:
        difference = median_of(result.history.difference)
        return _with_sign(temperature, area, side, loss_sign(side, difference))
    # Without air temperatures the building is taken as heated, unless the wall says otherwise.
    heated = _with_sign(temperature, area, side, loss_sign(side))
    if heated is None or heated.parts.lines or heated.parts.patches:
        return heated
    other = _with_sign(temperature, area, side, -heated.sign)
    if other is None:
        return heated
    if result.side:
        # On a known side it takes a row of studs: one warm spot indoors is a pipe or a lamp's.
        return other if sum(not x.trace.edging for x in other.parts.lines) > 1 else heated
    edging = [x.trace.edging for x in other.parts.lines] + [x.edging for x in other.parts.patches]
    return heated if all(edging) else other


def _with_sign(temperature: Floats, area: SearchArea, side: Side, sign: int) -> Findings | None:
    surfaces = find_surfaces(sign * temperature, area.cell, area.given)
    if not surfaces.wall.any():
        return None
    loss = np.where(surfaces.wall, sign * temperature, np.nan)
    parts = segment(loss, surfaces.sure, area.cell)
    if side == "outside":
        # Beside a porch or a bush, a façade sees less sky. It is warmer there, and loses no more.
        lines = [line for line in parts.lines if not _sheltered(line)]
        parts = replace(parts, lines=lines, patches=[x for x in parts.patches if not x.fades])
    return Findings(side, sign, loss, surfaces, parts)


def _sheltered(line: Line) -> bool:
    """Whether it only skirts an object. A junction is level, or else runs up most of the wall."""
    direction = direction_of(line)
    tall = direction == "vertical" and line.strip.length > len(line.contrast) / 2
    stubby = direction == "slanted" and line.strip.length < _BRACE * line.spread.width
    return stubby or (line.trace.edging and direction != "horizontal" and not tall)
