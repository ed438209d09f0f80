"""`qirt uvalue`: thermograms to U per region and per pixel."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from . import console
from .estimates import print_assumed, print_estimates, print_facade, print_lead
from .survey_options import Out, Paths, Workers, takes_survey

if TYPE_CHECKING:
    from qirt import SurveyResult


@takes_survey
def uvalue(
    paths: Paths,
    settings: dict[str, Any],
    out: Out = None,
    workers: Workers = None,
    json: console.Json = False,
) -> None:
    """U-values per region and per pixel, from thermograms or from survey files.

    A SOURCE is a constant (21.5, 70.7F), a logger's column (air.csv:inside) or a region that is
    read in every frame (region:foil). Flags override a survey file.
    """
    import qirt
    from qirt.workflows.batch import one_survey, survey_files

    with console.plain_errors():
        if len(files := survey_files(paths)) > 1:
            console.check_out(out)
            _several(files, settings, out, workers, json)
            return
        survey = one_survey(paths, **settings)
        console.check_out(out := out or survey.out)
        with console.progress_bar("Frames") as progress:
            result = qirt.analyse(survey, workers=workers, progress=progress)
        report = qirt.write_results(result, out) if out else None
    if json:
        console.print_json(result.to_dict())
        return
    print_result(result)
    hint = "Add --out DIR for the maps and the report."
    console.print_line(f"\nMaps and tables are in {out}. Report: {report}" if out else f"\n{hint}")


def print_result(result: "SurveyResult") -> None:
    """A survey's U-values, and all that qualifies them."""
    from qirt.report.units import units_of
    from qirt.report.wording import described, titled

    units, lead = units_of(result.survey.units), result.lead
    if result.facade:
        from qirt.report.facade import facade_estimate

        print_lead(facade_estimate(result), result.next_steps, units, "Façade: ")
    else:
        print_lead(lead, result.next_steps, units, f"{lead.region}: ")
    console.print_line(f"{titled(result, f'U from the {result.side}')}: {described(result)}")
    print_assumed(result)
    console.print_line()
    print_estimates(result.results, lead, units, regions=True)
    print_facade(result)
    console.print_skipped(result.skipped, most=10)
    console.print_warnings(result.warnings)


def _several(
    files: list[Path], settings: dict[str, Any], out: Path | None, workers: int | None, json: bool
) -> None:
    from qirt.report.summary import summarise, summary_rows
    from qirt.workflows.batch import analyse_each

    with console.progress_bar("Frames") as progress:
        entries = summarise(
            analyse_each(files, workers=workers, progress=progress, **settings), out
        )
    if json:
        console.print_json({"surveys": entries})
    else:
        rows = [
            [
                name,
                region or "-",
                method or "-",
                quality or "-",
                codes or "failed" * bool(error),
                *map(console.number, u),
            ]
            for name, region, method, *u, _, codes, error, quality in summary_rows(entries)
        ]
        header = ["Survey", "Region", "Method", "Quality", "Warnings", "U, W/(m²·K)", "± (95%)"]
        console.print_table(header, rows, left=5)
        if out and any(entry.results for entry in entries):
            console.print_line(f"\nEach survey has its folder in {out}, beside summary.csv.")
    for entry in entries:
        if entry.error:
            console.print_error(f"{entry.name}: {entry.error}")
    if any(entry.error for entry in entries):
        raise typer.Exit(1)
