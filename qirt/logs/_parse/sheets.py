"""A log file as lines of text, or as a workbook's rows, within the limits of size."""

import io
import itertools
import re
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import IO

from radiometry import InputError
from radiometry._text.decoding import decode_text, text_encoding
from radiometry._text.workbook import ZIP, BadWorkbook, Workbook, is_workbook, open_workbook

from .archive import GZIP, json_lines, unpack

MAX_ROWS = 10_000_000
MAX_COLUMNS = 2_000
MAX_CELLS = 200_000_000
MAX_BYTES = 2_000_000_000
# Lines above and below the table that don't count towards MAX_ROWS.
HEADER_LINES = 5_000

_EXPORT = "Export the readings as CSV or XLSX from the logger's software."
_NOT_LOGS = {
    b"%PDF": f"is a PDF report. {_EXPORT}",
    b"\xff\xd8\xff": "is a JPEG picture, not a log. Give the logger's CSV or XLSX export.",
    b'"TOB': "is a binary Campbell table. Convert it to TOA5 with CardConvert.",
    b"version https://git-lfs": "is a Git LFS pointer. Fetch the file with git lfs pull.",
}


@dataclass(frozen=True, eq=False)
class Sheet:
    """Lines of text. A workbook's sheet has a `name`, and its `separator` is known.

    `skipped` lines of other tables were taken out above its own.
    """

    lines: list[str]
    source: str
    name: str = ""
    separator: str | None = None
    unfinished: bool = False
    skipped: int = 0
    from_1904: bool = False


def read_sheets(path: Path) -> list[Sheet]:
    """The one sheet of a text file, or those of a workbook. Content decides, not the extension."""
    try:
        if path.is_dir():
            raise InputError(f"{path.name} is a folder. Name the log file in it.")
        if path.stat().st_size > MAX_BYTES:
            raise too_large(path, f"{MAX_BYTES / 1e9:g} GB")
        with path.open("rb") as file:
            head = file.read(4096)
            if is_workbook(path, head):
                return _workbook(path)
            file.seek(0)
            if head.startswith((ZIP, GZIP)):
                data, origin = unpack(path, file, head)
                data, origin = _text_bytes(path, io.BytesIO(data)), f", from {origin}"
            else:
                data, origin = _text_bytes(path, file), ""
    except OSError as error:
        raise InputError(f"{path} can't be opened: {error.strerror}. Check the path.") from None
    # Line ends converted twice, to CR CR LF, are still one line end.
    text = decode_text(data.replace(b"\r\r\n", b"\n"))
    if "\0" in text:
        text = re.sub(r"(?<=\n)\0+", "", text)
    if not text.strip():
        raise InputError(f"{path.name} is empty. Export the log again.")
    if re.match(r'\s*(?:<[?!a-zA-Z]+[ >]|\{\s*"|\[\s*\{)', text[:4096]) and "\t" not in text[:40]:
        if converted := json_lines(text):
            return [Sheet(converted, f"Encoding: JSON{origin}")]
        raise InputError(f"{path.name} is XML, HTML or JSON, not a table of readings. {_EXPORT}")
    lines = text.split("\n")
    if '"' in text:
        lines = _unwrapped(lines)
    return [Sheet(lines, f"Encoding: {text_encoding(data)}{origin}", unfinished=text[-1] != "\n")]


def _text_bytes(path: Path, file: IO[bytes]) -> bytes:
    """A file's bytes, once it is sure to be text of no more lines than a log may have."""
    _require_text(path, file.read(4096))
    file.seek(0)
    feeds = returns = 0
    while block := file.read(1 << 20):
        feeds, returns = feeds + block.count(b"\n"), returns + block.count(b"\r")
        if max(feeds, returns) > MAX_ROWS + HEADER_LINES:
            raise too_large(path, f"{MAX_ROWS:,} rows")
    file.seek(0)
    return file.read()


def too_large(path: Path, limit: str) -> InputError:
    """The refusal of a log past a limit."""
    return InputError(
        f"{path.name} is over the limit of {limit} for a log. "
        "Export a shorter period, fewer columns or a longer interval."
    )


def _require_text(path: Path, head: bytes) -> None:
    for mark, message in _NOT_LOGS.items():
        if head.startswith(mark):
            raise InputError(f"{path.name} {message}")
    # A power cut leaves a run of zeros among a logger's lines.
    text = re.sub(r"(?<=\n)\0{16,}", "", decode_text(head))
    if len(re.findall(r"[\x00-\x08\x0e-\x1a]", text)) > 2 + len(text) / 30:
        raise InputError(f"{path.name} is a binary file, not a table of readings. {_EXPORT}")


def _unwrapped(lines: list[str]) -> list[str]:
    """Lines with each quoted cell on one line, and no quotes round whole rows."""
    odd = [number for number, line in enumerate(lines) if line.count('"') % 2]
    for first, last in itertools.pairwise(odd):
        opens = re.search(r'(?:^|[,;\t])"[^"]*$', lines[first].replace('""', ""))
        closes = re.match(r'[^"]*"(?:$|[,;\t])', lines[last].replace('""', ""))
        if last - first <= 20 and opens and closes:
            # Blank lines keep the numbering.
            lines[first : last + 1] = [*[""] * (last - first), " ".join(lines[first : last + 1])]
    # A spreadsheet that failed to split the rows saves each as one quoted cell.
    whole = re.compile(r'"((?:[^"]|"")*[,;\t](?:[^"]|"")*)"')
    sample = [line for line in lines[:200] if line]
    if sum(bool(whole.fullmatch(line)) for line in sample) > len(sample) / 2:
        return [m[1].replace('""', '"') if (m := whole.fullmatch(x)) else x for x in lines]
    return lines


def _workbook(path: Path) -> list[Sheet]:
    try:
        with open_workbook(path) as book:
            return [_sheet(book, number) for number in range(len(book.names))]
    except BadWorkbook as error:
        raise InputError(f"{path.name} {error}") from None


def _sheet(book: Workbook, number: int) -> Sheet:
    name, text = book.names[number], _text_1904 if book.from_1904 else _text
    lines = ["\t".join(map(text, row)).rstrip("\t") for row in book.rows(number)]
    # Text that was opened with the wrong separator lies whole in the first column.
    separator = "\t" if any("\t" in line for line in lines) else None
    return Sheet(lines, f"Workbook: sheet '{name}'", name, separator, from_1904=book.from_1904)


def _text_1904(value: object) -> str:
    if isinstance(value, date) and value.year == 1904:  # a time of day, counted from day 0
        value = value if isinstance(value, datetime) else datetime.combine(value, time())
        return _text(value - datetime(1904, 1, 1))
    return _text(value)


def _text(value: object) -> str:
    if isinstance(value, float):
        if value.is_integer() and abs(value) < 1e15:
            return str(int(value))
        # The exponent keeps 1.234 from being taken for thousands beside text with decimal commas.
        return repr(value) if "e" in repr(value) else f"{value!r}e0"
    if isinstance(value, datetime):
        if value.year <= 1900:  # a time of day, counted from the spreadsheet's day 0
            return _text(value - datetime(1899, 12, 31))
        return str(value).removesuffix(" 00:00:00")
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
        return f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    if isinstance(value, time):
        return value.isoformat()
    return re.sub(r'[\t\r\n"]', " ", str(value))
