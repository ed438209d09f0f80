"""Finding the thermograms among a user's files, and putting them in order."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from pathlib import Path

from . import formats
from .errors import InputError, Notice
from .frame import Frame, NotAPicture, Skipped, Unreadable, reason_for
from .listing import Listed, StrPath, list_files, natural_order
from .scaling import Scaling
from .thermogram import Settings, Thermogram

_REASONS_SHOWN = 5


@dataclass(frozen=True)
class Scan:
    """The frames that were found, in order of time, and what was left out."""

    frames: tuple[Frame, ...]
    skipped: tuple[Skipped, ...] = ()
    warnings: tuple[Notice, ...] = ()


def read(
    path: StrPath,
    *,
    unit: str | None = None,
    scale: float | None = None,
    exported_with: Settings | None = None,
) -> Thermogram:
    """The thermogram in a file, or the first of a sequence or a folder.

    The options concern pictures that hold temperatures: each number times `scale` is in `unit`
    (C, K or F), and `exported_with` is what the export was corrected with.
    """
    scaling = Scaling.checked(unit, scale, exported_with)
    files = list_files(path)
    if len(files) == 1:
        # The rest of a long sequence need not be walked.
        for found in index_file(files[0], scaling):
            if isinstance(found, Frame):
                return found.load()
    return scan(path, unit=unit, scale=scale, exported_with=exported_with).frames[0].load()


def scan(
    paths: StrPath | Iterable[StrPath],
    *,
    unit: str | None = None,
    scale: float | None = None,
    exported_with: Settings | None = None,
    first_frame: datetime | None = None,
    interval: float | None = None,
    ignore: Iterable[Path] = (),
) -> Scan:
    """Every frame in some files, folders or wildcards, without decoding their pixels.

    Frames that carry no time get one from `first_frame` and `interval` (seconds), in the order of
    their names. The other options are those of `read`.
    """
    scaling = Scaling.checked(unit, scale, exported_with)
    if interval is not None and not 0 < interval < math.inf:
        raise InputError(f"An interval of {interval:g} s is impossible. Give one like 60s.")
    given = [paths] if isinstance(paths, str) or not isinstance(paths, Iterable) else list(paths)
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
    frames, warnings = _timed(frames, first_frame, interval)
    return Scan(tuple(frames), tuple(skipped), warnings)


def index_file(file: Listed, scaling: Scaling) -> Iterator[Frame | Skipped]:
    """One file's frames, or why it has none. What merely lies beside pictures gives nothing."""
    try:
        yield from formats.index(file.path, file.name)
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
        else "Give FLIR JPEG, SEQ, CSQ or FFF files, or temperatures as TIFF, CSV, XLSX or NPY."
    )


def _timed(
    frames: list[Frame], first: datetime | None, interval: float | None
) -> tuple[list[Frame], tuple[Notice, ...]]:
    """The frames in order of their clock times, after giving times to those that have none."""
    notices: tuple[Notice, ...] = ()
    # One time on every picture is the time of their export.
    one_time = len(frames) > 1 and all(frame.time == frames[0].time for frame in frames)
    untimed_files = {frame.path for frame in frames if one_time or frame.time is None}
    untimed = [frame for frame in frames if frame.path in untimed_files] if untimed_files else []
    if untimed:
        timed = [frame for frame in frames if frame.path not in untimed_files]
        untimed.sort(key=lambda frame: natural_order(f"{frame.path}/{frame.name}"))
        given = first is not None or interval is not None
        frames = timed + (_counted(untimed, first, interval) if given else untimed)
    elif first is not None or interval is not None:
        message = (
            "The pictures carry their own times, so --first-frame and --interval were ignored. "
            "To shift the camera's clock, give --clock-offset."
        )
        notices = (Notice("first-frame-ignored", message),)
    frames.sort(key=lambda frame: frame.time.replace(tzinfo=None) if frame.time else datetime.max)
    return frames, notices


def _counted(frames: list[Frame], first: datetime | None, interval: float | None) -> list[Frame]:
    first = first or frames[0].time
    if first is None:
        raise InputError(f"{frames[0].name} carries no time, so --interval needs --first-frame.")
    if interval is None and len(frames) > 1:
        raise InputError(
            f"{len(frames)} frames carry no time of their own, so --first-frame needs --interval."
        )
    try:
        return [
            replace(frame, time=first + timedelta(seconds=number * (interval or 0)))
            for number, frame in enumerate(frames)
        ]
    except OverflowError:
        raise InputError("--first-frame and --interval lead past the year 9999.") from None
