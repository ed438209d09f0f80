"""The ordinary picture formats that cameras hide their data in or behind: JPEG and BMP."""

import io
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from radiometry.frame import MAX_PIXELS

from .binary import Bytes, Fetch, OpenFile

JPEG, BMP = b"\xff\xd8\xff", b"BM"
APP1, APP2, APP3, APP4, START_OF_SCAN = 0xE1, 0xE2, 0xE3, 0xE4, 0xDA
END_OF_JPEG = b"\xff\xd9"
_MOST_SEGMENTS = 8192
_SEGMENT_HEAD = 12
# A camera's own JPEG is a screenful. Anything longer is a photo, with nothing of ours behind it.
_LONGEST_PREVIEW = 16_000_000


def segments(fetch: Fetch) -> Iterator[tuple[int, int, int, Bytes]]:
    """Marker, offset and length of the content, and its first bytes, up to the picture itself."""
    position = 2
    for _ in range(_MOST_SEGMENTS):
        head = fetch(position, 4 + _SEGMENT_HEAD)
        if len(head) < 4 or head[0] != 0xFF:
            return
        if head[1] == 0xFF:  # padding
            position += 1
            continue
        length = head[2] << 8 | head[3]
        yield head[1], position + 4, max(length - 2, 0), head[4:]
        if head[1] in (START_OF_SCAN, END_OF_JPEG[1]):
            return
        position += 2 + length


def exif(fetch: Fetch) -> bytes:
    """A JPEG's EXIF segment."""
    for marker, start, length, head in segments(fetch):
        if marker == APP1 and head[:5] == b"Exif\0":
            return bytes(fetch(start, length))
    return b""


def jpeg_end(file: OpenFile) -> int | None:
    """Where the JPEG that a file begins with ends, if it does."""
    scans = (start for marker, start, *_ in segments(file.fetch) if marker == START_OF_SCAN)
    if (scan := next(scans, None)) is None:
        return None
    for length in (1 << 17, _LONGEST_PREVIEW):
        if (found := file.fetch(scan, length).find(END_OF_JPEG)) >= 0:
            return scan + found + len(END_OF_JPEG)
    return None


def bmp_end(file: OpenFile) -> tuple[int, int] | None:
    """Where the pixels of the BMP that a file begins with end, and how many they are."""
    if file.size < 30:
        return None
    start, width, height, bits = file.unpack("<10xI4xii2xH", 0)
    row = (abs(width) * bits + 31) // 32 * 4
    return (start + row * abs(height), abs(width * height)) if row and height else None


def decode_photo(data: Bytes, *, png_is_ycbcr: bool = False) -> NDArray[np.uint8] | None:
    """A visible photo as RGB, or None where it can't be decoded."""
    from PIL import Image

    try:
        with Image.open(io.BytesIO(data), formats=("JPEG", "PNG", "BMP")) as image:
            if image.width * image.height > MAX_PIXELS:
                return None
            photo = image.convert("RGB")
            if image.format == "PNG" and png_is_ycbcr:
                photo = Image.merge("YCbCr", photo.split()).convert("RGB")
    except (OSError, ValueError, SyntaxError, Warning, Image.DecompressionBombError):
        return None
    return np.array(photo)
