"""A sheet's table, as columns of text."""

from dataclasses import dataclass
from pathlib import Path

from radiometry import InputError
from radiometry._text.numbers import is_number

from .cells import BLOCK, Cells
from .header import Header, find_header
from .labels import is_time_title
from .layout import Row, TableLayout, split
from .ragged import AllPaired, Mend, blank_cells, decimal_commas, is_cut_off
from .sheets import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, Sheet, too_large

# Few enough rows at a time that they are freed before the garbage collector looks at them.
_BATCH = 256


@dataclass(frozen=True, eq=False)
class Table:
    """A cell in each of `columns` for every line from `layout.start` on.

    Rows that are `misfits` had too many or too few cells, and are blank here, as is a `cut_off`
    last line.
    """

    layout: TableLayout
    header: Header
    preamble: str
    columns: list[Cells]
    misfits: list[int]
    cut_off: bool
    skipped: int = 0

    def line(self, row: int) -> int:
        """A row's line number in the file."""
        return self.skipped + self.layout.start + int(row) + 1


def read_table(path: Path, sheet: Sheet, layout: TableLayout) -> Table:
    """Split every line of the table that `layout` found."""
    header = find_header(sheet.lines, layout)
    lines = sheet.lines[layout.start :]
    if not lines[-1]:
        lines.pop()
    mend: Mend | None
    if layout.separator == " ":
        mend, width = blank_cells(layout, sheet.lines)
        if not header.names and _has_names(layout):
            raise InputError(
                f"{path.name}: the header doesn't line up with the readings. "
                "Separate the columns with tabs, commas or semicolons."
            )
    elif layout.names:
        mend, width = None, len(layout.names)
    elif mend := decimal_commas(layout, header.names, path.name):
        width = len(header.names)
    elif sheet.separator:
        width = max(map(len, layout.rows))  # A workbook's cells can't shift.
    else:
        width = max(layout.width, len(header.names))
        _require_names(path, layout, header)
    width = max(width, max(layout.time) + 1)
    if len(lines) > MAX_ROWS:
        raise too_large(path, f"{MAX_ROWS:,} rows")
    if width > MAX_COLUMNS or width * len(lines) > MAX_CELLS:
        raise too_large(path, f"{MAX_COLUMNS:,} columns and {MAX_CELLS:,} cells")

    *before, last = split(lines[-21:], layout.separator)
    cut_off = bool(
        sheet.unfinished
        and any(character.isdigit() for character in lines[-1][:30])
        and last
        and is_cut_off(last, [row for row in before if any(map(is_number, row))])
    )
    if cut_off:
        lines[-1] = ""

    misfits: list[int] = []
    blocks: list[list[str]] = [[] for _ in range(width)]
    for start in range(0, len(lines), BLOCK):
        batches = []
        for first in range(start, min(start + BLOCK, len(lines)), _BATCH):
            batch = lines[first : first + _BATCH]
            rows = split(batch, layout.separator)
            if isinstance(mend, AllPaired) and (columns := mend.columns(rows)):
                batches.append(columns)
                continue
            if mend or set(map(len, rows)) != {width}:
                for index, (row, line) in enumerate(zip(rows, batch, strict=True)):
                    fitted = mend(row, line) if mend else row
                    if fitted is not None and len(fitted) != width:
                        fitted = _fitted(fitted, width)
                    if fitted is None and any(map(is_number, row)):
                        misfits.append(first + index)
                    rows[index] = fitted or [""] * width
            batches.append(list(map("\n".join, zip(*rows, strict=True))))
        for column, parts in zip(blocks, zip(*batches, strict=True), strict=True):
            column.append("\n".join(parts))
    preamble = "\n".join(sheet.lines[: layout.start])
    return Table(
        layout, header, preamble, list(map(Cells, blocks)), misfits, cut_off, sheet.skipped
    )


def _require_names(path: Path, layout: TableLayout, header: Header) -> None:
    """Refuse readings that outnumber their names: any of them may stand under the wrong one."""
    rows = [layout.rows[number] for number in layout.data]
    beyond = sum(any(map(is_number, row[len(header.names) :])) for row in rows)
    if header.line is not None and beyond > len(rows) / 2:
        raise InputError(
            f"{path.name}: the rows have {layout.width} cells but line {header.line + 1} has only "
            f"{len(header.names)} names, so they can't be matched. Name every column, and check "
            "that the separator is not also the decimal mark."
        )


def _has_names(layout: TableLayout) -> bool:
    return any(map(is_time_title, layout.rows[layout.start - 1] if layout.start else ()))


def _fitted(row: Row, width: int) -> Row | None:
    """`row` at that width; None if a number lies beyond it, since the others may have shifted."""
    if any(cell and is_number(cell) for cell in row[width:]):
        return None
    return row[:width] + [""] * (width - len(row))
