"""How `uvalue`, `spot` and `demo` print U-values."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from .console import number, print_line, print_table

if TYPE_CHECKING:
    from qirt.survey.estimate import Estimate
    from qirt.survey.result import SurveyResult


def print_estimates(results: Sequence["Estimate"], lead: "Estimate", *, regions: bool) -> None:
    """The table of U-values, and what limits the `lead` one."""
    header = ["Region", "Method", "U, W/(m²·K)", "± (95%)", "Mean", "Ratio", "Surface, °C"]
    rows = [
        [
            each.region,
            each.method,
            *map(number, (each.u, each.uncertainty, each.u_mean, each.u_ratio)),
            number(each.t_surface, ".2f"),
        ]
        for each in results
    ]
    if design := next((each.design for each in results if each.design), None):
        header += [f"From design {design.u_design:.3f}", "Within 20%"]
        for row, each in zip(rows, results, strict=True):
            within = each.design and ("yes" if each.design.within_20_percent else "no")
            row += [number(each.design.deviation if each.design else None, "+.0%"), within or "-"]
    first = 0 if regions else 1
    print_table(header[first:], [row[first:] for row in rows], left=2 - first)
    if lead.largest:
        of = f"{lead.region}, {lead.method}" if regions else lead.method
        print_line(
            f"\nLargest uncertainty ({of}): {lead.largest.replace('_', '-')}, "
            f"± {lead.budget[lead.largest]:.3f}. {lead.advice}"
        )


def print_assumed(result: "SurveyResult") -> None:
    """The inputs that the user did not give."""
    for origin, label in (("file", "Read from the pictures"), ("default", "By default")):
        values = [
            f"{each.name.replace('_', '-')} {each.value:.4g} {each.unit}".strip()
            for each in result.inputs
            if each.origin == origin and not each.source.startswith(("for", "±"))
        ]
        if values:
            print_line(f"{label}: {', '.join(values)}.")
