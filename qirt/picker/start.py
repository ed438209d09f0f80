"""Which picture to draw on, and which survey file to draw into."""

from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any

from qirt.survey.frames.listing import Frames, find_frames
from qirt.survey.settings.file import read_survey
from qirt.survey.settings.survey import Survey
from qirt.workflows.batch import survey_files
from radiometry import InputError, Notice
from radiometry.listing import list_files

from .draft import Draft
from .draft_file import NEW_FILE


@dataclass(frozen=True)
class Start:
    """A `draft`, and the `frames` on the first of which its regions are drawn."""

    draft: Draft
    frames: Frames
    warnings: tuple[Notice, ...] = ()


def start(path: Path, out: Path | None, **settings: Any) -> Start:
    """Begin with pictures or a survey file. `out` is a survey file, or a folder for one."""
    files = survey_files([path])
    if len(files) > 1:
        raise InputError(f"Give one survey file, not {len(files)}.")
    target = files[0] if files else Path("survey.toml")
    if out is not None:
        target = out if out.suffix.lower() == ".toml" else out / target.name
    if target.is_dir() or target.parent.is_file():
        raise InputError(f"{target} can't be a survey file. Give `out='FILE.toml'` or a folder.")
    if files:
        return _from_file(files[0], target, settings)
    return _from_pictures(path, target, settings, named=out is not None)


def _from_file(file: Path, target: Path, settings: dict[str, Any]) -> Start:
    stored = read_survey(file)
    if target.exists() and not target.samefile(file):
        raise InputError(
            f"{target} exists, and a copy of {file} would replace what it holds. "
            "Pick on that file itself, or give another `out`."
        )
    survey = stored.changed(**settings)
    return Start(Draft(survey, target, file.read_bytes(), stored, file.parent), find_frames(survey))


def _from_pictures(path: Path, target: Path, settings: dict[str, Any], *, named: bool) -> Start:
    warnings = []
    if not named and not _suits(target, path):
        others = (target.with_name(f"survey-{number}.toml") for number in count(2))
        taken, target = target, next(other for other in others if _suits(other, path))
        message = f"{taken} is a survey of other pictures, so these regions go to {target}."
        warnings.append(Notice("other-survey", f"{message} Name another file with `out`."))
    stored = read_survey(target) if target.exists() else Survey()
    survey = stored.changed(**settings)
    shown = survey.changed(pictures=path)
    if not _holds(stored, path):
        survey = shown
        if target.exists():
            message = f"{target} names other pictures. Saving will make it a survey of {path}."
            warnings.append(Notice("pictures-replaced", message))
    data = target.read_bytes() if target.exists() else NEW_FILE
    draft = Draft(survey, target, data, stored, target.parent)
    return Start(draft, find_frames(shown), tuple(warnings))


def _suits(file: Path, path: Path) -> bool:
    """Whether a survey file is free, or is about these pictures or none yet."""
    if not file.exists():
        return True
    survey = read_survey(file)
    return _holds(survey, path) or not _finds_pictures(survey)


def _finds_pictures(survey: Survey) -> bool:
    if survey.file and survey.pictures != (survey.file.parent,):
        return True
    try:
        reading = {name: getattr(survey, name) for name in ("pictures", "unit", "scale", "offset")}
        find_frames(Survey(**reading))
    except InputError:
        return False
    return True


def _holds(survey: Survey, path: Path) -> bool:
    """Whether the files at `path` are all among the survey's pictures."""
    wanted = {each.path.resolve() for each in list_files(path)}
    try:
        own = {
            each.path.resolve()
            for each in list_files(x for x in survey.pictures if isinstance(x, Path))
        }
    except InputError:
        return False
    return bool(own) and wanted <= own
