"""The main job: a survey's pictures to U-values."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from qirt.accuracy import COVERAGE, Accuracy
from qirt.logs.series import seconds
from qirt.physics.methods import Method, leading
from qirt.wall import read_wall
from radiometry import Thermogram

from . import checks, inputs, object_checks, picture_checks
from .averages import FITTED, Average, check_difference
from .chain import Conditions, Readings
from .edges import Picture, kelvin_per_unit, pixel_noise
from .emissivity import EmissivityTest
from .estimate import estimate
from .frames import other_inputs
from .plan import Plan, make_plan
from .regions import Mask
from .result import History, SurveyResult
from .settings import Survey
from .steadiest import offer, steadiest_period
from .stream import Progress, run
from .sums import Sums, Task
from .uncertainty import Propagation, limits_of


def analyse(
    survey: Survey,
    thermograms: Iterable[Thermogram] | None = None,
    *,
    workers: int | None = None,
    progress: Progress | None = None,
) -> SurveyResult:
    """U per region and per pixel, from the survey's pictures or from `thermograms` in memory.

    `workers` threads share the work, and `progress` is called with the frames done and in all.
    Raises InputError for input that can't be analysed.
    """
    return _Analysis(survey, make_plan(survey, thermograms, flux=True), workers, progress).whole()


def observe(
    survey: Survey,
    thermograms: Iterable[Thermogram] | None = None,
    *,
    workers: int | None = None,
    progress: Progress | None = None,
) -> SurveyResult:
    """The same with no method and no need of air temperatures: the mean temperature map alone."""
    plan = make_plan(survey, thermograms, flux=False)
    return _Analysis(survey, plan, workers, progress).temperatures()


class _Analysis:
    """The pass over a survey's frames, after a first one for the emissivity if that is measured."""

    def __init__(
        self, survey: Survey, plan: Plan, workers: int | None, progress: Progress | None
    ) -> None:
        self.survey, self.plan, self.workers, self.progress = survey, plan, workers, progress
        self.task, self.warnings = plan.task, list(plan.warnings)
        self.wall = read_wall(survey.wall) if survey.wall else None
        self.limits = limits_of(
            replace(Accuracy(), **survey.accuracy),
            self.task.chain,
            stored_reflection=survey.t_reflected is None,
        )
        self.measured: tuple[float, float] | None = None
        if survey.emissivity_tape or survey.emissivity_contact:
            self._measure_emissivity()
        self.sums = self._run(self.task)
        self.readings = Readings.joined(self.sums.readings)
        self.history = self._history()

    def temperatures(self) -> SurveyResult:
        """The result, but for all that needs a method."""
        survey, stream, layout, sums = self.survey, self.plan.stream, self.task.layout, self.sums
        temperature, wall = sums.maps(whole_series=False)[0], layout.wall
        beyond = sums.out_of_range
        pixels = {
            "wall": int(wall.sum()),
            "not_computed": int((np.isnan(temperature) & wall).sum()),
            "out_of_range": 0 if beyond is None else int((beyond & wall).sum()),
        }
        skipped = (*stream.frames.skipped, *sums.skipped)
        warnings = (
            *picture_checks.check_settings(survey, stream.first, self.task.chain),
            *picture_checks.check_series(self.history, skipped, sums.moved),
            *picture_checks.check_pixels(pixels, stream.first),
            *sums.warnings.values(),
            *self.warnings,
        )
        return SurveyResult(
            survey,
            self.plan.side,
            None,
            self.task.average,
            results=(),
            warnings=tuple(dict.fromkeys(warnings)),
            u={},
            uncertainty={},
            temperature=temperature,
            walls=layout.walls,
            objects=layout.objects,
            excluded=layout.excluded,
            history=self.history,
            skipped=skipped,
            inputs=(
                *inputs.condition_inputs(dict(survey), self.history),
                *inputs.picture_inputs(survey, stream.first, self.history, self.measured),
            ),
            pixels=pixels,
            first=stream.first,
            files=(*dict.fromkeys(f.path for f in stream.frames.frames), *other_inputs(survey)),
            partial=np.isfinite(temperature) & (sums.lost is not None and sums.lost[0] > 0),
        )

    def whole(self) -> SurveyResult:
        """The result, with U-values."""
        survey, task, history = self.survey, self.task, self.history
        check_difference(history.difference, task.average)
        base = self.temperatures()
        if survey.t_reflected is None and "t_reflected" not in survey.accuracy:
            self._doubt_stored_reflection()
        further = self._emissivity_test(self.readings).further if self.measured else dict
        propagation = Propagation(task.chain, self.readings, self.limits, further)
        clock = None if history.times is None else seconds(history.times)
        estimates = {
            (region, method.name): estimate(
                region,
                method,
                history.flux[region, method.name],
                propagation,
                average=task.average,
                seconds=clock,
                wall=self.wall,
            )
            for region in task.layout.walls
            for method in task.methods
        }
        results = tuple(result for result, _ in estimates.values())
        # The largest region has the least noise, so its fit serves every pixel.
        main = max(task.layout.walls, key=lambda name: task.layout.areas[name].size)
        averages = [estimates[main, method.name][1] for method in task.methods]
        sides = {str(method.side) for method in task.methods}
        steadiest = steadiest_period(history, outside="outside" in sides)
        sky = self._sky(base.temperature)
        warnings = (
            *picture_checks.check_sky(sky, task.layout.walls),
            *checks.check_results(history, results, task.average),
            *object_checks.check_objects(base.temperature, task.layout.objects, self.plan.stream),
            *object_checks.check_paper(survey, task.chain, history),
            *picture_checks.check_unit(history, base.warnings),
            *checks.check_conditions(history, sides, task.average, self.plan.logs),
            *(notice for _, average in estimates.values() for notice in average.warnings),
            *base.warnings,
            *(self.wall.warnings if self.wall else ()),
            *([offer(steadiest)] if steadiest and task.average not in FITTED else ()),
        )
        maps = self._maps(averages)
        result = replace(
            base,
            method=leading(task.methods).name,
            results=results,
            warnings=tuple(dict.fromkeys(warnings)),
            u=maps,
            uncertainty={
                m.name: self._spread(propagation, base.temperature, maps[m.name], m, main, average)
                for m, average in zip(task.methods, averages, strict=True)
            },
            inputs=(
                *base.inputs,
                *inputs.method_inputs(task.methods, survey.height, self.limits, survey.accuracy),
            ),
            sky=sky,
            steadiest=steadiest,
        )
        if survey.corners is None:
            return result
        from qirt.facade import map_facade

        facade = map_facade(result)
        return replace(result, facade=facade, warnings=(*result.warnings, *facade.warnings))

    def _run(self, task: Task) -> Sums:
        return run(self.plan.stream, task, workers=self.workers, progress=self.progress)

    def _sky(self, temperature: Picture) -> Mask | None:
        if self.plan.side != "outside":
            return None
        from qirt.facade.sky import sky_pixels

        t_out = float(self.history.conditions["t_out"].mean())
        return sky_pixels(temperature, np.ones(temperature.shape, bool), t_out)

    def _doubt_stored_reflection(self) -> None:
        """A camera left at 20 °C on a frosty night is off by far more than the usual limit."""
        conditions = self.history.conditions
        if "t_reflected" in conditions:
            gap = np.mean(conditions["t_reflected"] - conditions[self.task.methods[0].air])
            self.limits["t_reflected"] = max(self.limits["t_reflected"], abs(float(gap)))

    def _emissivity_test(self, readings: Readings) -> EmissivityTest:
        return EmissivityTest.of(self.survey, self.task.chain, readings)

    def _measure_emissivity(self) -> None:
        if self.survey.emissivity_contact:
            self.limits["contact"] = self.survey.accuracy.get("reference", self.limits["t_in"])
        readings = Readings.joined(self._run(replace(self.task, methods=())).readings)
        value, width, doubts = self._emissivity_test(readings).settle(self.limits)
        self.measured = value, width
        self.warnings += doubts
        self.task = replace(self.task, replaced={**self.task.replaced, "emissivity": value})

    def _history(self) -> History:
        frames, index, task = self.plan.stream.frames, self.sums.index, self.task
        conditions = Conditions(task.chain, self.readings)
        values = {name: v for name, v in conditions.values.items() if name != "emissivity"}
        if self.plan.wind is not None:
            values["wind"] = self.plan.wind[index]
        if task.chain.references:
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

    def _spread(
        self,
        propagation: Propagation,
        temperature: Picture,
        u: Picture,
        method: Method,
        region: str,
        average: Average,
    ) -> Picture:
        """The uncertainty map."""
        first = self.plan.stream.first
        noise = pixel_noise(first.pixels[:240, :320]) * kelvin_per_unit(first)

        def across(pixels: Picture, own: float | None) -> Picture:
            return propagation.across(
                pixels,
                method,
                self.readings.seen[region],
                own,
                self.task.average,
                average.fitted,
                scatter=COVERAGE * average.standard_error,
                noise=noise,
            ).astype(np.float32)

        spread = across(temperature, None)
        for area, own in self.task.layout.patches:
            area.put(spread, across(area.take(temperature), own))
        spread[np.isnan(u)] = np.nan
        return spread
