"""A 16-bit grey PNG, with the faster of two libraries for each step."""

import struct
import threading
import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from radiometry.formats.binary import Bytes, damaged

MAGIC = b"\x89PNG\r\n\x1a\n"
DEFLATE_BEST_RATIO = 1032
_HEADER_END = 33
_BLOCK, _BLOCK_HEADER = 0xFFFF, 5
_NO_FILTER, _LESS_LEFT, _LAST_FILTER = 0, 1, 4
_END = b"\0\0\0\0IEND\xaeB`\x82"
_LARGEST_KEPT = 2_000_000  # pixels, at 14 bytes each for each thread
_kept = threading.local()


def decode(data: Bytes, shape: tuple[int, int]) -> NDArray[Any]:
    """The samples `[y, x]`, as words of the standard's byte order, which is big-endian."""
    import imagecodecs

    rows, columns = shape
    if len(data) < _HEADER_END or data[16:26] != struct.pack(">IIBB", columns, rows, 16, 0):
        raise damaged(f"counts are not the {columns}×{rows} 16-bit values that it claims")
    if rows * (1 + 2 * columns) > DEFLATE_BEST_RATIO * len(data):
        raise damaged(f"data is too short for its {columns}×{rows} pixels")
    try:
        if data[28]:  # interlaced
            whole = bytes(data[:_HEADER_END]) + _chunk(b"IDAT" + bytes(_compressed(data))) + _END
            return imagecodecs.png_decode(whole).astype(">u2")
        decoder = getattr(_kept, "decoder", None)
        if decoder is None or decoder.shape != shape:
            decoder = _Decoder(rows, columns)
            _kept.decoder = decoder if rows * columns <= _LARGEST_KEPT else None
        return decoder.decode(_compressed(data))
    except (RuntimeError, ValueError):
        raise damaged("compressed counts can't be decoded") from None


class _Decoder:
    """The buffers for pictures of one shape. Allocating them anew would add a third to the time.

    libdeflate inflates faster than the PNG libraries' zlib. Undoing the filters needs their loop,
    which is vectorised only for pixels of four bytes: so they get each word padded to four, in a
    PNG that is not compressed.
    """

    def __init__(self, rows: int, columns: int) -> None:
        self.shape = rows, columns
        self._lines = np.empty(rows, [("filter", "u1"), ("words", "<u2", (columns,))])
        self._size = rows * (1 + 4 * columns)
        count = -(-self._size // _BLOCK)
        self._stream = np.empty((count, _BLOCK), np.uint8)
        padded = [("filter", "u1"), ("words", "<u4", (columns,))]
        self._padded = self._stream.ravel()[: self._size].view(padded)
        self._pixels = np.empty((rows, columns, 4), np.uint8)
        # A zlib stream is two bytes, blocks that each state their length, and a sum.
        length = 2 + count * _BLOCK_HEADER + self._size + 4
        header = _chunk(b"IHDR" + struct.pack(">II5B", columns, rows, 8, 6, 0, 0, 0))
        start = MAGIC + header + length.to_bytes(4) + b"IDAT\x78\x01"
        self._end = len(start) + length - 6
        self._file = bytearray(len(start) + count * (_BLOCK_HEADER + _BLOCK) + 8 + len(_END))
        self._file[: len(start)] = start
        blocks = np.ndarray((count, _BLOCK_HEADER + _BLOCK), np.uint8, self._file, len(start))
        self._blocks = blocks[:, _BLOCK_HEADER:]
        for number, block in enumerate(blocks):
            size = min(self._size - number * _BLOCK, _BLOCK)
            struct.pack_into("<BHH", block.data, 0, number == count - 1, size, size ^ 0xFFFF)

    def decode(self, compressed: Bytes) -> NDArray[Any]:
        import imagecodecs

        codecs: Any = imagecodecs  # They take any buffer, though their stubs say bytes.
        lines = self._lines.view(np.uint8)
        if len(codecs.deflate_decode(compressed, out=lines.data)) != len(lines):
            raise ValueError
        filters, words = self._lines["filter"], self._lines["words"]
        lowest, highest = filters.min(), filters.max()
        if highest > _LAST_FILTER:
            raise ValueError
        if lowest == highest and highest in (_NO_FILTER, _LESS_LEFT):
            pairs = words.copy().view(np.uint8).reshape(*self.shape, 2)
            if highest == _LESS_LEFT:
                pairs = np.asarray(codecs.delta_decode(pairs, axis=1))
            return pairs.view(">u2").reshape(self.shape)
        self._padded["filter"], self._padded["words"] = filters, words
        self._blocks[:] = self._stream
        file, end = memoryview(self._file), self._end
        file[end : end + 4] = codecs.deflate_adler32(self._padded.view(np.uint8)).to_bytes(4)
        checksum = codecs.deflate_crc32(file[_HEADER_END + 4 : end + 4])
        file[end + 4 : end + 8 + len(_END)] = checksum.to_bytes(4) + _END
        # libpng is vectorised only in some builds, and libspng is not in all.
        unfilter = codecs.spng_decode if codecs.SPNG.available else codecs.png_decode
        unfilter(file[: end + 8 + len(_END)], out=self._pixels)
        return self._pixels.view("<u4").reshape(self.shape).astype("<u2").view(">u2")


def _compressed(data: Bytes) -> Bytes:
    parts, position = [], len(MAGIC)
    while position + 8 <= len(data):
        length, kind = struct.unpack_from(">I4s", data, position)
        if kind == b"IDAT":
            parts.append(data[position + 8 : position + 8 + length])
        elif parts or not length:
            break
        position += 12 + length
    return parts[0] if len(parts) == 1 else b"".join(parts)


def _chunk(content: bytes) -> bytes:
    return (len(content) - 4).to_bytes(4) + content + zlib.crc32(content).to_bytes(4)
