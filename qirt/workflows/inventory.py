"""How each of a user's files is read: as a thermogram, as a log, or not at all."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace
from datetime import datetime, timedelta
from typing import TYPE_CHECKING, Any

import numpy as np

from qirt._core.plain import plain, plain_result
from radiometry import Frame, InputError, Notice, Settings, Skipped
from radiometry.formats import Format, index_with_format
from radiometry.formats.matrix.cells import A_LOG, NO_MATRIX
from radiometry.frame import NotAPicture, Unreadable, reason_for
from radiometry.listing import Listed, StrPath, as_list, list_files
from radiometry.scaling import Scaling
from radiometry.series import nothing_usable
from radiometry.timing import in_order_of_time

if TYPE_CHECKING:
    from qirt.logs import Log

_LOG_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xls", ".epw", ".psv")
# Logs are downloaded in these too, but so is much else: in a folder they need no mention.
_ARCHIVE_SUFFIXES = (".gz", ".zip")


@dataclass(frozen=True)
class PictureFile:
    """A file of thermograms. All but `frames` and `end` is of its first frame, as stored."""

    file: str
    camera: str | None
    width: int
    height: int
    frames: int
    time: datetime | None
    end: datetime | None
    holds: str
    settings: Settings | None
    field_of_view: float | None
    photo: bool
    min: float
    mean: float
    max: float
    invalid: int
    reader: str = ""
    checked: bool | None = None
    serial: str | None = None
    lens: str | None = None

    def to_dict(self) -> dict[str, Any]:
        """The file's entry in `qirt info --json`."""
        emissivity = self.settings.emissivity if self.settings else None
        return dict(
            plain(
                {"file": self.file, "kind": "thermogram", "emissivity": emissivity} | asdict(self)
            )
        )


@dataclass(frozen=True)
class Inventory:
    """The files that can be read, and the reasons for the rest.

    Attributes
    ----------
    files : tuple
        A `Log` for each log, and for each file of thermograms its camera, size, time, stored
        settings and range of °C.
    skipped : tuple of Skipped
        What is neither.
    warnings : tuple of Notice
        What qualifies the result, and what to do about it.
    """

    files: "tuple[PictureFile | Log, ...]"
    skipped: tuple[Skipped, ...]
    warnings: tuple[Notice, ...]

    def to_dict(self) -> dict[str, Any]:
        """The object of `qirt info --json`."""
        files = [file.to_dict() for file in self.files]
        return plain_result({"files": files, "skipped": self.skipped, "warnings": self.warnings})


def describe(
    paths: StrPath | Iterable[StrPath],
    *,
    unit: str | None = None,
    scale: float | None = None,
    exported_with: Settings | str | None = None,
    first_frame: datetime | str | None = None,
    interval: float | timedelta | str | None = None,
    offset: float | None = None,
) -> Inventory:
    """How each thermogram and log among some files is read.

    Parameters
    ----------
    paths : path, or iterable of them
        Files, folders or wildcards.
    unit, scale, exported_with, first_frame, interval, offset
        As in `radiometry.scan`.

    Returns
    -------
    Inventory
    """
    sources, scaling = as_list(paths), Scaling.checked(unit, scale, exported_with, offset)
    listed = list_files(sources)
    frames: list[Frame] = []
    skipped: list[Skipped] = []
    logs: dict[str, Log] = {}
    formats: dict[str, Format] = {}
    for file in listed:
        try:
            for row, found in index_with_format(file.path, file.name, scaling):
                formats[file.name] = row
                if isinstance(found, Frame):
                    frames.append(found)
                else:
                    skipped.append(found)
        except (Unreadable, OSError, MemoryError) as error:
            if log := _as_log(file, error, skipped):
                logs[file.name] = log
    frames, notices = in_order_of_time(frames, first_frame, interval) if frames else ([], ())
    by_file: dict[object, list[Frame]] = {}
    for frame in frames:
        by_file.setdefault(frame.path, []).append(frame)
    files: list[PictureFile | Log] = []
    # warning -> the files that it concerns
    concerns: dict[Notice, list[str]] = {notice: [] for notice in notices}
    for file in listed:
        warnings: tuple[Notice, ...] = ()
        if log := logs.get(file.name):
            files.append(log)
            warnings = log.warnings
        for frame in by_file.get(file.path, ()):
            try:
                picture, warnings = _picture(frame, by_file[file.path], formats[file.name])
            except InputError as error:
                skipped.append(Skipped(frame.name, str(error).removeprefix(frame.name + " ")))
            else:
                files.append(picture)
                break
        for notice in warnings:
            concerns.setdefault(notice, []).append(file.name)
    if not files:
        raise InputError(nothing_usable(sources, skipped))
    named = [_naming(notice, names if len(files) > 1 else []) for notice, names in concerns.items()]
    return Inventory(tuple(files), tuple(skipped), tuple(named))


def _as_log(file: Listed, no_picture: Exception, skipped: list[Skipped]) -> "Log | None":
    """The log in a file that holds no picture. If it is no log either, why joins `skipped`."""
    reason = reason_for(no_picture)
    is_text = reason in (A_LOG, NO_MATRIX)
    usual = file.path.suffix.lower() in _LOG_SUFFIXES
    packed = file.path.suffix.lower() in _ARCHIVE_SUFFIXES
    if (is_text and file.named) or ((usual or packed) and isinstance(no_picture, Unreadable)):
        from qirt.logs import read_log

        try:
            return read_log(file.path)
        except InputError as error:
            if is_text or (packed and isinstance(no_picture, NotAPicture)):
                reason = f"is neither a thermogram nor a log that can be read. {error}"
    if file.named or (usual and is_text) or not isinstance(no_picture, NotAPicture):
        skipped.append(Skipped(file.name, reason))
    return None


def _picture(
    frame: Frame, frames: list[Frame], row: Format
) -> tuple[PictureFile, tuple[Notice, ...]]:
    thermogram = frame.load()
    try:
        t = thermogram.temperature()
    except InputError:  # The stored settings are impossible, and a warning says which.
        t = np.full(thermogram.shape, np.nan)
    known = t[np.isfinite(t)]
    low, mean, high = (float(f(known)) if known.size else np.nan for f in (np.min, np.mean, np.max))
    picture = PictureFile(
        file=str(frame.path),
        camera=thermogram.camera or None,
        width=frame.shape[1],
        height=frame.shape[0],
        frames=len(frames),
        time=frame.time,
        end=frames[-1].time,
        holds="counts" if thermogram.calibration else "temperatures",
        settings=thermogram.settings,
        field_of_view=thermogram.field_of_view,
        photo=thermogram.photo is not None,
        min=low,
        mean=mean,
        max=high,
        invalid=t.size - known.size,
        reader=row.name,
        checked=row.checked and all(x.code != "format-unverified" for x in thermogram.warnings),
        serial=thermogram.serial or None,
        lens=thermogram.lens or None,
    )
    return picture, thermogram.warnings


def _naming(notice: Notice, names: list[str]) -> Notice:
    if not names or names[0] in notice.message:
        return notice
    more = f" and {len(names) - 1} more" if len(names) > 1 else ""
    return replace(notice, message=f"{names[0]}{more}: {notice.message}")
