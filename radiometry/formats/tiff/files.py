"""The frames of a TIFF, among its previews and masks."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
from tifffile import TiffFile, TiffPage

from radiometry.formats.binary import OpenFile
from radiometry.frame import Frame, NotAPicture, Skipped, Unreadable, numbered
from radiometry.scaling import Scaling, to_thermogram
from radiometry.thermogram import Thermogram

from . import pages, tags
from .notes import read_notes

_RESULT = "qirt result"
_DAMAGED = "is a TIFF that is cut off or damaged. Copy or export it again."
_RENDERING = (
    "is a rendering: it holds {}, not temperatures. Export the temperatures as a radiometric "
    "(float or 16-bit) TIFF or as CSV from the camera's software."
)
_SAME_SHAPE = 0.01  # what rounding to whole pixels leaves between two sides' reductions
_MASK = 4  # as a page's photometric interpretation


@dataclass(slots=True)
class _Page:
    """A page of temperatures: its first frame, how many it holds, and where its mask lies."""

    first: Frame
    held: int
    claimed: int
    stored_shape: tuple[int, ...]
    bits: int
    needs_scale: bool
    mask: int = 0

    def is_preview_of(self, other: "_Page") -> bool:
        """A coarser copy. Not every program marks one, but a picture has a time of its own."""
        down, across = np.divide(self.first.shape, other.first.shape)
        reduced = max(down, across) <= 0.5 or (across < 1 and abs(down - across) < _SAME_SHAPE)
        coarser = bool(reduced) or self.bits <= 8 < other.bits
        return coarser and self.first.time in (None, other.first.time)


def index(
    file: OpenFile, scaling: Scaling, stated: Scaling | None = None
) -> Iterator[Frame | Skipped]:
    """The frames of temperatures. `stated` is what a maker's numbers are known to mean."""
    found = _pages(file, scaling, stated)
    good = [page for page in found if isinstance(page, _Page)]
    best = max(good, key=lambda x: (x.bits > 8, x.first.shape[0] * x.first.shape[1]), default=None)
    items: list[Frame | Unreadable] = []
    for page in found:
        if isinstance(page, Unreadable):
            items.append(page)
        elif best and (page is best or not page.is_preview_of(best)):
            decode = partial(_decode, scaling, stated, page.mask)
            if page.needs_scale and not items:
                decode(page.first)  # to ask for the scale now, not once for each frame
            items += [replace(page.first, decode=decode, length=n) for n in range(page.held)]
            items += [Unreadable(_DAMAGED)] * (page.held < page.claimed)
    for number, item in enumerate(items):
        label = numbered(file.name, number, len(items))
        yield replace(item, name=label) if isinstance(item, Frame) else Skipped(label, str(item))


def maker_of_words(path: Path) -> str:
    """The maker of a TIFF whose first page holds 16-bit words; empty for any other."""
    with _opened(path) as (tiff, _):
        page = tiff.pages.first
        return str(page.tags.valueof("Make", "")) if page.dtype == "uint16" else ""


def _pages(file: OpenFile, scaling: Scaling, stated: Scaling | None) -> list[_Page | Unreadable]:
    found: list[_Page | Unreadable] = []
    rendering = None
    with _opened(file.path) as (tiff, complaints):
        if tiff.pages.first.description.startswith(_RESULT):
            raise NotAPicture(
                "is a map that qirt wrote, not a thermogram. Give the camera's files."
            )
        for number in range(len(tiff.pages)):
            try:
                with _as_unreadable():
                    page = tiff.pages.get(number).aspage()
                    if is_mask := page.is_mask or page.photometric == _MASK:
                        _attach_mask(page, found)
                    if (page.is_reduced or is_mask) and len(tiff.pages) > 1:
                        continue
                    has_scale = bool(scaling.scale or (stated or tags.gdal_scaling(page)).scale)
                    if colours := pages.colours(page, has_scale=has_scale):
                        rendering = _RENDERING.format(colours)
                    else:
                        found.append(_page(page, file, has_scale=has_scale))
            except Unreadable as error:
                found.append(error)
        claimed = (tiff.imagej_metadata or {}).get("images", 0)
        lost = claimed > len(tiff.pages) or any("page offset" in text for text in complaints)
        # A stack that lies under its first directory needs no other.
        if lost and not any(isinstance(x, _Page) and x.claimed == claimed for x in found):
            found.append(Unreadable(_DAMAGED))
    if not found:
        raise Unreadable(rendering or _DAMAGED)
    return found


def _page(page: TiffPage, file: OpenFile, *, has_scale: bool) -> _Page:
    shape, notes = pages.upright_shape(page), read_notes(page.description)
    first = Frame(
        file.name,
        file.path,
        (notes and notes.time) or tags.time(page),
        shape,
        partial(_decode, Scaling(), None, 0),
        page.offset,
        exported_from=notes.source if notes else "",
    )
    whole = page.dtype is not None and page.dtype.kind != "f"
    stored_shape = (page.imagelength, page.imagewidth)
    return _Page(
        first, *pages.frames(page), stored_shape, page.bitspersample, whole and not has_scale
    )


def _attach_mask(mask: TiffPage, found: list[_Page | Unreadable]) -> None:
    """A mask belongs to the last picture of its size. Previews may lie between them."""
    for page in reversed(found):
        if isinstance(page, _Page) and pages.is_mask_of(mask, page.stored_shape):
            page.mask = page.mask or mask.offset
            return


def _decode(scaling: Scaling, stated: Scaling | None, mask: int, frame: Frame) -> Thermogram:
    with _opened(frame.path) as (tiff, _):
        page = _page_at(tiff, frame.start)
        numbers, empty = pages.read(page, frame.length, _page_at(tiff, mask) if mask else None)
        notes = read_notes(page.description)
        stated = Scaling("C") if notes else stated or tags.gdal_scaling(page)
        camera = tags.camera(page, numbers.shape[1])
    used, conflicts = scaling.over(stated)
    thermogram = to_thermogram(
        numbers, frame, used, stated_unit=stated.unit, warnings=conflicts, empty=empty
    )
    return notes.restored(thermogram) if notes else replace(thermogram, **camera)


def _page_at(tiff: TiffFile, offset: int) -> TiffPage:
    if offset == tiff.pages.first.offset:
        return tiff.pages.first
    # Straight to the page: walking to it would make a long series take quadratic time.
    tiff.filehandle.seek(offset)
    return TiffPage(tiff, index=1)


@contextmanager
def _opened(path: Path) -> Iterator[tuple[TiffFile, list[str]]]:
    """The file, and what tifffile would have printed about it."""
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
