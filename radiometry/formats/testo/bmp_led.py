"""A preview BMP, then the settings and °C as floats, then tagged records to the end."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime

from radiometry.formats.binary import OpenFile, as_typed, text
from radiometry.formats.containers import bmp_end, decode_photo
from radiometry.formats.native import NO_PIXELS, Picture, clock, frame_of, unknown_kind, unverified
from radiometry.frame import Frame
from radiometry.scaling import Scaling
from radiometry.thermogram import Settings, Thermogram

_PHOTO, _TIME, _DEVICE, _GRID, _FINE_GRID = 2, 6, 7, 28, 108
# What follows the BMP: a record of 58 bytes of settings, or in later cameras that of the time.
_SETTINGS_FIRST, _TIME_FIRST = (0, 58), (_TIME, 8)
_PIXELS = 74
_MOST_RECORDS = 4096


def index(file: OpenFile, scaling: Scaling) -> Iterator[Frame]:
    """The one frame, if the BMP is a Testo's."""
    end, _ = bmp_end(file) or (file.size, 0)
    if end + 8 <= file.size and file.unpack("<II", end) in (_SETTINGS_FIRST, _TIME_FIRST):
        yield frame_of(file, scaling, _parse)


def _parse(file: OpenFile) -> Picture:
    start, _ = bmp_end(file) or (0, 0)
    about = Thermogram(NO_PIXELS)
    if file.unpack("<II", start) == _SETTINGS_FIRST:
        *stored, columns, rows, length = file.unpack("<9xf4xff17xfHH20xI", start)
        t_reflected, humidity, t_air, emissivity = map(as_typed, stored)
        about = replace(about, settings=Settings(emissivity, t_reflected, 0.0, humidity, t_air))
        start += _PIXELS
        records = _records(file, start + length)
    else:
        records = _records(file, start)
        if not (grid := records.get(_GRID) or records.get(_FINE_GRID)):
            raise unknown_kind("a Testo thermogram", "Testo IRSoft")
        columns, rows = file.unpack("<II", grid[0])
        start, length = grid[0] + 8, grid[1] - 8
        kind = "a Testo thermogram in the layout of the 890"
        about = replace(about, warnings=(unverified(kind, "Testo IRSoft"),))
    if length != 4 * rows * columns:
        raise unknown_kind("a Testo thermogram", "Testo IRSoft")
    pixels = file.pixels("<f4", start, (rows, columns))
    if records.get(_TIME, (0, 0))[1] == 8:
        (ticks,) = file.unpack("<Q", records[_TIME][0])
        about = replace(about, time=clock(datetime(1601, 1, 1), seconds=ticks / 10**7))
    if _DEVICE in records:
        device = file.fetch(*records[_DEVICE])[:132]
        serial = int.from_bytes(device[:4], "little")
        about = replace(about, serial=str(serial or ""), camera=text(device[4:], "utf-16-le"))
    photo = (lambda: decode_photo(file.fetch(*records[_PHOTO]))) if _PHOTO in records else None
    return Picture((rows, columns), pixels, about, photo)


def _records(file: OpenFile, position: int) -> dict[int, tuple[int, int]]:
    """Offset and length of each whole record. A cut-off photo does not cost the thermogram."""
    records: dict[int, tuple[int, int]] = {}
    for _ in range(_MOST_RECORDS):
        if position + 8 > file.size:
            break
        tag, length = file.unpack("<II", position)
        position += 8 + length
        if length and position <= file.size:
            records.setdefault(tag, (position - length, length))
    return records
