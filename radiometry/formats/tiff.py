"""TIFF pictures of temperatures: float or integer, in any compression, a frame to a page."""

import logging
import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ..frame import MAX_PIXELS, Frame, NotAPicture, Skipped, Unreadable, check_size, numbered
from ..scaling import Scaling, to_thermogram
from ..thermogram import Thermogram
from ..timestamps import time_in_text
from .notes import read_notes

if TYPE_CHECKING:
    from tifffile import TiffFile, TiffPage

MAGIC = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_RESULT = "qirt result"
_DAMAGED = "is a TIFF that is cut off or damaged. Copy or export it again."
_RENDERING = (
    "is a rendering: it holds {}, not temperatures. Export the temperatures as a radiometric "
    "(float or 16-bit) TIFF or as CSV from the camera's software."
)
_PALETTE, _GDAL_NO_DATA = 3, 42113
# compression -> the most that it can shrink data: none, LZW, deflate twice, PackBits
_BEST_RATIO = {1: 1, 5: 4096, 8: 1032, 32946: 1032, 32773: 64}


def index(path: Path, name: str, scaling: Scaling) -> Iterator[Frame | Skipped]:
    """The pages that hold temperatures. Thumbnails and photos among them are passed over."""
    decode = partial(_decode, scaling)
    found: list[Frame | Unreadable] = []
    rendering = None
    with _opened(path) as (tiff, complaints):
        if tiff.pages.first.description.startswith(_RESULT):
            raise NotAPicture(
                "is a map that qirt wrote, not a thermogram. Give the camera's files."
            )
        for number in range(len(tiff.pages)):
            try:
                with _as_unreadable():
                    page = tiff.pages.get(number).aspage()
                    if (page.is_reduced or page.is_mask) and len(tiff.pages) > 1:
                        continue
                    if colours := _colours(page, scaling):
                        rendering = _RENDERING.format(colours)
                        continue
                    shape, notes = _checked_shape(page), read_notes(page.description)
                    source = notes.source if notes else ""
                    frame = Frame(
                        name, path, _time(page), shape, decode, page.offset, 0, False, source
                    )
                    found += [replace(frame, length=plane) for plane in range(_planes(page))]
            except Unreadable as error:
                found.append(error)
        claimed = (tiff.imagej_metadata or {}).get("images", 0)
        if claimed > len(tiff.pages) or any("page offset" in text for text in complaints):
            found.append(Unreadable(_DAMAGED))
        whole = tiff.pages.first.dtype is None or tiff.pages.first.dtype.kind != "f"
    if not found:
        raise Unreadable(rendering or _DAMAGED)
    if whole and scaling.scale is None and isinstance(found[0], Frame):
        decode(found[0])  # to ask for the scale now, not once for each frame
    for number, item in enumerate(found):
        label = numbered(name, number, len(found))
        yield replace(item, name=label) if isinstance(item, Frame) else Skipped(label, str(item))


def _decode(scaling: Scaling, frame: Frame) -> Thermogram:
    from tifffile import TiffPage

    with _opened(frame.path) as (tiff, _):
        page = tiff.pages.first
        if page.offset != frame.start:
            # Straight to the page: walking to it would make a long series take quadratic time.
            tiff.filehandle.seek(frame.start)
            page = TiffPage(tiff, index=1)
        rows, columns = _checked_shape(page)
        samples = page.asarray(squeeze=False, maxworkers=1)
        bands = np.moveaxis(samples[:, 0], -1, 1).reshape(-1, rows, columns)
        numbers = bands[frame.length]
        empty = bands[1] == 0 if _has_alpha(page) else None
        if _GDAL_NO_DATA in page.tags:
            empty = (numbers == page.nodata) | (False if empty is None else empty)
        notes = read_notes(page.description)
        camera = str(page.tags.valueof("Model") or "").strip()
    thermogram = to_thermogram(
        numbers, frame, scaling, stated_unit="C" if notes else None, camera=camera, empty=empty
    )
    return notes.restored(thermogram) if notes else thermogram


@contextmanager
def _opened(path: Path) -> Iterator[tuple["TiffFile", list[str]]]:
    """The file, and what tifffile would have printed about it."""
    from tifffile import TiffFile

    complaints: list[str] = []
    thread = threading.get_ident()

    def collect(record: logging.LogRecord) -> bool:
        if record.thread == thread:
            complaints.append(record.getMessage())
        return record.thread != thread

    logger = logging.getLogger("tifffile")
    with path.open("rb") as file:
        logger.addFilter(collect)
        try:
            with _as_unreadable(), TiffFile(file) as tiff:
                yield tiff, complaints
        finally:
            logger.removeFilter(collect)


@contextmanager
def _as_unreadable() -> Iterator[None]:
    try:
        yield
    except Unreadable:
        raise
    except Exception:  # On a damaged file, tifffile and its codecs raise errors of every kind.
        raise Unreadable(_DAMAGED) from None


def _colours(page: "TiffPage", scaling: Scaling) -> str:
    """What a page that is made for the eye holds; empty for one that may hold temperatures."""
    if page.samplesperpixel >= 3 and _planes(page) == 1 and page.photometric > 1:
        return "colours"
    if page.bitspersample <= 8 and scaling.scale is None:
        return "colours" if page.photometric == _PALETTE else "8-bit shades of grey"
    return ""


def _planes(page: "TiffPage") -> int:
    """tifffile writes a stack of three or four frames as the planes of one page."""
    stack = page.is_shaped and page.planarconfig == 2 and page.bitspersample > 8
    return page.samplesperpixel if stack else 1


def _has_alpha(page: "TiffPage") -> bool:
    return page.samplesperpixel == 2 and page.extrasamples in ((1,), (2,))


def _checked_shape(page: "TiffPage") -> tuple[int, int]:
    """Rows and columns, once it is sure that the file holds that much."""
    rows, columns = int(page.imagelength), int(page.imagewidth)
    check_size(rows, columns)
    bands = page.samplesperpixel * page.imagedepth
    if page.dtype is None or page.dtype.kind not in "iuf":
        raise Unreadable("holds numbers of a kind that is no temperature. Export it as float.")
    if bands != (2 if _has_alpha(page) else _planes(page)):
        raise Unreadable(f"has {bands} bands. Export the temperatures alone, as one band.")
    pieces = list(zip(page.dataoffsets, page.databytecounts, strict=True))
    held = sum(length for _, length in pieces)
    needed = rows * columns * bands * page.bitspersample // 8
    sparse = _GDAL_NO_DATA in page.tags and not all(page.databytecounts)
    if (
        max(start + length for start, length in pieces) > page.parent.filehandle.size
        or len(pieces) < math.prod(page.chunked)
        or max(math.prod(page.chunks), rows * columns * bands) > 2 * MAX_PIXELS
        or not (sparse or all(start and length for start, length in pieces))
        or not (sparse or needed <= held * _BEST_RATIO.get(page.compression, math.inf))
    ):
        raise Unreadable(
            f"is cut off or damaged: it holds less data than its {columns}×{rows} pixels need. "
            "Copy or export it again."
        )
    return rows, columns


def _time(page: "TiffPage") -> datetime | None:
    """The time of capture where there is one, else the time in the page's own tag."""
    if (notes := read_notes(page.description)) and notes.time:
        return notes.time
    exif = page.tags.valueof("ExifTag")
    exif = exif if isinstance(exif, dict) else {}
    fraction = exif.get("SubsecTimeOriginal") or exif.get("SubsecTime") or "0"
    for text in (
        f"{exif.get('DateTimeOriginal')}.{fraction}{exif.get('OffsetTimeOriginal', '')}",
        page.tags.valueof("DateTimeOriginal"),
        exif.get("DateTimeDigitized"),
        page.tags.valueof("DateTime"),
    ):
        if time := time_in_text(str(text)):
            return time
    return None
