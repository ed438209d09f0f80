"""One stateless reader per format, chosen by a file's content."""

import os
from collections.abc import Iterator
from pathlib import Path

from ..frame import Frame, Skipped, Unreadable
from . import fff, flir, jpeg

__all__: list[str] = []


def index(path: Path, name: str) -> Iterator[Frame | Skipped]:
    """The frames of one file, and those of them that can't be read."""
    with path.open("rb", buffering=0) as file:
        size = os.fstat(file.fileno()).st_size
        head = file.read(512)
        if head.startswith(jpeg.MAGIC):
            yield from flir.index_jpeg(file, size, path, name)
        elif head.startswith(fff.MAGIC):
            yield from flir.index_sequence(file, size, path, name)
        else:
            from ..frame import NotAPicture

            raise (NotAPicture if size else Unreadable)("is not a thermogram.")
