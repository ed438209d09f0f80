"""`qirt pulse`: the excitation pulse method."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .console import (
    Json,
    check_out,
    number,
    plain_errors,
    print_json,
    print_line,
    print_table,
    print_warnings,
)
from .log_options import Accuracies, Reversed, Sensitivity

if TYPE_CHECKING:
    from qirt.sensors.pulse.result import PulseResult

FACTORS_SHOWN = 12


def pulse(
    flux: Annotated[
        str | None, typer.Option(metavar="LOG[:COLUMN]", help="Heat flux into the pulsed face.")
    ] = None,
    t_surface: Annotated[
        str | None, typer.Option(metavar="LOG[:COLUMN]", help="Temperature of the pulsed face.")
    ] = None,
    factors: Annotated[
        str | None,
        typer.Option(metavar="X0,X1,...", help="Response factors in W/(m²·K), instead of a log."),
    ] = None,
    interval: Annotated[
        str | None,
        typer.Option(
            metavar="DURATION", help="Half the triangle's base, as 60min. A log shows its own."
        ),
    ] = None,
    thickness: Annotated[
        float | None,
        typer.Option(metavar="M", help="Of a single slab: gives conductivity and heat capacity."),
    ] = None,
    conductivity: Annotated[
        float | None, typer.Option(metavar="W/(M·K)", help="If known, instead of --thickness.")
    ] = None,
    heat_capacity: Annotated[
        float | None, typer.Option(metavar="J/(M³·K)", help="If known, instead of --thickness.")
    ] = None,
    sensitivity: Sensitivity = None,
    reversed: Reversed = False,
    accuracy: Accuracies = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Draw the data and the factors here.")
    ] = None,
    json: Json = False,
) -> None:
    """R, conductivity and heat capacity from a triangular pulse of heat on one face."""
    if factors is None and not (flux and t_surface):
        raise typer.BadParameter("give --flux and --t-surface, or --factors and --interval.")
    if factors is not None and (flux or t_surface or sensitivity or reversed or not interval):
        raise typer.BadParameter("--factors needs --interval, and takes no log and no plate.")
    if sum(value is not None for value in (thickness, conductivity, heat_capacity)) > 1:
        raise typer.BadParameter("give only one of --thickness, --conductivity, --heat-capacity.")

    from qirt.report.pulse import write_pulse
    from qirt.sensors.pulse.analysis import analyse_pulse

    with plain_errors():
        check_out(out)
        result = analyse_pulse(
            flux,
            t_surface,
            factors=factors,
            interval=interval or None,
            thickness=thickness,
            conductivity=conductivity,
            heat_capacity=heat_capacity,
            accuracy=accuracy,
            sensitivity=sensitivity,
            reversed=reversed,
        )
        if out:
            write_pulse(result, out)
    if json:
        print_json(result.to_dict())
        return
    _print_result(result)
    print_warnings(result.warnings)
    if out:
        print_line(f"\nWritten to {out}")


def _print_result(result: "PulseResult") -> None:
    from qirt._core.units import format_duration
    from qirt.report.pulse import describe_pulse

    print_line(describe_pulse(result))
    r = number(result.r)
    if result.uncertainty is not None:
        r += f" ± {result.uncertainty:.3f}"
    rows = [
        ("R, face to face", "m²·K/W", r),
        ("Conductivity", "W/(m·K)", number(result.conductivity)),
        ("Heat capacity", "J/(m³·K)", number(result.heat_capacity, ".3g")),
        ("Thickness", "m", number(result.thickness)),
        ("Effusivity", "W·√s/(m²·K)", number(result.effusivity, ".0f")),
        ("Ran long enough", "", "yes" if result.long_enough else "no"),
    ]
    print_line()
    print_table(["Quantity", "Unit", "Value"], rows, left=2)
    shown = "  ".join(f"{x:z.3f}" for x in result.factors[:FACTORS_SHOWN])
    more = "  ..." if len(result.factors) > FACTORS_SHOWN else ""
    print_line(f"\nResponse factors in W/(m²·K), every {format_duration(result.interval)}:")
    print_line(f"  {shown}{more}")
    if result.tail is not None:
        print_line(f"  and a tail of {result.tail:z.3f}, with the common ratio {result.ratio:.3f}")
