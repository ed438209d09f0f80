"""The pictures among a matrix file's lines: past headers, labels, row and column numbers."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from radiometry.frame import MAX_PIXELS, NotAPicture, Unreadable

from . import cells
from .cells import Row

_MOST_TEXT_LINES = 1000
_MOST_NAMED_COLUMNS = 64
_FRAME_LABEL = re.compile(r"[^\W\d]+[ _#:.]*\d+:?")
_TIME_NAME = re.compile(
    r"(?i)[\W_]*(?:t|time(?:stamp)?|elapsed|zeit|temps|sec(?:ond)?s|hours?)(?![^\W_])"
)
_AGAIN = "Export it again."


@dataclass(frozen=True, slots=True)
class TextLine:
    """A line's text, its number from 1, and where it starts and ends in its file."""

    text: str
    number: int
    start: int
    end: int


@dataclass(frozen=True)
class Grid:
    """A picture's numbers (of an integer type where they are written so), and the text above."""

    numbers: NDArray[Any]
    header: list[str]
    start: int
    end: int
    empty_rows: bool
    unit: str | None  # as written beside the numbers


class Ragged(Unreadable):
    """A picture with a line of the wrong length."""


@dataclass
class _Run:
    """Rows of numbers that follow one another, and the lines of text before them."""

    header: list[TextLine] = field(default_factory=list)
    rows: list[tuple[TextLine, Row]] = field(default_factory=list)
    gaps: dict[int, str] = field(default_factory=dict)  # the blank line before each of these rows
    width: int = 0


def find_grids(lines: Iterable[TextLine], separator: str) -> Iterator[Grid]:
    """Each picture, as soon as its lines have been read."""
    run = _Run()
    for line in lines:
        if not line.text.strip(' \t;,|"\xa0\0\x1a'):
            run.gaps[len(run.rows)] = line.text
            continue
        row = cells.parse_row(line.text, separator)
        if row is None:
            _refuse_bad_cell(line, separator, run.width)
        elif run.header and not run.rows:
            _refuse_bad_cell(run.header[-1], separator, len(row.values))
        next_frame = (
            row and run.rows and not run.rows[-1][1].label and _FRAME_LABEL.fullmatch(row.label)
        )
        if run.rows and (row is None or next_frame):
            found = False
            for grid in _grids(run, separator):
                found = True
                yield grid
            run = _Run([] if found else run.header + [line for line, _ in run.rows])
        if row is None:
            run.header.append(line)
            if len(run.header) > _MOST_TEXT_LINES:
                return
            continue
        run.rows.append((line, row))
        run.width = max(run.width, len(row.values))
        if run.width < 16 and len(run.rows) > 64 + 8 * run.width:
            raise NotAPicture(cells.A_LOG)
        if run.width * len(run.rows) > 1.01 * MAX_PIXELS:
            raise Unreadable(
                f"holds more than the limit of {MAX_PIXELS // 10**6} million numbers in one block. "
                "Export one file for each frame."
            )
    yield from _grids(run, separator)


def _refuse_bad_cell(line: TextLine, separator: str, width: int) -> None:
    """A row with text in it must not pass for a heading, beside rows that are `width` long."""
    parts = [cell for cell in cells.split(line.text, separator) if cell.strip()]
    texts = [cell for cell in parts if cells.number(cell) is None]
    if not texts or len(texts) == len(parts) or cells.parse_row(line.text, separator):
        return
    share = 4 if cells.number(parts[0]) is not None else 8
    if len(parts) >= share * len(texts) or (width >= 8 and abs(len(parts) - width) <= 1):
        raise _not_a_number(line, texts[-1])


def _not_a_number(line: TextLine, cell: str) -> Unreadable:
    return Unreadable(
        f"has '{cell.strip()[:30]}' among the temperatures of line {line.number}. "
        "Put a number there, or NaN."
    )


def _grids(run: _Run, separator: str) -> Iterator[Grid]:
    """The pictures of a run; none where it is only a few numbers in a header."""
    first, last = 0, len(run.rows)

    def is_remark(row: Row) -> bool:
        """Such as `Mean`, unless the word stands where the other rows have a temperature."""
        usual = run.rows[len(run.rows) // 2][1]
        has_margin = usual.indent or usual.first_is_whole
        in_picture = row.fractions and len(row.values) == len(usual.values) and not has_margin
        return bool(row.label) and not (in_picture or re.search(r"\d", row.label))

    while first < last and (
        is_remark(run.rows[first][1]) or _is_size(run.rows[first][1], run.width)
    ):
        first += 1
    while first < last and is_remark(run.rows[last - 1][1]):
        last -= 1
    header = run.header + [line for line, _ in run.rows[:first]]
    rows = run.rows[first:last]
    if len(rows) < 2:
        return
    named = bool(header) and _names_columns(header[-1].text, separator, run.width)
    if named or _starts_with_times([row for _, row in rows]):
        raise NotAPicture(cells.A_LOG)
    gaps = {index - first: text for index, text in run.gaps.items() if first < index < last}
    bounds = [0, *sorted(gaps), len(rows)]
    heights = [end - start for start, end in pairwise(bounds)]
    # Blank lines part frames if they cut equal pieces from more rows than an upright picture has.
    equal = len(set(heights[:-1])) == 1 and heights[0] >= max(heights[-1], run.width / 4, 2)
    if not (
        equal and len(rows) > 1.4 * run.width and (len(heights) > 2 or heights[0] == heights[1])
    ):
        bounds = [0, len(rows)]
    for start, end in pairwise(bounds):
        above = header if start == 0 else []
        begins = (above[0] if above else rows[start][0]).start
        empty_rows = any(text.strip(" ") for index, text in gaps.items() if start < index < end)
        numbers = _numbers(rows[start:end])
        if min(numbers.shape) > 1:
            texts = [line.text for line in above]
            unit = cells.unit_in(rows[end - 1][0].text)
            yield Grid(numbers, texts, begins, rows[end - 1][0].end, empty_rows, unit)


def _is_size(row: Row, width: int) -> bool:
    """Whether a row is a line such as `382,288`, above rows that are longer."""
    return len(row.values) == 2 < width and not row.fractions and bool((row.values >= 2).all())


def _names_columns(text: str, separator: str, width: int) -> bool:
    """Whether a line gives each column a name of its own, as a table's does. `V1,V2` does not."""
    names = [name.strip() for name in cells.split(text, separator) if name.strip()]
    # `time,T1,T2` heads a log of any width. `T_1,T_2` and `Time: 20:30` don't.
    timed = _TIME_NAME.match(text) and len(names) >= width and not re.search("[=:]", text)
    if timed and len({re.sub(r"\d+", "", name) for name in names}) > 1:
        return True
    kinds = {re.sub(r"\d+|^[A-Z]{1,3}$", "", name) for name in names[len(names) > 2 :]}
    return (
        2 <= len(names) <= width <= _MOST_NAMED_COLUMNS
        and len(names) >= width - 1
        and len(kinds) > 1
    )


def _starts_with_times(rows: list[Row]) -> bool:
    """Whether each row begins with a time: written out, or as rising days or seconds."""
    if all(cells.TIME.search(row.label) for row in rows):
        return True
    times = all(row.values[0] > 30_000 and (row.values[1:3] < 3000).all() for row in rows)
    return times and all(a.values[0] < b.values[0] for a, b in pairwise(rows))


def _numbers(rows: list[tuple[TextLine, Row]]) -> NDArray[Any]:
    """The rows as an array, less their labels and numbers."""
    numbered_columns = len(rows) > 2 and _numbers_columns(rows[0][1], rows[1][1])
    rows = rows[numbered_columns:]
    indent = min(row.indent for _, row in rows)
    for line, row in rows:
        stray = row.indent > indent or re.match(r"[-+(]?\d+[.,]\d", row.label)
        if row.label and stray and not _FRAME_LABEL.fullmatch(row.label):
            raise _not_a_number(line, row.label)
    starts = [row.indent if row.label else indent for _, row in rows]
    lengths = [len(row.values) - start for (_, row), start in zip(rows, starts, strict=True)]
    width = max(lengths)
    if any(row.cells - start < width for (_, row), start in zip(rows, starts, strict=True)):
        usual = Counter(lengths).most_common(1)[0][0]
        odd = next(index for index, length in enumerate(lengths) if length != usual)
        raise Ragged(
            f"has {lengths[odd]} numbers in line {rows[odd][0].number} and {usual} in most others: "
            f"it is cut off or damaged. {_AGAIN}"
        )
    table = np.full((len(rows), width), np.nan)
    for index, ((_, row), start) in enumerate(zip(rows, starts, strict=True)):
        table[index, : lengths[index]] = row.values[start:]
    fractions = any(row.fractions for _, row in rows)
    stand_out = fractions and all(row.first_is_whole for _, row in rows)
    if (
        width > 2
        and (len(rows) > 2 or numbered_columns)
        and _counts(table[:, 0], table[:, 1], stand_out)
    ):
        table = table[:, 1:]
    if fractions:
        return table
    # The mask keeps the empty cells, which an integer type has no value for.
    return np.ma.masked_array(
        np.nan_to_num(table).clip(-(2**62), 2**62).astype(np.int64), ~np.isfinite(table)
    )


def _numbers_columns(row: Row, below: Row) -> bool:
    values, neighbour = row.values[row.indent :], below.values[below.indent :]
    stand_out = below.fractions and not row.fractions
    # The corner above the row numbers may hold a 0.
    return _counts(values, neighbour, stand_out) or (
        len(values) > 3 and not values[0] and _counts(values[1:], neighbour[1:], stand_out)
    )


def _counts(values: NDArray[np.float64], neighbour: NDArray[np.float64], stand_out: bool) -> bool:
    """Whether `values` number the rows or columns: 0, 1, 2, unlike the temperatures beside them."""
    places = np.flatnonzero(np.isfinite(values))
    if len(places) < max(2, 0.8 * len(values)):
        return False
    step = np.sign(values[places[1]] - values[places[0]])
    with np.errstate(all="ignore"):
        expected = values[places[0]] + step * (np.arange(len(values)) - places[0])
        gradient = len(neighbour) == len(values) and (np.diff(neighbour) == step).all()
    if not (step and (values[places] == expected[places]).all()):
        return False
    from_start = expected.min() in (0, 1)
    if gradient:  # The scene itself rises by 1 K a pixel.
        return from_start and stand_out
    return from_start or (stand_out and len(values) >= 8)
