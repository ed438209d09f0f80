"""Screening: a wall's thermal bridges and patches, and where to put a heat flux plate."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from qirt.accuracy import Accuracy
from radiometry import InputError, Notice, Thermogram

from .anomalies import Anomaly, Maps, Room, describe
from .findings import Findings, take_apart
from .ground import ASSUMED_WIDTH, Ground, Scale, Search, Searched, ground_of
from .heat_loss import weighted_u
from .lines import Line
from .mould import LEAST_FACTOR
from .outline import Mask, View
from .patches import Patch
from .pixels import mean_of, median_of, union
from .spots import DEFAULT_CLEARANCE, DEFAULT_PLATE, Rules, Spot, rank_spots
from .trend import trend_of

if TYPE_CHECKING:
    from qirt.survey.result import SurveyResult
    from qirt.survey.settings import Survey
    from qirt.survey.stream import Progress

_HEATER = 3.0  # K above the room's air
_LEAST_PLAIN = 0.4  # share of what was searched
# These qualify a U-value, and a screening on contrast alone has none.
_OF_U_ALONE = ("few-frames", "stored-settings")


@dataclass(frozen=True)
class PlainWall:
    """The wall between the anomalies: its `share` of what was searched, and as in an Anomaly."""

    share: float
    t_surface: float
    u: float | None = None
    uncertainty: float | None = None
    f_rsi: float | None = None
    surface_humidity: float | None = None
    mould_risk: bool | None = None


@dataclass(frozen=True, eq=False)
class Screening:
    """`anomalies`, the largest first, and `spots` for a `plate` with its `clearance`, best first.

    `incidence_factor` is the mean U of all that was searched over the plain wall's. `result` holds
    the maps behind it. `pixels` are those searched, and `outlines` each anomaly's cells in `view`.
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
    result: "SurveyResult" = field(repr=False)
    pixels: Mask = field(repr=False)
    outlines: tuple[Mask, ...] = field(repr=False)
    view: View = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints and screening.json holds."""
        survey = self.result.to_dict()
        return {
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


def screen(
    survey: "Survey",
    thermograms: Iterable[Thermogram] | None = None,
    *,
    search: Search | None = None,
    workers: int | None = None,
    progress: "Progress | None" = None,
) -> Screening:
    """Screen the mean of a survey's pictures, or of `thermograms` in memory.

    Without both air temperatures it works on contrast alone. `search` is `regions` or `picture`:
    by default the wall regions, if they cover half of the picture or more.
    Raises InputError for input that can't be analysed.
    """
    from qirt.survey.analysis import analyse, observe

    if search not in (None, "regions", "picture"):
        raise InputError(f"The search covers 'regions' or 'picture', not '{search}'.")
    run = observe if survey.t_in is None or survey.t_out is None else analyse
    result = run(survey, thermograms, workers=workers, progress=progress)
    ground = ground_of(result, search)
    view, room = ground.view, _room(result)
    temperature = ground.seen(result.temperature)
    if np.isfinite(temperature).mean() == 0:
        raise InputError("No pixel has a temperature. Check --emissivity and --t-reflected.")
    found = take_apart(temperature, view.cell)
    u = ground.seen(result.u[result.method]) if result.method else None
    maps = Maps(view, temperature, u, None if u is None else u - trend_of(u, found.plain))

    parts: list[Line | Patch] = [*found.lines, *found.patches]
    parts.sort(key=lambda part: -abs(part.contrast) * part.core.sum())
    anomalies = tuple(describe(part, found, maps, room) for part in parts)
    hot = np.inf if room is None else max(room.t_in, room.t_out) + _HEATER
    rules = Rules(
        survey.plate or DEFAULT_PLATE,
        DEFAULT_CLEARANCE if survey.clearance is None else survey.clearance,
        view.cell or ASSUMED_WIDTH / view.shape[1],
        view.covered(ground.objects),
        union(
            (p.core for p, a in zip(parts, anomalies, strict=True) if a.t_surface > hot), view.shape
        ),
    )
    spots, unfit = rank_spots(found, maps, rules)
    plain = _plain_wall(result, ground, found, maps, room)
    warnings = (
        *unfit,
        *_doubts(result, plain, anomalies, room, found),
        *ground.warnings,
        *_inherited(result, ground),
    )
    return Screening(
        anomalies,
        tuple(spots),
        plain,
        float(mean_of(u)) / plain.u if u is not None and plain.u and plain.u > 0 else None,
        ground.scale,
        ground.searched,
        rules.plate,
        rules.clearance,
        warnings,
        result,
        ground.pixels,
        tuple(part.core for part in parts),
        view,
    )


def _room(result: "SurveyResult") -> Room | None:
    if result.side != "inside" or result.method is None:
        return None
    t_in, t_out = (float(result.history.conditions[name].mean()) for name in ("t_in", "t_out"))
    # The humidity that a camera stores is a setting, nearly always its default, and not the room's.
    return Room(t_in, t_out, result.survey.humidity) if t_in != t_out else None


def _plain_wall(
    result: "SurveyResult", ground: Ground, found: Findings, maps: Maps, room: Room | None
) -> PlainWall:
    share = float(found.plain.sum() / np.isfinite(maps.temperature).sum())
    t_surface = median_of(maps.temperature[found.plain])
    if maps.u is None or result.method is None:
        return PlainWall(share, t_surface)
    area = np.where(ground.view.projected(found.plain) & ground.pixels, 1.0, 0.0)
    spread = weighted_u(result.u[result.method], result.uncertainty[result.method], area)[1]
    u = float(mean_of(maps.u[found.plain]))
    return PlainWall(share, t_surface, u, spread, *(room.judge(t_surface) if room else ()))


def _inherited(result: "SurveyResult", ground: Ground) -> Iterator[Notice]:
    """The survey's own warnings, but for those about numbers that a screening does not give."""
    of_facade = result.facade.warnings if result.facade else ()
    moot = ["sky-in-region", *(() if result.method else _OF_U_ALONE)]
    if result.pixels["out_of_range"] <= ground.sky.sum():
        moot.append("out-of-range")
    for notice in result.warnings:
        if notice not in of_facade and notice.code not in moot:
            yield notice


def _doubts(
    result: "SurveyResult",
    plain: PlainWall,
    anomalies: Sequence[Anomaly],
    room: Room | None,
    found: Findings,
) -> Iterator[Notice]:
    survey = result.survey
    if result.method is None:
        missing = [f"--t-{end}" for end in ("in", "out") if getattr(survey, f"t_{end}") is None]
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
            "with --region and --search regions, and --exclude what is not wall.",
        )
    if room and not survey.reference:
        doubt = survey.accuracy.get("camera", Accuracy().camera) / abs(room.t_in - room.t_out)
        factors = [plain.f_rsi, *(each.f_rsi for each in anomalies)]
        if any(factor is not None and abs(factor - LEAST_FACTOR) < doubt for factor in factors):
            yield Notice(
                "mould-uncertain",
                f"The camera's offset can move a temperature factor by {doubt:.2f}, which could "
                f"carry one across the limit of {LEAST_FACTOR:.2f}. Remove it with --reference.",
            )
