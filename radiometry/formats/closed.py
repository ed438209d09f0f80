"""JPEGs and BMPs with no temperatures that we can read: what each is, and the way forward.

Some are a camera's originals, for which "use the original file" would be the wrong advice.
"""

import re
import struct
from collections.abc import Iterator

from radiometry.frame import COPY_AGAIN, Frame, Unreadable
from radiometry.scaling import Scaling

from .binary import OpenFile
from .containers import (
    APP2,
    APP3,
    APP4,
    END_OF_JPEG,
    JPEG,
    START_OF_SCAN,
    bmp_end,
    exif,
    jpeg_end,
    segments,
)

_DJI = (
    "is a DJI thermogram of {}, whose data only DJI's software can turn into temperatures. "
    "Export them as TIFF with the DJI Thermal SDK or a program built on it."
)
_CLOSED = (
    "is {} thermogram, whose data is in a form that can't be read here. "
    "Export the temperatures as CSV, XLSX or TIFF with {}."
)
_HIKMICRO = _CLOSED.format("a HIKMICRO", "HIKMICRO Analyzer")
# marker, or None for any; what its content begins with; the reason
_BY_SEGMENT = (
    (APP4, rb"....girp", _DJI.format("the 'girp' kind")),
    (APP4, rb"....hirp", _DJI.format("the 'hirp' kind")),
    (APP4, rb"\xaa\x55\x12", _DJI.format("the H20T's kind")),
    (APP2, rb"Plug", _DJI.format("the XT S's kind")),
    (APP2, rb"....IJPEG", _CLOSED.format("an InfiRay phone camera's", "its app or PC software")),
    (None, rb"SDMP", _HIKMICRO),
)
_COLOURS_ONLY = (
    "comes from {} camera but has no radiometric data: it may be the visible photo or a re-saved "
    "copy. Use the original {} from the camera's card."
)
_PERHAPS = (
    "comes from {} camera, and has no radiometric data that can be read here. If it is a "
    "thermogram, {}."
)
_ITS_SOFTWARE = "export the temperatures as TIFF or CSV with the camera's software"
# The maker, as its EXIF data spells it.
_BY_MAKER = {
    b"flir": _COLOURS_ONLY.format("a FLIR", "thermogram"),
    b"dji\0": _COLOURS_ONLY.format("a DJI", "thermogram, whose name ends in _T or _R,"),
    b"testo": _COLOURS_ONLY.format("a Testo", ".bmt file"),
    b"fluke": _COLOURS_ONLY.format("a Fluke", ".is2 file"),
    b"workswell": _PERHAPS.format("a Workswell", "use the radiometric TIFF of the same shot"),
    b"autel": _PERHAPS.format("an Autel", "use the .irg or TIFF file of the same shot"),
    b"infiray": _PERHAPS.format("an InfiRay", f"use its .irg file, or {_ITS_SOFTWARE}"),
    b"hikmicro": _PERHAPS.format("a HIKMICRO", "export it as CSV with HIKMICRO Analyzer"),
    b"hikvision": _PERHAPS.format("a HIKMICRO", "export it as CSV with HIKMICRO Analyzer"),
    b"seek thermal": _PERHAPS.format("a Seek Thermal", _ITS_SOFTWARE),
}
_LONGEST_TRAILER = 16_000_000
_LEAST_PIXELS = 32 * 24  # of any thermal sensor
_UNI_T_TRAILER = range(512, 1024)  # bytes after the shades: a palette and a few values


def refuse_jpeg(file: OpenFile, _: Scaling) -> Iterator[Frame]:
    """Raise what a JPEG is that no reader has taken."""
    found = list(segments(file.fetch))
    for wanted, pattern, reason in _BY_SEGMENT:
        for marker, _start, _length, head in found:
            if wanted in (None, marker) and re.match(pattern, head, re.DOTALL):
                raise Unreadable(reason)
    if all(marker != START_OF_SCAN for marker, *_ in found):
        raise Unreadable(
            f"is a JPEG that is cut off or damaged before any radiometric data. {COPY_AGAIN}"
        )
    trailer = file.fetch(jpeg_end(file) or file.size, _LONGEST_TRAILER)
    if _is_hti(trailer):
        raise Unreadable(_CLOSED.format("an HTI", "the camera's PC software"))
    if re.search(rb"HDRI(?![A-Za-z]{2})", trailer):  # and no word in a phone's metadata
        raise Unreadable(_HIKMICRO)
    # The maker's name is among the first tags, ahead of the thumbnail.
    tags = exif(file.fetch)[:1024].lower()
    if b"dji\0" in tags and sum(x[2] for x in found if x[0] == APP3) >= 2 * 320 * 256:
        raise Unreadable(_DJI.format("a kind that is not known here"))
    for maker, reason in _BY_MAKER.items():
        if maker in tags:
            raise Unreadable(reason)
    if file.path.suffix.lower() == ".bmt":
        return iter(())
    raise Unreadable(
        "has no radiometric data, only colours: it may be the visible photo or a re-saved copy. "
        "Use the original file from the camera's card. If this is it, export TIFF or CSV from the "
        "camera's software."
    )


def refuse_bmp(file: OpenFile, _: Scaling) -> Iterator[Frame]:
    """Raise what a UNI-T's BMP is. Any other is an ordinary picture."""
    end, pixels = bmp_end(file) or (file.size, 0)
    if file.size - end - pixels in _UNI_T_TRAILER:
        raise Unreadable(
            "is a UNI-T thermogram, which keeps 256 contrast-stretched shades and no temperature "
            "for each pixel: values made from them can be tens of kelvins off. Export "
            "temperatures with UNI-T's software if it can, or use the readings on the picture."
        )
    return iter(())


def _is_hti(trailer: bytes) -> bool:
    """A second JPEG, then a width, a height and 16-bit pixels, and little else."""
    end = trailer.find(END_OF_JPEG) + len(END_OF_JPEG)
    if not trailer.startswith(JPEG) or len(trailer) < end + 4:
        return False
    width, height = struct.unpack_from("<HH", trailer, end)
    pixels = width * height
    return bool(pixels >= _LEAST_PIXELS and 2 * pixels <= len(trailer) - end - 4 <= 5 * pixels)
