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
from qirt.logs.series import Series
from qirt.logs.sources import Reader, Source, SourceLike, parse_source
from qirt.physics.convection import Side
from qirt.physics.methods import leading
from qirt.survey.model.averages import LEAST_DIFFERENCE, check_difference
from qirt.survey.model.conditions import Conditions, Readings, Setup
from qirt.survey.model.estimate import Estimate
from qirt.survey.model.uncertainty import Propagation
from qirt.survey.result.survey import History, Period
from qirt.survey.settings.errors import REFLECTED_LIMITS
from qirt.survey.settings.inputs import CONDITIONS, Input, Inputs, resolve, sourced
from qirt.survey.settings.survey import Survey
from qirt.wall import Wall
from radiometry import InputError, Notice
from radiometry.calibration import LONG_WAVE

from .conclusion import conclude
from .plan import settle_methods

_SURFACE = "surface"
_CAMERA_ADVICE = (
    "If `t_surface` is from a contact probe, give its limit, as `accuracy='camera=0.2'`. With a "
    "camera, read foil in the same picture and add `foil=True`."
)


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
    inputs, history, steadiest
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
        Which of the logged readings count.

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
    )
    inputs = resolve(survey, None)
    surface = sourced(parse_source(t_surface, "temperature"), "°C")
    inputs = replace(inputs, entries={"t_surface": surface, **inputs.entries})
    sources = inputs.sources
    if foil and "t_reflected" not in sources:
        raise InputError("`foil` describes `t_reflected`. Give that too.")
    if missing := [f"`{n}`" for n in ("t_in", "t_out") if n not in sources]:
        raise InputError(f"A U-value needs the air on both sides. Give {' and '.join(missing)}.")
    record, times, logs = _read(sources, selection or Selection(), survey.average or "mean")
    return _analyse(survey, inputs, record, times, logs, foil=foil)


def _read(
    sources: Mapping[str, Source], selection: Selection, average: str
) -> tuple[Record, Times | None, dict[str, Series]]:
    reader = Reader()
    read = {
        name: reader.read(source, "wind" if name == "wind" else "temperature")
        for name, source in sources.items()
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
    return record, record.times if logs else None, logs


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
    measured = {name: record[name] for name in CONDITIONS if name in record.values}
    given = measured | {n: np.full(len(record), x) for n, x in inputs.constants(None).items()}
    t_apparent = {_SURFACE: record["t_surface"]}
    if foil:
        t_apparent["foil"] = given.pop("t_reflected")
        if "t_reflected" not in inputs.given_limits:
            limits = {**inputs.limits, "t_reflected": REFLECTED_LIMITS["region"]}
            inputs = replace(inputs, limits=limits)
    sources = {"t_reflected": "foil"} if foil else {}
    setup = Setup(LONG_WAVE, corrected=True, sources=sources, height=inputs["height"].value)
    readings = Readings(t_apparent, given).in_mean_wind()
    conditions = Conditions(setup, readings)
    flux = {(_SURFACE, m.name): conditions.flux(m, record["t_surface"]) for m in methods}
    history = History((), times, measured, {_SURFACE: record["t_surface"]}, flux)
    propagation = Propagation(setup, readings, inputs.limits)
    found = conclude(survey, inputs, methods, history, propagation, logs)
    return SpotResult(
        side,
        leading(methods).name,
        survey.average or "mean",
        tuple(
            replace(each, advice=_CAMERA_ADVICE) if each.largest == "camera" else each
            for each in found.results
        ),
        (*found.warnings, *record.warnings, *doubts),
        tuple(inputs.listed(record.values, methods)),
        history,
        found.steadiest,
    )
