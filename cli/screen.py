"""`qirt screen`: thermal bridges, and where to put a heat flux plate."""

from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from . import console
from .estimates import print_assumed
from .survey_options import Out, Paths, Workers, takes_survey

if TYPE_CHECKING:
    from qirt.facade import Screening

Search = Annotated[
    Literal["regions", "picture"] | None,
    typer.Option(
        "--search",
        case_sensitive=False,
        help="What to search. [default: the wall regions, if they cover half of the picture]",
    ),
]

_LISTED = 25


@takes_survey
def screen(
    paths: Paths,
    settings: dict[str, Any],
    search: Search = None,
    out: Out = None,
    workers: Workers = None,
    json: console.Json = False,
) -> None:
    """Thermal bridges, missing insulation, and where to put a heat flux plate.

    One picture and no flags will do. With --t-in and --t-out it also gives each anomaly's U, psi
    and mould risk. It takes the flags and the survey files of uvalue.
    """
    from qirt import facade
    from qirt.workflows.batch import one_survey

    with console.plain_errors():
        survey = one_survey(paths, **settings)
        # A survey file's own folder holds its U-values, whose report this one must not replace.
        out = out or (survey.out and survey.out / "screening")
        console.check_out(out)
        with console.progress_bar("Frames") as progress:
            screening = facade.screen(survey, search=search, workers=workers, progress=progress)
        if out:
            from qirt.report.screen import write_screening

            report = write_screening(screening, out)
    if json:
        console.print_json(screening.to_dict())
        return
    _print(screening)
    hint = "Add --out DIR for the marked picture and the report."
    console.print_line(
        f"\nThe marked picture is in {out}. Report: {report}" if out else f"\n{hint}"
    )


def _print(screening: "Screening") -> None:
    from qirt.report import screen_wording as wording
    from qirt.report.units import units_of
    from qirt.report.wording import described, titled

    result = screening.result
    console.print_line(f"{titled(result, 'Screening')}: {described(result)}")
    print_assumed(result)
    console.print_message("\n".join([*wording.basis(screening), "", wording.summary(screening)]))
    for row in screening.rows:
        console.print_line(wording.row_sentence(row, units_of(result.survey.units)))
    if screening.anomalies:
        header, rows, left = wording.anomaly_table(screening)
        console.print_line()
        console.print_table(header, rows[:_LISTED], left)
        if len(rows) > _LISTED:
            console.print_line(f"and {len(rows) - _LISTED} more, which --json and the report list.")
        console.print_message(wording.anomaly_key(screening))
    if screening.spots:
        console.print_line()
        console.print_table(*wording.spot_table(screening))
    console.print_skipped(result.skipped, most=10)
    console.print_warnings(screening.warnings)
