"""Everything that is settled before the pass: frames, logs, regions, methods."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from qirt._core.arrays import Floats, Mask
from qirt._core.phrases import counted
from qirt.imaging.filters import grown, median_of
from qirt.imaging.sky import sky_pixels
from qirt.logs.series import Series
from qirt.physics.convection import Side
from qirt.physics.methods import Method, choose_methods, leading, side_of
from qirt.survey.frames.flat import Flat
from qirt.survey.frames.listing import find_frames, flat_frames
from qirt.survey.frames.logged import match_logs
from qirt.survey.frames.reference import Stream, earlier_view, open_stream
from qirt.survey.model.anchors import environment_above
from qirt.survey.model.averages import FITTED, check_difference
from qirt.survey.model.conditions import Readings, Setup
from qirt.survey.model.lookup import apparent
from qirt.survey.settings.inputs import BOARD_EMISSIVITY, method_names, resolve
from qirt.survey.settings.layout import lay_out, outlined
from qirt.survey.settings.survey import Survey
from radiometry import InputError, Notice, Thermogram

from .sums import Task

# From the outside air (0) to the inside air (1): where a face may be either side's.
_UNCLEAR = 0.35, 0.65


class WallFinder(Protocol):
    """Gives the wall in a picture of °C, given the K by which the inside air is the warmer."""

    def __call__(
        self,
        temperature: Floats,
        *,
        side: Side | None,
        difference: float | None,
        pixel_size: float | None,
    ) -> Mask:
        """Its pixels, which may be none."""


@dataclass(frozen=True, eq=False)
class Plan:
    """The pass to make. `logs` are the conditions' whole records, and `wind` each frame's own."""

    stream: Stream
    task: Task
    side: Side | None
    logs: Mapping[str, Series]
    wind: Floats | None
    warnings: tuple[Notice, ...]
    flat: Flat | None


def make_plan(
    survey: Survey,
    thermograms: Iterable[Thermogram] | None,
    *,
    flux: bool,
    find_wall: WallFinder | None = None,
) -> Plan:
    """Check all that can be checked without the pass. Without `flux` no method is chosen."""
    _check_rivals(survey)
    flats = flat_frames(survey)
    matched = match_logs(survey, find_frames(survey, thermograms, flats))
    frames, flat = matched.frames, None
    if flats:
        flat = Flat.of(flats, frames.frames[0].shape)
        frames = flat.removed_from(frames)
    stream = open_stream(frames, align=survey.align, keep_outliers=survey.keep_outliers)
    first, average = stream.first, survey.average or "mean"
    readings = Readings({}, *matched.at(stream.frames))
    probes = {name: _probe(readings, name) for name in survey.reference}
    warnings = [*flat.doubts(frames.frames, first)] if flat else []
    state = "none" if flat is None or flat.pattern is None else "stale" if warnings else "flat"
    inputs = resolve(survey, first, own_probe="reference" in probes.values(), flat=state)
    if flat and flat.pattern is not None:
        note = f"corners less centre, removed by {counted(len(flats), 'flat')}"
        inputs = inputs.with_value("shading", flat.shading, "K", note)
    if "t_reflected" in inputs.unknown and "emissivity" in inputs.given:
        raise InputError("To correct apparent temperatures for emissivity, give `t_reflected` too.")
    layout, correction = lay_out(survey, inputs, first.shape), inputs.correction(first)

    def level(region: str) -> float:
        values = layout.areas[region].take(first.pixels)
        return float(apparent(first, np.array(median_of(values)), correction))

    levels = {name: float(values.mean()) for name, values in readings.given.items()}
    levels |= {name: level(region) for name, region in inputs.regions.items()}
    side, methods, lift = survey.side, tuple[Method, ...](), 0.0
    if flux:
        every_wall = layout.walls.keys() <= inputs.emissivities.keys()
        available = inputs.available | ({"emissivity"} if every_wall else set())
        t_wall = level(next(iter(layout.walls)))
        side, methods, doubts = settle_methods(survey, available, t_wall, levels)
        inputs, warnings = inputs.on_side(side, methods, levels[methods[0].air]), warnings + doubts
        if {"t_in", "t_out"} <= readings.given.keys():
            check_difference(readings.given["t_in"] - readings.given["t_out"], average)
        if inputs.boards and not inputs.hung:
            known = survey.known_u[inputs.boards[0]].u
            lift = environment_above(leading(methods), known, levels, inputs)
    if survey.corners and side == "outside" and "t_out" in readings.given:
        t = apparent(first, first.pixels, correction)
        sky = sky_pixels(t, outlined(survey, first.shape), float(readings.given["t_out"][0]))
        # The lens mixes the sky into the pixels beside it.
        layout = lay_out(survey, inputs, first.shape, grown(sky, 2))
    elif find_wall and not survey.corners and layout.lead not in survey.region:
        t = np.where(layout.free, apparent(first, first.pixels, correction), np.nan)
        difference = levels["t_in"] - levels["t_out"] if flux else None
        found = find_wall(t, side=side, difference=difference, pixel_size=survey.pixel_size)
        layout = lay_out(survey, inputs, first.shape, found=found)
    if survey.region or survey.exclude or survey.corners:
        warnings += earlier_view(stream)

    setup = Setup(
        first.planck,
        corrected=first.settings is None,
        sources=inputs.regions,
        emissivities=dict.fromkeys(inputs.hung, BOARD_EMISSIVITY) | dict(inputs.emissivities),
        references=probes,
        height=inputs["height"].value,
        boards=inputs.boards,
        lift=lift,
        boards_reflect=inputs.boards_reflect,
    )
    task = Task(layout, setup, readings.in_mean_wind(), methods, inputs, average)
    warnings = [*stream.frames.warnings, *warnings]
    return Plan(stream, task, side, matched.logs, readings.given.get("wind"), (*warnings,), flat)


def settle_methods(
    survey: Survey, available: Collection[str], t_surface: float, levels: Mapping[str, float]
) -> tuple[Side, tuple[Method, ...], list[Notice]]:
    """The side and the methods. Where neither names a side, it is that of the nearer air."""
    names, warnings = method_names(survey), []
    side = survey.side or side_of(names)
    if side is None:
        side = "inside"
        if {"t_in", "t_out"} <= levels.keys():
            place = (t_surface - levels["t_out"]) / (levels["t_in"] - levels["t_out"] or np.nan)
            side = "outside" if place < 0.5 else "inside"
            message = (
                f"The wall, at about {t_surface:.0f} °C, is nearer the {side} air, so it was taken "
                f"as seen from the {side}. Confirm that with `side`."
            )
            if not names or _UNCLEAR[0] < place < _UNCLEAR[1]:
                warnings.append(Notice("side-assumed", message))
    # The environmental method takes a usual wind, with a limit to match.
    if names and side_of(names) is None:
        available = {*available, "wind"}
    methods = choose_methods(
        names, side, available, convection=survey.convection, coefficient=survey.coefficient
    )
    return side, methods, warnings


def _check_rivals(survey: Survey) -> None:
    if survey.emissivity and (survey.emissivity_tape or survey.emissivity_contact):
        raise InputError("Give the emissivity or measure it, not both. Leave out `emissivity`.")
    if survey.known_u and survey.measured_flux:
        raise InputError("A map takes one kind of anchor. Give `measured_flux` or `known_u`.")
    if survey.known_u and survey.average in FITTED:
        raise InputError(
            f"`known_u` can't anchor `average='{survey.average}'`. Use `average='history'`."
        )


def _probe(readings: Readings, reference: str) -> str:
    """The input whose probe gives a reference's true temperature: then both err alike."""
    for name in ("t_in", "t_out"):
        if np.array_equal(readings.given.get(name, ()), readings.known[reference]):
            return name
    return "reference"
