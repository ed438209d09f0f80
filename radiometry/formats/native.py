"""What the readers of cameras' own files share, so that each has only to describe its layout."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from radiometry.calibration import ZERO_CELSIUS
from radiometry.errors import Notice
from radiometry.frame import Frame, Unreadable
from radiometry.scaling import Scaling, blank_impossible
from radiometry.thermogram import Settings, Thermogram, doubtful_settings

from .binary import OpenFile

NO_PIXELS: NDArray[Any] = np.empty((0, 0))
# A time outside these years is a field that was never filled.
_FIRST_YEAR, _LAST_YEAR = 1970, 2200
_UNIX_EPOCH = datetime(1970, 1, 1)


@dataclass(frozen=True, slots=True)
class Picture:
    """A picture in an open file: all `about` it, and what reads its `pixels` and its `photo`.

    The pixels are counts if there is a calibration, and else °C as corrected with the settings.
    `doubt` says why those settings may not be the ones that the camera applied.
    """

    shape: tuple[int, int]
    pixels: Callable[[], NDArray[Any]]
    about: Thermogram
    photo: Callable[[], NDArray[np.uint8] | None] | None = None
    doubt: str = ""


Parse = Callable[[OpenFile], Picture]


def frame_of(file: OpenFile, scaling: Scaling, parse: Parse) -> Frame:
    """The frame that `parse` finds in a file. Loading it parses the file again."""
    picture = parse(file)
    decode = partial(_decode, parse, scaling.exported_with)
    return Frame(file.name, file.path, picture.about.time, picture.shape, decode, holds_counts=True)


def unverified(kind: str, program: str) -> Notice:
    """The warning for a variant that is read by others' accounts of it."""
    return Notice(
        "format-unverified",
        f"This is {kind}. No such file was at hand to check the reader on: compare a few "
        f"temperatures with {program}.",
    )


def unknown_kind(what: str, program: str) -> Unreadable:
    """The error for a maker's file that is not laid out as those that we know."""
    return Unreadable(
        f"is {what} that is damaged, or of a kind that can't be read here. "
        f"Export the temperatures with {program}."
    )


def clock(epoch: datetime, *, seconds: float) -> datetime | None:
    """The time that long after `epoch`, to the millisecond, or None for an empty field."""
    try:
        time = epoch + timedelta(milliseconds=round(seconds * 1000))
    except (OverflowError, ValueError):
        return None
    return time if _FIRST_YEAR <= time.year <= _LAST_YEAR and time != _UNIX_EPOCH else None


def calendar(year: int, month: int, day: int, milliseconds: int) -> datetime | None:
    """The same for a date and the time since its midnight."""
    try:
        return clock(datetime(year, month, day), seconds=milliseconds / 1000)
    except (OverflowError, ValueError):
        return None


def _decode(parse: Parse, exported_with: Settings | None, frame: Frame) -> Thermogram:
    with OpenFile(frame.path, frame.name) as file, np.errstate(all="ignore"):
        picture = parse(file)
        about, pixels = picture.about, picture.pixels()
        if about.calibration is None:
            about, pixels = _corrected(picture, exported_with), pixels.astype(np.float64)
            blank_impossible(pixels)
    photo = partial(_photo, parse, frame) if picture.photo else None
    return replace(about, pixels=pixels, name=frame.name, time=frame.time, photo=photo)


def _corrected(picture: Picture, exported_with: Settings | None) -> Thermogram:
    """With the settings to undo. The user's word counts only where the file leaves a doubt."""
    about, stored = picture.about, picture.about.settings
    if not (stored and 0 < stored.emissivity <= 1 and -ZERO_CELSIUS < stored.t_reflected < 1000):
        return replace(about, settings=exported_with)
    if picture.doubt and exported_with:
        return replace(about, settings=exported_with)
    notices = doubtful_settings(Settings(stored.emissivity, stored.t_reflected))
    if picture.doubt:
        message = (
            f"{picture.doubt} The temperatures are taken as corrected with an emissivity of "
            f"{stored.emissivity:g} and {stored.t_reflected:.4g} °C reflected, which is undone to "
            "correct them anew. If the camera used others, give `exported_with='E,T_REFLECTED'`."
        )
        notices += (Notice("correction-assumed", message),)
    return replace(about, warnings=about.warnings + notices)


def _photo(parse: Parse, frame: Frame) -> NDArray[np.uint8] | None:
    try:
        with OpenFile(frame.path, frame.name) as file:
            photo = parse(file).photo
            return photo() if photo else None
    except (Unreadable, OSError):
        return None
