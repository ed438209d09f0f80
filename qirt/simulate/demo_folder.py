"""A demo's folder, in which nothing of the user's is replaced."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from qirt._core.tomlfile import toml_text
from radiometry import InputError

_SURVEY = "survey.toml"
_MARK = "# A simulated survey, written by qirt demo."


@contextmanager
def claimed(folder: Path, names: Iterable[str]) -> Iterator[None]:
    """Mark a folder as a demo's, unless it is someone else's and holds one of these names."""
    file = folder / _SURVEY
    with _writing(folder):
        ours = file.is_file() and file.read_bytes().startswith(_MARK.encode())
        taken = [name for name in (*names, _SURVEY) if (folder / name).exists()]
        if taken and not ours:
            raise InputError(
                f"{folder} already holds {taken[0]}, which the demo would replace. "
                "Name an empty folder."
            )
        folder.mkdir(parents=True, exist_ok=True)
        # Marked first, so that a run that is interrupted can be repeated.
        write_survey(folder, {})
        yield


def write_survey(folder: Path, settings: dict[str, Any]) -> Path:
    """Write the survey file of a folder that has been claimed, and give its path."""
    with _writing(folder):
        (folder / _SURVEY).write_text(f"{_MARK}\n{toml_text(settings)}", encoding="utf-8")
    return folder / _SURVEY


@contextmanager
def _writing(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"Can't write to {folder}: {error.strerror}. Name another.") from None
