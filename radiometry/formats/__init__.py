"""The table of formats. A file's content chooses its reader, which is imported only then."""

import stat
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from itertools import chain
from pathlib import Path

from ..frame import Frame, NotAPicture, Skipped
from ..scaling import Scaling
from .binary import OpenFile
from .containers import BMP, JPEG

__all__: list[str] = []

Found = Iterator[Frame | Skipped]
Reader = Callable[[OpenFile, Scaling], Found]


@dataclass(frozen=True, slots=True)
class Format:
    """One kind of file.

    Attributes
    ----------
    name : str
        For people.
    marks : tuple of bytes
        What such a file may begin with.
    reader : str
        `module:function`, a `Reader`. One that yields nothing leaves the file to the rows below.
    checked : bool or None
        Whether its temperatures were compared with the maker's. None where there is no maker.
    """

    name: str
    marks: tuple[bytes, ...]
    reader: str
    checked: bool | None = None


_ANY, _ZIP = (b"",), b"PK\3\4"
_TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
FORMATS = (
    Format("FLIR JPEG", (JPEG,), "flir.files:index_jpeg", True),
    Format("FLIR FFF, SEQ or CSQ", _ANY, "flir.files:index_sequence", False),
    Format("DJI R-JPEG", (JPEG,), "dji:index", False),
    Format("Testo BMT", (JPEG,), "testo.jpeg_led:index", True),
    Format("Testo BMT", (BMP,), "testo.bmp_led:index", True),
    Format("Fluke IS2", (_ZIP,), "fluke.archive:index", True),
    Format("Fluke IS2", (b"\0\1\0\1\0\0\0\0",), "fluke.blocks:index", True),
    Format("IRG", (b"\xba\xab",), "irg:index", True),
    Format("IRG", (b"\xca\xac", b"\xb0\x0b", b"\x04\xa0"), "irg:index", False),
    Format("InfraTec IRB", (b"\xffIRB\0",), "infratec:index", False),
    Format("Workswell TIFF", _TIFF, "workswell:index", True),
    Format("TIFF", _TIFF, "tiff.files:index"),
    Format("NPY", (b"\x93NUMPY",), "npy:index"),
    Format("workbook", (_ZIP, b"\xd0\xcf\x11\xe0"), "other:index_workbook"),
    Format("closed JPEG", (JPEG,), "closed:refuse_jpeg"),
    Format("closed BMP", (BMP,), "closed:refuse_bmp"),
    Format("text matrix", _ANY, "other:index_text"),
)


def index(path: Path, name: str, scaling: Scaling) -> Found:
    """The frames of one file, and those of them that can't be read."""
    return (found for _, found in index_with_format(path, name, scaling))


def index_with_format(
    path: Path, name: str, scaling: Scaling
) -> Iterator[tuple[Format, Frame | Skipped]]:
    """The same, each with the file's format."""
    if not stat.S_ISREG(path.stat().st_mode):
        raise NotAPicture("is not an ordinary file. Save it to a disk first.")
    with OpenFile(path, name) as file:
        for row in FORMATS:
            if file.head.startswith(row.marks):
                found = _reader(row.reader)(file, scaling)
                if first := next(found, None):
                    yield from ((row, each) for each in chain([first], found))
                    return


@cache
def _reader(name: str) -> Reader:
    module, _, function = name.partition(":")
    reader: Reader = getattr(import_module(f"{__name__}.{module}"), function)
    return reader
