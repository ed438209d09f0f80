"""`qirt hfm`: U and R from a heat flux meter."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .console import (
    Json,
    check_out,
    plain_errors,
    print_json,
    print_line,
    print_message,
    print_table,
    print_warnings,
)
from .log_options import (
    Accuracies,
    End,
    MaxWind,
    MinDifference,
    Nights,
    Reversed,
    Skip,
    Start,
    WallFile,
)
from .survey_options import Job, Units

if TYPE_CHECKING:
    from qirt.sensors import HfmResult

METHODS = ("average", "storage", "dynamic", "modal", "anderlind", "arx", "rc1", "rc2")


def _known(methods: list[str] | None) -> list[str] | None:
    for name in methods or ():
        if name.lower() not in METHODS:
            raise typer.BadParameter(f"'{name}' is not one of {', '.join(METHODS)}.")
    return methods


def hfm(
    flux: Annotated[
        list[str],
        typer.Option(
            metavar="SOURCE",
            help="Give the heat flux at the inner face, as log.csv:COLUMN. Repeat it to average "
            "several plates.",
        ),
    ],
    t_in: Annotated[
        list[str],
        typer.Option(
            metavar="SOURCE", help="Give the inside temperature. Repeat it to average probes."
        ),
    ],
    t_out: Annotated[
        list[str],
        typer.Option(
            metavar="SOURCE", help="Give the outside temperature. Repeat it to average probes."
        ),
    ],
    method: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            callback=_known,
            help=f"Use only this method, which is one of {', '.join(METHODS)}. Repeat it for "
            "more. By default all that apply are compared.",
        ),
    ] = None,
    surface: Annotated[
        bool, typer.Option("--surface", help="The temperatures are the two faces', not the air's.")
    ] = False,
    wall: WallFile = None,
    sensitivity: Annotated[
        list[float] | None,
        typer.Option(
            metavar="NUMBER",
            help="The flux column is the plate's voltage, and this its constant in µV per W/m². "
            "Give one for all plates, or one for each.",
        ),
    ] = None,
    reversed: Reversed = False,
    start: Start = None,
    end: End = None,
    skip: Skip = None,
    nights: Nights = False,
    min_difference: MinDifference = None,
    wind: Annotated[
        str | None,
        typer.Option(metavar="SOURCE", help="Give the wind speed that --max-wind judges by."),
    ] = None,
    max_wind: MaxWind = None,
    accuracy: Accuracies = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write the report, figures and data here.")
    ] = None,
    units: Units = None,
    job: Job = None,
    json: Json = False,
) -> None:
    """Measure U and R from a heat flux plate's log.

    Give the plate's log and the temperatures on both sides, over three days or more. Every method
    that applies is tried, and the best of those that pass their checks is recommended.
    """
    from qirt._core.job import read_job
    from qirt.sensors import Selection, analyse_hfm

    with plain_errors():
        check_out(out)
        entries = read_job(job)
        result = analyse_hfm(
            flux,
            t_in=t_in,
            t_out=t_out,
            methods=method or (),
            surface=surface,
            wall=wall,
            wind=wind,
            selection=Selection.parse(start, end, skip, nights, min_difference, max_wind),
            sensitivity=sensitivity,
            reversed=reversed,
            accuracy=accuracy,
        )
        if out:
            from qirt.report.hfm import write_hfm

            write_hfm(result, out, units=units, job=entries)
    if json:
        print_json(result.to_dict())
        return
    _print(result, units)
    if out:
        print_line(f"\nReport: {out / 'report.html'}")


def _print(result: "HfmResult", system: str | None) -> None:
    from qirt.report import hfm_wording as wording
    from qirt.report.tables import hfm_table, stopping_table
    from qirt.report.units import units_of

    units = units_of(system)
    print_line(wording.summary(result, units) + "\n")
    print_table(*hfm_table(result, units))
    print_line("U is from air to air and R from face to face; ± is the 95% interval.")
    for name, reason in result.skipped.items():
        if all(reason != notice.message for notice in result.warnings):
            print_message(f"Skipped: {reason}" if name in reason else f"Skipped {name}: {reason}")
    if result.stopping_tests:
        print_line()
        print_table(*stopping_table(result))
    if result.least_box_size:
        side = units.length.text(result.least_box_size)
        print_line(f"\nA hot box for this wall needs sides of {side} or more.")
    if result.recommended and len(result.results) > 1:
        best = result[result.recommended]
        print_line(f"\nRecommended: {best.method}, U = {units.u_text(best.u, best.uncertainty)}")
    print_line(f"\nQuality: {wording.quality(result)}")
    for step in wording.next_steps(result):
        print_line(f"Next: {step}")
    print_warnings(result.warnings)
