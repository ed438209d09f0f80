"""The counts inside a FLIR record: plain words, PNG or JPEG-LS."""

import struct

import numpy as np
from numpy.typing import NDArray

from radiometry.formats.binary import Bytes, damaged

from . import png

_JPEG_LS_SIZE = b"\xff\xf7\x00\x0b"


def is_compressed(data: Bytes) -> bool:
    """Whether the counts that begin with `data` are a PNG or JPEG-LS picture."""
    return data[:8] == png.MAGIC or (
        data[:3] == b"\xff\xd8\xff" and _JPEG_LS_SIZE in bytes(data[:256])
    )


def decode_counts(data: Bytes, order: str, shape: tuple[int, int]) -> NDArray[np.uint16]:
    """Counts `[y, x]` in this computer's byte order, from a record of byte order `order`."""
    if data[:8] == png.MAGIC:
        return _png_counts(data, order, shape)
    if is_compressed(data):
        return _jpeg_ls_counts(bytes(data), shape)
    size = shape[0] * shape[1]
    if len(data) < 2 * size:
        raise damaged(f"data is too short for its {shape[1]}×{shape[0]} pixels")
    words = np.frombuffer(data, order + "u2", size).reshape(shape)
    return words if words.dtype.isnative and words.flags.aligned else words.astype(np.uint16)


def _png_counts(data: Bytes, order: str, shape: tuple[int, int]) -> NDArray[np.uint16]:
    counts = png.decode(data, shape)
    # Cameras put their own words into the PNG, whose standard order is big-endian. A program that
    # saves the file anew may follow the standard instead, and the pixels show which it was.
    sample = counts[:: max(shape[0] // 4, 1), :128]
    standard, swapped = _roughness(sample), _roughness(sample.view("<u2"))
    swap = swapped <= 16 * standard if order == "<" else 16 * swapped < standard
    return (counts.view("<u2") if swap else counts).astype(np.uint16, copy=False)


def _roughness(counts: NDArray[np.uint16]) -> float:
    """Mean step between neighbours, plus one. The wrong byte order multiplies it by up to 256."""
    steps = np.subtract(counts[:, 1:], counts[:, :-1], dtype=np.int32)
    return 1 + int(np.abs(steps).sum()) / max(steps.size, 1)


def _jpeg_ls_counts(data: bytes, shape: tuple[int, int]) -> NDArray[np.uint16]:
    import imagecodecs

    size_at = data.index(_JPEG_LS_SIZE) + 5
    if data[size_at : size_at + 5] != struct.pack(">HHB", *shape, 1):
        raise damaged(f"counts are not the {shape[1]}×{shape[0]} values that it claims")
    if b"\xff\xd9" not in data[size_at + 5 :]:
        raise damaged("compressed counts have no end")
    try:
        counts = imagecodecs.jpegls_decode(data)
    except (RuntimeError, ValueError):
        raise damaged("compressed counts can't be decoded") from None
    return counts.astype(np.uint16, copy=False)
