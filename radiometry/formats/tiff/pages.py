"""The pixels of one page of a TIFF: which it holds, and how to read them."""

import json
import math
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from radiometry.frame import MAX_PIXELS, Unreadable, check_size

if TYPE_CHECKING:
    from tifffile import TiffPage

_PALETTE, _PREMULTIPLIED, _STRAIGHT = 3, 1, 2
_ORIENTATION, _METAMORPH_PLANES, _GDAL_NO_DATA = 274, 33629, 42113
# compression -> the most that it can shrink data: none, LZW, deflate twice, PackBits
_BEST_RATIO = {1: 1, 5: 4096, 8: 1032, 32946: 1032, 32773: 64}
# orientation -> whether rows and columns change places, and then the steps down and across
_UPRIGHT = {
    2: (False, 1, -1),
    3: (False, -1, -1),
    4: (False, -1, 1),
    5: (True, 1, 1),
    6: (True, 1, -1),
    7: (True, -1, -1),
    8: (True, -1, 1),
}


def colours(page: "TiffPage", *, has_scale: bool) -> str:
    """What a page that is made for the eye holds; empty for one that may hold temperatures."""
    if page.samplesperpixel >= 3 and _planes(page) == 1 and page.photometric > 1:
        return "colours"
    if page.bitspersample <= 8 and not has_scale:
        return "colours" if page.photometric == _PALETTE else "8-bit shades of grey"
    return ""


def upright_shape(page: "TiffPage") -> tuple[int, int]:
    """Rows and columns as they are to be shown, once it is sure that the file holds that much."""
    rows, columns = _stored_shape(page)
    return (columns, rows) if _orientation(page)[0] else (rows, columns)


def frames(page: "TiffPage") -> tuple[int, int]:
    """How many frames the file holds under this page's directory, and how many it claims."""
    if (claimed := _stacked(page)) <= 1:
        return _planes(page), _planes(page)
    if not page.is_final or page.samplesperpixel > 1:
        return 1, claimed
    return min((page.parent.filehandle.size - page.dataoffsets[0]) // page.nbytes, claimed), claimed


def read(
    page: "TiffPage", number: int, mask: "TiffPage | None"
) -> tuple[NDArray[Any], NDArray[np.bool_]]:
    """One frame's numbers, upright, and which of them stand for no data."""
    shape, filler = _stored_shape(page), _no_data(page)
    empty = np.zeros(shape, bool)
    if number >= _planes(page):
        assert page.dtype
        file = page.parent.filehandle
        file.seek(page.dataoffsets[0] + number * page.nbytes)
        numbers = file.read_array(page.parent.byteorder + page.dtype.char, page.size).reshape(shape)
    else:
        if filler is not None:
            page.nodata = filler  # for the tiles that are left out
        samples = page.asarray(squeeze=False, maxworkers=1)
        bands = np.moveaxis(samples[:, 0], -1, 1).reshape(-1, *shape)
        numbers = bands[number]
        if _has_alpha(page):
            # A pixel that is partly transparent has been multiplied by that share, or not.
            faded = page.extrasamples == (_PREMULTIPLIED,)
            empty |= (bands[1] == 0) | (faded & (bands[1] < bands[1].max()))
    if filler is not None:
        empty |= numbers == filler
    if mask is not None:
        if not is_mask_of(mask, shape):
            raise ValueError
        empty |= mask.asarray(maxworkers=1) == 0
    turned, down, across = _orientation(page)
    if turned:
        numbers, empty = numbers.T, empty.T
    return numbers[::down, ::across], empty[::down, ::across]


def is_mask_of(page: "TiffPage", stored_shape: tuple[int, ...]) -> bool:
    """Whether a page says which pixels of a picture of that shape have data."""
    return page.shape == stored_shape and math.prod(page.chunks) <= 2 * MAX_PIXELS


def _no_data(page: "TiffPage") -> Any:
    """GDAL's filler in the page's own type, if that has it. tifffile gives 0 for some."""
    assert page.dtype
    try:
        value = float(str(page.tags.valueof(_GDAL_NO_DATA)).replace(",", "."))
    except ValueError:
        return None
    if page.dtype.kind == "f":
        with np.errstate(over="ignore"):
            return page.dtype.type(value)
    limits = np.iinfo(page.dtype)
    return int(value) if value.is_integer() and limits.min <= value <= limits.max else None


def _orientation(page: "TiffPage") -> tuple[bool, int, int]:
    return _UPRIGHT.get(page.tags.valueof(_ORIENTATION), (False, 1, 1))


def _stacked(page: "TiffPage") -> int:
    """The frames that follow each other under one directory, as long stacks are written."""
    if page.is_shaped and '"truncated"' in page.description:
        described = json.loads(page.description)
        return int(math.prod(described["shape"]) // page.size) if described["truncated"] else 1
    if page.is_imagej and len(page.parent.pages) == 1:
        return int((page.parent.imagej_metadata or {}).get("images", 1))
    return int(page.tags[_METAMORPH_PLANES].count) if _METAMORPH_PLANES in page.tags else 1


def _planes(page: "TiffPage") -> int:
    """tifffile writes a stack of three or four frames as the planes of one page."""
    stack = page.is_shaped and page.planarconfig == 2 and page.bitspersample > 8
    return page.samplesperpixel if stack and not _has_alpha(page) else 1


def _has_alpha(page: "TiffPage") -> bool:
    return page.samplesperpixel == 2 and page.extrasamples in ((_PREMULTIPLIED,), (_STRAIGHT,))


def _stored_shape(page: "TiffPage") -> tuple[int, int]:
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
