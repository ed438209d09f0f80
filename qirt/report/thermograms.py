"""Thermograms as files of corrected °C that other programs can open."""

from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from datetime import datetime, timedelta
from pathlib import Path

from qirt._core.units import parse_number
from qirt.logs.series import Series
from qirt.logs.sources import Reader, SourceLike, parse_source
from qirt.survey.pipeline.stream import Progress
from qirt.workflows.conversion import Conversion, colour_scale, corrected, summary_of, warnings_of
from radiometry import Frame, InputError, Notice, Settings
from radiometry.duplicates import export_stem
from radiometry.errors import first_of_each_kind
from radiometry.listing import StrPath, as_list
from radiometry.scaling import Scaling
from radiometry.series import find_frames, nothing_usable
from radiometry.thermogram import check_emissivity

from .files import file_stem
from .folder import staged
from .thermogram_files import tiff_writer, write_page, write_picture

FORMATS = ("tiff", "csv", "npy", "png")
_SUFFIXES = {".tif": "tiff"} | {f".{name}": name for name in FORMATS}


def convert(
    paths: StrPath | Iterable[StrPath],
    out: StrPath,
    *,
    format: str | None = None,
    emissivity: float | None = None,
    t_reflected: float | str | None = None,
    distance: float | None = None,
    humidity: float | None = None,
    t_atmosphere: SourceLike | None = None,
    unit: str | None = None,
    scale: float | None = None,
    exported_with: Settings | str | None = None,
    first_frame: datetime | str | None = None,
    interval: float | timedelta | str | None = None,
    progress: Progress | None = None,
    offset: float | None = None,
    window_transmission: float | None = None,
) -> Conversion:
    """Write thermograms as files of corrected °C.

    Parameters
    ----------
    paths : path, or iterable of them
        Files, folders or wildcards.
    out : str or Path
        A file for one picture, or for a sequence if it is a TIFF. Otherwise a folder, which
        gets a file for each frame.
    format : {"tiff", "csv", "npy", "png"}, optional
        By default that of `out`'s extension, or else TIFF.
    emissivity, t_reflected, distance, humidity : float, optional
        In place of the stored settings, in °C, m and per cent.
    t_atmosphere : float, str or Series, optional
        The same for the air before the camera: °C, or a log such as "air.csv:COLUMN".
    window_transmission : float, optional
        In place of the stored window's: 1 where there was none.
    unit, scale, exported_with, first_frame, interval, offset
        As in `radiometry.scan`.
    progress : callable, optional
        Called with the number of frames done and the number in all.

    Returns
    -------
    Conversion
    """
    sources, target = as_list(paths), Path(out)
    kind = _format(target, format)
    if emissivity is not None:
        check_emissivity(emissivity)
    scaling = Scaling.checked(unit, scale, exported_with, offset)
    scan = find_frames(sources, scaling, first_frame, interval)
    one_file = _is_one_file(sources, scan.frames, target, kind)
    names = [target.name] * len(scan.frames) if one_file else _file_names(scan.frames, kind)
    folder = target.parent if one_file else target
    air = None if t_atmosphere is None else _air(t_atmosphere, scan.frames[0].time)
    settings = {
        "emissivity": emissivity,
        "t_reflected": None if t_reflected is None else parse_number(t_reflected, "temperature"),
        "distance": distance,
        "humidity": humidity,
        "t_atmosphere": air,
        "window_transmission": window_transmission,
    }
    given = {name: value for name, value in settings.items() if value is not None}
    colours = colour_scale(scan.frames, given) if kind == "png" else None
    skipped, notices = list(scan.skipped), scan.warnings
    notices += air.warnings if isinstance(air, Series) else ()
    converted = []
    with staged(folder, {frame.path for frame in scan.frames}) as scratch, ExitStack() as stack:
        pages = None
        if one_file and len(names) > 1:
            pixels = sum(frame.shape[0] * frame.shape[1] for frame in scan.frames)
            pages = stack.enter_context(tiff_writer(scratch / target.name, pixels))
        for index, thermogram, t in corrected(scan.frames, given, skipped):
            if pages:
                write_page(pages, thermogram, t)
            else:
                write_picture(scratch / names[index], kind, thermogram, t, colours)
            converted.append(summary_of(thermogram, t, given, folder / names[index]))
            notices = first_of_each_kind((*notices, *warnings_of(thermogram, t, given)))
            if progress:
                progress(index + 1, len(names))
        if not converted:
            raise InputError(nothing_usable(sources, skipped))
    if kind in ("csv", "npy") and len(converted) > 1 and converted[0].time:
        message = f"{kind.upper()} files hold no time. To analyse them later, export TIFF."
        notices += (Notice("time-not-kept", message),)
    return Conversion(tuple(converted), tuple(skipped), tuple(given), colours, notices)


def _air(source: SourceLike, first: datetime | None) -> Series | float:
    reader = Reader(first and first.replace(tzinfo=None))
    return reader.read(parse_source(source, "temperature"), "temperature")


def _format(out: Path, asked: str | None) -> str:
    implied = None if out.is_dir() else _SUFFIXES.get(out.suffix.lower())
    if asked is None:
        return implied or "tiff"
    kind = _SUFFIXES.get("." + asked.lower().lstrip("."))
    if kind is None:
        raise InputError(f"'{asked}' is not a format: choose {', '.join(FORMATS)}.")
    if implied not in (None, kind):
        raise InputError(f"`out='{out}'` and `format='{asked}'` disagree. Leave out one of them.")
    return kind


def _is_one_file(sources: Sequence[StrPath], frames: Sequence[Frame], out: Path, kind: str) -> bool:
    if out.is_dir() or len(sources) > 1 or not Path(sources[0]).expanduser().is_file():
        return False
    if out.suffix.lower() in _SUFFIXES:
        return len(frames) == 1 or kind == "tiff"
    if out.suffix[1:].isalpha():
        raise InputError(
            f"Temperatures can't be written as {out.suffix}. End `out` in "
            f"{', '.join('.' + name for name in FORMATS)}, or name a folder."
        )
    return False


def _file_names(frames: Sequence[Frame], kind: str) -> list[str]:
    """A name for each frame, none the same even where case doesn't count."""
    names: dict[str, str] = {}
    for frame in frames:
        stem = file_stem(export_stem(frame))
        name, copy = f"{stem}.{kind}", 1
        while name.casefold() in names:
            copy += 1
            name = f"{stem} ({copy}).{kind}"
        names[name.casefold()] = name
    return list(names.values())
