"""The lines of an exported matrix as rows of numbers, whatever separates and surrounds them."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from radiometry._text.numbers import is_missing, read_measure
from radiometry.frame import NotAPicture

# The comma as both separator and decimal mark: 17,97,18,02 is two numbers.
COMMA_TWICE = ",,"
_SEPARATORS = ("\t", ";", "|", " ", ",")
_PLAIN = re.compile(r"[-+.,\deE\s;|]*")
# A reading beyond the camera's range, or a spreadsheet's error.
_OUT_OF_RANGE = re.compile(r"(?i)[-+]?(nan|inf(inity)?)|[<>].{0,12}|#[a-z/0]+[!?]")
TIME = re.compile(r"\d:\d\d|\d{4}-\d\d-\d\d|\d\d?[./-]\d\d?[./-]\d\d")
_LEAST_SHARE = 0.5
# Neighbouring columns are of different kinds if they differ by this many degrees, by this share
# of their size (counts are large), and by this many times the change from row to row.
_JUMP, _JUMP_SHARE, _JUMP_ROWS = 10, 0.2, 10
# A table has this many such pairs, and this share of its columns; a row of hot pipes has fewer.
_LEAST_JUMPS, _LEAST_JUMP_SHARE = 4, 0.1
# Pressures, directions or years put a table's columns further apart than a building's are.
_LEAST_SPAN = 60
# Wider than any station's or logger's table, and narrower than most cameras' pictures.
_MOST_TABLE_COLUMNS = 300

A_LOG = "is a log or a table, not a matrix of temperatures with one number for each pixel."
NO_MATRIX = (
    "is text with no matrix of temperatures in it. "
    "Export the picture with one number for each pixel and one line for each row."
)


@dataclass(frozen=True, slots=True)
class Row:
    """A line's cells up to its last filled one, NaN where they hold no number."""

    values: NDArray[np.float64]
    cells: int  # with the empty ones at its end
    indent: int  # cells before the first reading: empty ones, or the label
    label: str
    fractions: bool  # whether any number has a decimal mark
    first_is_whole: bool


def split(line: str, separator: str) -> list[str]:
    """A line's cells, without their quotes."""
    if separator == COMMA_TWICE:
        line, separator = re.sub(r"(\d),(\d+)", r"\1.\2", line), ","
    if separator == " ":
        line = re.sub(r"^(\s*[^\W\d]+) (\d+\s)", r"\1\2", line)  # "Frame 1" is one label
        return re.sub(r" (?=[°℃℉])", "", line.replace('"', "")).split()
    if '"' in line:
        try:
            return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            return [line]
    return line.split(separator)


def number(cell: str) -> float | None:
    """A cell's number, NaN where it says that there is none, and None for text."""
    # Exports mark a doubtful reading with ~ or *.
    if measure := read_measure(cell.strip().lstrip("~*").removesuffix("°")):
        value, unit = measure
        return value if unit is None or unit.quantity == "temperature" else None
    return np.nan if is_missing(cell) or _OUT_OF_RANGE.fullmatch(cell.strip()) else None


def unit_in(line: str) -> str | None:
    """The unit that follows the numbers of a row, if one does."""
    match = re.search(r"\d\s*[°º]?\s?([CFK℃℉])(?!\w)", line[-80:])
    return {"℃": "C", "℉": "F"}.get(match[1], match[1]) if match else None


def parse_row(line: str, separator: str) -> Row | None:
    """A line of two numbers or more, perhaps after a label; None for any other."""
    plain = _PLAIN.fullmatch(line) is not None
    cells = split(line if "," in separator or not plain else line.replace(",", "."), separator)
    count = len(cells)
    while cells and not cells[-1].strip():
        cells.pop()
    indent = next((index for index, cell in enumerate(cells) if cell.strip()), 0)
    label = ""
    if cells and number(cells[indent]) is None:
        label, indent = cells[indent].strip(), indent + 1
    readings = cells[indent:]
    if len(readings) < (2 if label or not indent else 1):
        return None
    values = np.full(len(cells), np.nan)
    try:
        if "_" in line and "_" in "".join(readings):  # which Python would read as a number
            raise ValueError
        values[indent:] = np.array(readings, np.float64)
    except ValueError:
        for index, cell in enumerate(readings, indent):
            if (value := number(cell)) is None:
                return None
            values[index] = value
    text = "".join(readings)
    fractions = any(mark in text for mark in ".,eE")
    return Row(values, count, indent, label, fractions, readings[0].strip().isdigit())


def find_separator(lines: Sequence[str]) -> str:
    """The separator under which most of these lines, from a file's start, are rows of numbers."""
    filled = [line for line in lines if line.strip()]
    if sum(bool(TIME.search(line[:60])) for line in filled[-8:]) > _LEAST_SHARE * len(filled[-8:]):
        raise NotAPicture(A_LOG)
    longest = sorted(filled, key=lambda line: sum(map(str.isdigit, line[:400])))[-6:]
    scores = {
        separator: sum(parse_row(line, separator) is not None for line in longest)
        for separator in _SEPARATORS
    }
    best = max(scores, key=lambda separator: scores[separator])
    if not scores[best]:
        best = max(_SEPARATORS, key="".join(filled[-8:]).count)
        raise NotAPicture(A_LOG if _is_table(filled, best) else NO_MATRIX)
    best = COMMA_TWICE if best == "," and _in_pairs(longest) else best
    if _is_table(filled, best):
        raise NotAPicture(A_LOG)
    return best


def _is_table(lines: Sequence[str], separator: str) -> bool:
    """Whether the last of these lines have columns that differ in kind, as no picture's do."""
    cut = [split(line.strip(" "), separator) for line in lines[-12:]]
    width = Counter(map(len, cut)).most_common(1)[0][0] if cut else 0
    cut = [row for row in cut if len(row) == width]
    if len(cut) < 3 or not 4 <= width <= _MOST_TABLE_COLUMNS:
        return False
    try:
        values = np.array(
            [[cell.replace(",", ".").strip() or "nan" for cell in x] for x in cut], float
        )
    except ValueError:
        values = np.array([[number(cell) for cell in row] for row in cut], float)
    numeric = (np.abs(values) < 1e30).all(axis=0)
    if numeric.sum() < width / 2:
        return False
    values = values[:, numeric]
    level, change = np.median(values, axis=0), np.median(np.abs(np.diff(values, axis=0)), axis=0)
    parts = level[0] % 1 == 0 and 1950 < level[0] < 2100 and 1 <= level[1] <= 366
    if parts and not change[0] and level[1] % 1 == 0:  # a year, and a month or day
        return True
    size = np.minimum(np.abs(level[:-1]), np.abs(level[1:]))
    least = np.maximum(_JUMP_SHARE * size, _JUMP_ROWS * np.maximum(change[:-1], change[1:]))
    jumps = np.count_nonzero(np.abs(np.diff(level)) > np.maximum(least, _JUMP))
    many = jumps >= max(_LEAST_JUMPS, _LEAST_JUMP_SHARE * len(level))
    return bool(many and np.ptp(level) > _LEAST_SPAN)


def _in_pairs(lines: Sequence[str]) -> bool:
    """Whether whole numbers alternate between two unlike kinds, as degrees and decimals do."""
    rows = [row for line in lines if (row := parse_row(line, ","))]
    if any(row.fractions for row in rows):
        return False
    width = max(len(row.values) - row.indent for row in rows)
    table = np.array(
        [row.values[row.indent :] for row in rows if len(row.values) - row.indent == width]
    )
    table = table[:, width % 2 :]  # an odd cell is the row's number
    if table.shape[1] < 4 or not (abs(table) < 1e9).all() or (table[:, 1::2] < 0).any():
        return False
    degrees, decimals = table[:, ::2], table[:, 1::2]
    return bool(abs(degrees - decimals).mean() > 3 * abs(np.diff(degrees)).mean() + 1)
