"""`qirt pick`: draw regions with the mouse, into a survey file."""

from pathlib import Path
from typing import Annotated

import typer

from . import console
from . import picture_options as pictures
from .survey_options import TIn, TOut


def pick(
    path: Annotated[
        Path,
        typer.Argument(metavar="PATH", help="A thermogram, a folder of them, or a survey file."),
    ],
    out: Annotated[
        Path | None,
        typer.Option(
            "--out",
            metavar="FILE.toml|DIR",
            help="The survey file to save to, or a folder for it. "
            "[default: the survey file given, else survey.toml]",
        ),
    ] = None,
    t_in: TIn = None,
    t_out: TOut = None,
    unit: pictures.Unit = None,
    scale: pictures.Scale = None,
    offset: pictures.Offset = None,
    exported_with: pictures.ExportedWith = None,
    first_frame: pictures.FirstFrame = None,
    interval: pictures.Interval = None,
    json: console.Json = False,
) -> None:
    """Draw regions with the mouse, into a survey file.

    Click the wall and its windows, mark boards, a plate or a known U, and see the U-values. With no
    display, this saves the picture with a pixel grid, from which regions can be typed.
    """
    from qirt.picker.editor import Picker

    with console.plain_errors():
        picker = Picker(
            path,
            out,
            t_in=t_in,
            t_out=t_out,
            unit=unit,
            scale=scale,
            offset=offset,
            exported_with=exported_with,
            first_frame=first_frame,
            interval=interval,
        )
        picker.show(wait=True)
    body = picker.to_dict()
    if json:
        console.print_json(body)
        return
    if body["regions"]:
        rows = [
            [r["name"], ", ".join(r["roles"]), r["shape"], console.number(r["temperature"], ".1f")]
            for r in body["regions"]
        ]
        console.print_table(["Region", "Role", "Shape", "Mean, °C"], rows, left=3)
        console.print_line()
    if picker.grid:
        console.print_line(picker.advice)
    elif picker.saved:
        file = f'"{picker.saved}"' if " " in str(picker.saved) else picker.saved
        lacking = [
            f" --t-{s} SOURCE" for s in ("in", "out") if not getattr(picker.survey, f"t_{s}")
        ]
        console.print_line(f"Saved {picker.saved}. Next: qirt uvalue {file}{''.join(lacking)}")
    else:
        console.print_line(f"Nothing was saved to {picker.path}.")
    console.print_warnings(picker.warnings)
