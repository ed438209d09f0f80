"""`qirt audit`: a folder of different views to one report."""

import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from qirt.workflows.auditing import ONE_VIEW

from . import console
from .survey_options import Paths, Workers, takes_survey


def _for_many_views(command: Callable[..., None]) -> Callable[..., None]:
    """The command without the flags that hold for one view alone."""
    signature = inspect.signature(command)
    kept = [each for name, each in signature.parameters.items() if name not in ONE_VIEW]

    @wraps(command)
    def with_fewer(**given: Any) -> None:
        command(**dict.fromkeys(ONE_VIEW), **given)

    with_fewer.__signature__ = signature.replace(parameters=kept)  # type: ignore[attr-defined]
    return with_fewer


@_for_many_views
@takes_survey
def audit(
    paths: Paths,
    settings: dict[str, Any],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write the report and its tables here.")
    ] = None,
    workers: Workers = None,
    json: console.Json = False,
) -> None:
    """Screen every view in a folder, and rank them in one report.

    Repeats of a view are averaged, and each is shown beside its photo. With --t-in and --t-out it
    adds temperature factors, mould risk and indicative U-values.
    """
    from qirt.report import audit_wording as wording
    from qirt.workflows.auditing import pipeline

    with console.plain_errors():
        survey = pipeline.survey_of(paths, settings)
        # A survey file's own folder holds its U-values, whose report this one must not replace.
        out = out or (survey.out and survey.out / "audit")
        console.check_out(out)
        with console.progress_bar("Pictures") as progress:
            found = pipeline.audit(survey, workers=workers, progress=progress)
        if out:
            from qirt.report.audit import write_audit

            report = write_audit(found, out)
    if json:
        console.print_json(found.to_dict())
        return
    console.print_line(f"{wording.title(found)}: {wording.described(found)}\n")
    console.print_table(*wording.view_table(found))
    console.print_line(f"\n{' '.join(wording.summary(found))}")
    console.print_skipped(found.skipped)
    console.print_warnings(found.warnings)
    console.print_line(f"\nReport: {report}" if out else "\nAdd --out DIR for the report.")
