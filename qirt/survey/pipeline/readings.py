"""The methods on typed readings or logged temperatures, with no pictures."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from qirt._core.accuracy import Accuracies
from qirt._core.arrays import Times
from qirt._core.plain import plain_result
from qirt.logs.record import Record, Selection, align, timing_warnings
from qirt.logs.series import Series, seconds
from qirt.logs.sources import FromRegion, Reader, SourceLike, parse_source
from qirt.physics.convection import Side
from qirt.physics.methods import leading
from qirt.survey.checks.quality import graded, next_steps
from qirt.survey.frames.logged import read_weather
from qirt.survey.model.averages import LEAST_DIFFERENCE, check_difference
from qirt.survey.model.conditions import Readings, Setup
from qirt.survey.model.estimate import Estimate
from qirt.survey.model.evidence import Evidence
from qirt.survey.result.survey import History, Period
from qirt.survey.settings.errors import ERRORS, REFLECTED_LIMITS
from qirt.survey.settings.inputs import Input, Inputs, resolve, sourced
from qirt.survey.settings.survey import Survey
from qirt.wall import Wall
from radiometry import InputError, Notice
from radiometry.calibration import LONG_WAVE

from .conclusion import conclude
from .plan import settle_methods

_SURFACE, _BOARD = "surface", "board"
_READ_A_BOARD = "Read a foam board beside the spot with the same camera, as `t_environment`."
# With no pictures, there are no regions to advise.
_ADVICE = {
    "camera": "If `t_surface` is from a contact probe, give its limit, as `accuracy='camera=0.2'`. "
    + _READ_A_BOARD,
    "convection": "Confirm the result with a heat flux meter.",
    "emissivity": "Measure the emissivity against a tape.",
    **dict.fromkeys(("t_reflected", "foil", "method"), _READ_A_BOARD),
}


@dataclass(frozen=True, eq=False)
class SpotResult:
    """One spot's U-value by each method.

    Attributes
    ----------
    side, method, average : str
        As used. Of several methods, `method` is the one to show first.
    results : tuple of Estimate
        One for each method.
    warnings : tuple of Notice
        What qualifies the result, and what to do about it.
    inputs, history, steadiest, next_steps
        As in `SurveyResult`.
    """

    side: Side
    method: str
    average: str
    results: tuple[Estimate, ...]
    warnings: tuple[Notice, ...]
    inputs: tuple[Input, ...] = field(repr=False)
    history: History = field(repr=False)
    steadiest: Period | None = None
    next_steps: tuple[str, ...] = ()

    @property
    def lead(self) -> Estimate:
        """The result to show first."""
        return next(each for each in self.results if each.method == self.method)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return plain_result(
            {
                "side": self.side,
                "average": self.average,
                "readings": len(self.history.difference),
                "results": [
                    {k: v for k, v in vars(x).items() if k != "region"} for x in self.results
                ],
                "next_steps": self.next_steps,
                "steadiest": self.steadiest,
                "inputs": self.inputs,
                "warnings": self.warnings,
            }
        )


def spot(
    t_surface: SourceLike,
    *,
    method: str | Sequence[str] | None = None,
    side: str | None = None,
    t_in: SourceLike | None = None,
    t_out: SourceLike | None = None,
    t_reflected: SourceLike | None = None,
    wind: SourceLike | None = None,
    emissivity: float | None = None,
    height: float | None = None,
    convection: str | float | None = None,
    coefficient: float | None = None,
    average: str | None = None,
    accuracy: Accuracies | None = None,
    wall: Wall | str | Path | None = None,
    foil: bool = False,
    selection: Selection | None = None,
    t_environment: SourceLike | None = None,
    construction: str | None = None,
    weather: SourceLike | None = None,
) -> SpotResult:
    """U of one spot, from typed readings or logged temperatures.

    A source is a number, a `Series`, or text: a constant with its unit (`"70.7F"`) or a
    logger's column (`"air.csv:inside"`).

    Parameters
    ----------
    t_surface : source
        The face's corrected °C.
    method, side, t_in, t_out, t_reflected, wind, emissivity, height
        As in `Survey`: in °C, m/s and m.
    convection, coefficient, average, accuracy, wall
        As in `Survey`. The limit of `t_surface` is `camera`: lower it for a contact probe.
    foil : bool
        Whether `t_reflected` was read from foil in the same picture as the surface, so that the
        camera's offset is the same in both.
    selection : Selection, optional
        Which of the logged readings count. `history` takes the days before them from the logs.
    t_environment : source, optional
        The °C of a board beside the spot, read with the same camera or probe.
    construction, weather
        As in `Survey`.

    Returns
    -------
    SpotResult

    Examples
    --------
    >>> spot(17, method="thermometric", t_in=20, t_out=0).results[0].u
    """
    survey = Survey(
        method=method,
        side=side,
        t_in=t_in,
        t_out=t_out,
        t_reflected=t_reflected,
        wind=wind,
        emissivity=emissivity,
        height=height,
        convection=convection,
        coefficient=coefficient,
        average=average,
        accuracy=accuracy,
        wall=wall,
        t_environment=t_environment,
        construction=construction,
        weather=weather,
    )
    if any(isinstance(each, FromRegion) for each in survey.t_environment):
        raise InputError("`t_environment` from a region needs pictures. Give a log or a number.")
    inputs = resolve(survey, None)
    surface = sourced(parse_source(t_surface, "temperature"), "°C")
    inputs = replace(inputs, entries={"t_surface": surface, **inputs.entries})
    sources = inputs.sources
    if foil and "t_reflected" not in sources:
        raise InputError("`foil` describes `t_reflected`. Give that too.")
    if missing := [f"`{n}`" for n in ("t_in", "t_out") if n not in sources]:
        raise InputError(f"A U-value needs the air on both sides. Give {' and '.join(missing)}.")
    record, times, logs = _read(survey, inputs, selection or Selection())
    return _analyse(survey, inputs, record, times, logs, foil=foil)


def _read(
    survey: Survey, inputs: Inputs, selection: Selection
) -> tuple[Record, Times | None, dict[str, Series]]:
    reader, average = Reader(), survey.average or "mean"
    read = {
        name: reader.read(source, "wind" if name == "wind" else "temperature")
        for name, source in inputs.sources.items()
    }
    logs = {name: series for name, series in read.items() if isinstance(series, Series)}
    if logs:
        period = selection.period(align(read))
        record = period.where(selection.keeps(period))
        record = replace(record, warnings=(*record.warnings, *timing_warnings(period)))
    else:
        if selection.start or selection.end or selection.skip or selection.nights:
            raise InputError("`start`, `end`, `skip` and `nights` need a log to choose from.")
        values = {name: np.full(1, value, float) for name, value in read.items()}
        record = selection.apply(Record(np.zeros(1, "datetime64[ms]"), values))
    difference = record["t_in"] - record["t_out"]
    check_difference(difference, average)
    level = np.abs(difference) < LEAST_DIFFERENCE
    if average == "mean" and level.any():
        message = (
            f"{level.sum()} of {len(level)} readings were left out, with inside and outside within "
            f"{LEAST_DIFFERENCE} K. Prefer `average='ratio'`, or set `min_difference`."
        )
        warnings = (*record.warnings, Notice("readings-skipped", message))
        record = replace(record.where(~level), warnings=warnings)
    times = record.times if logs else None
    if weather := read_weather(survey, reader, read):
        if times is None:
            raise InputError("`weather` needs readings with times. Give the airs as logs.")
        logs["weather"] = weather
        record = replace(record, warnings=(*record.warnings, *weather.warnings))
    return record, times, logs


def _analyse(
    survey: Survey,
    inputs: Inputs,
    record: Record,
    times: Times | None,
    logs: Mapping[str, Series],
    *,
    foil: bool,
) -> SpotResult:
    levels = {name: float(values.mean()) for name, values in record.values.items()}
    side, methods, doubts = settle_methods(survey, inputs.available, levels["t_surface"], levels)
    inputs = inputs.on_side(side, methods, levels[methods[0].air])
    measured = {name: record[name] for name in survey.conditions}
    given = measured | {n: np.full(len(record), x) for n, x in inputs.constants(None).items()}
    t_apparent = {_SURFACE: record["t_surface"]}
    if foil:
        t_apparent["foil"] = given.pop("t_reflected")
        if "t_reflected" not in inputs.given_limits:
            limits = {**inputs.limits, "t_reflected": REFLECTED_LIMITS["region"]}
            inputs = replace(inputs, limits=limits)
    if "t_environment" in given:
        t_apparent[_BOARD] = given.pop("t_environment")
    setup = Setup(
        LONG_WAVE,
        corrected=True,
        sources={"t_reflected": "foil"} if foil else {},
        height=inputs["height"].value,
        boards=(_BOARD,) if _BOARD in t_apparent else (),
    )
    readings = Readings(t_apparent, given).in_mean_wind()
    clock = None if times is None else seconds(times)
    evidence = Evidence(survey, inputs, side, setup, readings, [_SURFACE], clock, logs)
    flux = {(_SURFACE, m.name): evidence.conditions.flux(m, record["t_surface"]) for m in methods}
    history = History((), times, measured, {_SURFACE: record["t_surface"]}, flux)
    found = conclude(evidence, methods, history, _SURFACE)
    warnings = (*found.warnings, *record.warnings, *doubts)
    advice = {name: _ADVICE.get(name) or inputs.advice(name) for name in ERRORS}
    results = {
        x.method: replace(graded(x, warnings, survey), advice=x.largest and advice[x.largest])
        for x in found.results
    }
    first = leading(methods).name
    return SpotResult(
        side,
        first,
        survey.average or "mean",
        tuple(results.values()),
        warnings,
        (*inputs.listed(record.values, methods), *found.inputs),
        history,
        found.steadiest,
        next_steps(results[first], warnings, survey, advice),
    )
