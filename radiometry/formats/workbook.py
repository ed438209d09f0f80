"""Temperatures exported as an XLSX workbook. Each sheet is read as the lines of a matrix."""

import threading
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from ..frame import Frame, NotAPicture, Skipped, Unreadable
from ..scaling import Scaling
from . import cells, matrix
from .grid import Line

MAGIC = b"PK\3\4"
_MOST_UNPACKED = 1 << 30
_MOST_ROWS = 1 << 20  # Excel's own limit
# Silencing openpyxl's warnings about styles is not safe in two threads at once.
_ONE_AT_A_TIME = threading.Lock()


def is_workbook(path: Path) -> bool:
    """Whether a ZIP archive is an Excel workbook."""
    try:
        with zipfile.ZipFile(path) as archive:
            parts = archive.infolist()
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        return False
    found = any(part.filename.startswith("xl/") for part in parts)
    if found and sum(part.file_size for part in parts) > _MOST_UNPACKED:
        raise Unreadable("unpacks to more than the limit of 1 GB. Export it as CSV.")
    return found


def index(path: Path, name: str, scaling: Scaling) -> Iterator[Frame | Skipped]:
    """The pictures on a workbook's sheets. Sheets of notes and summaries are passed over."""
    found: list[Frame | Unreadable] = []
    reason: Unreadable = NotAPicture(cells.NO_MATRIX)
    with _opened(path) as sheets:
        for number, sheet in enumerate(sheets):
            try:
                found += matrix.pictures(_lines(sheet), path, scaling, partial(_reread, number))
            except NotAPicture as error:
                reason = error
            except Unreadable as error:
                found.append(error)
    widest = max((item.shape[1] for item in found if isinstance(item, Frame)), default=0)
    found = [item for item in found if not isinstance(item, Frame) or 4 * item.shape[1] > widest]
    if not found:
        raise reason
    yield from matrix.named(found, name)


def _reread(number: int, frame: Frame) -> list[Line]:
    with _opened(frame.path) as sheets:
        return list(_lines(sheets[number], frame.start, frame.start + frame.length))


@contextmanager
def _opened(path: Path) -> Iterator[list[Any]]:
    import openpyxl

    with _ONE_AT_A_TIME, warnings.catch_warnings(), path.open("rb") as file:
        warnings.filterwarnings("ignore", module="openpyxl")
        try:
            yield openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets
        except Unreadable:
            raise
        except Exception:  # A damaged workbook fails in the ZIP, the XML or openpyxl, in any way.
            raise Unreadable("is a workbook that is cut off or damaged. Export it again.") from None


def _lines(sheet: Any, start: int = 0, end: int = _MOST_ROWS) -> Iterator[Line]:
    sheet.reset_dimensions()  # The size that a sheet claims is often wrong.
    rows = sheet.iter_rows(min_row=start + 1, values_only=True)
    for index, values in zip(range(start, end), rows, strict=False):
        text = "\t".join("" if v is None else " ".join(str(v).split()) for v in values).rstrip("\t")
        yield Line(text, index + 1, index, index + 1)
