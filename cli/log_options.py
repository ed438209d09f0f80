"""Flags that the commands on logged readings share. Each defaults to None, or False."""

from pathlib import Path
from typing import Annotated

import typer

Start = Annotated[
    str | None,
    typer.Option("--start", metavar="TIME", help="Analyse from this time, as 2026-01-15T20:30."),
]
End = Annotated[str | None, typer.Option("--end", metavar="TIME", help="Analyse up to this time.")]
Skip = Annotated[
    str | None,
    typer.Option("--skip", metavar="DURATION", help="Drop a warm-up after the start, as 24h."),
]
Nights = Annotated[bool, typer.Option("--nights", help="Keep only 22:00 to 06:00.")]
MinDifference = Annotated[
    float | None,
    typer.Option(
        "--min-difference",
        metavar="K",
        help="Keep only readings with inside and outside at least this far apart.",
    ),
]
MaxWind = Annotated[
    float | None,
    typer.Option("--max-wind", metavar="M/S", help="Keep only readings with at most this --wind."),
]
Sensitivity = Annotated[
    float | None,
    typer.Option(
        "--sensitivity",
        metavar="NUMBER",
        help="The flux column is the plate's voltage, and this its constant in µV per W/m².",
    ),
]
Reversed = Annotated[
    bool, typer.Option("--reversed", help="The plate was mounted the other way round.")
]
WallFile = Annotated[
    Path | None,
    typer.Option(
        "--wall", metavar="FILE.toml", help="The wall's layers, to compare with its design value."
    ),
]
Accuracies = Annotated[
    list[str] | None,
    typer.Option(
        "--accuracy",
        metavar="NAME=LIMIT",
        help="An instrument's ± limit, as t-in=0.1 or flux=3%. Repeats.",
    ),
]
