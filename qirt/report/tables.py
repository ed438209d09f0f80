"""The tables of U-values that the console and the reports share."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from qirt._core.spelling import as_flags

from .table import MISSING, U_UNIT, Table, number

if TYPE_CHECKING:
    from qirt.sensors.hfm.result import HfmResult
    from qirt.survey.model.estimate import Estimate
    from qirt.survey.result.facade import Facade
    from qirt.wall import Deviation


def estimate_table(results: Sequence["Estimate"], *, regions: bool = True) -> Table:
    """A row for each region and method."""
    columns = {
        "Region": [each.region if regions else MISSING for each in results],
        "Method": [each.method for each in results],
        f"U, {U_UNIT}": [number(each.u) for each in results],
        "± (95%)": [number(each.uncertainty) for each in results],
        "Mean": [number(each.u_mean) for each in results],
        "Ratio": [number(each.u_ratio) for each in results],
        "Surface, °C": [number(each.t_surface, ".2f") for each in results],
    }
    return Table.of(columns | _design([each.design for each in results], "+.0%"), left=2)


def facade_table(facade: "Facade") -> Table:
    """A row for each method."""
    rows = [
        [
            each.method,
            *map(number, (each.u, each.uncertainty)),
            *(number(value, ".1f") for value in (each.heat_loss, each.heat_loss_uncertainty)),
        ]
        for each in facade.results
    ]
    return Table(["Method", "Area-weighted U", "± (95%)", "Heat loss, W/K", "± (95%)"], rows)


def hfm_table(result: "HfmResult") -> Table:
    """A row for each method that gave a result, with the codes of its doubts."""
    results = result.results
    doubts = (", ".join(doubt.code for doubt in each.doubts) for each in results)
    columns = {
        "Method": [each.method for each in results],
        "Trusted": [f"no: {codes}" if codes else "yes" for codes in doubts],
        f"U, {U_UNIT}": [f"{number(x.u)} ± {number(x.uncertainty)}" for x in results],
        "R, m²·K/W": [f"{number(x.r)} ± {number(x.r_uncertainty)}" for x in results],
    }
    return Table.of(columns | _design([each.design for each in results], "+.1%"), left=2)


def stopping_table(result: "HfmResult") -> Table:
    """A row for each of the standard's tests of the average."""
    rows = [[test.name, test.status, as_flags(test.detail)] for test in result.stopping_tests]
    return Table(["ISO 9869-1 test of the average", "Status", "Found"], rows, left=3)


def _design(deviations: Sequence["Deviation | None"], spec: str) -> dict[str, list[str]]:
    design = next(filter(None, deviations), None)
    if design is None:
        return {}
    verdicts = {True: "yes", False: "no", None: MISSING}
    return {
        f"From design {design.u_design:.3f}": [
            number(each.deviation if each else None, spec) for each in deviations
        ],
        "Within 20%": [verdicts[each.within_20_percent if each else None] for each in deviations],
    }
