"""From each frame's flux to the results and their checks, for pictures and typed readings alike."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from qirt.physics.methods import Method, leading
from qirt.survey.checks.conditions import check_conditions, check_results
from qirt.survey.checks.corrections import check_anchor, check_bias, check_history
from qirt.survey.checks.steadiest import offer, steadiest_period
from qirt.survey.model.averages import STEADY, check_difference
from qirt.survey.model.estimate import Estimate
from qirt.survey.model.evidence import Evidence, Outcome
from qirt.survey.model.storage import has_masses
from qirt.survey.result.survey import History, Period
from qirt.survey.settings.inputs import Input
from radiometry import Notice


@dataclass(frozen=True, eq=False)
class Conclusion:
    """The `results`, each method's `outcomes`, and the `history` with the fluxes behind them.

    `inputs` are those that only the conclusion knows.
    """

    results: tuple[Estimate, ...]
    outcomes: Mapping[str, Outcome]
    history: History
    steadiest: Period | None
    warnings: tuple[Notice, ...]
    inputs: tuple[Input, ...]


def conclude(
    evidence: Evidence, methods: Sequence[Method], history: History, lead: str
) -> Conclusion:
    """Each region's U by each method. The region `lead` is the one to show first."""
    average, regions = evidence.average, evidence.regions
    check_difference(history.difference, average)
    outcomes = {
        method.name: evidence.outcome(method, {x: history.flux[x, method.name] for x in regions})
        for method in methods
    }
    history = replace(history, flux={(x, m): outcomes[m].flux[x] for x, m in history.flux})
    results = tuple(each.estimates[region] for region in regions for each in outcomes.values())
    first = outcomes[leading(methods).name]
    steadiest = steadiest_period(history, outside=evidence.side == "outside")
    warnings = (
        *check_results(history, results, evidence.side, average),
        *check_bias(first.estimates[lead], evidence.inputs),
        *check_anchor(first.assessment),
        *check_conditions(history, evidence.side, average, evidence.logs, evidence.inputs),
        *(check_history(evidence) if average == "history" else ()),
        *dict.fromkeys(notice for each in outcomes.values() for notice in each.warnings),
        *(evidence.wall.warnings if evidence.wall else ()),
        *([offer(steadiest)] if steadiest and average in STEADY else ()),
    )
    return Conclusion(
        results, outcomes, history, steadiest, warnings, (*_used(evidence, outcomes),)
    )


def _used(evidence: Evidence, outcomes: Mapping[str, Outcome]) -> Iterator[Input]:
    survey = evidence.survey
    if evidence.average == "history":
        layers = evidence.wall is not None and has_masses(evidence.wall)
        kind = "the wall's layers" if layers else survey.construction
        yield Input(
            "construction", kind or "any", "", "given" if kind else "default", "for stored heat"
        )
        if survey.weather:
            yield Input("weather", str(survey.weather), "", "given", "for stored heat")
    for name, known in survey.known_u.items():
        yield Input(
            "known_u", known.u, "W/(m²·K)", "given", f"of {name}, ± {known.uncertainty:.3g}"
        )
    for name, outcome in outcomes.items():
        if (anchor := outcome.assessment.anchor) and anchor.flux is not None:
            note = f"for {name}, from {', '.join(map(str, survey.measured_flux.values()))}"
            yield Input("plate_scale", anchor.scale, "", "given", note)
