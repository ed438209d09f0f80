"""`qirt temperature`: thermograms to files of corrected °C."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from . import console
from . import picture_options as picture

if TYPE_CHECKING:
    from qirt.workflows.conversion import Conversion

_ROWS_SHOWN = 20


def temperature(
    paths: Annotated[
        list[str], typer.Argument(metavar="PATH...", help="Thermograms, folders or wildcards.")
    ],
    out: Annotated[
        Path,
        typer.Option(
            metavar="FILE|DIR",
            help="A .tiff, .csv, .npy or .png file for one picture; a folder for several.",
        ),
    ],
    format: Annotated[
        str | None,
        typer.Option(metavar="tiff|csv|npy|png", help="Of the files in a folder.  [default: tiff]"),
    ] = None,
    emissivity: picture.Emissivity = None,
    t_reflected: Annotated[
        str | None,
        typer.Option(metavar="°C", help="Of the surroundings, in place of the stored one."),
    ] = None,
    distance: picture.Distance = None,
    humidity: picture.Humidity = None,
    t_atmosphere: picture.TAtmosphereSource = None,
    window_transmission: picture.WindowTransmission = None,
    unit: picture.Unit = None,
    scale: picture.Scale = None,
    offset: picture.Offset = None,
    exported_with: picture.ExportedWith = None,
    first_frame: picture.FirstFrame = None,
    interval: picture.Interval = None,
    json: console.Json = False,
) -> None:
    """Write corrected surface temperatures, in °C."""
    from qirt.report.thermograms import convert

    with console.plain_errors(), console.progress_bar("Converting") as progress:
        result = convert(
            paths,
            out,
            format=format,
            emissivity=emissivity,
            t_reflected=t_reflected,
            distance=distance,
            humidity=humidity,
            t_atmosphere=t_atmosphere,
            window_transmission=window_transmission,
            progress=progress,
            unit=unit,
            scale=scale,
            offset=offset,
            exported_with=exported_with,
            first_frame=first_frame,
            interval=interval,
        )
    if json:
        console.print_json(result.to_dict())
    else:
        _print(result, out)


def _print(result: "Conversion", out: Path) -> None:
    rows = [
        (
            frame.frame,
            console.number(frame.settings.emissivity if frame.settings else None, ".3g"),
            console.number(frame.settings.t_reflected if frame.settings else None, ".1f"),
            *(console.number(t, ".2f") for t in (frame.min, frame.mean, frame.max)),
        )
        for frame in result.frames[:_ROWS_SHOWN]
    ]
    console.print_table(
        ("frame", "emissivity", "reflected °C", "min °C", "mean °C", "max °C"), rows
    )
    if len(result.frames) > len(rows):
        console.print_line(f"... and {len(result.frames) - len(rows)} more")
    console.print_line()
    stored = [name for name in ("emissivity", "t_reflected") if name not in result.given]
    if stored and any(frame.settings for frame in result.frames):
        flags = " and ".join("--" + name.replace("_", "-") for name in stored)
        console.print_line(f"Without {flags}, each picture's own setting was used.")
    if result.colour_scale:
        console.print_line("Colours run from {:.1f} to {:.1f} °C.".format(*result.colour_scale))
    files = {frame.file for frame in result.frames}
    first = result.frames[0].file
    console.print_line(
        f"Wrote {first}."
        if len(files) == 1
        else f"Wrote {len(files)} {first.suffix} files to {out}."
    )
    console.print_skipped(result.skipped)
    console.print_warnings(result.warnings)
