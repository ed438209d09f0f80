"""Screening: a wall's thermal bridges and patches, and where to put a heat flux plate."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from qirt._core.arrays import Floats, Mask
from qirt.imaging.filters import from_nearest, mean_of, median_of, opened
from qirt.physics.mould import LEAST_FACTOR
from qirt.survey.checks.conditions import IMPLAUSIBLY_LOW_U
from qirt.survey.checks.pictures import check_walls
from qirt.survey.pipeline.analysis import measure
from qirt.survey.pipeline.stream import Progress
from qirt.survey.result.survey import SurveyResult
from qirt.survey.settings.survey import Survey
from radiometry import InputError, Notice, Thermogram

from .anomalies import Maps, NotWall, Room, box_of
from .causes import rows_of
from .doubts import mould_doubts, wall_doubts
from .excess import excess_of
from .findings import findings_in
from .heat_loss import weighted_u, with_facade
from .ranking import ranked
from .result import PlainWall, Screening
from .search_area import Search, SearchArea, find_search_area
from .spots import DEFAULT_CLEARANCE, DEFAULT_PLATE, Rules, no_spot, rank_spots
from .surfaces import whole_objects

_HEATER = 3.0  # K above the room's air
_HALO = 0.15  # of an object's contrast. With less, a cell at its rim is the wall's


def screen(
    survey: Survey,
    thermograms: Iterable[Thermogram] | None = None,
    *,
    search: Search | None = None,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Screening:
    """Find the wall in a picture, its thermal bridges and patches, and places for a flux plate.

    It works on the mean of the pictures, and without both air temperatures on contrast alone.
    Raises InputError for input that can't be analysed.

    Parameters
    ----------
    survey : Survey
        What was measured, and how to analyse it.
    thermograms : iterable of Thermogram, optional
        Pictures in memory, in place of the survey's own.
    search : {"regions", "picture"}, optional
        By default the wall regions, if they cover half of the picture or more. With "regions",
        all that lies in them is taken for wall.
    workers : int, optional
        Threads. By default one for each core, up to 4.
    progress : callable, optional
        Called with the number of frames done and the number in all.

    Returns
    -------
    Screening

    Examples
    --------
    >>> found = screen(Survey(pictures="wall.jpg", pixel_size=0.01))
    >>> found.anomalies, found.spots
    """
    if search not in (None, "regions", "picture"):
        raise InputError(f"The search covers 'regions' or 'picture', not '{search}'.")
    flux = survey.t_in is not None and survey.t_out is not None
    result = with_facade(measure(survey, thermograms, flux, workers=workers, progress=progress))
    area = find_search_area(result, search)
    temperature = area.rectified(result.temperature)
    if not np.isfinite(temperature).any():
        raise InputError("No pixel has a temperature. Check `emissivity` and `t_reflected`.")
    empty = _without_wall(result, area)
    found = findings_in(temperature, area, result)
    if found is None:
        return empty
    view, wall, room = area.view, found.surfaces.wall, _room(result, empty.mould_limit)
    excess = None
    if result.method:
        u = np.where(wall, area.rectified(result.u[result.method]), np.nan)
        excess = excess_of(u, found.loss, found.parts, found.surfaces.sure, result, area.scale)
    maps = Maps(view, area.cell, found, excess)
    rows = rows_of(found.parts.lines, area.cell)
    anomalies, outlines, described_rows = ranked(maps, rows, room)
    plain = _plain_wall(result, area, maps, room)
    # No share of a U-value means anything if the camera's offset has all but cancelled that.
    plain_u = plain.u if plain.u and plain.u > IMPLAUSIBLY_LOW_U else None
    # A clearance that the user asks for is kept, and only the default gives way to close studs.
    bays = rows if survey.clearance is None else []
    rules = Rules(empty.plate, empty.clearance, area.references, _heaters(temperature, room), bays)
    spots, unfit = rank_spots(maps, rules, plain_u)
    objects = tuple(_objects(area, wall, temperature))
    pixels = area.pixels & ~view.projected(~wall)
    share = float(pixels.sum() / area.pixels.sum())
    warnings = (
        *unfit,
        *wall_doubts(result, maps, plain, share),
        *mould_doubts(result, [plain, *anomalies], room),
        *area.warnings,
        *check_walls(result, {name: mask & pixels for name, mask in result.walls.items()}),
        # That is about the mean of all that is in the picture, which a screening does not give.
        *(notice for notice in result.warnings if notice.code != "known-bias"),
    )
    whole_u = np.nan if excess is None else float(mean_of(excess.u))
    return replace(
        empty,
        anomalies=anomalies,
        spots=tuple(spots),
        plain=plain,
        incidence_factor=whole_u / plain_u if plain_u else None,
        searched=area.narrowed_to(pixels),
        warnings=warnings,
        pixels=pixels,
        outlines=outlines,
        objects=objects,
        rows=described_rows,
    )


def _without_wall(result: SurveyResult, area: SearchArea) -> Screening:
    survey, nothing = result.survey, np.zeros_like(area.pixels)
    no_wall = Notice(
        "no-wall",
        "No part of the picture is smooth and large enough to be a wall, so nothing was searched. "
        "Take it from nearer and in focus, or mark some plain wall with `region`.",
    )
    return Screening(
        (),
        (),
        PlainWall(0.0, np.nan),
        None,
        area.scale,
        area.narrowed_to(nothing),
        survey.plate or DEFAULT_PLATE,
        DEFAULT_CLEARANCE if survey.clearance is None else survey.clearance,
        (no_wall, no_spot("No wall was found."), *area.warnings, *result.warnings),
        result,
        nothing,
        (),
        area.view,
        (NotWall(box_of(np.ones(area.view.shape, bool), area.view)),),
        mould_limit=LEAST_FACTOR if survey.mould_limit is None else survey.mould_limit,
    )


def _objects(area: SearchArea, wall: Mask, temperature: Floats) -> Iterator[NotWall]:
    labels = whole_objects(area.view.covered(area.within) & ~wall)
    if not labels.any():
        return
    departure = np.abs(temperature - from_nearest(temperature, wall))
    for number in range(1, labels.max() + 1):
        body = labels == number
        # Its outline takes in some wall, which is left out of its box.
        own = body & ~(departure < _HALO * median_of(departure[body]))
        yield NotWall(box_of(own, area.view))


def _room(result: SurveyResult, limit: float) -> Room | None:
    if result.side != "inside" or result.method is None:
        return None
    t_in, t_out = (float(result.history.conditions[name].mean()) for name in ("t_in", "t_out"))
    # The humidity that a camera stores is a setting, nearly always its default, and not the room's.
    return Room(t_in, t_out, result.survey.humidity, limit) if t_in != t_out else None


def _heaters(temperature: Floats, room: Room | None) -> Mask:
    return opened(temperature > (max(room.t_in, room.t_out) + _HEATER if room else np.inf), 3)


def _plain_wall(result: SurveyResult, area: SearchArea, maps: Maps, room: Room | None) -> PlainWall:
    found, plain = maps.found, maps.plain
    share = float(found.parts.plain.sum() / found.surfaces.wall.sum())
    # Even there a bridge's heat has not quite died away, and is taken off.
    t_surface = found.sign * median_of((found.loss - found.parts.spread)[plain])
    if maps.excess is None or result.method is None:
        return PlainWall(share, t_surface)
    weights = (area.view.projected(plain) & area.pixels).astype(np.float32)
    spread = weighted_u(result.u[result.method], result.uncertainty[result.method], weights)[1]
    u = float(mean_of((maps.excess.u - maps.excess.spread)[plain]))
    return PlainWall(share, t_surface, u, spread, *(room.judge(t_surface) if room else ()))
