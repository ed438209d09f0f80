"""`qirt pulse`: the excitation pulse method."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .console import (
    Json,
    check_out,
    plain_errors,
    print_json,
    print_line,
    print_table,
    print_warnings,
)
from .log_options import Accuracies, Reversed, Sensitivity, WallFile
from .survey_options import Job, Units

if TYPE_CHECKING:
    from qirt.sensors.pulse.result import PulseResult

FACTORS_SHOWN = 12


def pulse(
    flux: Annotated[
        str | None,
        typer.Option(metavar="LOG[:COLUMN]", help="Give the heat flux into the heated face."),
    ] = None,
    t_surface: Annotated[
        str | None,
        typer.Option(metavar="LOG[:COLUMN]", help="Give the temperature of the heated face."),
    ] = None,
    factors: Annotated[
        str | None,
        typer.Option(
            metavar="X0,X1,...", help="Type response factors in W/(m²·K) in place of a log."
        ),
    ] = None,
    interval: Annotated[
        str | None,
        typer.Option(
            metavar="DURATION",
            help="Give the time from the pulse's start to its peak, as 60min. A log shows its own.",
        ),
    ] = None,
    thickness: Annotated[
        float | None,
        typer.Option(
            metavar="M", help="Give a single slab's thickness, to get its other properties."
        ),
    ] = None,
    conductivity: Annotated[
        float | None,
        typer.Option(
            metavar="W/(M·K)", help="Give the slab's conductivity in place of --thickness."
        ),
    ] = None,
    heat_capacity: Annotated[
        float | None,
        typer.Option(
            metavar="J/(M³·K)", help="Give the slab's heat capacity in place of --thickness."
        ),
    ] = None,
    heated_width: Annotated[
        float | None,
        typer.Option(
            metavar="M",
            help="Give the heated patch's width. Without it, the result is only an estimate.",
        ),
    ] = None,
    sensitivity: Sensitivity = None,
    reversed: Reversed = False,
    wall: WallFile = None,
    accuracy: Accuracies = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write the report, figures and data here.")
    ] = None,
    units: Units = None,
    job: Job = None,
    json: Json = False,
) -> None:
    """Measure R and U from a pulse of heat on one face.

    The face's temperature rises and falls in a triangle while a plate logs the flux. For a single
    slab this also gives the conductivity and the heat capacity.
    """
    if factors is None and not (flux and t_surface):
        raise typer.BadParameter("give --flux and --t-surface, or --factors and --interval.")
    if factors is not None and (flux or t_surface or sensitivity or reversed or not interval):
        raise typer.BadParameter("--factors needs --interval, and takes no log and no plate.")
    if sum(value is not None for value in (thickness, conductivity, heat_capacity)) > 1:
        raise typer.BadParameter("give only one of --thickness, --conductivity, --heat-capacity.")

    from qirt._core.job import read_job
    from qirt.report.pulse import write_pulse
    from qirt.sensors.pulse.analysis import analyse_pulse

    with plain_errors():
        check_out(out)
        entries = read_job(job)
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
            heated_width=heated_width,
            wall=wall,
        )
        if out:
            write_pulse(result, out, units=units, job=entries)
    if json:
        print_json(result.to_dict())
        return
    _print_result(result, units)
    print_warnings(result.warnings)
    if out:
        print_line(f"\nReport: {out / 'pulse_report.html'}")


def _print_result(result: "PulseResult", system: str | None) -> None:
    from qirt._core.units import format_duration
    from qirt.report import pulse_wording as wording
    from qirt.report.comparison import against_design
    from qirt.report.units import units_of

    units, quality = units_of(system), wording.quality(result)
    print_line(wording.describe_pulse(result, units) + "\n")
    print_table(*wording.result_table(result, units))
    shown = "  ".join(units.u.number(x, "z.3f") for x in result.factors[:FACTORS_SHOWN])
    more = "  ..." if len(result.factors) > FACTORS_SHOWN else ""
    print_line(f"\nResponse factors in {units.u.label}, every {format_duration(result.interval)}:")
    print_line(f"  {shown}{more}")
    if result.tail is not None:
        tail = units.u.number(result.tail, "z.3f")
        print_line(f"  and a tail of {tail}, with the common ratio {result.ratio:.3f}")
    if result.design and quality != "unusable":
        uncertainty = result.u_uncertainty if quality == "measurement" else None
        print_line("\n" + against_design(result.design, uncertainty, result.wall, units))
    print_line(f"\nQuality: {quality}")
    for step in wording.next_steps(result, units):
        print_line(f"Next: {step}")
    if wording.width_needed(result, units):
        print_line("      Give its width as --heated-width, and this is checked.")
