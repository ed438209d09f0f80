"""A log file as lines of text, or as a workbook's rows, within the limits of size."""

import itertools
import re
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from pathlib import Path

from radiometry import InputError
from radiometry._text.decoding import decode_text, text_encoding
from radiometry._text.workbook import BadWorkbook, is_workbook, open_workbook

MAX_ROWS = 10_000_000
MAX_COLUMNS = 2_000
MAX_CELLS = 200_000_000
MAX_BYTES = 2_000_000_000
# Lines above and below the table that don't count towards MAX_ROWS.
HEADER_LINES = 5_000

_EXPORT = "Export the readings as CSV or XLSX from the logger's software."
_NOT_LOGS = {
    b"PK\3\4": "is a ZIP archive or a spreadsheet other than Excel's. Unpack it, "
    "or save it as XLSX or CSV.",
    b"%PDF": f"is a PDF report. {_EXPORT}",
    b"\xff\xd8\xff": "is a JPEG picture, not a log. Give the logger's CSV or XLSX export.",
    b'"TOB': "is a binary Campbell table. Convert it to TOA5 with CardConvert.",
    b"\x1f\x8b": "is compressed with gzip. Unpack it first.",
    b"version https://git-lfs": "is a Git LFS pointer. Fetch the file with git lfs pull.",
}


@dataclass(frozen=True, eq=False)
class Sheet:
    """Lines of text. A workbook's sheet has a `name`, and its `separator` is known."""

    lines: list[str]
    source: str
    name: str = ""
    separator: str | None = None
    unfinished: bool = False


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
            _require_text(path, head)
            file.seek(0)
            feeds = returns = 0
            while block := file.read(1 << 20):
                feeds, returns = feeds + block.count(b"\n"), returns + block.count(b"\r")
                if max(feeds, returns) > MAX_ROWS + HEADER_LINES:
                    raise too_large(path, f"{MAX_ROWS:,} rows")
            file.seek(0)
            data = file.read()
    except OSError as error:
        raise InputError(f"{path} can't be opened: {error.strerror}. Check the path.") from None
    # Line ends converted twice, to CR CR LF, are still one line end.
    text = decode_text(data.replace(b"\r\r\n", b"\n"))
    if not text.strip():
        raise InputError(f"{path.name} is empty. Export the log again.")
    lines = text.split("\n")
    if '"' in text:
        lines = _unwrapped(lines)
    return [Sheet(lines, f"Encoding: {text_encoding(data)}", unfinished=text[-1] != "\n")]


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
    text = decode_text(head)
    if len(re.findall(r"[\x00-\x08\x0e-\x1a]", text)) > 2 + len(text) / 30:
        raise InputError(f"{path.name} is a binary file, not a table of readings. {_EXPORT}")
    if re.match(r'\s*(?:<[?!a-zA-Z]+[ >]|\{\s*"|\[\s*\{)', text) and "\t" not in text[:40]:
        raise InputError(f"{path.name} is XML, HTML or JSON, not a table of readings. {_EXPORT}")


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
            return [
                _sheet(name, ["\t".join(map(_text, row)).rstrip("\t") for row in book.rows(number)])
                for number, name in enumerate(book.names)
            ]
    except BadWorkbook as error:
        raise InputError(f"{path.name} {error}") from None


def _sheet(name: str, lines: list[str]) -> Sheet:
    # Text that was opened with the wrong separator lies whole in the first column.
    separator = "\t" if any("\t" in line for line in lines) else None
    return Sheet(lines, f"Workbook: sheet '{name}'", name, separator)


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
