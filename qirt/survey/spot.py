"""The methods on typed readings or logged temperatures, with no pictures."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from qirt.accuracy import Accuracy
from qirt.logs.series import Series, Times, seconds
from qirt.physics.convection import Side
from qirt.physics.methods import DEFAULT_HEIGHT, choose_methods, leading
from qirt.sensors.record import Record, Selection, align, timing_warnings
from qirt.units import Quantity
from qirt.wall import read_wall
from radiometry import InputError, Notice
from radiometry.calibration import LONG_WAVE

from . import checks, inputs
from .averages import FITTED, LEAST_DIFFERENCE, check_difference
from .chain import Chain, Conditions, Floats, Readings
from .estimate import Estimate, estimate
from .logged import CONDITIONS
from .plan import nearer_side
from .result import History, Input, Period
from .settings import Survey
from .sources import Constant, FromRegion, Source, parse_source
from .steadiest import offer, steadiest_period
from .uncertainty import Propagation, limits_of

_SURFACE = "surface"
_CAMERA_ADVICE = (
    "If --t-surface is from a contact probe, give its limit, as --accuracy camera=0.2. With a "
    "camera, read foil in the same picture and add --foil."
)


@dataclass(frozen=True, eq=False)
class SpotResult:
    """One spot's U by each method, of which `method` is the one to show first."""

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
        return {
            "side": self.side,
            "average": self.average,
            "readings": len(self.history.difference),
            "results": [{k: v for k, v in vars(x).items() if k != "region"} for x in self.results],
            "steadiest": self.steadiest,
            "inputs": self.inputs,
            "warnings": self.warnings,
        }


def spot(
    t_surface: str | float | Path,
    *,
    method: str | Sequence[str] | None = None,
    side: str | None = None,
    t_in: str | float | Path | None = None,
    t_out: str | float | Path | None = None,
    t_reflected: str | float | Path | None = None,
    wind: str | float | Path | None = None,
    emissivity: float | None = None,
    height: float | None = None,
    convection: str | float | None = None,
    coefficient: float | None = None,
    average: str | None = None,
    accuracy: Mapping[str, float] | Sequence[str] | None = None,
    wall: str | Path | None = None,
    foil: bool = False,
    selection: Selection | None = None,
) -> SpotResult:
    """U of one spot whose surface is at `t_surface`. Each source is a constant or a log column.

    With `foil`, the reflected temperature was read from foil in the same picture as the surface,
    so that the camera's offset is the same in both. `selection` chooses among logged readings.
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
    sources = {name: source for name in CONDITIONS if (source := getattr(survey, name))}
    sources = {"t_surface": parse_source(t_surface, "temperature"), **sources}
    if foil and "t_reflected" not in sources:
        raise InputError("--foil describes --t-reflected. Give that too.")
    if missing := [f"--{n.replace('_', '-')}" for n in ("t_in", "t_out") if n not in sources]:
        raise InputError(f"A U-value needs the air on both sides. Give {' and '.join(missing)}.")
    record, times, logs = _read(sources, selection or Selection(), survey.average or "mean")
    return _analyse(survey, sources, record, times, logs, foil=foil)


def _read(
    sources: Mapping[str, Source], selection: Selection, average: str
) -> tuple[Record, Times | None, dict[str, Series]]:
    read: dict[str, Series | float] = {}
    for name, source in sources.items():
        if isinstance(source, FromRegion):
            raise InputError(f"'{source}' needs pictures. Use qirt uvalue, or give a number.")
        quantity: Quantity = "wind" if name == "wind" else "temperature"
        read[name] = source.value if isinstance(source, Constant) else source.read(quantity)
    logs = {name: series for name, series in read.items() if isinstance(series, Series)}
    if logs:
        period = selection.period(align(read))
        record = period.where(selection.keeps(period))
        record = replace(record, warnings=(*record.warnings, *timing_warnings(period)))
    else:
        if selection.start or selection.end or selection.skip or selection.nights:
            raise InputError("--start, --end, --skip and --nights need a log to choose from.")
        values = {name: np.full(1, value, float) for name, value in read.items()}
        record = selection.apply(Record(np.zeros(1, "datetime64[ms]"), values))
    difference = record["t_in"] - record["t_out"]
    check_difference(difference, average)
    level = np.abs(difference) < LEAST_DIFFERENCE
    if average == "mean" and level.any():
        message = (
            f"{level.sum()} of {len(level)} readings were left out, with inside and outside within "
            f"{LEAST_DIFFERENCE} K. Prefer --average ratio, or set --min-difference."
        )
        warnings = (*record.warnings, Notice("readings-skipped", message))
        record = replace(record.where(~level), warnings=warnings)
    return record, record.times if logs else None, logs


def _analyse(
    survey: Survey,
    sources: Mapping[str, Source],
    record: Record,
    times: Times | None,
    logs: Mapping[str, Series],
    *,
    foil: bool,
) -> SpotResult:
    side, average, warnings = survey.side, survey.average or "mean", list(record.warnings)
    if not side and not survey.method:
        side, notice = nearer_side(*(record[n].mean() for n in ("t_surface", "t_in", "t_out")))
        warnings.append(notice)
    methods = choose_methods(
        survey.method,
        side,
        [*sources, *(["emissivity"] if survey.emissivity else [])],
        convection=survey.convection,
        coefficient=survey.coefficient,
    )
    measured = {name: record[name] for name in CONDITIONS if name in sources}
    given: dict[str, Floats] = {
        **measured,
        "emissivity": np.full(len(record), survey.emissivity or 1.0),
    }
    if "wind" in given:
        given["wind"] = np.full(len(record), given["wind"].mean())
    seen = {_SURFACE: record["t_surface"], **({"foil": given.pop("t_reflected")} if foil else {})}
    chain = Chain(
        LONG_WAVE,
        corrected=True,
        sources={"t_reflected": "foil"} if foil else {},
        height=survey.height or DEFAULT_HEIGHT,
    )
    limits = limits_of(replace(Accuracy(), **survey.accuracy), chain, stored_reflection=False)
    limits = {
        n: x for n, x in limits.items() if n in ("camera", "convection") or getattr(survey, n)
    }
    readings = Readings(seen, given)
    conditions, propagation = Conditions(chain, readings), Propagation(chain, readings, limits)
    flux = {(_SURFACE, m.name): conditions.flux(m, seen[_SURFACE]) for m in methods}
    clock = None if times is None else seconds(times)
    wall = read_wall(survey.wall) if survey.wall else None
    estimates = [
        estimate(
            _SURFACE,
            m,
            flux[_SURFACE, m.name],
            propagation,
            average=average,
            seconds=clock,
            wall=wall,
        )
        for m in methods
    ]
    results = tuple(
        replace(each, advice=_CAMERA_ADVICE) if each.largest == "camera" else each
        for each, _ in estimates
    )
    history = History((), times, measured, {_SURFACE: seen[_SURFACE]}, flux)
    sides = {str(method.side) for method in methods}
    steadiest = steadiest_period(history, outside="outside" in sides)
    warnings = [
        *checks.check_results(history, results, average),
        *checks.check_conditions(history, sides, average, logs),
        *(notice for _, fit in estimates for notice in fit.warnings),
        *warnings,
        *(wall.warnings if wall else ()),
        *([offer(steadiest)] if steadiest and average not in FITTED else ()),
    ]
    used = (
        Input(
            "t_surface", results[0].t_surface, "°C", "given", inputs.described(sources["t_surface"])
        ),
        *inputs.condition_inputs(sources, history),
        *([Input("emissivity", survey.emissivity, "", "given")] if survey.emissivity else ()),
        *inputs.method_inputs(methods, survey.height, limits, survey.accuracy),
    )
    return SpotResult(
        side or methods[0].side,
        leading(methods).name,
        average,
        results,
        tuple(dict.fromkeys(warnings)),
        used,
        history,
        steadiest,
    )
