"""`qirt wall`: the design U-value of a wall of known layers."""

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

if TYPE_CHECKING:
    from qirt.wall import ResponseFactors, Wall

FACTORS_SHOWN = 12


def wall(
    file: Annotated[
        Path, typer.Argument(metavar="FILE.toml", help="The layers, from inside to outside.")
    ],
    direction: Annotated[
        str | None,
        typer.Option(
            metavar="sideways|up|down", help="Where the heat flows; replaces the file's direction."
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
        typer.Option(metavar="DIR", help="Draw the section and the response factors here."),
    ] = None,
    json: Json = False,
) -> None:
    """Design U-value, thermal mass and response factors from a wall's layers."""
    from dataclasses import replace

    from qirt.report.wall import wall_json, write_wall
    from qirt.wall import read_wall
    from radiometry._text.times import parse_duration

    with plain_errors():
        check_out(out)
        design = read_wall(file)
        if direction:
            design = replace(design, direction=direction)
        factors = None
        if interval or design.has_mass:
            factors = design.response_factors(parse_duration(interval or "1h"))
        if out:
            write_wall(design, factors, out, inputs=[file])
    if json:
        print_json(wall_json(design, factors))
        return
    _print_layers(design, design.name or file.name)
    _print_summary(design)
    if interval and factors:
        _print_factors(factors)
    print_warnings(design.warnings)
    if out:
        print_line(f"\nWritten to {out}")


def _print_layers(design: "Wall", title: str) -> None:
    rsi, rse = design.surface_resistances
    total = rsi + sum(design.resistances) + rse

    def row(name: str, thickness: str, conductivity: str, r: float) -> list[str]:
        return [name, thickness, conductivity, number(r), number(r / total, ".0%")]

    rows = [row("inner surface", "", "", rsi)]
    for index, (layer, r) in enumerate(zip(design.layers, design.resistances, strict=True), 1):
        conductivity = number(layer.conductivity, ".3g")
        if layer.conductivity_tolerance:
            conductivity += f" ± {layer.conductivity_tolerance:.2g}"
        if layer.correction != 1:
            conductivity += f" × {layer.correction:.3g}"
        thickness = number(layer.thickness * 1000 or None, ".4g")
        rows.append(row(layer.name or f"layer {index}", thickness, conductivity, r))
    rows.append(row("outer surface", "", "", rse))
    header = ["Layer", "mm", "λ, W/(m·K)", "R, m²·K/W", "Share"]
    print_table(header, rows, title=f"{title}, heat flowing {design.direction}\n")


def _print_summary(design: "Wall") -> None:
    from qirt._core.units import format_duration

    spread = "" if design.uncertainty is None else f" ± {design.uncertainty:.3f}"
    print_line(f"\nU = {design.u:.3f}{spread} W/(m²·K)")
    if spread:
        lowest, highest = design.u_range
        print_line(f"    the middle of {lowest:.3f} to {highest:.3f}, which the ranges of λ allow")
    print_line(f"R = {design.r:.3f} m²·K/W from face to face\n")
    lines = {"Least side of a hot box": f"{design.least_box_size:.2f} m"}
    if design.has_mass:
        lines["Heat capacity"] = f"{design.heat_capacity / 1000:.1f} kJ/(m²·K)"
        lines["Least response time"] = format_duration(design.response_time)
        for label, surface in (("air", False), ("faces", True)):
            f_in, f_out = (factor / 1000 for factor in design.mass_factors(surface))
            lines[f"Mass factors, {label}"] = f"F_in {f_in:.1f}, F_out {f_out:.1f} kJ/(m²·K)"
    else:
        lines["Thermal mass"] = "needs each solid layer's density and specific_heat"
    for label, value in lines.items():
        print_line(f"{label:<25}{value}")


def _print_factors(factors: "ResponseFactors") -> None:
    from qirt._core.units import format_duration

    rows = [
        [str(j), *(number(value, "z.4f") for value in values)]
        for j, values in enumerate(zip(factors.x, factors.y, factors.z, strict=True))
    ]
    title = f"\nResponse factors in W/(m²·K), every {format_duration(factors.interval)}\n"
    print_table(["j", "X inside", "Y through", "Z outside"], rows[:FACTORS_SHOWN], title=title)
    if len(rows) > FACTORS_SHOWN:
        print_line(f"--json and --out give all {len(rows)}.")
