"""`qirt wall`: the design U-value of a wall of known layers."""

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
from .survey_options import Job
from .survey_options import Units as System

if TYPE_CHECKING:
    from qirt.report.units import Units
    from qirt.wall import ResponseFactors, Wall

FACTORS_SHOWN = 12


def wall(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE.toml", help="This file lists the layers, from inside to outside."
        ),
    ],
    direction: Annotated[
        str | None,
        typer.Option(
            metavar="sideways|up|down",
            help="Say where the heat flows, in place of the file's direction.",
        ),
    ] = None,
    interval: Annotated[
        str | None,
        typer.Option(
            metavar="DURATION", help="Show the response factors for this interval, as 60min."
        ),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write the report, figures and data here."),
    ] = None,
    units: System = None,
    job: Job = None,
    json: Json = False,
) -> None:
    """Calculate the design U-value of a wall's layers.

    It follows ISO 6946, with studs if a layer has them. Given densities and specific heats, it also
    gives the thermal mass and the response factors.
    """
    from dataclasses import replace

    from qirt._core.job import read_job
    from qirt.report.units import units_of
    from qirt.report.wall import wall_json, write_wall
    from qirt.wall import read_wall
    from radiometry._text.times import parse_duration

    with plain_errors():
        check_out(out)
        design, entries = read_wall(file), read_job(job)
        if direction:
            design = replace(design, direction=direction)
        factors = None
        if interval or design.has_mass:
            factors = design.response_factors(parse_duration(interval or "1h"))
        if out:
            write_wall(design, factors, out, inputs=[file], units=units, job=entries)
    if json:
        print_json(wall_json(design, factors))
        return
    _print_design(design, design.name or file.name, units_of(units))
    if interval and factors:
        _print_factors(factors, units_of(units))
    print_warnings(design.warnings)
    if out:
        print_line(f"\nReport: {out / 'wall_report.html'}")


def _print_design(design: "Wall", name: str, units: "Units") -> None:
    from qirt.report import wall_wording as wording

    title = f"{name}, heat flowing {design.direction}\n"
    print_table(*wording.layer_table(design, units), title=title)
    print_line(f"\nU = {units.u_text(design.u, design.uncertainty)}")
    for line in wording.basis(design, units):
        print_line(f"    {line}")
    print_line(f"R = {units.r.text(design.r)} from face to face\n")
    for label, value in wording.properties(design, units):
        print_line(f"{label:<25}{value}")


def _print_factors(factors: "ResponseFactors", units: "Units") -> None:
    from qirt._core.units import format_duration

    rows = [
        [str(j), *(units.u.number(value, "z.4f") for value in values)]
        for j, values in enumerate(zip(factors.x, factors.y, factors.z, strict=True))
    ]
    title = f"\nResponse factors in {units.u.label}, every {format_duration(factors.interval)}\n"
    print_table(["j", "X inside", "Y through", "Z outside"], rows[:FACTORS_SHOWN], title=title)
    if len(rows) > FACTORS_SHOWN:
        print_line(f"--json and --out give all {len(rows)}.")
