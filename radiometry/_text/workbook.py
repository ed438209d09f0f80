"""The cells of an Excel workbook, old or new, for logs and matrices alike."""

import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import numpy as np

ZIP, OLD = b"PK\3\4", b"\xd0\xcf\x11\xe0"
# Excel's own limits.
MAX_ROWS, MAX_COLUMNS = 1 << 20, 1 << 14
# A sheet is held as a whole rectangle, at 32 bytes a cell, however few of them are filled.
MAX_CELLS = 40_000_000
MAX_UNPACKED = 2_000_000_000
# A filled cell is also in a list that doubles as it grows, and then a Python object.
_BYTES_ANY, _BYTES_FILLED = 40, 110
_DAMAGED = "is a workbook that is cut off or damaged. Copy or export it again."
_PREFIX = re.compile(rb"<\w+:")
_COLUMN = re.compile(rb"""\sr\s*=\s*["']\$?([A-Za-z]+)""")
_ROW = re.compile(rb"""\sr\s*=\s*["'][$A-Za-z]*(\d+)""")
_STATED_ROWS = re.compile(rb'<dimension ref="\w+:[A-Z]+(\d{1,12})')
_XLSX_1904 = re.compile(rb"""date1904\s*=\s*["'](?:1|true)""")
# The record DATEMODE: its number, its length and its value.
_XLS_1904 = b"\x22\0\2\0\1\0"
# A workbook's settings lie within its first bytes, before any cell.
_SETTINGS = 8192


class BadWorkbook(Exception):
    """Why a workbook can't be read, worded to follow its name."""


@dataclass(frozen=True, eq=False)
class Workbook:
    """The `names` of the sheets that hold cells. Old Macs count days `from_1904`."""

    names: list[str]
    from_1904: bool
    _book: Any

    def rows(self, number: int) -> list[list[Any]]:
        """A sheet from its first row and column: text, numbers and times, and "" for no value."""
        with _as_bad_workbook():
            sheet = self._book.get_sheet_by_name(self.names[number])
            return list(sheet.to_python(skip_empty_area=False))


def is_workbook(path: Path, head: bytes) -> bool:
    """Whether a file that begins with `head` is XLS or XLSX, and no other archive or document."""
    if head.startswith(OLD):
        return path.suffix.lower() not in (".db", ".doc", ".ppt", ".msg", ".msi")
    if not head.startswith(ZIP):
        return False
    try:
        with zipfile.ZipFile(path) as archive:
            return "xl/workbook.xml" in archive.namelist()
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        return path.suffix.lower() == ".xlsx" or b"[Content_Types]" in head or b"xl/" in head


@contextmanager
def open_workbook(path: Path) -> Iterator[Workbook]:
    """The workbook, once it is sure to be within the limits."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    with path.open("rb") as file:
        with _as_bad_workbook():
            if file.read(4) == ZIP:
                _check_size(file)
                with zipfile.ZipFile(file) as archive, archive.open("xl/workbook.xml") as xml:
                    from_1904 = bool(_XLSX_1904.search(xml.read(_SETTINGS)))
            else:
                from_1904 = _XLS_1904 in file.read(_SETTINGS)
            file.seek(0)
            book = CalamineWorkbook.from_filelike(file)
        sheets = book.sheets_metadata
        names = [each.name for each in sheets if each.typ == SheetTypeEnum.WorkSheet]
        yield Workbook(names, from_1904, book)


@contextmanager
def _as_bad_workbook() -> Iterator[None]:
    from python_calamine import CalamineError, PasswordError

    try:
        yield
    except PasswordError:
        raise BadWorkbook("is locked with a password. Save it without, or as CSV.") from None
    except (
        CalamineError,
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        RuntimeError,
        ValueError,
        OSError,
        OverflowError,
    ):
        raise BadWorkbook(_DAMAGED) from None
    except BaseException as error:
        # A panic in the reader's Rust is no Exception, and its class can't be imported.
        if type(error).__name__ != "PanicException":
            raise
        raise BadWorkbook(_DAMAGED) from None


def _check_size(file: IO[bytes]) -> None:
    """The reader allocates first and ends the process if that fails, so the XML is measured."""
    with zipfile.ZipFile(file) as archive:
        parts = archive.infolist()
        if sum(part.file_size for part in parts) > MAX_UNPACKED:
            raise _over(f"{MAX_UNPACKED / 1e9:g} GB unpacked")
        for part in parts:
            with archive.open(part) as xml:
                if b"<worksheet" in _PREFIX.sub(b"<", xml.read(4096)) or "sheets/" in part.filename:
                    xml.seek(0)
                    _check_sheet(xml)


def _check_sheet(xml: IO[bytes]) -> None:
    rows = columns = counted = in_row = filled = 0
    rest = b""
    while block := xml.read(1 << 20):
        # Cut between tags, so that none is missed.
        text, mark, tail = (rest + block).rpartition(b"<")
        rest = (mark + tail)[:4096]
        if b":c" in text:
            text = _PREFIX.sub(b"<", text)
        # Cells may state their place, or just follow each other.
        pieces = text.split(b"<row")
        counts = [x.count(b"<c ") + x.count(b"<c>") + x.count(b"<c/") for x in pieces]
        filled += sum(counts)
        counts[0] += in_row
        counted, in_row = counted + len(pieces) - 1, counts[-1]
        columns = max(columns, *counts, *map(_column, set(_COLUMN.findall(text))))
        rows = max(rows, counted, *(int(x[:12]) for x in set(_ROW.findall(text))))
        if columns > MAX_COLUMNS:
            raise _over(f"{MAX_COLUMNS:,} columns")
        if max([rows, *map(int, _STATED_ROWS.findall(text[:4096]))]) > MAX_ROWS:
            raise _over(f"{MAX_ROWS:,} rows")
        if rows * columns > MAX_CELLS:
            raise _over(f"{MAX_CELLS:,} cells from A1 to its last row and column")
        _check_memory(_BYTES_FILLED * filled + _BYTES_ANY * rows * columns)


def _check_memory(needed: int) -> None:
    try:
        np.empty(needed, np.uint8)  # Untouched pages cost nothing.
    except MemoryError:
        raise BadWorkbook(
            "is a workbook too large for this computer's memory. Export less of it, or CSV."
        ) from None


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters.upper()[:-9:-1]))


def _over(limit: str) -> BadWorkbook:
    return BadWorkbook(f"is over the limit of {limit} for a workbook. Export less of it, or CSV.")
