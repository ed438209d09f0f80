"""`qirt spot`: the methods on typed readings or logged temperatures."""

from typing import Annotated

import typer

from . import console
from . import log_options as logs
from . import survey_options as flags
from .estimates import print_estimates, print_lead


def spot(
    t_surface: Annotated[
        str,
        typer.Option(
            "--t-surface", metavar="SOURCE", help="The wall's face: 17.2 or log.csv:face."
        ),
    ],
    method: flags.Methods = None,
    side: flags.Side = None,
    t_in: Annotated[
        str | None, typer.Option("--t-in", metavar="SOURCE", help="Inside air.")
    ] = None,
    t_out: flags.TOut = None,
    t_environment: Annotated[
        str | None,
        typer.Option(
            "--t-environment",
            metavar="SOURCE",
            help="A foam board beside the spot, read with the same camera or probe.",
        ),
    ] = None,
    t_reflected: flags.TReflected = None,
    foil: Annotated[
        bool,
        typer.Option("--foil", help="--t-reflected is foil in the same picture as the surface."),
    ] = False,
    wind: flags.Wind = None,
    emissivity: Annotated[
        float | None, typer.Option("--emissivity", metavar="E", help="The surface's.")
    ] = None,
    height: flags.Height = None,
    convection: flags.Convection = None,
    coefficient: flags.Coefficient = None,
    average: flags.Average = None,
    construction: flags.Construction = None,
    weather: flags.Weather = None,
    accuracy: flags.Accuracies = None,
    wall: logs.WallFile = None,
    start: logs.Start = None,
    end: logs.End = None,
    skip: logs.Skip = None,
    nights: logs.Nights = False,
    min_difference: logs.MinDifference = None,
    max_wind: logs.MaxWind = None,
    units: flags.Units = None,
    json: console.Json = False,
) -> None:
    """The thermographic methods on typed readings or logger columns, with no pictures."""
    import qirt
    from qirt.logs.record import Selection
    from qirt.report.units import units_of

    with console.plain_errors():
        result = qirt.spot(
            t_surface,
            method=method,
            side=side,
            t_in=t_in,
            t_out=t_out,
            t_reflected=t_reflected,
            wind=wind,
            emissivity=emissivity,
            height=height,
            convection=convection,
            coefficient=coefficient,
            average=average,
            accuracy=accuracy,
            wall=wall,
            foil=foil,
            t_environment=t_environment,
            construction=construction,
            weather=weather,
            selection=Selection.parse(start, end, skip, nights, min_difference, max_wind),
        )
    if json:
        console.print_json(result.to_dict())
        return
    shown, difference = units_of(units), result.history.difference
    print_lead(result.lead, result.next_steps, shown)
    count = f"{len(difference)} readings" if len(difference) > 1 else "one reading"
    across = shown.difference.text(float(difference.mean()), ".1f")
    console.print_line(f"U from the {result.side}: {count}, {across} across\n")
    print_estimates(result.results, result.lead, shown, regions=False)
    console.print_warnings(result.warnings)
