"""Temperatures exported as an Excel workbook. Each sheet is read as the lines of a matrix."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from radiometry._text.workbook import BadWorkbook, Workbook, open_workbook
from radiometry.frame import Frame, NotAPicture, Skipped, Unreadable
from radiometry.scaling import Scaling

from . import cells
from . import text as matrix
from .grid import TextLine


def index(path: Path, name: str, scaling: Scaling) -> Iterator[Frame | Skipped]:
    """The pictures on a workbook's sheets. Sheets of notes and summaries are passed over."""
    found: list[Frame | Unreadable] = []
    reason: Unreadable = NotAPicture(cells.NO_MATRIX)
    with _opened(path) as book:
        for number in range(len(book.names)):
            sheet = book.rows(number)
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


def _reread(number: int, frame: Frame) -> list[TextLine]:
    with _opened(frame.path) as book:
        return list(_lines(book.rows(number), frame.start, frame.start + frame.length))


@contextmanager
def _opened(path: Path) -> Iterator[Workbook]:
    try:
        with open_workbook(path) as book:
            yield book
    except BadWorkbook as error:
        raise Unreadable(str(error)) from None


def _lines(rows: list[list[Any]], start: int = 0, end: int | None = None) -> Iterator[TextLine]:
    for index, values in enumerate(rows[start:end], start):
        yield TextLine("\t".join(map(_text, values)).rstrip("\t"), index + 1, index, index + 1)


def _text(value: object) -> str:
    # A workbook stores 21 as 21.0, and whole numbers alone may be counts of an unknown scale.
    whole = isinstance(value, float) and value.is_integer()
    return str(value).removesuffix(".0") if whole else " ".join(str(value).split())
