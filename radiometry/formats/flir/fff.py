"""FLIR's FFF block: a directory of records, among them the counts and the camera's constants."""

import math
import re
import struct
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone
from functools import lru_cache

from radiometry.calibration import ZERO_CELSIUS, Atmosphere, Calibration, Planck
from radiometry.formats.binary import CUT_OFF, Bytes, Fetch, as_typed, damaged, per_cent, text
from radiometry.frame import Unreadable, check_size
from radiometry.thermogram import Placement, Settings

MAGIC = b"FFF\0"
# The mark, the creator's name, and a version from 100 to 199 in either byte order.
HEADER_PATTERN = re.compile(rb"FFF\0.{16}(?:\0\0\0[\x64-\xc7]|[\x64-\xc7]\0\0\0)", re.DOTALL)
RAW_IMAGE, PHOTO, CAMERA_INFO, PLACEMENT = 0x01, 0x0E, 0x20, 0x2A
IMAGE_HEADER = 32

_HEADER = _ENTRY = 32
_MOST_ENTRIES = 4096
_CONSTANTS_END, _CLOCK, _CLOCK_END = 0x310, 0x384, 0x38E


@dataclass(frozen=True, slots=True)
class Directory:
    """Offset and length of each type of record, and the length of the whole block."""

    records: dict[int, tuple[int, int]]
    length: int


@dataclass(frozen=True, slots=True)
class CameraInfo:
    """What the camera-info record says, the time apart."""

    model: str
    calibration: Calibration
    settings: Settings
    field_of_view: float | None
    serial: str
    lens: str


def read_directory(fetch: Fetch) -> Directory:
    """The directory of the block that `fetch` reads."""
    header = fetch(0, _HEADER)
    if len(header) < _HEADER:
        raise Unreadable(CUT_OFF)
    for order in "><":
        version, offset, count = struct.unpack_from(order + "III", header, 0x14)
        if header[:4] == MAGIC and 100 <= version < 200 and count <= _MOST_ENTRIES:
            break
    else:
        raise damaged("FLIR header is not valid")
    table = fetch(offset, count * _ENTRY)
    if len(table) < count * _ENTRY:
        raise Unreadable(CUT_OFF)
    records: dict[int, tuple[int, int]] = {}
    end = max(offset + len(table), _HEADER)
    for kind, start, length in struct.iter_unpack(order + "H10xII12x", table):
        if kind and length:
            records.setdefault(kind, (start, length))
            end = max(end, start + length)
    return Directory(records, end)


def _record_order(record: Bytes) -> str:
    """Each record has its own byte order: its first word is a small number."""
    if bool(record[0]) == bool(record[1]):
        raise damaged("FLIR records have no valid byte order")
    return "<" if record[0] else ">"


def image_header(fetch: Fetch, directory: Directory) -> tuple[str, tuple[int, int]]:
    """Byte order and (rows, columns) of the counts."""
    if RAW_IMAGE not in directory.records:
        raise Unreadable(
            "has FLIR records but no radiometric data: it may be the visible photo, or saved in a "
            "mode that keeps colours only. Use the radiometric file from the camera's card."
        )
    header = fetch(directory.records[RAW_IMAGE][0], IMAGE_HEADER)
    if len(header) < IMAGE_HEADER:
        raise Unreadable(CUT_OFF)
    order = _record_order(header)
    columns, rows = struct.unpack_from(order + "HH", header, 2)
    check_size(rows, columns)
    return order, (rows, columns)


def camera_record(fetch: Fetch, directory: Directory) -> Bytes:
    """The part of the camera-info record that is of use."""
    start, length = directory.records.get(CAMERA_INFO, (0, 0))
    if length < _CONSTANTS_END:
        raise Unreadable(
            "has counts but no calibration to turn them into temperatures. "
            "Export TIFF or CSV from the camera's software."
        )
    wanted = min(length, _CLOCK_END)
    record = fetch(start, wanted)
    if len(record) < wanted:
        raise Unreadable(CUT_OFF)
    return record


def read_time(record: Bytes) -> datetime | None:
    """When the picture was taken, in the camera's zone."""
    if len(record) < _CLOCK_END:
        return None
    seconds, fraction, west = struct.unpack_from(_record_order(record) + "IIh", record, _CLOCK)
    if not seconds:
        return None
    milliseconds = fraction & 0xFFFF
    since_epoch = timedelta(seconds=seconds, milliseconds=min(milliseconds, 999))
    epoch = datetime(1970, 1, 1, tzinfo=_zone(0))
    return (epoch + since_epoch).astimezone(_zone(west if abs(west) < 24 * 60 else 0))


@lru_cache(maxsize=64)
def _zone(minutes_west: int) -> timezone:
    return timezone(timedelta(minutes=-minutes_west))


def read_camera(record: Bytes) -> CameraInfo:
    """The camera's constants and settings."""
    order = _record_order(record)
    return _camera(
        struct.unpack_from(order + "6f4xf24x3f12x5f12x2f", record, 0x20),
        struct.unpack_from(order + "if", record, 0x308),
        struct.unpack_from(order + "f", record, 0x1B4)[0],
        struct.unpack_from("32s16x16s92x32s", record, 0xD4),
    )


def read_placement(fetch: Fetch, directory: Directory, shape: tuple[int, int]) -> Placement | None:
    """Where counts of this `shape` lie on the photo, if the block says."""
    if PLACEMENT not in directory.records or PHOTO not in directory.records:
        return None
    header, record = (fetch(directory.records[kind][0], 8) for kind in (PHOTO, PLACEMENT))
    if len(header) < 8 or len(record) < 8:
        return None
    order = "<" if header[0] else ">"
    width, height = struct.unpack_from(order + "HH", header, 2)
    # The photo's width over the thermogram's, and its centre's offset in the photo's pixels.
    ratio, right, down = struct.unpack(order + "fhh", record)
    if not (0.1 < ratio < 20 and 2 * abs(right) < width and 2 * abs(down) < height):
        return None
    x, y = 0.5 + right / width, 0.5 + down / height
    across = 0.5 / ratio
    up = across * width / height * shape[0] / shape[1]
    return Placement(x - across, y - up, x + across, y + up)


# The frames of a series repeat these values, so they share one Camera.
@lru_cache(maxsize=64)
def _camera(
    values: tuple[float, ...],
    offset_and_r2: tuple[float, float],
    angle: float,
    texts: tuple[bytes, ...],
) -> CameraInfo:
    emissivity, distance, t_reflected, t_air, t_window, window, humidity = values[:7]
    r1, b, f = values[7:10]
    air, (t_max, t_min), (o, r2) = values[10:15], values[15:], offset_and_r2
    if not (all(map(math.isfinite, (r1, r2, b, f, *air))) and min(r1, r2, b) > 0):
        raise Unreadable(
            "has no valid calibration: the camera may not be radiometric, or the file is damaged. "
            "Export TIFF or CSV from the camera's software."
        )
    if not 0 <= t_min < t_max:
        t_min, t_max = -math.inf, math.inf
    settings = Settings(
        emissivity=as_typed(emissivity),
        t_reflected=as_typed(t_reflected, less=ZERO_CELSIUS),
        distance=as_typed(distance),
        humidity=per_cent(humidity),
        t_atmosphere=as_typed(t_air, less=ZERO_CELSIUS),
        t_window=as_typed(t_window, less=ZERO_CELSIUS),
        # No picture is taken through an opaque window: a zero is a field that was never filled.
        window_transmission=as_typed(window) or 1.0,
    )
    calibration = Calibration(
        Planck(r1=r1, r2=r2, b=b, f=f, o=o),
        Atmosphere(*air) if any(air) else Atmosphere(),
        as_typed(t_min, less=ZERO_CELSIUS),
        as_typed(t_max, less=ZERO_CELSIUS),
    )
    model, serial, lens = (text(each).strip(" *") for each in texts)
    return CameraInfo(
        model, calibration, settings, angle if 0 < angle < 180 else None, serial, lens
    )
