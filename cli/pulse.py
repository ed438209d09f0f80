"""`qirt pulse`: the excitation pulse method."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .console import Json, number, plain_errors, print_json, print_line, print_table, print_warnings
from .log_options import Accuracies, Reversed, Sensitivity

if TYPE_CHECKING:
    from qirt.sensors.pulse import PulseResult
    from qirt.survey.sources import Logged
    from qirt.units import Quantity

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

    from qirt.accuracy import parse_accuracy
    from qirt.report.pulse import pulse_json, write_pulse
    from qirt.sensors.pulse import analyse_pulse
    from qirt.sensors.record import to_flux
    from qirt.units import parse_duration

    with plain_errors():
        logs, inputs = [], []
        if flux and t_surface:
            plate, probe = _log(flux, "flux"), _log(t_surface, "temperature")
            readings = plate.read("flux" if sensitivity is None else None)
            logs = [to_flux(readings, sensitivity, reversed), probe.read("temperature")]
            inputs = [plate.path, probe.path]
        result = analyse_pulse(
            *logs,
            factors=None if factors is None else _factors(factors),
            interval=parse_duration(interval) if interval else None,
            thickness=thickness,
            conductivity=conductivity,
            heat_capacity=heat_capacity,
            accuracy=parse_accuracy(accuracy or ()),
        )
        if out:
            write_pulse(result, out, inputs=inputs)
    if json:
        print_json(pulse_json(result))
        return
    _print_result(result)
    print_warnings(result.warnings)
    if out:
        print_line(f"\nWritten to {out}")


def _log(text: str, quantity: "Quantity") -> "Logged":
    from qirt.survey.sources import Logged, parse_source
    from radiometry import InputError

    source = parse_source(text, quantity)
    if not isinstance(source, Logged):
        raise InputError(f"'{text}' can't show a pulse. Give the {quantity} as a log: FILE:COLUMN.")
    return source


def _factors(text: str) -> list[float]:
    from radiometry import InputError

    plain = text.replace("−", "-").strip(" ,;[]()")
    # Decimal commas are unambiguous only where something else separates the numbers.
    decimal_commas = "." not in plain and re.search(r";|[^,\s]\s", plain)
    parts = re.split(r",?[;\s]+" if decimal_commas else r"[,;\s]+", plain)
    try:
        return [float(part.replace(",", ".")) for part in parts]
    except ValueError:
        raise InputError(f"--factors '{text}' is not a list such as 18.86,-12.74.") from None


def _print_result(result: "PulseResult") -> None:
    from qirt.report.pulse import describe_pulse
    from qirt.units import format_duration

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
