"""As much of the protocol buffer encoding as reading fields by their numbers takes."""

import struct

import numpy as np
from numpy.typing import NDArray

from radiometry.formats.binary import as_typed, damaged

_VARINT, _SIZED = 0, 2
_FIXED_LENGTHS = {1: 8, 5: 4}
_LONGEST_VARINT = 10


class Message:
    """The fields of one message. A field that is left out has its default."""

    def __init__(self, data: bytes) -> None:
        self._fields: dict[int, list[bytes]] = {}
        position = 0
        while position < len(data):
            key, start = _varint(data, position)
            if key & 7 == _VARINT:
                _, position = _varint(data, start)
            elif key & 7 == _SIZED:
                length, start = _varint(data, start)
                position = start + length
            else:
                position = start + _FIXED_LENGTHS.get(key & 7, len(data) + 1)
            if position > len(data):
                raise damaged("Fluke records are not valid")
            self._fields.setdefault(key >> 3, []).append(data[start:position])

    def __contains__(self, number: int) -> bool:
        return number in self._fields

    def raw(self, number: int) -> bytes:
        """A field's bytes."""
        return self._fields.get(number, [b""])[-1]

    def whole(self, number: int) -> int:
        """A zigzag-coded integer, as Fluke's sizes, dates and positions are."""
        value = _varint(self.raw(number) or b"\0", 0)[0]
        return value >> 1 ^ -(value & 1)

    def real(self, number: int, default: float = 0.0) -> float:
        """A 32-bit float."""
        data = self.raw(number)
        return as_typed(struct.unpack("<f", data)[0]) if len(data) == 4 else default

    def message(self, number: int) -> "Message":
        """A message within this one."""
        return Message(self.raw(number))

    def messages(self, number: int) -> list["Message"]:
        """A repeated message."""
        return [Message(data) for data in self._fields.get(number, ())]

    def integers(self, number: int) -> NDArray[np.int32]:
        """A repeated integer in two's complement, packed or not."""
        data = np.frombuffer(b"".join(self._fields.get(number, ())), np.uint8)
        ends = np.flatnonzero(data < 0x80) + 1
        lengths = np.diff(ends, prepend=0)
        values = np.zeros(len(ends), np.uint32)
        for place in range(5):  # the bytes that reach into 32 bits
            reach = lengths > place
            digits = data[(ends - lengths)[reach] + place].astype(np.uint32) & 0x7F
            values[reach] |= digits << np.uint32(7 * place)
        return values.view(np.int32)


def _varint(data: bytes, start: int) -> tuple[int, int]:
    """Its value, and where it ends."""
    value = 0
    for place, byte in enumerate(data[start : start + _LONGEST_VARINT]):
        value |= (byte & 0x7F) << 7 * place
        if byte < 0x80:
            return value, start + place + 1
    raise damaged("Fluke records are not valid")
