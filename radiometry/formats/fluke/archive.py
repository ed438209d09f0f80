"""The zip that Fluke's cameras have written since about 2013.

`ImageProperties.json`, which a program adds on saving, is ignored: it contradicts the camera's own
records.
"""

import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from radiometry.calibration import Calibration, Quadratics
from radiometry.formats.binary import OpenFile, damaged, text
from radiometry.formats.containers import decode_photo
from radiometry.formats.native import (
    NO_PIXELS,
    Picture,
    calendar,
    frame_of,
    unknown_kind,
    unverified,
)
from radiometry.frame import Frame, Unreadable, check_size
from radiometry.scaling import Scaling
from radiometry.thermogram import Placement, Settings, Thermogram

from .protobuf import Message

_CAMERA, _CALIBRATION = "CameraInfo.gpbenc", "CalibrationData.gpbenc"
_COUNTS, _TENTHS = "Images/Main/IR.data", "CalTempDataRex.gpbenc"
_IMAGE, _PHOTO = "Images/Main/IRImageInfo.gpbenc", "Images/Main/VLImageInfo.gpbenc"
_PHOTO_NAME = re.compile(r"Images/Main/(?:([0-9A-F]{4})([0-9A-F]{4})|.*)\.jpe?g", re.IGNORECASE)
# Bytes unpacked: many times what a camera writes, and little enough to read in a moment.
_LARGEST_RECORD, _LARGEST_TENTHS, _LARGEST_PICTURE = 1_000_000, 8_000_000, 64_000_000
_PROGRAM = "Fluke SmartView or Fluke Connect"
_FILLER = 1e-6  # the first segment of some tables has coefficients of 1e-9


def index(file: OpenFile, scaling: Scaling) -> Iterator[Frame]:
    """The one frame, if the zip is a Fluke's."""
    try:
        parts = _Parts(file)
    except Unreadable:
        return
    if _CAMERA in parts.names:
        yield frame_of(file, scaling, _parse)


class _Parts:
    """The files in the zip, none of which is unpacked past a limit."""

    def __init__(self, file: OpenFile) -> None:
        with _as_unreadable():
            self._zip = zipfile.ZipFile(file.stream)
        self.names = {part.filename.replace("\\", "/"): part for part in self._zip.infolist()}

    def read(self, name: str, most: int) -> bytes:
        if not (part := self.names.get(name)):
            raise damaged(f"part {name} is missing")
        if part.file_size > most:
            raise damaged(f"part {name} unpacks to more than the limit of {most // 10**6} MB")
        # The other methods unpack all that they are given, whatever size the zip states.
        if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise damaged("parts are packed in a way that no camera uses")
        with _as_unreadable(), self._zip.open(part) as stream:
            data = stream.read(part.file_size + 1)
        if len(data) != part.file_size:
            raise damaged(f"part {name} is cut off")
        return data

    def record(self, name: str) -> Message:
        return Message(self.read(name, _LARGEST_RECORD))


@contextmanager
def _as_unreadable() -> Iterator[None]:
    try:
        yield
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError):
        raise damaged("parts can't be unpacked") from None


def _parse(file: OpenFile) -> Picture:
    parts = _Parts(file)
    camera, image = parts.record(_CAMERA), parts.record(_IMAGE)
    when, serial = image.message(3), text(camera.raw(23)[:64])
    # No model is stored, but later serial numbers begin with it.
    model = re.match(r"([A-Za-z]{2}[\w+ ]*)-\d", serial)
    about = Thermogram(
        NO_PIXELS,
        settings=Settings(image.real(10), image.real(11)),
        time=calendar(when.whole(4), when.whole(3), when.whole(2), when.whole(1)),
        camera=f"Fluke {model[1]}" if model else "Fluke",
        serial=serial,
    )
    picture = (_counts if _COUNTS in parts.names else _tenths)(parts, image, about)
    photos = {
        (int(found[1] or "0", 16) * int(found[2] or "0", 16), part.file_size): name
        for name, part in parts.names.items()
        if (found := _PHOTO_NAME.fullmatch(name))
    }
    if not photos:
        return picture
    return replace(
        picture,
        about=replace(picture.about, placement=_placement(parts)),
        photo=lambda: decode_photo(parts.read(photos[max(photos)], _LARGEST_PICTURE)),
    )


def _counts(parts: _Parts, image: Message, about: Thermogram) -> Picture:
    rows, columns = image.whole(5) - 1, image.whole(4)  # the first row is a header
    check_size(rows, columns)
    if parts.names[_COUNTS].file_size != 2 * (rows + 1) * columns:
        raise unknown_kind("a Fluke thermogram", _PROGRAM)
    tables = parts.record(_CALIBRATION).messages(3)
    if len(tables) > 1:
        about = replace(about, warnings=(unverified("a Fluke file of several ranges", _PROGRAM),))
        tables = [x for x in tables if (x.whole(1), x.whole(2)) == (image.whole(1), image.whole(2))]
    if len(tables) != 1:
        raise Unreadable(f"has no calibration for its range. Export it as text with {_PROGRAM}.")
    background, passed = image.real(11), image.real(12) or 1.0
    if passed != 1:
        kind = "a Fluke thermogram taken through a window"
        about = replace(about, warnings=(*about.warnings, unverified(kind, _PROGRAM)))
    settings = Settings(image.real(10), background, t_window=background, window_transmission=passed)
    return Picture(
        (rows, columns),
        lambda: (
            np.frombuffer(parts.read(_COUNTS, _LARGEST_PICTURE), "<u2")[columns:]
            .reshape(rows, columns)
            .astype(np.uint16)
        ),
        replace(about, calibration=_calibration(tables[0]), settings=settings),
    )


def _calibration(table: Message) -> Calibration:
    segments = [(x.real(1), x.real(5), x.real(4), x.real(3)) for x in table.messages(9)]
    try:
        curve = Quadratics.of(sorted(x for x in segments if not max(map(abs, x[1:])) < _FILLER))
    except ValueError:
        raise damaged("calibration is not a rising curve") from None
    low, high = table.real(3), table.real(4)
    return Calibration(curve, t_min=low, t_max=high) if low < high else Calibration(curve)


def _tenths(parts: _Parts, image: Message, about: Thermogram) -> Picture:
    """The TiS75+ and PTi120 store tenths of a °C in place of counts."""
    held = parts.read(_TENTHS, _LARGEST_TENTHS) if _TENTHS in parts.names else b""
    tenths, shape = Message(held).message(4).integers(11), (image.whole(5), image.whole(4))
    if min(shape) < 1 or tenths.size != shape[0] * shape[1]:
        raise unknown_kind("a Fluke thermogram", _PROGRAM)
    warnings = (unverified("a Fluke thermogram in the layout of the TiS75+", _PROGRAM),)
    doubt = "Whether this camera corrects what it stores is not known."
    return Picture(
        shape, lambda: tenths.reshape(shape) / 10, replace(about, warnings=warnings), doubt=doubt
    )


def _placement(parts: _Parts) -> Placement | None:
    try:
        photo = parts.record(_PHOTO)
        width, height, left, top, across, down = map(photo.whole, (1, 2, 15, 16, 17, 18))
    except Unreadable:
        return None
    if not (abs(left) < width and abs(top) < height and min(across, down) > 0):
        return None
    return Placement(left / width, top / height, (left + across) / width, (top + down) / height)
