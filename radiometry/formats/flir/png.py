"""A 16-bit grey PNG, with the faster of two libraries for each step."""

import struct

import numpy as np
from numpy.typing import NDArray

from radiometry.formats.binary import Bytes, damaged

MAGIC = b"\x89PNG\r\n\x1a\n"
DEFLATE_BEST_RATIO = 1032
_HEADER_END = 33
_BLOCK = 0xFFFF
_NO_FILTER, _LESS_LEFT, _LAST_FILTER = 0, 1, 4


def decode(data: Bytes, shape: tuple[int, int]) -> NDArray[np.uint16]:
    """The samples `[y, x]`, read in the standard's byte order."""
    import imagecodecs

    rows, columns = shape
    if len(data) < _HEADER_END or data[16:26] != struct.pack(">IIBB", columns, rows, 16, 0):
        raise damaged(f"counts are not the {columns}×{rows} 16-bit values that it claims")
    size = rows * (1 + 2 * columns)
    if size > DEFLATE_BEST_RATIO * len(data):
        raise damaged(f"data is too short for its {columns}×{rows} pixels")
    try:
        if data[28]:  # interlaced
            return _by_libpng(data, _compressed(data))
        # libdeflate inflates faster than libpng's zlib, and checks the same sum.
        filtered = imagecodecs.deflate_decode(_compressed(data), out=size)
        lines = np.frombuffer(filtered, np.uint8).reshape(rows, 1 + 2 * columns)
        lowest, highest = lines[:, 0].min(), lines[:, 0].max()
        if highest > _LAST_FILTER:
            raise ValueError
        if lowest == highest and highest in (_NO_FILTER, _LESS_LEFT):
            pairs = np.ascontiguousarray(lines[:, 1:]).reshape(rows, columns, 2)
            if highest == _LESS_LEFT:
                pairs = np.asarray(imagecodecs.delta_decode(pairs, axis=1))
            return pairs.view(">u2").reshape(shape).astype(np.uint16)
        # The other filters need a loop in C: libpng gets the lines, stored without compression.
        return _by_libpng(data, _stored(filtered))
    except (RuntimeError, ValueError):
        raise damaged("compressed counts can't be decoded") from None


def _compressed(data: Bytes) -> bytes:
    parts, position = [], len(MAGIC)
    while position + 8 <= len(data):
        length, kind = struct.unpack_from(">I4s", data, position)
        if kind == b"IDAT":
            parts.append(data[position + 8 : position + 8 + length])
        elif parts or not length:
            break
        position += 12 + length
    return b"".join(parts)


def _stored(lines: bytes | bytearray) -> bytes:
    """A zlib stream of blocks that are not compressed."""
    import imagecodecs

    view, parts = memoryview(lines), list[Bytes]([b"\x78\x01"])
    for start in range(0, len(view), _BLOCK):
        block = view[start : start + _BLOCK]
        last = start + _BLOCK >= len(view)
        parts += [struct.pack("<BHH", last, len(block), len(block) ^ 0xFFFF), block]
    return b"".join([*parts, imagecodecs.deflate_adler32(lines).to_bytes(4)])


def _by_libpng(original: Bytes, stream: bytes) -> NDArray[np.uint16]:
    import imagecodecs

    checksum = imagecodecs.deflate_crc32(stream, imagecodecs.deflate_crc32(b"IDAT"))
    chunk = (len(stream).to_bytes(4), b"IDAT", stream, checksum.to_bytes(4))
    end = b"\0\0\0\0IEND\xaeB`\x82"
    return imagecodecs.png_decode(b"".join((original[:_HEADER_END], *chunk, end)))
