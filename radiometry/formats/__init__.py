"""One stateless reader per format, chosen by a file's content."""

import stat
from collections.abc import Iterator
from pathlib import Path

from .._text.workbook import is_workbook
from ..frame import Frame, NotAPicture, Skipped
from ..scaling import Scaling
from . import foreign, npy, tiff
from .flir import fff, jpeg
from .flir import files as flir
from .matrix import text as matrix
from .matrix import workbook

__all__: list[str] = []


def index(path: Path, name: str, scaling: Scaling) -> Iterator[Frame | Skipped]:
    """The frames of one file, and those of them that can't be read."""
    status = path.stat()
    if not stat.S_ISREG(status.st_mode):
        raise NotAPicture("is not an ordinary file. Save it to a disk first.")
    size = status.st_size
    with path.open("rb", buffering=0) as file:
        head = file.read(512)
        if head.startswith(jpeg.MAGIC):
            yield from flir.index_jpeg(file, size, path, name)
            return
        # A sequence whose first header is damaged has nothing but its name to show what it is.
        if head.startswith(fff.MAGIC) or flir.is_damaged_sequence(file, size, path):
            yield from flir.index_sequence(file, size, path, name)
            return
    if head.startswith(tiff.MAGIC):
        yield from tiff.index(path, name, scaling)
    elif head.startswith(npy.MAGIC):
        yield from npy.index(path, name, scaling)
    elif is_workbook(path, head):
        yield from workbook.index(path, name, scaling)
    else:
        foreign.refuse_unless_text(head, path.suffix.lower())
        yield from matrix.index(path, name, scaling)
