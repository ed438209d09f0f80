"""A survey's pictures to temperatures and U-values, by region and by pixel."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from qirt._core.arrays import Mask, Picture
from qirt.imaging.edges import kelvin_per_unit
from qirt.imaging.noise import pixel_noise
from qirt.imaging.perspective import checked_size
from qirt.imaging.sky import sky_pixels
from qirt.logs.series import seconds
from qirt.physics.methods import leading
from qirt.survey.checks.boards import check_boards
from qirt.survey.checks.objects import check_objects, check_paper
from qirt.survey.checks.pictures import (
    check_count,
    check_foil,
    check_series,
    check_stored,
    check_unit,
)
from qirt.survey.checks.quality import graded, next_steps
from qirt.survey.model.averages import FITTED, Average
from qirt.survey.model.conditions import Conditions, Readings
from qirt.survey.model.emissivity import EmissivityTest
from qirt.survey.model.environment import Environment
from qirt.survey.model.evidence import Evidence
from qirt.survey.model.fields import Fields, Plane
from qirt.survey.model.past import day_before
from qirt.survey.result.survey import History, SurveyResult, count_pixels
from qirt.survey.settings.errors import ERRORS
from qirt.survey.settings.inputs import Inputs
from qirt.survey.settings.layout import outlined
from qirt.survey.settings.survey import Survey
from radiometry import Notice, Thermogram

from .conclusion import conclude
from .maps import Mapper
from .plan import Plan, WallFinder, make_plan
from .stream import Progress, run
from .sums import Sums, Task


def measure(
    survey: Survey,
    thermograms: Iterable[Thermogram] | None = None,
    flux: bool = True,
    *,
    workers: int | None = None,
    progress: Progress | None = None,
    find_wall: WallFinder | None = None,
) -> SurveyResult:
    """The maps and the U-values. Without `flux`, the mean temperature map alone.

    What to take for wall is the caller's to say, and so to check with `check_walls`. Where no
    wall region is drawn, `find_wall` adds one.
    """
    plan = make_plan(survey, thermograms, flux=flux, find_wall=find_wall)
    analysis = _Analysis(survey, plan, workers, progress)
    return analysis.whole() if flux else analysis.temperatures()


def with_warnings(result: SurveyResult, warnings: Iterable[Notice]) -> SurveyResult:
    """The result with these in place of its warnings, and graded by them."""
    result = replace(result, warnings=(*warnings,))
    if not result.results:
        return result
    results = tuple(graded(each, result.warnings, result.survey) for each in result.results)
    result = replace(result, results=results)
    steps = next_steps(result.lead, result.warnings, result.survey, result._advice)
    return replace(result, next_steps=steps)


class _Analysis:
    """The pass over a survey's frames, after a first one for the emissivity if that is measured."""

    def __init__(
        self, survey: Survey, plan: Plan, workers: int | None, progress: Progress | None
    ) -> None:
        self.survey, self.plan, self.workers, self.progress = survey, plan, workers, progress
        self.task, self.warnings = plan.task, list(plan.warnings)
        self.measured = bool(survey.emissivity_tape or survey.emissivity_contact)
        if self.measured:
            self._measure_emissivity()
        self.sums = self._run(self.task)
        self.readings = Readings.joined(self.sums.readings)
        self.history = self._history()

    def temperatures(self) -> SurveyResult:
        """The result, but for all that needs a method."""
        survey, stream, task, sums = self.survey, self.plan.stream, self.task, self.sums
        temperature, layout = sums.maps(whole_series=False)[0], task.layout
        skipped = (*stream.frames.skipped, *sums.skipped)
        warnings = (
            *check_foil(task.inputs, stream.first),
            *check_series(self.history, skipped, sums.moved),
            *sums.warnings,
            *self.warnings,
        )
        return SurveyResult(
            survey,
            self.plan.side,
            None,
            task.average,
            results=(),
            warnings=warnings,
            u={},
            uncertainty={},
            temperature=temperature,
            walls=layout.walls,
            objects=layout.objects,
            excluded=layout.excluded,
            history=self.history,
            skipped=skipped,
            inputs=tuple(task.inputs.listed(self.history.conditions, task.methods)),
            pixels=count_pixels(layout.wall, temperature, sums.out_of_range),
            first=stream.first,
            files=(
                *dict.fromkeys(f.path for f in stream.frames.frames),
                *(frame.path for frame in (self.plan.flat.frames if self.plan.flat else ())),
                *survey.other_files,
            ),
            partial=np.isfinite(temperature) & (sums.lost is not None and sums.lost[0] > 0),
            sky=self._sky(temperature),
            out_of_range=sums.out_of_range,
            region=layout.lead,
            day_before=day_before(self.plan.logs, self.history.times),
        )

    def whole(self) -> SurveyResult:
        """The result, with U-values."""
        task, stream, base = self.task, self.plan.stream, self.temperatures()
        plane = Plane(stream.first.shape, _span(self.survey, task.inputs, stream.first))
        evidence = self._evidence(plane, base.temperature)
        found = conclude(evidence, task.methods, self.history, task.layout.lead)
        warnings = (
            *check_boards(evidence),
            *found.warnings,
            *check_objects(base.temperature, task.layout.objects, stream),
            *check_paper(task.inputs, task.setup, self.history),
            *check_unit(self.history, stream.first),
            *check_stored(task.inputs, stream.first),
            *check_count(self.history),
            *base.warnings,
        )
        # The largest region has the least noise, so its fit serves every pixel.
        main = max(task.layout.walls, key=lambda name: task.layout.areas[name].size)
        noise = pixel_noise(stream.first.pixels[:240, :320]) * kelvin_per_unit(stream.first)
        mapper = Mapper(evidence, plane, base.temperature, task.layout.patches, main, noise)
        read = self._maps([each.averages[main] for each in found.outcomes.values()])
        maps = {name: mapper.maps(each, read[name]) for name, each in found.outcomes.items()}
        result = replace(
            base,
            method=leading(task.methods).name,
            results=found.results,
            u={name: u for name, (u, _) in maps.items()},
            uncertainty={name: width for name, (_, width) in maps.items()},
            history=found.history,
            inputs=(*base.inputs, *found.inputs),
            steadiest=found.steadiest,
            _advice={name: task.inputs.advice(name) for name in ERRORS},
        )
        return with_warnings(result, warnings)

    def _evidence(self, plane: Plane, temperature: Picture) -> Evidence:
        task, times, side = self.task, self.history.times, self.task.methods[0].side
        inputs, layout = task.inputs, task.layout
        masks, flat = {**layout.walls, **layout.objects}, self.plan.flat
        tilt = flat.tilt if flat and "shading" not in inputs.given_limits else 0
        fields = Fields.of(plane, inputs.limits, masks, inputs.boards, tilt)
        conditions = Conditions(task.setup, self.readings)
        return Evidence(
            self.survey,
            inputs,
            side,
            task.setup,
            self.readings,
            [*layout.walls],
            None if times is None else seconds(times),
            self.plan.logs,
            self._emissivity_test(self.readings).further if self.measured else dict,
            fields,
            layout.walls,
            Environment.of(side, conditions, fields, layout, temperature) if inputs.hung else None,
            self.plan.stream.first.seam_error,
        )

    def _run(self, task: Task) -> Sums:
        return run(self.plan.stream, task, workers=self.workers, progress=self.progress)

    def _sky(self, temperature: Picture) -> Mask | None:
        if self.plan.side == "inside":
            return None
        air = self.history.conditions.get("t_out") if self.plan.side else None
        within = outlined(self.survey, self.plan.stream.first.shape)
        return sky_pixels(temperature, within, None if air is None else float(air.mean()))

    def _emissivity_test(self, readings: Readings) -> EmissivityTest:
        return EmissivityTest.of(self.survey, self.task.setup, readings)

    def _measure_emissivity(self) -> None:
        inputs = self.task.inputs
        readings = Readings.joined(self._run(replace(self.task, methods=())).readings)
        value, width, doubts = self._emissivity_test(readings).settle(inputs.limits)
        regions = ", ".join((*self.survey.emissivity_tape, *self.survey.emissivity_contact))
        note = f"measured on {regions}, ± {width:.3f}"
        self.task = replace(self.task, inputs=inputs.with_value("emissivity", value, "", note))
        self.warnings += doubts

    def _history(self) -> History:
        frames, index, task = self.plan.stream.frames, self.sums.index, self.task
        conditions = Conditions(task.setup, self.readings)
        values = {name: v for name, v in conditions.values.items() if name != "emissivity"}
        if self.plan.wind is not None:
            values["wind"] = self.plan.wind[index]
        if task.setup.references:
            values["camera_offset"] = -conditions.shift
        flux = np.concatenate(self.sums.flux)
        return History(
            tuple(frames.frames[i].name for i in index),
            None if frames.times is None else frames.times[index],
            values,
            {name: conditions.region(name) for name in task.layout.walls},
            {
                (region, method.name): flux[:, row, column]
                for row, region in enumerate(task.layout.walls)
                for column, method in enumerate(task.methods)
            },
        )

    def _maps(self, averages: Sequence[Average]) -> Mapping[str, Picture]:
        """Each method's map. A fit's weights are known only now, and take a second pass."""
        sums, fitted = self.sums, self.task.average in FITTED
        if fitted:
            weights = np.zeros((len(averages), len(self.plan.stream.frames.frames)))
            weights[:, sums.index] = [
                np.full(len(sums.index), np.nan) if a.fitted is None else a.fitted for a in averages
            ]
            sums = self._run(replace(self.task, weights=weights))
        names = [method.name for method in self.task.methods]
        return dict(zip(names, sums.maps(whole_series=fitted)[1:], strict=True))


def _span(survey: Survey, inputs: Inputs, first: Thermogram) -> float:
    """The m of wall from a picture's top to its bottom: the wall's height, for want of better."""
    rows, columns = first.shape
    if survey.pixel_size:
        return rows * survey.pixel_size
    if survey.corners and survey.facade_size:
        return rows * math.sqrt(
            math.prod(checked_size(survey.facade_size)) / outlined(survey, first.shape).sum()
        )
    if survey.distance and first.field_of_view:
        return (
            2 * survey.distance * math.tan(math.radians(first.field_of_view) / 2) * rows / columns
        )
    return inputs["height"].value
