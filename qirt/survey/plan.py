"""Everything that is settled before the pass: frames, logs, regions, methods."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from qirt.logs.series import Series
from qirt.physics.convection import Side
from qirt.physics.methods import DEFAULT_HEIGHT, Method, choose_methods
from radiometry import InputError, Notice, Thermogram

from .averages import check_difference
from .chain import Chain, Readings
from .frames import find_frames
from .layout import Layout, lay_out, region_sources
from .logged import CONDITIONS, match_logs
from .lookup import seen_as
from .opening import Stream, earlier_view, open_stream
from .settings import Survey
from .sums import Task


@dataclass(frozen=True, eq=False)
class Plan:
    """The pass to make. `logs` are the conditions' whole records, and `wind` each frame's own."""

    stream: Stream
    task: Task
    side: Side | None
    logs: Mapping[str, Series]
    wind: np.typing.NDArray[np.floating] | None
    warnings: tuple[Notice, ...]


def make_plan(survey: Survey, thermograms: Iterable[Thermogram] | None, *, flux: bool) -> Plan:
    """Check all that can be checked without the pass. Without `flux` no method is chosen."""
    matched = match_logs(survey, find_frames(survey, thermograms))
    layout = lay_out(survey, matched.frames.frames[0].shape)
    stream = open_stream(matched.frames, align=survey.align, keep_outliers=survey.keep_outliers)
    kept = set(map(id, stream.frames.frames))
    readings = matched.readings.at(np.array([id(f) in kept for f in matched.frames.frames]))
    first, average = stream.first, survey.average or "mean"
    replaced = {
        name: value
        for name in ("emissivity", "distance", "humidity", "t_atmosphere")
        if (value := getattr(survey, name)) is not None
    }
    if survey.emissivity_tape or survey.emissivity_contact:
        if survey.emissivity:
            raise InputError("Give the emissivity or measure it, not both. Leave out --emissivity.")
        replaced["emissivity"] = 0.9  # until it is measured
    available = _available(survey, first, layout, "emissivity" in replaced)
    path = first.settings and replace(first.settings, **replaced)
    seen = {
        name: float(seen_as(first, np.array(np.median(_finite(area.take(first.pixels)))), path))
        for name, area in layout.areas.items()
    }
    side = survey.side
    methods: tuple[Method, ...] = ()
    warnings: list[Notice] = []
    if flux:
        side, methods, warnings = _methods(survey, available, readings, seen, layout)
        if {"t_in", "t_out"} <= readings.given.keys():
            check_difference(readings.given["t_in"] - readings.given["t_out"], average)
    if survey.corners and side == "outside" and "t_out" in readings.given:
        from qirt.facade.pixels import grown
        from qirt.facade.sky import sky_pixels

        t = seen_as(first, first.pixels, path)
        sky = sky_pixels(t, layout.wall, float(readings.given["t_out"][0]))
        # The lens mixes the sky into the pixels beside it.
        layout = lay_out(survey, first.shape, grown(sky, 2))
    if survey.region or survey.exclude or survey.corners:
        warnings += earlier_view(stream)
    wind = readings.given.get("wind")
    if wind is not None:
        # The wall answers to the mean wind, not to each gust.
        readings = replace(readings, given={**readings.given, "wind": 0 * wind + wind.mean()})
    chain = Chain(
        first.planck,
        corrected=first.settings is None,
        sources=region_sources(survey),
        emissivities=layout.emissivities,
        references={name: _probe(readings, name) for name in survey.reference},
        height=survey.height or DEFAULT_HEIGHT,
    )
    task = Task(layout, chain, readings, methods, replaced, average)
    return Plan(stream, task, side, matched.logs, wind, (*stream.frames.warnings, *warnings))


def nearer_side(t_surface: float, t_in: float, t_out: float) -> tuple[Side, Notice]:
    """The side whose air a surface is nearer to, and the notice that says so."""
    side: Side = "inside" if abs(t_surface - t_in) <= abs(t_surface - t_out) else "outside"
    return side, Notice(
        "side-assumed",
        f"The wall, at about {t_surface:.0f} °C, is nearer the {side} air, so it was taken as seen "
        f"from the {side}. Confirm that with --side or --method.",
    )


def _finite(values: np.typing.NDArray[np.floating]) -> np.typing.NDArray[np.floating]:
    known = values[:: len(values) // 5000 + 1]
    known = known[np.isfinite(known)]
    return known if known.size else np.full(1, np.nan)


def _available(survey: Survey, first: Thermogram, layout: Layout, emissivity: bool) -> set[str]:
    """The inputs that are given or stored."""
    available = {name for name in CONDITIONS if getattr(survey, name) is not None}
    if emissivity or layout.walls.keys() <= layout.emissivities.keys():
        available.add("emissivity")
    stored = first.settings
    if stored and (first.calibration or stored.emissivity < 1):
        return available | {"emissivity", "t_reflected"}
    if stored and "emissivity" in available and "t_reflected" not in available:
        raise InputError("To correct apparent temperatures for emissivity, give --t-reflected too.")
    return available


def _methods(
    survey: Survey,
    available: set[str],
    readings: Readings,
    seen: Mapping[str, float],
    layout: Layout,
) -> tuple[Side | None, tuple[Method, ...], list[Notice]]:
    side, warnings = survey.side, []
    if not side and not survey.method:
        side = "inside"
        if {"t_in", "t_out"} <= available:
            sources = region_sources(survey)
            t_in, t_out = (
                seen[sources[name]] if name in sources else float(readings.given[name][0])
                for name in ("t_in", "t_out")
            )
            side, notice = nearer_side(seen[next(iter(layout.walls))], t_in, t_out)
            warnings.append(notice)
    methods = choose_methods(
        survey.method, side, available, convection=survey.convection, coefficient=survey.coefficient
    )
    return side or methods[0].side, methods, warnings


def _probe(readings: Readings, reference: str) -> str:
    """The input whose probe gives a reference's true temperature: then both err alike."""
    for name in ("t_in", "t_out"):
        if np.array_equal(readings.given.get(name, ()), readings.known[reference]):
            return name
    return "reference"
