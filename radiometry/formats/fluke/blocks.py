"""The big-endian list of blocks that the Ti25 and its generation write."""

import math
import struct
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from radiometry.calibration import Calibration, Quadratics, rising_root
from radiometry.formats.binary import OpenFile, as_typed, damaged, text
from radiometry.formats.native import (
    NO_PIXELS,
    Picture,
    calendar,
    frame_of,
    unknown_kind,
    unverified,
)
from radiometry.frame import Frame, Unreadable
from radiometry.scaling import Scaling
from radiometry.thermogram import Settings, Thermogram

_NAMES, _PHOTO, _COUNTS, _SETTINGS, _CAPTURE, _CURVE = 0x03, 0x16, 0x17, 0x40, 0x42, 0x44
_IMAGE_HEADER, _PHOTO_HEADER, _SEGMENTS = 12, 512, 42
_SEGMENT = struct.Struct(">hhfff")
_CHECKED_MODEL = "Ti25"

Blocks = dict[int, tuple[int, int]]


def index(file: OpenFile, scaling: Scaling) -> Iterator[Frame]:
    """The one frame."""
    yield frame_of(file, scaling, _parse)


def _parse(file: OpenFile) -> Picture:
    blocks = _blocks(file)
    if not {_COUNTS, _CURVE, _SETTINGS} <= blocks.keys():
        raise Unreadable(
            "is a Fluke thermogram whose pixels are coded in a way that only Fluke knows, as a "
            "FlexCam's are. Export the temperatures as text with Fluke SmartView."
        )
    start, length = blocks[_COUNTS]
    rows, columns = file.unpack(">2xHH", start)
    if length != _IMAGE_HEADER + 2 * rows * columns:
        raise unknown_kind("a Fluke thermogram", "Fluke SmartView")
    counts = file.pixels(">u2", start + _IMAGE_HEADER, (rows, columns))
    background, emissivity = file.unpack(">ff", blocks[_SETTINGS][0])
    names = file.fetch(*blocks.get(_NAMES, (0, 0)))[22:278].decode("utf-16-be", "replace")
    _, model, lens = (text(name.encode()) for name in [*names.split("\0"), "", ""][:3])
    start, length = blocks.get(_CAPTURE, (0, 0))
    unchecked = unverified(f"a thermogram of a Fluke {model or 'of unknown model'}", "SmartView")
    about = Thermogram(
        NO_PIXELS,
        _calibration(file, *blocks[_CURVE]),
        Settings(as_typed(emissivity), as_typed(background)),
        calendar(*file.unpack(">HBBI", start + 58)) if length >= 66 else None,
        f"Fluke {model}".strip(),
        lens=lens,
        warnings=() if model == _CHECKED_MODEL else (unchecked,),
    )
    photo = (lambda: _photo(file, *blocks[_PHOTO])) if _PHOTO in blocks else None
    return Picture((rows, columns), lambda: counts().astype(np.uint16), about, photo)


def _blocks(file: OpenFile) -> Blocks:
    """Offset and length of each type of block."""
    (count,) = file.unpack(">H", 8)
    position, blocks = 10 + 6 * count, Blocks()
    for kind, length in struct.iter_unpack(">HI", file.exactly(10, 6 * count)):
        if length:
            blocks.setdefault(kind, (position, length))
        position += length
    file.require(position)
    return blocks


def _calibration(file: OpenFile, start: int, length: int) -> Calibration:
    low, high, count = file.unpack(">ffH", start + _SEGMENTS - 10)
    if length < _SEGMENTS + count * _SEGMENT.size:
        raise damaged("calibration is cut off")
    stored = _SEGMENT.iter_unpack(file.exactly(start + _SEGMENTS, count * _SEGMENT.size))
    # Each segment begins at a count. The first may begin below any that its curve reaches.
    segments = [
        (float(rising_root(lowest, a, b, c)) if number else -math.inf, a, b, c)
        for number, (lowest, _, a, b, c) in enumerate(stored)
    ]
    try:
        curve = Quadratics.of(segments)
    except ValueError:
        raise damaged("calibration is not a rising curve") from None
    return Calibration(curve, t_min=low, t_max=high) if low < 0 < high else Calibration(curve)


def _photo(file: OpenFile, start: int, length: int) -> NDArray[np.uint8] | None:
    """Five bits of red, six of green and five of blue in each word."""
    rows, columns = file.unpack(">2xHH", start)
    if length != _PHOTO_HEADER + 2 * rows * columns:
        return None
    words = file.pixels(">u2", start + _PHOTO_HEADER, (rows, columns))()
    colours = [(words >> shift & top) * 255 // top for shift, top in ((11, 31), (5, 63), (0, 31))]
    return np.dstack(colours).astype(np.uint8)
