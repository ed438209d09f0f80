"""Several survey files in one go, such as a street of façades."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from glob import glob
from pathlib import Path
from typing import Any

from qirt.survey.pipeline.stream import Progress
from qirt.survey.result.survey import SurveyResult
from qirt.survey.settings.file import read_survey
from qirt.survey.settings.survey import Survey
from radiometry import InputError

from .analysis import analyse


@dataclass(frozen=True)
class Outcome:
    """What came of one survey file of a batch.

    Attributes
    ----------
    file : Path
        The survey file.
    name : str
        Tells it from the others of the batch.
    result : SurveyResult or None
        None if it failed.
    error : str or None
        Why it failed.
    """

    file: Path
    name: str
    result: SurveyResult | None = None
    error: str | None = None


def survey_files(paths: Sequence[Path]) -> list[Path]:
    """The survey files that `paths` name, with wildcards expanded; none if they are pictures."""
    surveys = [path for path in paths if path.suffix.lower() == ".toml"]
    if surveys and len(surveys) < len(paths):
        raise InputError("Give either pictures or survey files: a survey file names its pictures.")
    # Windows shells leave wildcards to the program.
    found = ([path] if path.exists() else sorted(glob(str(path))) or [path] for path in surveys)  # noqa: PTH207
    return list(dict.fromkeys(Path(each) for matches in found for each in matches))


def one_survey(paths: Sequence[Path], **settings: Any) -> Survey:
    """The survey of some pictures, or of one survey file with `settings` in place of its own."""
    files = survey_files(paths)
    if len(files) > 1:
        raise InputError(f"Give one survey file, not {len(files)}.")
    return read_survey(files[0], **settings) if files else Survey(pictures=paths, **settings)


def analyse_each(
    files: Iterable[str | Path],
    *,
    workers: int | None = None,
    progress: Progress | None = None,
    **overrides: Any,
) -> Iterator[Outcome]:
    """Analyse survey files one after the other. One that fails does not stop the rest.

    Parameters
    ----------
    files : iterable of str or Path
        Survey files.
    workers : int, optional
        Threads. By default one for each core, up to 4.
    progress : callable, optional
        Called with the number of frames done and the number in all.
    **overrides
        Settings of a `Survey`, which replace those of every file.

    Returns
    -------
    iterator of Outcome
        Each is analysed when it is asked for, so that one result is in memory at a time.
    """
    paths = [Path(file) for file in files]
    for path, name in zip(paths, _names(paths), strict=True):
        try:
            survey = read_survey(path, **overrides)
            yield Outcome(path, name, analyse(survey, workers=workers, progress=progress))
        except InputError as error:
            yield Outcome(path, name, error=str(error))


def _names(paths: Sequence[Path]) -> list[str]:
    """Each file's own name, or its folder's too where they share one."""
    stems = Counter(path.stem.casefold() for path in paths)
    return [
        path.stem
        if stems[path.stem.casefold()] == 1
        else f"{path.resolve().parent.name}-{path.stem}".removesuffix("-survey")
        for path in paths
    ]
