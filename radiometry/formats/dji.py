"""DJI's R-JPEG of the `iirp` kind: apparent kelvins in APP3, and the settings in APP4."""

import math
import struct
import warnings
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from radiometry.calibration import LONG_WAVE, ZERO_CELSIUS, Calibration
from radiometry.frame import Frame
from radiometry.scaling import Scaling
from radiometry.thermogram import Settings, Thermogram
from radiometry.timestamps import time_in_text

from .binary import OpenFile, as_typed, damaged, per_cent, text
from .containers import APP3, APP4, exif, segments
from .native import NO_PIXELS, Picture, frame_of

_MARK, _PREFIX = b"\xff\xd2\xd1\xffiirp", 32
_UNMARKED_LENGTH = 224  # the Mavic 2 Enterprise Advanced writes no prefix
_SHAPES = {2 * rows * columns: (rows, columns) for rows, columns in ((512, 640), (1024, 1280))}
_STEPS_PER_KELVIN = 64
_PIXEL_PITCH = 0.012  # mm
_FILM_WIDTH = 33.8  # mm: that of a 5:4 picture with the diagonal of 35 mm film
# DJI's software takes 20% or more off for a few metres of air, so its differences are a quarter
# larger than ours. No file at hand has a reference that says which is right.
_CONTRAST_LIMIT = 0.25
_MODEL, _DATE, _EXIF = 0x0110, 0x0132, 0x8769
_TAKEN, _FOCAL, _FOCAL_ON_FILM, _SERIAL, _LENS = 0x9003, 0x920A, 0xA405, 0xA431, 0xA434


def index(file: OpenFile, scaling: Scaling) -> Iterator[Frame]:
    """The one frame, if the JPEG is of this kind. One model comes in several kinds."""
    if _stored(file):
        yield frame_of(file, scaling, partial(_parse, _about(exif(file.fetch))))


def _pieces(file: OpenFile, marker: int) -> list[tuple[int, int]]:
    return [(start, length) for each, start, length, _ in segments(file.fetch) if each == marker]


def _stored(file: OpenFile) -> bytes:
    """The five floats of the settings; empty for any other kind of JPEG."""
    record = b"".join(file.fetch(*piece) for piece in _pieces(file, APP4)[:4])
    if record.startswith(_MARK):
        record = record[_PREFIX:]
    elif len(record) != _UNMARKED_LENGTH or record[5:8] == b"irp" or not _shape(file):
        return b""
    return record[:20] if len(record) >= 20 else b""


def _shape(file: OpenFile) -> tuple[int, int] | None:
    return _SHAPES.get(sum(length for _, length in _pieces(file, APP3)))


def _parse(known: tuple[Thermogram, float, float], file: OpenFile) -> Picture:
    shape, stored = _shape(file), _stored(file)
    if not (shape and stored):
        raise damaged("radiometric data is not of a size that DJI's cameras write")
    t_air, distance, emissivity, humidity, t_reflected = map(as_typed, struct.unpack("<5f", stored))
    about, *focal_lengths = known
    about = replace(
        about,
        calibration=Calibration(LONG_WAVE),
        settings=Settings(emissivity, t_reflected, distance, per_cent(humidity), t_air),
        field_of_view=_field_of_view(shape[1], *focal_lengths),
        contrast_limit=_CONTRAST_LIMIT,
    )

    def signal() -> NDArray[np.float32]:
        data = b"".join(file.exactly(*piece) for piece in _pieces(file, APP3))
        return _signals().take(np.frombuffer(data, "<u2").reshape(shape))

    return Picture(shape, signal, about)


@cache
def _signals() -> NDArray[np.float32]:
    """Each value as a signal, so that the air and the reflection are removed as from any counts."""
    return LONG_WAVE.signal(np.arange(2**16) / _STEPS_PER_KELVIN - ZERO_CELSIUS).astype(np.float32)


def _field_of_view(columns: int, focal: float, on_film: float) -> float | None:
    if not focal > 0:
        return None
    width = columns * _PIXEL_PITCH
    # A picture that was enlarged has more pixels than its sensor.
    if on_film > 0 and width / focal > 1.5 * _FILM_WIDTH / on_film:
        width /= 2
    return math.degrees(2 * math.atan(width / 2 / focal))


def _about(block: bytes) -> tuple[Thermogram, float, float]:
    """What the EXIF data says, with the focal length and its equivalent on 35 mm film."""
    from PIL import Image

    tags: dict[int, Any] = {}
    try:
        with warnings.catch_warnings(action="ignore"):
            parsed = Image.Exif()
            parsed.load(block)
            tags |= parsed
            tags |= parsed.get_ifd(_EXIF)
        focal, on_film = (float(tags.get(tag, 0)) for tag in (_FOCAL, _FOCAL_ON_FILM))
    except Exception:  # On damaged tags Pillow raises errors of every kind.
        focal = on_film = 0.0
    model, serial, lens = (
        text(str(tags.get(tag, "")).encode("utf-8", "replace")) for tag in (_MODEL, _SERIAL, _LENS)
    )
    about = Thermogram(
        NO_PIXELS,
        time=time_in_text(f"{tags.get(_TAKEN)}; {tags.get(_DATE)}"),
        camera=model or "DJI",
        serial=serial,
        lens=lens or (f"{focal:g} mm" if focal > 0 else ""),
    )
    return about, focal, on_film
