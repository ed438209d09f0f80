"""The survey file: TOML under the flags' names, with paths relative to itself."""

import os
import zlib
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from qirt._core.spelling import as_keys
from qirt._core.tomlfile import read_toml, toml_text
from qirt.imaging.regions import Region
from qirt.logs.series import Series
from qirt.logs.sources import Constant, FromRegion, Logged
from qirt.wall import Wall
from qirt.wall.wallfile import wall_toml
from radiometry import InputError, Settings, Thermogram

from .known import KnownU
from .survey import Survey, own_names

_COLUMNS = {"wind": "wind (m/s)", "measured_flux": "flux (W/m²)"}


def read_survey(path: str | Path, **overrides: Any) -> Survey:
    """The survey in a TOML file. With no `pictures` key they are those in its folder.

    Parameters
    ----------
    path : str or Path
        The file, whose own paths are relative to its folder.
    **overrides
        Settings that replace the file's. Their paths are relative to the working folder.

    Returns
    -------
    Survey
    """
    path = Path(path)
    given = own_names(overrides)
    tables = read_toml(path)
    try:
        # A log that has moved must not stand in the way of the flag that replaces it.
        replaced = given.keys() & {
            "t_in",
            "t_out",
            "t_reflected",
            "wind",
            "weather",
            "t_environment",
        }
        settings = {k: v for k, v in own_names(tables).items() if k not in replaced}
        survey = Survey(path.parent, **{"pictures": ".", **settings})
    except InputError as error:
        raise InputError(f"{path}: {as_keys(str(error))}") from None
    survey._file = path
    return survey.changed(**given)


def survey_toml(survey: Survey, folder: Path) -> str:
    """The text of a file in `folder` that repeats this survey."""
    settings = {
        name.replace("_", "-"): as_written(value, folder)
        for name, value in survey
        if name != "out" and value != Survey.model_fields[name].default
    }
    return toml_text(settings)


def on_disk(survey: Survey, folder: Path) -> tuple[Survey, dict[str, bytes]]:
    """The survey with a file in `folder` for each series, mask and wall that it holds in memory.

    The files' contents come by name, for the caller to write. Thermograms are left out.
    """
    files: dict[str, bytes] = {}

    def file(name: str, data: bytes) -> Path:
        name = f"input-{zlib.crc32(data):08x}-{name}"
        files[name] = data
        return folder / name

    def stored(value: Any, column: str) -> Any:
        match value:
            case Series():
                readings = zip(value.times.tolist(), value.values.tolist(), strict=True)
                rows = "".join(f"{time:%Y-%m-%d %H:%M:%S.%f},{x!r}\n" for time, x in readings)
                return Logged(file("log.csv", f"time,{column}\n{rows}".encode()))
            case Region(png=bytes(png)):
                return replace(value, png=None, mask=file("mask.png", png))
            case Wall():
                return file("wall.toml", wall_toml(value).encode(errors="replace"))
            case dict():
                return {name: stored(item, column) for name, item in value.items()}
            case tuple():
                return tuple(stored(x, column) for x in value if not isinstance(x, Thermogram))
        return value

    columns = _COLUMNS | ({"measured_flux": "plate (mV)"} if survey.sensitivity else {})
    changes = {name: stored(x, columns.get(name, "temperature (°C)")) for name, x in survey}
    return survey.model_copy(update=changes), files


def as_written(value: Any, folder: Path) -> Any:
    """A setting as a survey file in `folder` holds it."""
    match value:
        case Path():
            return _relative(value, folder).as_posix()
        case Constant():
            return value.value
        case Logged():
            return str(replace(value, path=_relative(value.path, folder)))
        case FromRegion() | KnownU():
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
