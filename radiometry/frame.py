"""A picture that has been found but not yet decoded, and the reasons why a file holds none."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

import numpy as np

from .errors import InputError
from .thermogram import Thermogram

MAX_PIXELS = 100_000_000
# A decoded picture, its temperatures and the arrays on the way between them.
_BYTES_PER_PIXEL = 32
_LARGE = 4_000_000  # pixels, more than a camera has
COPY_AGAIN = "Copy it again from the camera's card."


class Unreadable(Exception):
    """Why a file can't be read, worded to follow its name. It never leaves this package."""


class NotAPicture(Unreadable):
    """A file that belongs beside thermograms, such as a log: in a folder it needs no mention."""


@dataclass(frozen=True, slots=True)
class Skipped:
    """A file or frame that was left out.

    Attributes
    ----------
    file : str
        Its name.
    reason : str
        Worded to follow the name.
    """

    file: str
    reason: str


@dataclass(frozen=True, slots=True)
class Frame:
    """One picture of a file, which `load` decodes. It holds no pixels and no open file.

    Attributes
    ----------
    name, path
        The frame's name for people, and its file.
    time : datetime or None
        The clock time as written, with its zone where the file has one.
    shape : (int, int)
        Rows and columns.
    holds_counts : bool
        Whether it is a camera's original, and not an export. Some originals hold °C.
    exported_from : str
        The frame that `qirt temperature` made this one of.
    """

    name: str
    path: Path
    time: datetime | None
    shape: tuple[int, int]
    # What the format needs to find the picture again: its decoder and its place in the file.
    decode: Callable[["Frame"], Thermogram] = field(repr=False, compare=False)
    start: int = field(default=0, repr=False)
    length: int = field(default=0, repr=False)
    holds_counts: bool = field(default=False, repr=False)
    exported_from: str = field(default="", repr=False)

    def load(self) -> Thermogram:
        """Read and decode the picture. Any number of threads may do so at once."""
        if self.shape[0] * self.shape[1] > _LARGE:
            check_memory(self, _BYTES_PER_PIXEL)
        try:
            thermogram = self.decode(self)
        except (Unreadable, OSError, MemoryError) as error:
            raise InputError(f"{self.name} {reason_for(error)}") from None
        if thermogram.shape != self.shape:
            raise InputError(f"{self.name} changed while it was being read. Run the command again.")
        return thermogram


def reason_for(error: Exception) -> str:
    """What went wrong with a file, worded to follow its name."""
    if isinstance(error, FileNotFoundError):
        return "does not exist. Check the path."
    if isinstance(error, OSError):
        return f"can't be read: {error.strerror or error}. Check that you can open it."
    if isinstance(error, MemoryError):
        return "is too large for this computer's memory. Export a part of it."
    return str(error)


def check_size(rows: int, columns: int) -> None:
    """Refuse a size that no picture has, before anything of that size is allocated."""
    if rows < 1 or columns < 1:
        raise Unreadable(f"is damaged: its picture has {columns}×{rows} pixels. {COPY_AGAIN}")
    if rows * columns > MAX_PIXELS:
        raise Unreadable(
            f"claims {columns}×{rows} pixels, and the limit is {MAX_PIXELS // 10**6} megapixels a "
            "frame. If it is really that large, cut it into parts; if not, it is damaged."
        )


def check_memory(frame: Frame, bytes_per_pixel: int) -> None:
    """Refuse at once what would run out of memory later. Untouched pages cost nothing."""
    rows, columns = frame.shape
    needed = rows * columns * bytes_per_pixel
    try:
        np.empty(needed, np.uint8)
    except MemoryError:
        raise InputError(
            f"{frame.name} has {columns}×{rows} pixels, which take about {needed / 1e9:.1f} GB of "
            "memory, and that much is not free. Export a part of it, or fewer pixels."
        ) from None


def numbered(name: str, index: int, count: int) -> str:
    """The name of a file's frame. People count from 1, and a lone frame needs no number."""
    return name if count == 1 else f"{name}#{index + 1}"
