"""The survey file: TOML under the flags' names, with paths relative to itself."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from qirt.tomlfile import FORMAT, read_toml
from radiometry import InputError, Settings

from .regions import Region
from .settings import Survey, own_names
from .sources import Constant, FromRegion, Logged


def read_survey(path: str | Path, **overrides: Any) -> Survey:
    """The survey in a file. With no `pictures` key they are those in its folder.

    `overrides` replace its settings, and their paths are relative to the working folder.
    """
    path = Path(path)
    given = own_names(overrides)
    tables = read_toml(path)
    try:
        # A log that has moved must not stand in the way of the flag that replaces it.
        replaced = given.keys() & {"t_in", "t_out", "t_reflected", "wind"}
        settings = {k: v for k, v in own_names(tables).items() if k not in replaced}
        survey = Survey(path.parent, **{"pictures": ".", **settings})
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    survey._file = path
    return survey.changed(**given)


def survey_toml(survey: Survey, folder: Path) -> str:
    """The text of a file in `folder` that repeats this survey."""
    import tomli_w

    settings = {
        name.replace("_", "-"): as_written(value, folder)
        for name, value in survey
        if name != "out" and value != Survey.model_fields[name].default
    }
    return tomli_w.dumps({"format": FORMAT, **settings})


def as_written(value: Any, folder: Path) -> Any:
    """A setting as a survey file in `folder` holds it."""
    match value:
        case Path():
            return _relative(value, folder).as_posix()
        case Constant():
            return value.value
        case Logged():
            return str(replace(value, path=_relative(value.path, folder)))
        case FromRegion():
            return str(value)
        case Region():
            shape = as_written(value.mask, folder) if value.mask else str(value)
            own = value.emissivity
            return shape if own is None else {"shape": shape, "emissivity": own}
        case Settings():
            return f"{value.emissivity:.10g},{value.t_reflected:.10g}"
        case Mapping():
            return {name: as_written(item, folder) for name, item in value.items()}
        case tuple():
            return [as_written(item, folder) for item in value]
    return value


def _relative(path: Path, folder: Path) -> Path:
    # Only the folder is resolved: a wildcard is no valid name on Windows.
    absolute = path.resolve() if path.exists() else path.parent.resolve() / path.name
    try:
        return Path(os.path.relpath(absolute, folder.resolve()))
    except ValueError:  # on another drive
        return absolute
