"""How `uvalue` prints a façade."""

from typing import TYPE_CHECKING

from .console import number, print_line, print_table

if TYPE_CHECKING:
    from qirt.survey.result import SurveyResult


def print_facade(result: "SurveyResult") -> None:
    """The façade's areas, U and heat loss; nothing if the survey has no corners."""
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
    rows = [
        [
            each.method,
            *map(number, (each.u, each.uncertainty)),
            *(number(value, ".1f") for value in (each.heat_loss, each.heat_loss_uncertainty)),
        ]
        for each in facade.results
    ]
    print_table(["Method", "Area-weighted U", "± (95%)", "Heat loss, W/K", "± (95%)"], rows)
