"""Where FLIR's data lies among a JPEG's segments."""

from radiometry.formats.binary import Bytes, Fetch
from radiometry.formats.containers import APP1, segments
from radiometry.frame import COPY_AGAIN, Unreadable

_PREFIX = 8  # the mark, a version, this piece's number and the last one's


def flir_extents(fetch: Fetch, *, quick: bool = False) -> list[tuple[int, int]]:
    """Offset and length of the pieces that make up the FFF block, in order, if there is one.

    Cameras write pieces of one length in a row. If the last lies where that would put it, `quick`
    takes those between on trust.
    """
    pieces: dict[int, tuple[int, int]] = {}
    in_file_order = []
    for marker, start, length, head in segments(fetch):
        if marker == APP1 and head[:5] == b"FLIR\0" and min(length, len(head)) >= _PREFIX:
            number, last = head[6], head[7]
            in_file_order.append((start + _PREFIX, length - _PREFIX))
            pieces.setdefault(number, in_file_order[-1])
            if len(pieces) > last > 0:
                break
            if quick and len(in_file_order) == 1 and number == 0 and last > 1:
                step = 4 + length
                final = fetch(start - 4 + last * step, 4 + _PREFIX)
                if final[4:] == bytes(head[:6]) + bytes([last, last]):
                    sizes = [length] * last + [max((final[2] << 8 | final[3]) - 2, _PREFIX)]
                    return [(start + _PREFIX + n * step, x - _PREFIX) for n, x in enumerate(sizes)]
    if not any(pieces):  # some programs number every piece 0
        return in_file_order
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
