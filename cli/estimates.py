"""How `uvalue`, `spot` and `demo` print U-values."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from .console import print_line, print_message, print_table

if TYPE_CHECKING:
    from qirt.report.units import Units
    from qirt.survey.model.estimate import Estimate
    from qirt.survey.result.survey import SurveyResult


def print_lead(lead: "Estimate", steps: Sequence[str], units: "Units", name: str = "") -> None:
    """The result that matters most, its quality, and what to do next."""
    value = units.u.text(lead.u, units.u.fine(lead.u), lead.uncertainty)
    if r_value := units.r_value(lead.u):
        value += f", {r_value}"
    if lead.quality == "unusable":
        print_line(f"{name}No usable U-value. It came out as {value}.")
    else:
        print_line(f"{name}U = {value}, with 95% confidence")
    print_message(f"Quality: {lead.quality}. {' '.join(lead.reasons)}")
    if steps:
        print_line("What to do next:")
    for number, step in enumerate(steps, 1):
        print_message(f"  {number}. {step}")
    print_line()


def print_estimates(
    results: Sequence["Estimate"], lead: "Estimate", units: "Units", *, regions: bool
) -> None:
    """The table of U-values, and what limits the `lead` one."""
    from qirt.report.tables import estimate_table

    print_table(*estimate_table(results, regions=regions, units=units))
    if lead.largest:
        of = f"{lead.region}, {lead.method}" if regions else lead.method
        part = units.u.number(lead.budget[lead.largest])
        print_line(f"\nLargest uncertainty ({of}): {lead.largest.replace('_', '-')}, ± {part}.")


def print_assumed(result: "SurveyResult") -> None:
    """The inputs that the user did not give."""
    from qirt.report.units import units_of

    units = units_of(result.survey.units)
    known = {"°C": units.temperature, "m": units.length, "m/s": units.wind}

    def shown(value: float | str, label: str) -> str:
        unit = known.get(label)
        return unit.text(float(value), ".4g") if unit else f"{value:.4g} {label}".strip()

    for origin, label in (("file", "Read from the pictures"), ("default", "By default")):
        values = [
            f"{each.name.replace('_', '-')} {shown(each.value, each.unit)}"
            for each in result.inputs
            if each.origin == origin and not each.source.startswith(("for", "±", "as ", "from"))
        ]
        if values:
            print_line(f"{label}: {', '.join(values)}.")


def print_facade(result: "SurveyResult") -> None:
    """The façade's areas, U and heat loss; nothing if the survey has no corners."""
    from qirt.report.tables import facade_table
    from qirt.report.units import units_of

    units = units_of(result.survey.units)
    facade = result.facade
    if facade is None:
        return
    left_out = {"excluded": facade.excluded_area, "sky": facade.sky_area}
    parts = [
        f"{units.area.text(area, '.1f')} {name}" for name, area in left_out.items() if area >= 0.05
    ]
    print_line(
        f"\nFaçade of {units.length.number(facade.width, '.4g')} × "
        f"{units.length.text(facade.height, '.4g')}: "
        + ", ".join([f"{units.area.text(facade.wall_area, '.1f')} of wall", *parts])
        + ("." if facade.excluded_area else ". Windows count as wall until you --exclude them.")
    )
    print_table(*facade_table(facade, units))
