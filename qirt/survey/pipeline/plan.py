"""Everything that is settled before the pass: frames, logs, regions, methods."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from qirt.imaging.filters import grown, median_of
from qirt.imaging.sky import sky_pixels
from qirt.logs.series import Series
from qirt.physics.convection import Side
from qirt.physics.methods import Method, choose_methods
from qirt.survey.frames.listing import find_frames
from qirt.survey.frames.logged import match_logs
from qirt.survey.frames.reference import Stream, earlier_view, open_stream
from qirt.survey.model.averages import check_difference
from qirt.survey.model.conditions import Readings, Setup
from qirt.survey.model.lookup import apparent
from qirt.survey.settings.inputs import resolve
from qirt.survey.settings.layout import lay_out, outlined
from qirt.survey.settings.survey import Survey
from radiometry import InputError, Notice, Thermogram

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
    if survey.emissivity and (survey.emissivity_tape or survey.emissivity_contact):
        raise InputError("Give the emissivity or measure it, not both. Leave out `emissivity`.")
    matched = match_logs(survey, find_frames(survey, thermograms))
    stream = open_stream(matched.frames, align=survey.align, keep_outliers=survey.keep_outliers)
    first, average = stream.first, survey.average or "mean"
    readings = Readings({}, *matched.at(stream.frames))
    probes = {name: _probe(readings, name) for name in survey.reference}
    inputs = resolve(survey, first, own_probe="reference" in probes.values())
    if "t_reflected" in inputs.unknown and "emissivity" in inputs.given:
        raise InputError("To correct apparent temperatures for emissivity, give `t_reflected` too.")
    layout, correction = lay_out(survey, inputs, first.shape), inputs.correction(first)

    def level(region: str) -> float:
        values = layout.areas[region].take(first.pixels)
        return float(apparent(first, np.array(median_of(values)), correction))

    levels = {name: float(values.mean()) for name, values in readings.given.items()}
    levels |= {name: level(region) for name, region in inputs.regions.items()}
    side, warnings = survey.side, list[Notice]()
    methods: tuple[Method, ...] = ()
    if flux:
        every_wall = layout.walls.keys() <= inputs.emissivities.keys()
        available = inputs.available | ({"emissivity"} if every_wall else set())
        t_wall = level(next(iter(layout.walls)))
        side, methods, warnings = settle_methods(survey, available, t_wall, levels)
        inputs = inputs.beside_air(levels[methods[0].air])
        if {"t_in", "t_out"} <= readings.given.keys():
            check_difference(readings.given["t_in"] - readings.given["t_out"], average)
    if survey.corners and side == "outside" and "t_out" in readings.given:
        t = apparent(first, first.pixels, correction)
        sky = sky_pixels(t, outlined(survey, first.shape), float(readings.given["t_out"][0]))
        # The lens mixes the sky into the pixels beside it.
        layout = lay_out(survey, inputs, first.shape, grown(sky, 2))
    if survey.region or survey.exclude or survey.corners:
        warnings += earlier_view(stream)

    setup = Setup(
        first.planck,
        corrected=first.settings is None,
        sources=inputs.regions,
        emissivities=inputs.emissivities,
        references=probes,
        height=inputs["height"].value,
    )
    task = Task(layout, setup, readings.in_mean_wind(), methods, inputs, average)
    wind = readings.given.get("wind")
    return Plan(stream, task, side, matched.logs, wind, (*stream.frames.warnings, *warnings))


def settle_methods(
    survey: Survey, available: Collection[str], t_surface: float, levels: Mapping[str, float]
) -> tuple[Side, tuple[Method, ...], list[Notice]]:
    """The side and the methods. With neither named, the side is that of the nearer air."""
    side, warnings = survey.side, []
    if not side and not survey.method:
        side = "inside"
        if {"t_in", "t_out"} <= levels.keys():
            if abs(t_surface - levels["t_in"]) > abs(t_surface - levels["t_out"]):
                side = "outside"
            message = (
                f"The wall, at about {t_surface:.0f} °C, is nearer the {side} air, so it was taken "
                f"as seen from the {side}. Confirm that with `side` or `method`."
            )
            warnings.append(Notice("side-assumed", message))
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
