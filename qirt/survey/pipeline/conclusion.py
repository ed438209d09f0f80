"""From each frame's flux to the results and their checks, for pictures and typed readings alike."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from qirt.logs.series import Series, seconds
from qirt.physics.methods import Method
from qirt.survey.checks.conditions import check_conditions, check_results
from qirt.survey.checks.steadiest import offer, steadiest_period
from qirt.survey.model.averages import FITTED, Average, check_difference
from qirt.survey.model.estimate import Estimate, estimate
from qirt.survey.model.uncertainty import Propagation
from qirt.survey.result.survey import History, Period
from qirt.survey.settings.inputs import Inputs
from qirt.survey.settings.survey import Survey
from qirt.wall import read_wall
from radiometry import Notice


@dataclass(frozen=True, eq=False)
class Conclusion:
    """The `results`, and the `averages` behind them by region and method."""

    results: tuple[Estimate, ...]
    averages: Mapping[tuple[str, str], Average]
    steadiest: Period | None
    warnings: tuple[Notice, ...]


def conclude(
    survey: Survey,
    inputs: Inputs,
    methods: Sequence[Method],
    history: History,
    propagation: Propagation,
    logs: Mapping[str, Series],
) -> Conclusion:
    """Each region's U by each method. `logs` are the conditions' whole records."""
    average = survey.average or "mean"
    check_difference(history.difference, average)
    clock = None if history.times is None else seconds(history.times)
    wall = read_wall(survey.wall) if survey.wall else None
    results, averages = [], {}
    for region in history.t_surface:
        for method in methods:
            flux = history.flux[region, method.name]
            result, averages[region, method.name] = estimate(
                region, method, flux, propagation, inputs, average=average, seconds=clock, wall=wall
            )
            results.append(result)
    sides = {str(method.side) for method in methods}
    steadiest = steadiest_period(history, outside="outside" in sides)
    warnings = (
        *check_results(history, results, average),
        *check_conditions(history, sides, average, logs),
        *dict.fromkeys(notice for each in averages.values() for notice in each.warnings),
        *(wall.warnings if wall else ()),
        *([offer(steadiest)] if steadiest and average not in FITTED else ()),
    )
    return Conclusion(tuple(results), averages, steadiest, warnings)
