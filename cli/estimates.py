"""How `uvalue`, `spot` and `demo` print U-values."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from .console import print_line, print_message, print_table

if TYPE_CHECKING:
    from qirt.survey.model.estimate import Estimate
    from qirt.survey.result.survey import SurveyResult


def print_estimates(results: Sequence["Estimate"], lead: "Estimate", *, regions: bool) -> None:
    """The table of U-values, and what limits the `lead` one."""
    from qirt.report.tables import estimate_table

    print_table(*estimate_table(results, regions=regions))
    if lead.largest:
        of = f"{lead.region}, {lead.method}" if regions else lead.method
        print_message(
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


def print_facade(result: "SurveyResult") -> None:
    """The façade's areas, U and heat loss; nothing if the survey has no corners."""
    from qirt.report.tables import facade_table

    facade = result.facade
    if facade is None:
        return
    left_out = {"excluded": facade.excluded_area, "sky": facade.sky_area}
    parts = [f"{area:.1f} m² {name}" for name, area in left_out.items() if area >= 0.05]
    print_line(
        f"\nFaçade of {facade.width:g} × {facade.height:g} m: "
        + ", ".join([f"{facade.wall_area:.1f} m² of wall", *parts])
        + ("." if facade.excluded_area else ". Windows count as wall until you --exclude them.")
    )
    print_table(*facade_table(facade))
