"""Screening: a wall's thermal bridges and patches, and where to put a heat flux plate."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from qirt._core.accuracy import Accuracy
from qirt._core.arrays import Mask
from qirt._core.plain import plain_result
from qirt.imaging.filters import mean_of, median_of, union
from qirt.imaging.perspective import Perspective
from qirt.imaging.trend import trend_of
from qirt.physics.mould import LEAST_FACTOR
from qirt.survey.checks.pictures import check_walls
from qirt.survey.pipeline.analysis import measure
from qirt.survey.pipeline.stream import Progress
from qirt.survey.result.survey import SurveyResult
from qirt.survey.settings.survey import Survey
from radiometry import InputError, Notice, Thermogram

from .anomalies import Anomaly, Maps, Room, describe
from .heat_loss import weighted_u, with_facade
from .lines import Line
from .patches import Patch
from .search_area import ASSUMED_WIDTH, Scale, Search, SearchArea, Searched, find_search_area
from .segmentation import Segmentation, segment
from .spots import DEFAULT_CLEARANCE, DEFAULT_PLATE, Rules, Spot, rank_spots

_HEATER = 3.0  # K above the room's air
_LEAST_PLAIN = 0.4  # share of what was searched


@dataclass(frozen=True)
class PlainWall:
    """The wall between the anomalies. What can't be known is None.

    Attributes
    ----------
    share : float
        Of what was searched.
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
        The largest first.
    spots : tuple of Spot
        Places for the plate, the best first.
    plain : PlainWall
        The wall between the anomalies.
    incidence_factor : float or None
        The mean U of all that was searched, over the plain wall's.
    scale, searched
        A pixel's size in m, and what was searched, each with its origin in words.
    plate, clearance : float
        The plate's diameter and its distance from anomalies, in m.
    warnings : tuple of Notice
        What qualifies the result, and what to do about it.
    result : SurveyResult
        The maps behind it.
    pixels : mask
        Those that were searched.
    outlines, view
        Each anomaly's cells, and the perspective between cells and pixels.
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

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints and screening.json holds."""
        survey = self.result.to_dict()
        return plain_result(
            {
                "spots": self.spots,
                "anomalies": self.anomalies,
                "plain": self.plain,
                "incidence_factor": self.incidence_factor,
                "scale": self.scale,
                "searched": self.searched,
                "plate": self.plate,
                "clearance": self.clearance,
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
    """Find a wall's thermal bridges and patches, and the places fit for a heat flux plate.

    It works on the mean of the pictures, and without both air temperatures on contrast alone.
    Raises InputError for input that can't be analysed.

    Parameters
    ----------
    survey : Survey
        What was measured, and how to analyse it.
    thermograms : iterable of Thermogram, optional
        Pictures in memory, in place of the survey's own.
    search : {"regions", "picture"}, optional
        By default the wall regions, if they cover half of the picture or more.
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
    searched_area = find_search_area(result, search)
    view, room = searched_area.view, _room(result)
    temperature = searched_area.rectified(result.temperature)
    if np.isfinite(temperature).mean() == 0:
        raise InputError("No pixel has a temperature. Check `emissivity` and `t_reflected`.")
    found = segment(temperature, view.cell)
    u = searched_area.rectified(result.u[result.method]) if result.method else None
    maps = Maps(view, temperature, u, None if u is None else u - trend_of(u, found.plain))

    parts: list[Line | Patch] = [*found.lines, *found.patches]
    parts.sort(key=lambda part: -abs(part.contrast) * part.core.sum())
    anomalies = tuple(describe(part, found, maps, room) for part in parts)
    hot = np.inf if room is None else max(room.t_in, room.t_out) + _HEATER
    rules = Rules(
        survey.plate or DEFAULT_PLATE,
        DEFAULT_CLEARANCE if survey.clearance is None else survey.clearance,
        view.cell or ASSUMED_WIDTH / view.shape[1],
        view.covered(searched_area.objects),
        union(
            (p.core for p, a in zip(parts, anomalies, strict=True) if a.t_surface > hot), view.shape
        ),
    )
    spots, unfit = rank_spots(found, maps, rules)
    plain = _plain_wall(result, searched_area, found, maps, room)
    warnings = (
        *unfit,
        *_doubts(result, plain, anomalies, room, found),
        *searched_area.warnings,
        *check_walls(result, {n: m & ~searched_area.sky for n, m in result.walls.items()}),
        *result.warnings,
    )
    return Screening(
        anomalies,
        tuple(spots),
        plain,
        float(mean_of(u)) / plain.u if u is not None and plain.u and plain.u > 0 else None,
        searched_area.scale,
        searched_area.searched,
        rules.plate,
        rules.clearance,
        warnings,
        result,
        searched_area.pixels,
        tuple(part.core for part in parts),
        view,
    )


def _room(result: SurveyResult) -> Room | None:
    if result.side != "inside" or result.method is None:
        return None
    t_in, t_out = (float(result.history.conditions[name].mean()) for name in ("t_in", "t_out"))
    # The humidity that a camera stores is a setting, nearly always its default, and not the room's.
    return Room(t_in, t_out, result.survey.humidity) if t_in != t_out else None


def _plain_wall(
    result: SurveyResult,
    searched_area: SearchArea,
    found: Segmentation,
    maps: Maps,
    room: Room | None,
) -> PlainWall:
    share = float(found.plain.sum() / np.isfinite(maps.temperature).sum())
    t_surface = median_of(maps.temperature[found.plain])
    if maps.u is None or result.method is None:
        return PlainWall(share, t_surface)
    area = np.where(searched_area.view.projected(found.plain) & searched_area.pixels, 1.0, 0.0)
    spread = weighted_u(result.u[result.method], result.uncertainty[result.method], area)[1]
    u = float(mean_of(maps.u[found.plain]))
    return PlainWall(share, t_surface, u, spread, *(room.judge(t_surface) if room else ()))


def _doubts(
    result: SurveyResult,
    plain: PlainWall,
    anomalies: Sequence[Anomaly],
    room: Room | None,
    found: Segmentation,
) -> Iterator[Notice]:
    survey = result.survey
    if result.method is None:
        missing = [f"`t_{end}`" for end in ("in", "out") if getattr(survey, f"t_{end}") is None]
        yield Notice(
            "contrast-only",
            "This rests on contrast alone. U, ψ, the temperature factor and the mould risk are "
            "unknown, and so is whether the wall was losing enough heat to show its faults. Give "
            f"{' and '.join(missing)} for them.",
        )
    if found.crowded and not found.cluttered:
        yield Notice(
            "little-plain-wall",
            "Some linear anomalies are so close that their heat meets. ψ is measured from the wall "
            "between them, so it reads low, and the plain wall's U high. For the whole wall's "
            "loss, use the mean U of a region that spans several of them.",
        )
    elif plain.share < _LEAST_PLAIN or found.cluttered:
        yield Notice(
            "little-plain-wall",
            "Little of what was searched looks like one plain wall, so the anomalies may be "
            "windows, furniture or other surfaces, and faint ones may be missed. Outline the wall "
            "with `region` and `search='regions'`, and `exclude` what is not wall.",
        )
    if room and not survey.reference:
        doubt = survey.accuracy.get("camera", Accuracy().camera) / abs(room.t_in - room.t_out)
        factors = [plain.f_rsi, *(each.f_rsi for each in anomalies)]
        if any(factor is not None and abs(factor - LEAST_FACTOR) < doubt for factor in factors):
            yield Notice(
                "mould-uncertain",
                f"The camera's offset can move a temperature factor by {doubt:.2f}, which could "
                f"carry one across the limit of {LEAST_FACTOR:.2f}. Remove it with `reference`.",
            )
