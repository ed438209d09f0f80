"""The `.irg` of InfiRay, Topdon, Vevor and Autel: a header, grey shades, kelvins and a photo."""

import re
from collections.abc import Iterator
from datetime import datetime

from radiometry.calibration import ZERO_CELSIUS
from radiometry.frame import Frame
from radiometry.scaling import Scaling
from radiometry.thermogram import Settings, Thermogram

from .binary import OpenFile
from .containers import JPEG, decode_photo
from .native import NO_PIXELS, Picture, frame_of, unknown_kind, unverified

_EITHER_STEP = b"\xca\xac"
# The first two bytes and the flag at 12 -> steps per kelvin, for the kinds that were checked.
_STEPS = {(_EITHER_STEP, 0): 16, (b"\xba\xab", 0): 10}
_REPORTED_STEPS = 10
_UNIT = 10_000
_UNSET = 273 * _UNIT  # as reflected and as air temperature
_TIME_IN_NAME = re.compile(r"(?<!\d)\d{12}(?!\d)")


def index(file: OpenFile, scaling: Scaling) -> Iterator[Frame]:
    """The one frame. Two bytes make a weak mark, so the header must make sense too."""
    if file.size >= 12:
        start, count, rows, columns = file.unpack("<HIHH", 2)
        if start >= 46 and count == rows * columns > 0:
            yield frame_of(file, scaling, _parse)


def _parse(file: OpenFile) -> Picture:
    # The header's other lengths are wrong in some cameras.
    mark, start, count, rows, columns, flag, *stored = file.unpack("<2sHIHHB17x4I", 0)
    if mark == _EITHER_STEP and flag > 1:
        raise unknown_kind("an IRG thermogram", "the camera's software")
    words = file.pixels("<u2", start + count, (rows, columns))
    steps, end = _STEPS.get((mark, flag)), start + 3 * count
    emissivity, reflected, air, distance = (value / _UNIT for value in stored)
    t_reflected, t_air = (round(kelvin - ZERO_CELSIUS, 4) for kelvin in (reflected, air))
    about = Thermogram(
        NO_PIXELS,
        settings=Settings(emissivity, t_reflected, distance, t_atmosphere=t_air),
        time=_time(file.path.stem),
        warnings=() if steps else (unverified("another kind of IRG file", "the camera's screen"),),
    )
    has_photo = file.fetch(end, len(JPEG)) == JPEG
    unset = stored[1] == stored[2] == _UNSET and emissivity < 1
    return Picture(
        (rows, columns),
        lambda: words() / (steps or _REPORTED_STEPS) - ZERO_CELSIUS,
        about,
        (lambda: decode_photo(file.fetch(end, file.size))) if has_photo else None,
        "The stored reflected temperature, 273 K, looks like a field never set." if unset else "",
    )


def _time(stem: str) -> datetime | None:
    """The file holds no time, but the cameras name it YYMMDDhhmmss."""
    if not (found := _TIME_IN_NAME.search(stem)):
        return None
    year, month, day, hour, minute, second = (int(found[0][i : i + 2]) for i in range(0, 12, 2))
    try:
        return datetime(2000 + year, month, day, hour, minute, second)
    except ValueError:
        return None
