"""Masks as picture files: white on black, or paint on a transparent layer."""

import io
from contextlib import suppress
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from qirt._core.arrays import Mask
from radiometry import InputError


def encode_mask(mask: NDArray[Any]) -> bytes:
    """An array `[y, x]` as a PNG that is white where the array is true or above 0."""
    return cv2.imencode(".png", (mask > 0).astype(np.uint8) * 255)[1].tobytes()


def decode_mask(data: bytes, shape: tuple[int, int], title: str) -> Mask:
    """The white pixels of a file that must be of this `shape`. `title` begins any message."""
    size, picture = _stated_size(data), None
    if size in (None, shape):
        with suppress(cv2.error, ValueError):
            picture = cv2.imdecode(np.frombuffer(data, np.uint8), cv2.IMREAD_UNCHANGED)
        size = None if picture is None else (picture.shape[0], picture.shape[1])
    if size is None:
        raise InputError(f"{title} is not a picture. Save it as PNG, white on black.")
    if picture is None or size != shape:
        raise InputError(
            f"{title} is {size[1]}×{size[0]}, and the thermograms are {shape[1]}×{shape[0]}. "
            "Draw it on a picture of their size."
        )
    planes = picture.reshape(*shape, -1)
    level = planes[..., :3].max(axis=2).astype(float)
    if planes.shape[2] == 4 and np.ptp(planes[..., 3]):
        # Painted on a transparent layer: the paint counts, unless it is black beside white.
        opacity = planes[..., 3].astype(float)
        level = level * opacity if (level * opacity).any() else opacity
    return np.asarray(level > level.max() / 2)


def _stated_size(data: bytes) -> tuple[int, int] | None:
    """Rows and columns from the header alone. `Image.open` would refuse a huge size, not say it."""
    from PIL import BmpImagePlugin, GifImagePlugin, JpegImagePlugin, PngImagePlugin, TiffImagePlugin

    for reader in (
        PngImagePlugin.PngImageFile,
        JpegImagePlugin.JpegImageFile,
        BmpImagePlugin.BmpImageFile,
        GifImagePlugin.GifImageFile,
        TiffImagePlugin.TiffImageFile,
    ):
        with suppress(Exception):  # Each fails in its own way on another's file.
            columns, rows = reader(io.BytesIO(data)).size
            return rows, columns
    return None
