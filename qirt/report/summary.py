"""A batch of surveys: a folder of results for each, and one table of them all."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any

from qirt._core.spelling import as_flags
from qirt.survey.model.estimate import Estimate
from qirt.workflows.batch import Outcome
from radiometry import InputError, Notice

from .files import file_stem, to_json, write_csv
from .folder import staged
from .survey import write_results

_COLUMNS = (
    "survey",
    "region",
    "method",
    "u",
    "uncertainty",
    "frames",
    "warnings",
    "error",
    "quality",
)


@dataclass(frozen=True)
class Entry:
    """What is kept of one survey of a batch, once its maps are written.

    Attributes
    ----------
    name, file, error
        As in `Outcome`.
    out : Path or None
        Its folder of results.
    frames, results, warnings
        As in `SurveyResult`.
    """

    name: str
    file: Path
    out: Path | None = None
    error: str | None = None
    frames: dict[str, Any] | None = None
    results: tuple[Estimate, ...] = ()
    warnings: tuple[Notice, ...] = ()


def summarise(outcomes: Iterable[Outcome], out: str | Path | None = None) -> list[Entry]:
    """Write each survey of a batch into a folder of its own, and a summary beside them.

    Parameters
    ----------
    outcomes : iterable of Outcome
        What `analyse_each` gives.
    out : str or Path, optional
        The folder for all. With none, a survey is written where its own file says, if anywhere.

    Returns
    -------
    list of Entry
    """
    entries, taken = [], {"summary.csv", "summary.json"}
    for outcome in outcomes:
        stem = file_stem(outcome.name)
        candidates = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
        name = next(each for each in candidates if each.casefold() not in taken)
        taken.add(name.casefold())
        entries.append(_entry(outcome, name, None if out is None else Path(out, name)))
    if out is not None and any(entry.results for entry in entries):
        with staged(Path(out), [entry.file for entry in entries]) as folder:
            write_csv(folder / "summary.csv", _COLUMNS, summary_rows(entries))
            text = to_json({"surveys": entries}) + "\n"
            (folder / "summary.json").write_text(text, encoding="utf-8")
    return entries


def summary_rows(entries: Iterable[Entry]) -> list[list[Any]]:
    """A row per survey, region and method, or one for a survey that failed."""
    rows: list[list[Any]] = []
    for entry in entries:
        codes = " ".join(dict.fromkeys(notice.code for notice in entry.warnings))
        used = entry.frames and entry.frames["used"]
        rows += [
            [entry.name, x.region, x.method, x.u, x.uncertainty, used, codes, None, x.quality]
            for x in entry.results
        ] or [[entry.name, *[None] * 6, as_flags(entry.error or ""), None]]
    return rows


def _entry(outcome: Outcome, name: str, out: Path | None) -> Entry:
    result = outcome.result
    if result is None:
        return Entry(name, outcome.file, error=outcome.error)
    try:
        if out := out or result.survey.out:
            write_results(result, out)
    except InputError as error:
        return Entry(name, outcome.file, error=str(error))
    frames = result.frames
    return Entry(name, outcome.file, out, None, frames, result.results, result.warnings)
