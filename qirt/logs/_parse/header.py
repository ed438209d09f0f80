"""The rows above a table, to a label for each column."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from radiometry._text.numbers import is_number
from radiometry._text.units import find_unit

from .labels import Label, is_time_title, read_label, words
from .layout import Row, TableLayout, cells_at
from .ragged import by_position

_STATISTIC = re.compile(r"avg|average|mean|smp|min|max|tot|std|wvc|rn|ts|-*", re.I)
_OWN_NAME = re.compile("(?:signal |channel |ch )?name|comment|label|title|description")


@dataclass(frozen=True, eq=False)
class Header:
    """The row of `names`, which is row number `line`, and the header rows `above` and `below`."""

    line: int | None
    names: Row
    above: list[Row]
    below: list[Row]

    def title(self, column: int) -> str:
        """A column's name with what stands below it."""
        return " ".join(cells_at(row, [column])[0] for row in (self.names, *self.below)).strip()


def find_header(lines: Sequence[str], layout: TableLayout) -> Header:
    """The nearest row that names the time, or else the nearest that names the readings."""
    if layout.names:
        return Header(None, layout.names, [], [])
    values = sorted(
        {c for n in layout.data[:50] for c, cell in enumerate(layout.rows[n]) if is_number(cell)}
        - set(layout.time)
    )
    if not values:
        return Header(None, [], [], [])
    filled = [n for n in range(layout.start) if re.search(r"[\w%°]", "".join(layout.rows[n]))]
    rows = {number: _aligned(lines, layout, number) for number in filled[-12:]}
    # Decimal commas make the readings up to twice as wide as their header.
    wide = [
        number
        for number, row in rows.items()
        if len(row) > values[0] and sum(map(bool, cells_at(row, values))) >= len(values) / 3
    ]
    timed = [n for n in wide if _names_time(rows[n], layout) and not _is_units(rows[n], values)]
    named = [
        number
        for number in wide
        if any(re.search(r"[^\W\d_]", cell) for cell in cells_at(rows[number], values))
        and not _is_units(rows[number], values)
    ]
    fallback = [n for n in wide if not all(map(is_number, cells_at(rows[n], values)))]
    if not (timed or named or fallback):
        return Header(None, [], [], [])
    line = timed[-1] if timed else named[-1] if named else fallback[0]
    above: list[Row] = []
    while (number := line - len(above) - 1) in rows and len(rows[number]) > values[0]:
        above.append(rows[number])
    return Header(line, rows[line], above, [row for n, row in rows.items() if n > line])


def _names_time(row: Row, layout: TableLayout) -> bool:
    return any(map(is_time_title, cells_at(row, layout.time)))


def _is_units(row: Row, values: list[int]) -> bool:
    cells = [cell for cell in cells_at(row, values) if cell]
    units = [c for c in cells if find_unit(c) or _STATISTIC.fullmatch(c) or c[0] in "[("]
    # Columns may be called A, B, C and F.
    letters = len(set(cells)) > 2 and all(len(cell) == 1 for cell in cells)
    return len(units) >= len(cells) / 2 and not letters


def _aligned(lines: Sequence[str], layout: TableLayout, number: int) -> Row:
    """A header row with its cells over the columns that they describe."""
    row, width = [" ".join(cell.split()) for cell in layout.rows[number]], layout.width
    if layout.separator == " ":
        line = re.sub(r"^\s*#(?= ?[^\W\d])", lambda found: " " * len(found[0]), lines[number])
        # A unit belongs to the name before it, and two spaces part names that hold one.
        options = [
            re.findall(r"\S+(?: ?[(\[°%]\S*)?", line),
            re.split(r"\s{2,}", line.strip()),
            row,
        ]
        fits = [
            cells
            for cells in options
            if len(cells) == width or _spans_time(cells, layout, width - len(cells))
        ]
        placed = by_position(line, [lines[n] for n in layout.data])
        row = [cell.strip('"') for cell in fits[0]] if fits else placed or []
    missing = width - len(row)
    if _spans_time(row, layout, missing):
        # One heading over a date and a time that the separator parts.
        at = layout.time[0] + 1
        return row[:at] + [""] * missing + row[at:]
    if missing == 1 and layout.time[0] == 1 and is_time_title(row[0]):
        return ["", *row]  # R writes row numbers with no heading.
    return row


def _spans_time(row: Row, layout: TableLayout, missing: int) -> bool:
    if not 0 < missing < len(layout.time) or layout.numeric:
        return False
    titles = sum(map(is_time_title, cells_at(row, layout.time)))
    return 0 < titles <= len(layout.time) - missing


def read_labels(header: Header, layout: TableLayout, columns: Sequence[int]) -> dict[int, Label]:
    """The label of each of `columns`."""
    names = dict(zip(columns, cells_at(header.names, columns), strict=True))
    groups = dict.fromkeys(columns, "")
    # A row with only its first cell filled is a title or a legend.
    if (
        header.above
        and any(header.above[0][1:])
        and not any(cells_at(header.above[0], layout.time))
    ):
        # A merged cell has its text over the first of its columns only.
        current = ""
        for column in range(max(columns) + 1):
            current = (
                "" if column in layout.time else cells_at(header.above[0], [column])[0] or current
            )
            groups[column] = current
    counts = Counter(names.values())
    repeated = max(counts.values()) > 1
    # Sensors that are lettered A, B, C are not in °C.
    letters = not any(re.search(r"[\s_][ABDEG]$", name) for name in names.values())
    channels = _channel_names(header, layout)
    labels = {}
    for column, name in names.items():
        below = [cell for row in header.below if (cell := cells_at(row, [column])[0])]
        above = [cell for row in header.above if (cell := cells_at(row, [column])[0])]
        aliases = (name, groups[column], *below, *above)
        if not re.search(r"[^\W\d_]", name):
            described = [
                cell for cell in below if read_label(cell).quantity and not find_unit(cell)
            ]
            name = described[0] if described else name
        notes = [*below, *(cell for cell in above[:1] if find_unit(cell)), groups[column]]
        own_group = header.above and cells_at(header.above[0], [column])[0]
        if groups[column] and (counts[names[column]] > 1 or (own_group and repeated)):
            name = f"{groups[column]} {name}".strip()
        label = read_label(name or f"column {column + 1}", notes, letters=letters)
        given = channels.get(words(label.stem), "")
        labels[column] = replace(label, aliases=tuple(filter(None, (*aliases, given))))
    return labels


def _channel_names(header: Header, layout: TableLayout) -> dict[str, str]:
    """The names that a table of settings above the header gives to channels such as CH2."""
    names, column = {}, 0
    for row in layout.rows[: header.line or 0]:
        titles = [n for n, cell in enumerate(row) if n and _OWN_NAME.fullmatch(words(cell))]
        if titles:
            column = titles[0]
        elif column and len(row) > column:
            names[words(row[0])] = row[column].strip()
    return names
