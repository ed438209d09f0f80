"""Flags shared by the commands that read pictures. Each is optional, with the default None."""

from typing import Annotated

import typer

Emissivity = Annotated[
    float | None,
    typer.Option("--emissivity", metavar="E", help="The surface's, in place of the stored one."),
]
Distance = Annotated[
    float | None,
    typer.Option("--distance", metavar="M", help="To the surface, in place of the stored one."),
]
Humidity = Annotated[
    float | None,
    typer.Option(
        "--humidity",
        metavar="%",
        help="Of the air, in place of the stored one. For screen: the room's.",
    ),
]
TAtmosphere = Annotated[
    float | None,
    typer.Option(
        "--t-atmosphere",
        metavar="°C",
        help="Of the air before the camera, in place of the stored one.",
    ),
]
TAtmosphereSource = Annotated[
    str | None,
    typer.Option(
        "--t-atmosphere",
        metavar="SOURCE",
        help="Of the air before the camera, in place of the stored one: °C or a log.",
    ),
]
WindowTransmission = Annotated[
    float | None,
    typer.Option(
        "--window-transmission",
        metavar="SHARE",
        help="Of a window before the lens, in place of the stored one: 1 for none.",
    ),
]
Unit = Annotated[
    str | None,
    typer.Option("--unit", metavar="C|K|F", help="Unit of the numbers in a TIFF or a matrix."),
]
Scale = Annotated[
    float | None,
    typer.Option("--scale", metavar="S", help="Degrees per count in a TIFF or a matrix, as 0.04."),
]
Offset = Annotated[
    float | None,
    typer.Option("--offset", metavar="DEGREES", help="Added after --scale, as -100."),
]
ExportedWith = Annotated[
    str | None,
    typer.Option(
        "--exported-with",
        metavar="E[,T_REFLECTED]",
        help="What a TIFF or a matrix was corrected with, so that it can be corrected anew; "
        "1 for apparent temperatures.",
    ),
]
FirstFrame = Annotated[
    str | None,
    typer.Option(
        "--first-frame",
        metavar="TIME",
        help="Time of the first picture, where they carry none: 2026-01-15T20:30.",
    ),
]
Interval = Annotated[
    str | None,
    typer.Option(
        "--interval", metavar="DURATION", help="Between pictures that carry no time: 60s, 5min."
    ),
]
