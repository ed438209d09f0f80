"""Finding the thermograms among a user's files, and putting them in order."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

from . import formats
from .duplicates import exports_beside_originals, likely_exports
from .errors import InputError, Notice
from .frame import Frame, NotAPicture, Skipped, Unreadable, reason_for
from .listing import Listed, StrPath, as_list, list_files
from .scaling import Scaling
from .thermogram import Settings, Thermogram
from .timing import in_order_of_time

_REASONS_SHOWN = 5
_STRAY = (
    "holds temperatures with no time, beside a camera's own files of the same size, so it is "
    "taken for an export of one of them. To use it, name it."
)


@dataclass(frozen=True)
class Scan:
    """What `scan` found.

    Attributes
    ----------
    frames : tuple of Frame
        In order of time.
    skipped : tuple of Skipped
        What was left out, and why.
    warnings : tuple of Notice
        What qualifies the result, and what to do about it.
    """

    frames: tuple[Frame, ...]
    skipped: tuple[Skipped, ...] = ()
    warnings: tuple[Notice, ...] = ()


def read(
    path: StrPath,
    *,
    unit: str | None = None,
    scale: float | None = None,
    exported_with: Settings | str | None = None,
    offset: float | None = None,
) -> Thermogram:
    """The thermogram in a file, or the first of a sequence or a folder.

    Parameters
    ----------
    path : str or Path
        Its format is told by its content.
    unit : {"C", "K", "F"}, optional
        Of the numbers in a TIFF or a matrix.
    scale : float, optional
        Degrees per count in those, such as 0.04.
    exported_with : Settings or str, optional
        What those were corrected with, as "0.95,20", so that they can be corrected anew.
    offset : float, optional
        Degrees added after `scale`, such as -100.

    Returns
    -------
    Thermogram

    Examples
    --------
    >>> read("IR_0042.jpg").temperature(emissivity=0.93, t_reflected=19.5)
    """
    scaling = Scaling.checked(unit, scale, exported_with, offset)
    files = list_files(path)
    if len(files) == 1:
        # The rest of a long sequence need not be walked.
        for found in index_file(files[0], scaling):
            if isinstance(found, Frame):
                return in_order_of_time([found], None, None)[0][0].load()
    return find_frames(path, scaling, one_series=True).frames[0].load()


def scan(
    paths: StrPath | Iterable[StrPath],
    *,
    unit: str | None = None,
    scale: float | None = None,
    exported_with: Settings | str | None = None,
    first_frame: datetime | str | None = None,
    interval: float | timedelta | str | None = None,
    ignore: Iterable[Path] = (),
    offset: float | None = None,
) -> Scan:
    """Every frame in some files, in order of time, without decoding their pixels.

    Parameters
    ----------
    paths : path, or iterable of them
        Files, folders or wildcards.
    unit : {"C", "K", "F"}, optional
        Of the numbers in a TIFF or a matrix.
    scale : float, optional
        Degrees per count in those, such as 0.04.
    exported_with : Settings or str, optional
        What those were corrected with, as "0.95,20", so that they can be corrected anew.
    first_frame : datetime or str, optional
        The time of the first of the frames that carry none, in the order of their names.
    interval : float, timedelta or str, optional
        The seconds between those.
    ignore : iterable of Path
        Files to pass over, such as logs.
    offset : float, optional
        Degrees added after `scale`, such as -100.

    Returns
    -------
    Scan
    """
    scaling = Scaling.checked(unit, scale, exported_with, offset)
    return find_frames(paths, scaling, first_frame, interval, ignore, one_series=True)


def find_frames(
    paths: StrPath | Iterable[StrPath],
    scaling: Scaling,
    first_frame: datetime | str | None = None,
    interval: float | timedelta | str | None = None,
    ignore: Iterable[Path] = (),
    *,
    one_series: bool = False,
) -> Scan:
    """As `scan`. Only for `one_series` is a picture left out that merely seems to be an export."""
    given = as_list(paths)
    files = list_files(given, ignore)
    frames: list[Frame] = []
    skipped: list[Skipped] = []
    for file in files:
        for found in index_file(file, scaling):
            if isinstance(found, Frame):
                frames.append(found)
            else:
                skipped.append(found)
    if not frames:
        raise InputError(nothing_usable(given, skipped))
    named = {file.path for file in files if file.named}
    copies = exports_beside_originals(frames)
    skipped += [
        Skipped(frame.name, f"is an export of {copies[frame.name]}, which is used instead.")
        for frame in frames
        if frame.name in copies and frame.path in named
    ]
    frames = [frame for frame in frames if frame.name not in copies]
    frames, warnings = in_order_of_time(frames, first_frame, interval)
    if one_series:
        strays = [frame.name for frame in likely_exports(frames) if frame.path not in named]
        skipped += [Skipped(name, _STRAY) for name in strays]
        left_out = set(strays)
        frames = [frame for frame in frames if frame.name not in left_out]
    return Scan(tuple(frames), tuple(skipped), warnings)


def index_file(file: Listed, scaling: Scaling) -> Iterator[Frame | Skipped]:
    """One file's frames, or why it has none. What merely lies beside pictures gives nothing."""
    try:
        yield from formats.index(file.path, file.name, scaling)
    except (Unreadable, OSError, MemoryError) as error:
        if file.named or not isinstance(error, NotAPicture):
            yield Skipped(file.name, reason_for(error))


def nothing_usable(paths: Iterable[StrPath], skipped: list[Skipped]) -> str:
    """The message for files among which there is no thermogram."""
    places = [Path(path) for path in paths]
    if len(skipped) == 1:
        return f"{skipped[0].file} {skipped[0].reason}"
    if skipped:
        lines = [f"{item.file} {item.reason}" for item in skipped[:_REASONS_SHOWN]]
        more = len(skipped) - len(lines)
        lines += [f"... and {more} more."] if more else []
        return "No thermogram could be read.\n" + "\n".join(lines)
    inside = [sub for place in places if place.is_dir() for sub in sorted(place.glob("[!.]*"))]
    folders = [str(sub) for sub in inside if sub.is_dir()][:_REASONS_SHOWN]
    return f"There is no thermogram in {', '.join(map(str, places)) or 'an empty list'}. " + (
        f"Folders inside are not searched: name one, such as {', '.join(folders)}."
        if folders
        else "Give a camera's own files, or temperatures as TIFF, CSV, XLSX or NPY."
    )
