"""InfraTec's `.irb`: a directory of pictures, whose pixels point into a table of kelvins."""

import struct
from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import datetime
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from radiometry.calibration import ZERO_CELSIUS
from radiometry.frame import Frame, Skipped, Unreadable, check_size, numbered
from radiometry.scaling import Scaling
from radiometry.thermogram import Settings, Thermogram

from .binary import OpenFile, as_typed, damaged, text
from .native import NO_PIXELS, Picture, clock, frame_of, unverified

_ENTRY = struct.Struct("<I8xII12x")  # type, offset and size
_IMAGE = 1
_MOST_ENTRIES = 1_000_000
_PLAIN, _RUN_LENGTH = 0, 1
_TABLE, _MODEL, _LENS, _SERIAL, _DAYS, _PIXELS = 60, 1226, 1318, 1534, 1624, 1728
_LEAST_RISING = 32  # entries of 256: fewer are no calibration
_EXPORT = "Export the temperatures as ASCII with IRBIS."
_VIDEO = f"is an InfraTec video, whose frames are not listed as a picture's are. {_EXPORT}"


def index(file: OpenFile, scaling: Scaling) -> Iterator[Frame | Skipped]:
    """Every picture in the directory. A damaged one costs that frame only."""
    start, count = file.unpack("<II", 25)
    if count > _MOST_ENTRIES:
        raise damaged("directory is not valid")
    entries = list(_ENTRY.iter_unpack(file.exactly(start, count * _ENTRY.size)))
    images = [(offset, size) for kind, offset, size in entries if kind == _IMAGE]
    # A video is whole files end to end.
    end = max((offset + size for kind, offset, size in entries if kind), default=0)
    if not images or file.fetch(end, 5) == file.head[:5]:
        raise Unreadable(_VIDEO)
    for number, (offset, size) in enumerate(images):
        name = numbered(file.name, number, len(images))
        try:
            yield replace(frame_of(file, scaling, partial(_parse, offset, size)), name=name)
        except Unreadable as error:
            yield Skipped(name, str(error))


def _parse(start: int, size: int, file: OpenFile) -> Picture:
    header = file.exactly(start, _PIXELS)
    depth, coding, columns, rows, *stored = struct.unpack_from("<4H16x3f4xf", header)
    if (depth, coding) == (2, _PLAIN):
        words = file.pixels("<u2", start + _PIXELS, (rows, columns))
    elif coding == _RUN_LENGTH:
        words = _run_length(file, start + _PIXELS, size - _PIXELS, (rows, columns))
    else:
        raise Unreadable(
            f"is an InfraTec thermogram in a compression that can't be read here. {_EXPORT}"
        )
    places, kelvins = _rising_part(np.frombuffer(header, "<f4", 256, _TABLE))
    emissivity, distance = map(as_typed, stored[:2])
    t_reflected, t_air = (as_typed(kelvin, ZERO_CELSIUS) for kelvin in stored[2:])
    (days,) = struct.unpack_from("<d", header, _DAYS)
    about = Thermogram(
        NO_PIXELS,
        settings=Settings(emissivity, t_reflected, distance, t_atmosphere=t_air),
        time=clock(datetime(1899, 12, 30), seconds=days * 86400),
        camera=text(header[_MODEL : _MODEL + 12], "latin-1"),
        serial=text(header[_SERIAL : _SERIAL + 16], "latin-1"),
        lens=text(header[_LENS : _LENS + 32], "latin-1"),
        warnings=(unverified("a compressed InfraTec thermogram", "IRBIS"),) if coding else (),
    )
    return Picture(
        (rows, columns),
        lambda: np.interp(words(), places, kelvins - ZERO_CELSIUS, np.nan, np.nan),
        about,
        doubt="Whether InfraTec applies the stored emissivity is not known." * (emissivity != 1),
    )


def _rising_part(table: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """The pixel values and kelvins of the longest rising run. The entries below it are junk."""
    with np.errstate(invalid="ignore"):
        kelvins = table.astype(np.float64)
        breaks = np.flatnonzero(~(np.diff(kelvins) > 0)) + 1
    run = max(np.split(np.arange(len(table)), breaks), key=len)
    if len(run) < _LEAST_RISING:
        raise Unreadable(f"is an InfraTec file with no table of temperatures. {_EXPORT}")
    return 256 * run, kelvins[run]


def _run_length(
    file: OpenFile, start: int, size: int, shape: tuple[int, int]
) -> Callable[[], NDArray[Any]]:
    """Every pixel's low byte, then the high bytes as pairs of a count and a value."""
    check_size(*shape)
    count = shape[0] * shape[1]
    file.require(start + max(size, count))

    def words() -> NDArray[Any]:
        data = np.frombuffer(file.fetch(start, min(size, 3 * count)), np.uint8)
        values = data[count + 1 :: 2].astype(np.uint16)
        ends = np.cumsum(data[count::2][: len(values)], dtype=np.int64)
        if not (ends >= count).any():
            raise damaged("compressed pixels can't be decoded")
        high = np.repeat(values, np.diff(np.minimum(ends, count), prepend=0))
        return np.reshape(high << 8 | data[:count], shape)

    return words
