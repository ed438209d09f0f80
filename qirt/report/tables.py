"""The tables of U-values that the console and the reports share."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from qirt._core.spelling import as_flags

from .table import MISSING, Table, number
from .units import SI, Unit, Units

if TYPE_CHECKING:
    from qirt.sensors.hfm.result import HfmResult
    from qirt.survey.model.estimate import Estimate
    from qirt.survey.result.facade import Facade
    from qirt.wall import Deviation

_CAUSES = {
    "flux": "the plate's calibration",
    "contact": "its contact with the wall",
    "disturbance": "the change that it makes to the flow of heat",
    "radiant": "surroundings that are warmer or colder than the air",
    "t_in": "the inside probe",
    "t_out": "the outside probe",
    "plates": "the scatter between the plates",
    "fit": "what the readings leave open",
    "stored_heat": "heat that the wall stored or gave up",
    "drift": "a flux that changes apart from the pulse",
}


def estimate_table(
    results: Sequence["Estimate"], *, regions: bool = True, units: Units = SI
) -> Table:
    """A row for each region and method."""
    u = units.u
    columns: dict[str, list[str]] = {
        "Region": [each.region if regions else MISSING for each in results],
        "Method": [each.method for each in results],
        "Quality": [each.quality for each in results],
        f"U, {u.label}": [u.number(each.u) for each in results],
        "± (95%)": [u.number(each.uncertainty) for each in results],
        "R-value": [units.r_value(each.u) or MISSING for each in results],
        "Mean": [u.number(each.u_mean) for each in results],
        "Ratio": [u.number(each.u_ratio) for each in results],
        f"Surface, {units.temperature.label}": [
            units.temperature.number(each.t_surface, ".2f") for each in results
        ],
    }
    return Table.of(columns | _design([each.design for each in results], "+z.0%", units), left=3)


def part_table(results: Sequence["Estimate"], units: Units) -> Table:
    """A row for each region, as a client reads it. An unusable value is not shown."""
    values = [
        MISSING if x.quality == "unusable" else units.u_text(x.u, x.uncertainty, units.u.brief)
        for x in results
    ]
    rows = [[x.region, x.quality, u] for x, u in zip(results, values, strict=True)]
    return Table(["Part", "Quality", "U-value"], rows, left=2)


def facade_table(facade: "Facade", units: Units = SI) -> Table:
    """A row for each method."""
    rows = [
        [
            each.method,
            *map(units.u.number, (each.u, each.uncertainty)),
            *map(units.heat_loss.number, (each.heat_loss, each.heat_loss_uncertainty)),
        ]
        for each in facade.results
    ]
    loss = f"Heat loss, {units.heat_loss.label}"
    return Table(["Method", "Area-weighted U", "± (95%)", loss, "± (95%)"], rows)


def hfm_table(result: "HfmResult", units: Units = SI) -> Table:
    """A row for each method that gave a result, with the codes of its doubts."""
    results, u, r = result.results, units.u, units.r
    doubts = (", ".join(doubt.code for doubt in each.doubts) for each in results)
    columns = {
        "Method": [each.method for each in results],
        "Trusted": [f"no: {codes}" if codes else "yes" for codes in doubts],
        f"U, {u.label}": [u.interval(each.u, each.uncertainty) for each in results],
        f"R, {r.label}": [r.interval(each.r, each.r_uncertainty) for each in results],
    }
    return Table.of(columns | _design([each.design for each in results], "+z.1%", units), left=2)


def stopping_table(result: "HfmResult") -> Table:
    """A row for each of the standard's tests of the average."""
    rows = [[test.name, test.status, as_flags(test.detail)] for test in result.stopping_tests]
    return Table(["ISO 9869-1 test of the average", "Status", "Found"], rows, left=3)


def plate_budget_table(budget: Mapping[str, float], unit: Unit) -> Table:
    """The parts of the interval of a result from a heat flux plate, the largest first."""
    total = sum(part**2 for part in budget.values()) or 1
    rows = [
        [name.replace("_", "-"), _CAUSES[name], unit.number(part), number(part**2 / total, ".0%")]
        for name, part in sorted(budget.items(), key=lambda item: -item[1])
    ]
    return Table(["Part", "Cause", f"± {unit.label}", "Share, in squares"], rows, left=2)


def _design(
    deviations: Sequence["Deviation | None"], spec: str, units: Units
) -> dict[str, list[str]]:
    design = next(filter(None, deviations), None)
    if design is None:
        return {}
    verdicts = {True: "yes", False: "no", None: MISSING}
    columns, heading = {}, f"From design {units.u.number(design.u_design)}"
    if design.matches:
        # A frame has one design value between its studs, and another for the whole wall.
        heading = "From design"
        columns["Design"] = [
            f"{units.u.number(each.u_design)} {each.basis}" if each else MISSING
            for each in deviations
        ]
    return columns | {
        heading: [number(each.deviation if each else None, spec) for each in deviations],
        "Within 20%": [verdicts[each.within_20_percent if each else None] for each in deviations],
    }
