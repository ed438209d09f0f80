"""Rows whose cells don't line up: decimal commas between commas, blanks between spaces, a cut."""

import math
import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations, islice, pairwise

import numpy as np

from radiometry import InputError
from radiometry._text.numbers import is_number

from .layout import Row, TableLayout, cells_at

# A row and its line, to the row in its proper columns or None.
Mend = Callable[[Row, str], Row | None]

_EVENT = re.compile("connect|end of file|eof|button|coupler|started|stopped|event", re.I)
_WORD = re.compile(r"(?:\S|(?<=\d)\xa0(?=\d{3}\b))+")  # a hard space may part thousands
_WHOLE = re.compile(r"[-+]?\d+")
_ALL_WHOLE = re.compile(r"[-+]?\d++(?:\n[-+]?\d++)*+")


@dataclass(frozen=True)
class AllPaired:
    """Mends rows in which every number from cell `first` on has a decimal comma."""

    first: int
    width: int

    def __call__(self, row: Row, _: str) -> Row | None:
        if len(row) <= self.width:
            return row
        mended, cells = row[: self.first], iter(row[self.first :])
        for cell in cells:
            if _WHOLE.fullmatch(cell):
                fraction = next(cells, "")
                if not fraction.isdecimal():
                    return None
                cell = f"{cell},{fraction}"
            mended.append(cell)
        return mended if len(mended) >= self.width or not any(row[self.first :]) else None

    def columns(self, rows: list[Row]) -> list[str] | None:
        """The same for many rows at once, as lines for each column; None unless they are alike."""
        if len(set(map(len, rows))) > 1 or len(rows[0]) <= self.width:
            return None
        columns = zip(*rows, strict=True)
        mended = ["\n".join(cells) for cells in islice(columns, self.first)]
        for cells in columns:
            lines = "\n".join(cells)
            if _ALL_WHOLE.fullmatch(lines):
                fractions = next(columns, ("",))
                if not all(map(str.isdecimal, fractions)):
                    return None
                lines = "\n".join(map(",".join, zip(cells, fractions, strict=True)))
            elif _WHOLE.search(lines):
                return None
            mended.append(lines)
        return mended if len(mended) == self.width else None


def decimal_commas(layout: TableLayout, names: Row, file: str) -> Mend | None:
    """How to mend rows if the comma is both separator and decimal mark, as in `17,97`."""
    first, width = max(layout.time) + 1, len(names)
    rows = [layout.rows[number] for number in layout.data]
    if layout.separator != "," or width <= first:
        return None
    if any(is_number(cell) and not _WHOLE.fullmatch(cell) for row in rows for cell in row[first:]):
        return None

    def spills(row: Row) -> bool:
        beside = zip(row[first:], names[first:], strict=False)
        in_events = any(cell.isdecimal() and _EVENT.search(name) for cell, name in beside)
        return len(row) > width and (in_events or any(map(str.isdecimal, row[width:])))

    if sum(map(spills, rows)) < max(len(rows) / 4, 1):
        return None

    all_paired = AllPaired(first, width)
    if sum(all_paired(row, "") is not None for row in rows) >= 0.9 * len(rows):
        return all_paired
    usual = [row for row in rows if len(row) == layout.width]
    fractions = _fractions(usual, first, width) if len(usual) >= 0.9 * len(rows) else None
    if fractions is None:
        raise InputError(
            f"{file}: line {layout.data[0] + 1} has more cells than the header has names. If "
            "commas both separate the columns and mark the decimals, the two can't be told apart "
            "here: export the log with semicolons or decimal points. Otherwise name every column."
        )
    size = layout.width
    return lambda row, _: _paired(row, fractions) if len(row) == size else None


def _paired(row: Row, fractions: Sequence[int]) -> Row:
    row = row.copy()
    for at in reversed(fractions):
        row[at - 1 : at + 1] = [f"{row[at - 1]},{row[at]}" if row[at] else row[at - 1]]
    return row


def _fractions(rows: list[Row], first: int, width: int) -> tuple[int, ...] | None:
    """The cells that hold decimals, if one choice of them is far smoother than any other."""
    size = len(rows[0])
    whole = [c for c in range(first, size) if all(_WHOLE.fullmatch(row[c]) for row in rows)]
    possible = [c for c in whole if c - 1 in whole and all(row[c].isdecimal() for row in rows)]
    if len(rows) < 5 or size <= width or math.comb(len(possible), size - width) > 500:
        return None

    def roughness(fractions: tuple[int, ...]) -> float:
        table = [
            [
                float(f"{row[c][:15]}.{row[c + 1] if c + 1 in fractions else 0}")
                for c in whole
                if c not in fractions
            ]
            for row in rows[:100]
        ]
        return float(np.abs(np.diff(table, axis=0)).mean(axis=0).sum())

    ranked = sorted(
        (roughness(choice), choice)
        for choice in combinations(possible, size - width)
        if all(b - a > 1 for a, b in pairwise(choice))
    )
    if len(ranked) == 1 or (ranked and ranked[0][0] < ranked[1][0] / 2):
        return ranked[0][1]
    return None


def by_position(line: str, table: Sequence[str]) -> Row | None:
    """The words of `line` in the columns of a fixed-width `table`; None if it is not one."""
    spans = _spans(tuple(table))
    if not spans:
        return None
    cells = [""] * len(spans)
    for word in _WORD.finditer(line):
        overlaps = [min(end, word.end()) - max(start, word.start()) for start, end in spans]
        column = overlaps.index(max(overlaps))
        cells[column] = f"{cells[column]} {word[0]}".strip()
    return cells


@lru_cache(maxsize=2)
def _spans(table: tuple[str, ...]) -> list[tuple[int, int]]:
    words = [[word.span() for word in _WORD.finditer(line)] for line in table]
    counts = Counter(map(len, words))
    width = max(count for count, rows in counts.items() if rows >= min(3, max(counts.values())))
    full = zip(*(row for row in words if len(row) == width), strict=True)
    spans = [(min(start for start, _ in cells), max(end for _, end in cells)) for cells in full]
    return spans if all(a[1] < b[0] for a, b in pairwise(spans)) else []


def blank_cells(layout: TableLayout, lines: Sequence[str]) -> tuple[Mend, int]:
    """How to mend rows parted by spaces, where a blank shifts the rest, and how wide they are."""
    table = tuple(lines[number] for number in layout.data)
    spans = _spans(table)
    width = len(spans) or layout.width
    ends = [end for _, end in spans]

    def mend(row: Row, line: str) -> Row | None:
        if len(row) >= width:
            return row
        # With single spaces, a row that lacks a cell looks the same wherever the cell was.
        padded = "  " in line or (bool(ends) and "  " in table[0])
        return by_position(line, table) if padded else None

    return mend, width


def is_cut_off(last: Row, before: Sequence[Row]) -> bool:
    """Whether a last line with no line end stops short of the rows `before` it."""
    if not before:
        return False
    if len(last) < min(map(len, before)):
        return True
    cell = last[-1].strip()
    above = [text for row in before if is_number(text := cells_at(row, [len(last) - 1])[0])]
    if not above or not cell or len(cell) >= len(above[-1]):
        return False
    decimals = [len(re.sub(r"^[^.,]*", "", text)) for text in (*above, cell)]
    padded = len(set(decimals[:-1])) == 1 and any(text.endswith("0") for text in above)
    if padded and decimals[-1] < decimals[0] and is_number(cell):
        return True
    try:
        steps = np.abs(np.diff([float(text.replace(",", ".")) for text in (*above, cell)]))
    except ValueError:
        return is_number(cell) and bool(re.search(r"\D$", above[-1]))
    return bool(len(steps) > 2 and steps[-1] > max(3 * steps[:-1].max(), 0.5))
