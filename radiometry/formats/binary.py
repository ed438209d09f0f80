"""Reading parts of an open file, never more than it holds."""

import math
import os
import struct
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from radiometry.frame import COPY_AGAIN, Unreadable, check_size

Bytes = bytes | memoryview
# (offset, length) -> those bytes, or fewer where the data ends
Fetch = Callable[[int, int], Bytes]

CUT_OFF = f"is cut off: it ends before its radiometric data does. {COPY_AGAIN}"
HEAD = 512


class OpenFile:
    """A file, its `name` for people, its `size` and its first bytes, the `head`."""

    __slots__ = ("head", "name", "path", "size", "stream")

    def __init__(self, path: Path, name: str) -> None:
        self.path, self.name = path, name
        self.stream = path.open("rb", buffering=0)
        try:
            self.size = os.fstat(self.stream.fileno()).st_size
            self.head = self.stream.read(HEAD)
        except OSError:
            self.stream.close()
            raise

    def __enter__(self) -> "OpenFile":
        return self

    def __exit__(self, *_: object) -> None:
        self.stream.close()

    def fetch(self, offset: int, length: int) -> bytes:
        """Those bytes, or fewer where the file ends."""
        length = min(length, self.size - offset)
        if length <= 0 or offset < 0:
            return b""
        if offset + length <= len(self.head):
            return self.head[offset : offset + length]
        self.stream.seek(offset)
        return self.stream.read(length)

    def require(self, end: int) -> None:
        """Refuse a file that ends before `end`."""
        if end > self.size:
            raise Unreadable(CUT_OFF)

    def exactly(self, offset: int, length: int) -> bytes:
        """Those bytes, all of them."""
        self.require(offset + length)
        if len(data := self.fetch(offset, length)) != length:
            raise Unreadable(CUT_OFF)
        return data

    def unpack(self, layout: str, offset: int) -> tuple[Any, ...]:
        """The values of a `struct` layout."""
        return struct.unpack(layout, self.exactly(offset, struct.calcsize(layout)))

    def pixels(self, kind: str, offset: int, shape: tuple[int, int]) -> Callable[[], NDArray[Any]]:
        """What reads a picture of numpy's type `kind`, once it is sure that the file holds it."""
        check_size(*shape)
        length = np.dtype(kind).itemsize * math.prod(shape)
        self.require(offset + length)
        return lambda: np.frombuffer(self.exactly(offset, length), kind).reshape(shape)


def damaged(what: str) -> Unreadable:
    """The error for a file whose `what` makes no sense."""
    return Unreadable(f"is damaged: its {what}. {COPY_AGAIN}")


def text(data: Bytes, encoding: str = "utf-8") -> str:
    """A text that ends at its first zero, less what can't be printed."""
    decoded = bytes(data).decode(encoding, "replace").partition("\0")[0]
    return "".join(filter(str.isprintable, decoded)).strip()


def as_typed(value: float, less: float = 0.0) -> float:
    """A float32 without its noise, so that an emissivity of 0.95 does not show as 0.949999988."""
    return round(float(f"{value:.7g}") - less, 7)


def per_cent(humidity: float) -> float:
    """A stored humidity, which is a fraction in most files and per cent in some."""
    return as_typed(humidity if humidity > 2 else 100 * humidity)
