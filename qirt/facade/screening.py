"""Screening: a wall's thermal bridges and patches, and where to put a heat flux plate."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from qirt._core.accuracy import Accuracy
from qirt._core.arrays import Floats, Mask
from qirt._core.plain import plain_result
from qirt.imaging.filters import from_nearest, mean_of, median_of, opened
from qirt.imaging.perspective import Perspective
from qirt.physics.mould import LEAST_FACTOR
from qirt.survey.checks.pictures import check_walls
from qirt.survey.pipeline.analysis import measure
from qirt.survey.pipeline.stream import Progress
from qirt.survey.result.survey import SurveyResult
from qirt.survey.settings.survey import Survey
from radiometry import InputError, Notice, Thermogram

from .anomalies import Anomaly, Maps, NotWall, Room, StudRow, box_of
from .causes import rows_of
from .excess import excess_of
from .findings import findings_in
from .heat_loss import weighted_u, with_facade
from .ranking import ranked
from .search_area import Scale, Search, SearchArea, Searched, find_search_area
from .spots import DEFAULT_CLEARANCE, DEFAULT_PLATE, Rules, Spot, no_spot, rank_spots
from .surfaces import whole_objects

_HEATER = 3.0  # K above the room's air
_LEAST_PLAIN = 0.3  # of the wall
_LITTLE_WALL = 0.25  # of what was to be searched
_MOST_UNEVEN = 1.5  # K, which layered air and a warm camera seldom add up to
_HALO = 0.15  # of an object's contrast. With less, a cell at its rim is the wall's


@dataclass(frozen=True)
class PlainWall:
    """The wall between the anomalies. What can't be known is None.

    Attributes
    ----------
    share : float
        Of the wall.
    t_surface : float
        Its median °C.
    u, uncertainty : float or None
        U and its 95% half-width, in W/(m²·K).
    f_rsi, surface_humidity, mould_risk
        As in `Anomaly`.
    """

    share: float
    t_surface: float
    u: float | None = None
    uncertainty: float | None = None
    f_rsi: float | None = None
    surface_humidity: float | None = None
    mould_risk: bool | None = None


@dataclass(frozen=True, eq=False)
class Screening:
    """What a screening found.

    Attributes
    ----------
    anomalies : tuple of Anomaly
        The wall's own faults: those with a risk of mould first, and then by the heat they lose.
    spots : tuple of Spot
        Places for the plate, the best first.
    plain : PlainWall
        The wall between the anomalies.
    incidence_factor : float or None
        The mean U of the whole wall, over the plain wall's.
    scale, searched
        A pixel's size in m, and what was searched, each with its origin in words.
    plate, clearance : float
        The plate's diameter and its distance from anomalies, in m.
    warnings : tuple of Notice
        What qualifies the result, and what to do about it.
    result : SurveyResult
        The maps behind it.
    pixels : mask
        Those of the wall, which were searched.
    outlines, view
        Each anomaly's cells, and the perspective between cells and pixels.
    objects : tuple of NotWall
        What is not wall, the largest first.
    rows : tuple of StudRow
        The anomalies that are studs side by side.
    mould_limit : float
        The least temperature factor that counts as safe.
    """

    anomalies: tuple[Anomaly, ...]
    spots: tuple[Spot, ...]
    plain: PlainWall
    incidence_factor: float | None
    scale: Scale
    searched: Searched
    plate: float
    clearance: float
    warnings: tuple[Notice, ...]
    result: SurveyResult = field(repr=False)
    pixels: Mask = field(repr=False)
    outlines: tuple[Mask, ...] = field(repr=False)
    view: Perspective = field(repr=False)
    objects: tuple[NotWall, ...] = ()
    rows: tuple[StudRow, ...] = ()
    mould_limit: float = LEAST_FACTOR

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints and screening.json holds."""
        survey = self.result.to_dict()
        return plain_result(
            {
                "spots": self.spots,
                "anomalies": self.anomalies,
                "rows": self.rows,
                "objects": self.objects,
                "plain": self.plain,
                "incidence_factor": self.incidence_factor,
                "scale": self.scale,
                "searched": self.searched,
                "plate": self.plate,
                "clearance": self.clearance,
                "mould_limit": self.mould_limit,
                "method": self.result.method,
                **{key: survey[key] for key in ("side", "frames", "inputs")},
                "warnings": self.warnings,
            }
        )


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
    # A clearance that the user asks for is kept, and only the default gives way to close studs.
    bays = rows if survey.clearance is None else []
    rules = Rules(empty.plate, empty.clearance, area.references, _heaters(temperature, room), bays)
    spots, unfit = rank_spots(maps, rules, plain.u)
    objects = tuple(_objects(area, wall, temperature))
    pixels = area.pixels & ~view.projected(~wall)
    share = float(pixels.sum() / area.pixels.sum())
    warnings = (
        *unfit,
        *_doubts(result, maps, plain, share),
        *_mould_doubts(result, [plain, *anomalies], room),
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
        incidence_factor=whole_u / plain.u if plain.u and plain.u > 0 else None,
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


def _doubts(result: SurveyResult, maps: Maps, plain: PlainWall, share: float) -> Iterator[Notice]:
    survey = result.survey
    if result.method is None:
        missing = [f"`t_{end}`" for end in ("in", "out") if getattr(survey, f"t_{end}") is None]
        yield Notice(
            "contrast-only",
            "This rests on contrast alone, and takes a fault to be "
            f"{'warmer' if maps.found.sign > 0 else 'colder'} than the wall. U, ψ, the temperature "
            "factor and the mould risk are unknown, and so is whether the wall was losing enough "
            f"heat to show its faults. Give {' and '.join(missing)} for them.",
        )
    uneven = float(np.ptp(np.percentile(maps.found.parts.trend[maps.plain], [5, 95])))
    if plain.u is not None and uneven > _MOST_UNEVEN:
        yield Notice(
            "uneven-wall",
            f"What was taken for plain wall varies smoothly by {uneven:.1f} K, so its U is a rough "
            "mean. That may be the camera's shading, which `flat` removes, or shelter, or a bridge "
            "whose heat fills the picture: take one from further back.",
        )
    if plain.share < _LEAST_PLAIN:
        yield Notice(
            "little-plain-wall",
            "The anomalies' heat reaches most of the wall, so the plain wall's U and each ψ rest "
            "on how that heat dies away. For the whole wall's loss, use the mean U of a region "
            "that spans several of them.",
        )
    elif share < _LITTLE_WALL:
        yield Notice(
            "little-plain-wall",
            f"Only {share:.0%} of the view was taken for wall, which may be the wrong part. Check "
            "the marked picture, and mark some plain wall with `region` if it is.",
        )


def _mould_doubts(
    result: SurveyResult, parts: Sequence[PlainWall | Anomaly], room: Room | None
) -> Iterator[Notice]:
    survey = result.survey
    if room and not survey.reference:
        doubt = survey.accuracy.get("camera", Accuracy().camera) / abs(room.t_in - room.t_out)
        if any(each.f_rsi is not None and abs(each.f_rsi - room.limit) < doubt for each in parts):
            yield Notice(
                "mould-uncertain",
                f"The camera's offset can move a temperature factor by {doubt:.2f}, which could "
                f"carry one across the limit of {room.limit:.2f}. Remove it with `reference`.",
            )
