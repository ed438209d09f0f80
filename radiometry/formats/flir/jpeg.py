"""A JPEG's segments: where FLIR's data lies in them, and what the file is when there is none."""

from collections.abc import Iterator

from radiometry.frame import COPY_AGAIN, Unreadable

from .fff import Bytes, Fetch

MAGIC = b"\xff\xd8\xff"
_APP1, _APP3, _APP4, _START_OF_SCAN, _END_OF_IMAGE = 0xE1, 0xE3, 0xE4, 0xDA, 0xD9
_FLIR_PREFIX = 8
_MOST_SEGMENTS = 8192
# Makers whose JPEGs keep temperatures in a closed form, as their files spell them.
_CLOSED = {
    b"dji": ("a DJI", "DJI Thermal Analysis Tool or the DJI Thermal SDK"),
    b"hikmicro": ("a HIKMICRO", "HIKMICRO Analyzer"),
    b"hikvision": ("a HIKMICRO", "HIKMICRO Analyzer"),
    b"testo": ("a Testo", "Testo IRSoft"),
    b"fluke": ("a Fluke", "Fluke SmartView or Fluke Connect"),
    b"infiray": ("an InfiRay", "the camera's software"),
    b"autel": ("an Autel", "the camera's software"),
    b"seek thermal": ("a Seek Thermal", "the camera's software"),
}


def _segments(fetch: Fetch) -> Iterator[tuple[int, int, int, Bytes]]:
    """Marker, offset and length of the content, and its first bytes, up to the picture itself."""
    position = 2
    for _ in range(_MOST_SEGMENTS):
        head = fetch(position, 4 + _FLIR_PREFIX)
        if len(head) < 4 + _FLIR_PREFIX or head[0] != 0xFF:
            return
        if head[1] == 0xFF:  # padding
            position += 1
            continue
        length = head[2] << 8 | head[3]
        yield head[1], position + 4, length - 2, head[4:]
        if head[1] in (_START_OF_SCAN, _END_OF_IMAGE):
            return
        position += 2 + length


def flir_extents(fetch: Fetch, *, quick: bool = False) -> list[tuple[int, int]]:
    """Offset and length of the pieces that make up the FFF block, in order.

    Cameras write pieces of one length in a row. If the last lies where that would put it, `quick`
    takes those between on trust.
    """
    pieces: dict[int, tuple[int, int]] = {}
    for marker, start, length, head in _segments(fetch):
        if marker == _APP1 and head[:5] == b"FLIR\0" and length >= _FLIR_PREFIX:
            number, last = head[6], head[7]
            pieces.setdefault(number, (start + _FLIR_PREFIX, length - _FLIR_PREFIX))
            if len(pieces) > last:
                break
            if quick and number == 0 and last > 1:
                step = 4 + length
                final = fetch(start - 4 + last * step, 4 + _FLIR_PREFIX)
                if final[4:] == bytes(head[:6]) + bytes([last, last]):
                    sizes = [length] * last + [max((final[2] << 8 | final[3]) - 2, _FLIR_PREFIX)]
                    first = start + _FLIR_PREFIX
                    return [(first + n * step, size - _FLIR_PREFIX) for n, size in enumerate(sizes)]
    if not pieces:
        raise Unreadable(_what_it_is(fetch))
    if max(pieces) >= len(pieces):
        raise Unreadable(f"is damaged: a part of its radiometric data is missing. {COPY_AGAIN}")
    return [pieces[number] for number in range(len(pieces))]


def joined(fetch: Fetch, extents: list[tuple[int, int]]) -> Fetch:
    """A reader of `extents` as if they lay end to end."""

    def fetch_joined(offset: int, length: int) -> Bytes:
        parts = []
        for start, size in extents:
            if offset < size:
                parts.append(fetch(start + offset, min(length, size - offset)))
                length -= size - offset
                if length <= 0:
                    break
            offset = max(offset - size, 0)
        return parts[0] if len(parts) == 1 else b"".join(parts)

    return fetch_joined


def exif(fetch: Fetch, most: int) -> bytes:
    """The first `most` bytes of the EXIF segment."""
    for marker, start, length, head in _segments(fetch):
        if marker == _APP1 and head[:5] == b"Exif\0":
            return bytes(fetch(start, max(min(length, most), 0)))
    return b""


def _what_it_is(fetch: Fetch) -> str:
    markers = [marker for marker, *_ in _segments(fetch)]
    if _START_OF_SCAN not in markers:
        return f"is a JPEG that is cut off or damaged before any radiometric data. {COPY_AGAIN}"
    # The maker's name is a zero-ended text among the first tags, ahead of the thumbnail.
    tags = exif(fetch, 1024).lower()
    if b"flir" in tags:
        return (
            "comes from a FLIR camera but has no radiometric data: it may be the visible photo or "
            "a re-saved copy. Use the original thermogram from the camera's card."
        )
    for name, (maker, program) in _CLOSED.items():
        if name in tags and (name != b"dji" or {_APP3, _APP4} & set(markers)):
            return (
                f"is {maker} picture, whose radiometric data only the maker's software can read. "
                f"Export the temperatures as TIFF or CSV with {program}."
            )
    return (
        "has no radiometric data, only colours: it may be the visible photo or a re-saved copy. "
        "Use the original file from the camera's card. If that is not a FLIR camera, export TIFF "
        "or CSV from its software."
    )
