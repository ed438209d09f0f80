"""`qirt info`: how a thermogram or a log is read."""

from collections import Counter
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from . import console
from . import picture_options as picture

if TYPE_CHECKING:
    from qirt.logs import Log
    from qirt.workflows.inventory import PictureFile

_MOST_IN_FULL = 3
_OUR_UNITS = {"temperature": " °C", "humidity": "%", "wind": " m/s", "flux": " W/m²"}


def info(
    paths: Annotated[
        list[str],
        typer.Argument(metavar="PATH...", help="Thermograms, logs, folders or wildcards."),
    ],
    unit: picture.Unit = None,
    scale: picture.Scale = None,
    offset: picture.Offset = None,
    exported_with: picture.ExportedWith = None,
    first_frame: picture.FirstFrame = None,
    interval: picture.Interval = None,
    json: console.Json = False,
) -> None:
    """Show how a thermogram or a log is read."""
    from qirt.workflows.inventory import PictureFile, describe

    with console.plain_errors():
        result = describe(
            paths,
            unit=unit,
            scale=scale,
            offset=offset,
            exported_with=exported_with,
            first_frame=first_frame,
            interval=interval,
        )
    if json:
        console.print_json(result.to_dict())
        return
    pictures = [file for file in result.files if isinstance(file, PictureFile)]
    in_table = len(pictures) > _MOST_IN_FULL
    if in_table:
        _print_pictures(pictures)
    in_full = [file for file in result.files if not (in_table and isinstance(file, PictureFile))]
    for number, file in enumerate(in_full):
        if number or in_table:
            console.print_line()
        if isinstance(file, PictureFile):
            _print_picture(file)
        else:
            _print_log(file)
    console.print_skipped(result.skipped)
    console.print_warnings(result.warnings)


def _time(time: datetime | None) -> str:
    return time.isoformat(" ", "seconds") if time else "-"


def _reader(file: "PictureFile") -> str:
    if file.checked is None:
        return file.reader
    return f"{file.reader}, {'' if file.checked else 'not '}checked against its maker's values"


def _print_picture(file: "PictureFile") -> None:
    counts, stored = file.holds == "counts", file.settings
    lines = {
        "format": _reader(file),
        "camera": file.camera,
        "serial number": file.serial,
        "lens": file.lens,
        "size": f"{file.width} × {file.height} pixels of {file.holds}",
        "frames": file.frames > 1
        and f"{file.frames}" + (f", until {_time(file.end)}" if file.end else ""),
        "time": _time(file.time) if file.time else "none: give --first-frame and --interval",
        "field of view": file.field_of_view and f"{file.field_of_view:.1f}°",
        "visible photo": "yes" if file.photo else counts and "no",
        "emissivity": f"{stored.emissivity:.3g}" if stored else "not known: taken as corrected",
    }
    if stored:
        lines["reflected"] = f"{stored.t_reflected:.1f} °C"
    if stored and counts:
        lines["air"] = (
            f"{stored.distance:.3g} m at {stored.t_atmosphere:.1f} °C "
            f"and {stored.humidity:.0f}% humidity"
        )
        if stored.window_transmission != 1:
            lines["window"] = (
                f"passes {stored.window_transmission:.3g}, at {stored.t_window:.1f} °C"
            )
    low, mean, high = (console.number(t, ".2f") for t in (file.min, file.mean, file.max))
    lines["temperatures"] = f"{low} to {high} °C, mean {mean}"
    lines["without one"] = file.invalid and f"{file.invalid} pixels"
    console.print_line(f"{file.file}: thermogram")
    for label, text in lines.items():
        if text:
            console.print_line(f"  {label:<15}{text}")


def _print_pictures(files: list["PictureFile"]) -> None:
    names = Counter(Path(file.file).name for file in files)
    rows = [
        (
            name if names[name := Path(file.file).name] == 1 else file.file,
            file.camera or "-",
            _time(file.time),
            f"{file.width}×{file.height}",
            str(file.frames),
            console.number(file.settings.emissivity if file.settings else None, ".3g"),
            console.number(file.settings.t_reflected if file.settings else None, ".1f"),
            console.number(file.mean, ".2f"),
        )
        for file in files
    ]
    header = (
        "thermogram",
        "camera",
        "time",
        "size",
        "frames",
        "emissivity",
        "reflected °C",
        "mean °C",
    )
    console.print_table(header, rows, left=3)
    console.print_line()
    alike: dict[str, list[str]] = {}
    for file, row in zip(files, rows, strict=True):
        alike.setdefault(_reader(file), []).append(row[0])
    for reader, (first, *others) in alike.items():
        console.print_line(f"{first}{f' and {len(others)} more' if others else ''}: {reader}.")


def _print_log(log: "Log") -> None:
    console.print_line(f"{log.path}: log")
    for line in log.understood:
        console.print_line(f"  {line}")
    rows = [
        (
            f"{number}  {column['name']}",
            column["quantity"] or "-",
            series.unit or "-",
            *(str(column[end] or "-").replace("T", " ")[:19] for end in ("start", "end")),
            str(column["readings"]),
            console.number(column["first"], ".5g") + _OUR_UNITS.get(column["quantity"], ""),
        )
        for number, (series, column) in enumerate(
            zip(log.columns, log.to_dict()["columns"], strict=True), 1
        )
    ]
    console.print_line()
    header = ("column", "quantity", "unit in file", "from", "to", "readings", "first")
    console.print_table(header, rows, left=5)
