"""Counts as the files of a FLIR camera. It shares no code with the reader, so it can test it."""

import math
import struct
import zlib
from collections.abc import Sequence
from datetime import UTC, timedelta
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from radiometry import InputError, Settings, Thermogram

Encoding = Literal["words", "png", "jpeg-ls"]
Order = Literal["<", ">"]
Record = Literal["camera", "counts", "photo"]

_KELVIN = 273.15
_ENTRIES = 14  # as cameras have; flyr misses the last two, so they must be unused
_SEGMENT = 65524
_MOST_SEGMENTS = 256
_PREVIEW_WIDTH = 320


def flir_fff(
    thermogram: Thermogram,
    *,
    encoding: Encoding = "words",
    header_order: Order = "<",
    record_order: Order = "<",
    records: Sequence[Record] = ("camera", "photo", "counts"),
) -> bytes:
    """One FFF block. Blocks end to end are a SEQ file, or with `jpeg-ls` a CSQ file.

    Parameters
    ----------
    thermogram : Thermogram
        Of counts, with their calibration. A time with no zone is stored with a zone of 0.
    encoding : {"words", "png", "jpeg-ls"}
        How the counts are stored.
    header_order, record_order, records
        The byte orders and the order of the records, which vary between cameras.

    Returns
    -------
    bytes
    """
    if thermogram.calibration is None or thermogram.pixels.dtype.str[1:] != "u2":
        raise InputError("A FLIR file holds 16-bit counts with their calibration, not °C.")
    photo = thermogram.photo() if thermogram.photo and "photo" in records else None
    # name -> type, subtype, content
    contents = {
        "camera": (0x20, 1, _camera_record(thermogram, record_order)),
        "counts": (0x01, *_counts_record(thermogram.pixels, encoding, record_order)),
    }
    if photo is not None:
        picture = _jpeg(photo[..., ::-1])
        contents["photo"] = (0x0E, 5, _image_header(3, photo.shape, record_order) + picture)
    chosen = [contents[name] for name in records if name in contents]
    header = struct.pack(header_order + "4s16sIII32x", b"FFF", b"qirt", 100, 64, _ENTRIES)
    offset = len(header) + 32 * _ENTRIES
    directory = b""
    for kind, subtype, content in chosen:
        entry = (kind, subtype, 100, 1, offset, len(content))
        directory += struct.pack(header_order + "HHIIII12x", *entry)
        offset += len(content)
    directory = directory.ljust(32 * _ENTRIES, b"\0")
    return b"".join([header, directory, *(content for _, _, content in chosen)])


def flir_jpeg(
    thermogram: Thermogram,
    *,
    encoding: Encoding = "words",
    header_order: Order = ">",
    record_order: Order = "<",
    records: Sequence[Record] = ("camera", "photo", "counts"),
) -> bytes:
    """A radiometric JPEG: a false-colour picture around the block that `flir_fff` writes.

    Parameters
    ----------
    thermogram : Thermogram
        Of counts, with their calibration. A time with no zone is stored with a zone of 0.
    encoding : {"words", "png", "jpeg-ls"}
        How the counts are stored.
    header_order, record_order, records
        The byte orders and the order of the records, which vary between cameras.

    Returns
    -------
    bytes
    """
    block = flir_fff(
        thermogram,
        encoding=encoding,
        header_order=header_order,
        record_order=record_order,
        records=records,
    )
    starts = range(0, len(block), _SEGMENT)
    if len(starts) > _MOST_SEGMENTS:
        raise InputError("A radiometric JPEG holds at most 16 MB. Write this picture as FFF.")
    segments = [
        _app1(b"FLIR\0" + bytes([1, number, len(starts) - 1]) + block[start : start + _SEGMENT])
        for number, start in enumerate(starts)
    ]
    picture = _preview(thermogram.pixels)
    after_jfif = 4 + int.from_bytes(picture[4:6])
    exif = _app1(_exif(thermogram))
    return b"".join([picture[:after_jfif], exif, *segments, picture[after_jfif:]])


def _app1(content: bytes) -> bytes:
    return struct.pack(">HH", 0xFFE1, len(content) + 2) + content


def _image_header(kind: int, shape: tuple[int, ...], order: Order) -> bytes:
    rows, columns = shape[:2]
    return struct.pack(order + "3H6xH2xHH12x", kind, columns, rows, columns - 1, rows - 1, 16)


def _counts_record(counts: NDArray[Any], encoding: Encoding, order: Order) -> tuple[int, bytes]:
    words = np.ascontiguousarray(counts, order + "u2")
    if encoding == "words":
        subtype, data = 2 if order == "<" else 1, words.tobytes()
    elif encoding == "png":
        subtype, data = 3, _png(words)
    elif encoding == "jpeg-ls":
        import imagecodecs

        stream = bytes(imagecodecs.jpegls_encode(np.ascontiguousarray(counts, np.uint16)))
        # Cameras write no SPIFF header: the frame's own header follows the start mark.
        subtype, data = 4, b"\xff\xd8" + stream[stream.index(b"\xff\xf7\x00\x0b") :]
    else:
        raise InputError(f"'{encoding}' is not an encoding: choose words, png or jpeg-ls.")
    return subtype, _image_header(2, counts.shape, order) + data + bytes(-len(data) % 4)


def _png(words: NDArray[Any]) -> bytes:
    """The words as they lie in memory, which in a little-endian camera is not PNG's own order."""
    import imagecodecs

    rows, columns = words.shape
    # Cameras use Paeth's filter on most rows. A benchmark should meet it: it is slowest to undo.
    padded = np.zeros((rows + 1, 2 * columns + 2), np.int16)
    padded[1:, 2:] = words.view(np.uint8)
    left, up, corner = padded[1:, :-2], padded[:-1, 2:], padded[:-1, :-2]
    from_left, from_up, from_corner = (
        abs(up - corner),
        abs(left - corner),
        abs(left + up - 2 * corner),
    )
    guess = corner + (from_up <= from_corner) * (up - corner)
    guess += (from_left <= np.minimum(from_up, from_corner)) * (left - guess)
    lines = np.full((rows, 1 + 2 * columns), 4, np.uint8)
    lines[:, 1:] = padded[1:, 2:] - guess
    chunks = (
        b"IHDR" + struct.pack(">II5B", columns, rows, 16, 0, 0, 0, 0),
        b"IDAT" + bytes(imagecodecs.deflate_encode(lines.tobytes(), level=1)),
        b"IEND",
    )
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        (len(chunk) - 4).to_bytes(4) + chunk + zlib.crc32(chunk).to_bytes(4) for chunk in chunks
    )


def _camera_record(thermogram: Thermogram, order: Order) -> bytes:
    assert thermogram.calibration
    calibration, stored = thermogram.calibration, thermogram.settings or Settings()
    planck, air = calibration.planck, calibration.atmosphere
    if planck.o != round(planck.o):
        raise InputError(f"A FLIR file stores Planck's O as a whole number, not {planck.o:g}.")
    record = bytearray(2476)
    record[:32] = _image_header(2, thermogram.shape, order)

    def put(offset: int, layout: str, *values: float | bytes) -> None:
        struct.pack_into(order + layout, record, offset, *values)

    put(0x20, "2f", stored.emissivity, stored.distance)
    temperatures = (stored.t_reflected, stored.t_atmosphere, stored.t_window)
    put(0x28, "3f", *(t + _KELVIN for t in temperatures))
    put(0x34, "f4xf", stored.window_transmission, stored.humidity / 100)
    put(0x58, "3f", planck.r1, planck.b, planck.f)
    put(0x70, "5f", air.alpha1, air.alpha2, air.beta1, air.beta2, air.x)
    if math.isfinite(calibration.t_max - calibration.t_min):
        # The range, then the same pair for clipping, warning and saturation.
        put(0x90, "8f", *[calibration.t_max + _KELVIN, calibration.t_min + _KELVIN] * 4)
    put(0xD4, "31s", thermogram.camera.encode())
    put(0x1B4, "f", thermogram.field_of_view or 0)
    put(0x308, "if", round(planck.o), planck.r2)
    if time := thermogram.time:
        west = -(time.utcoffset() or timedelta()) // timedelta(minutes=1)
        seconds = time.replace(microsecond=0, tzinfo=time.tzinfo or UTC).timestamp()
        put(0x384, "IIh", int(seconds), time.microsecond // 1000, west)
    return bytes(record)


def _exif(thermogram: Thermogram) -> bytes:
    """Maker, model, time and distance, which some programs take from here."""

    def text(value: str) -> tuple[int, int, bytes]:
        return 2, len(value.encode()) + 1, value.encode() + b"\0"

    millimetres = np.nan_to_num((thermogram.settings or Settings()).distance * 1000)
    capture = {0x9206: (5, 1, struct.pack(">II", round(np.clip(millimetres, 0, 1e9)), 1000))}
    if thermogram.time:
        capture[0x9003] = text(f"{thermogram.time:%Y:%m:%d %H:%M:%S}")
    camera = {
        0x010F: text("FLIR Systems AB"),
        0x0110: text(thermogram.camera[:31]),
        0x0131: text("qirt simulator"),
        0x8769: (4, 1, bytes(4)),  # where the capture's tags are
    }
    second = 8 + len(_tag_table(camera, 8))
    camera[0x8769] = (4, 1, second.to_bytes(4))
    return b"Exif\0\0MM\0*\0\0\0\x08" + _tag_table(camera, 8) + _tag_table(capture, second)


def _tag_table(tags: dict[int, tuple[int, int, bytes]], offset: int) -> bytes:
    """A TIFF directory that lies at `offset`, from each tag's type, count and value."""
    entries = values = b""
    for tag, (kind, count, value) in sorted(tags.items()):
        if len(value) > 4:
            place = offset + 6 + 12 * len(tags) + len(values)
            values += value + bytes(len(value) % 2)
            value = place.to_bytes(4)
        entries += struct.pack(">HHI4s", tag, kind, count, value)
    return len(tags).to_bytes(2) + entries + bytes(4) + values


def _preview(counts: NDArray[Any]) -> bytes:
    import cv2

    step = max(counts.shape[1] // _PREVIEW_WIDTH, 1)
    small = counts[::step, ::step].astype(np.float32)
    low, high = np.percentile(small[::4, ::4], (1, 99)).tolist()
    grey = np.clip((small - low) * (255 / max(high - low, 1)), 0, 255).astype(np.uint8)
    return _jpeg(cv2.applyColorMap(grey, cv2.COLORMAP_INFERNO))


def _jpeg(bgr: NDArray[Any]) -> bytes:
    import cv2

    return cv2.imencode(".jpg", np.ascontiguousarray(bgr), (cv2.IMWRITE_JPEG_QUALITY, 80))[
        1
    ].tobytes()
