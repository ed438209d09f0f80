"""Units that stand elsewhere than in a column's heading: in its cells, beside them, or above."""

import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from radiometry import Notice
from radiometry._text.units import FAHRENHEIT, find_unit

from .cells import Rows
from .column import Column
from .labels import Label, split_unit, with_unit, words
from .layout import cells_at
from .table import Table

_UNIT_TITLE = re.compile(r"(?:\w+ )?(?:units?|einheit|unite|uom)(?: of \w+| ?\d*)")
_IN_PREAMBLE = re.compile(
    r"(?:[°º]|\bdeg(?:rees?)? ?|(?:units?|einheit|scale)\W{1,4})([CF])\b|(fahrenheit|celsius)", re.I
)
_SCALABLE = r"(?:[°º] ?[CFK]|deg(?:rees?)? ?[CF][a-z]*|graden|[CFK]|m/s|W/m\^?[2²])"
_SCALED = re.compile(
    rf"(?:(?<=[(\[])|(?<=\bin ))(?P<step>0[.,]0{{0,2}}1|1/10{{1,3}}) ?{_SCALABLE}(?!\w)"
    rf"|(?<!\w){_SCALABLE} ?[x×*] ?(?P<times>10{{1,3}})(?![\d^])"
)


def unit_columns(table: Table, readings: Collection[int]) -> dict[int, int]:
    """For each column of `readings` that has one, the column that holds its unit."""
    first, header = table.layout.rows[table.layout.data[0]], table.header
    units = []
    for column in set(range(len(table.columns))) - {*readings, *table.layout.time}:
        title = words(header.title(column))
        if _UNIT_TITLE.fullmatch(title) or (not title and find_unit(cells_at(first, [column])[0])):
            units.append(column)
    if len(units) == 1 and len(readings) == 1:
        return dict.fromkeys(readings, units[0])
    # Units stand all before their readings, or all after them.
    before = bool(units) and min(units) - 1 not in readings
    return {column + (1 if before else -1): column for column in units}


def with_cell_units(
    table: Table, label: Label, rows: Rows, column: int, beside: int | None, inside: Collection[str]
) -> tuple[Label, str]:
    """`label` with the unit of those `rows`, and the problem if they have several.

    `inside` are the units found in the whole column's cells; `beside` is its column of units.
    """
    texts = set(inside)
    if len(texts) > 1 and len(rows) <= 100_000:
        cells = set(table.columns[column].take(rows))
        texts = {unit for unit in texts if any(cell.endswith(unit) for cell in cells)} or texts
    if not texts and beside is not None and (found := table.columns[beside].categories(500)):
        cells = {found[0][code] for code in np.unique(found[1][rows])}
        texts = {text if find_unit(text) else split_unit(text)[1] for text in cells} - {""}
    if len({find_unit(text) for text in texts}) > 1:
        listed = " and ".join(sorted(texts))
        return label, f"changes its unit between {listed}. Export it in one unit."
    return with_unit(label, min(texts)) if texts else label, ""


def with_stated_scale(column: Column, preamble: str) -> Column:
    """Tenths or hundredths of a unit as units, if the heading or its line in a legend says so."""
    name = column.label.name
    legend = re.search(rf"(?m)^\W{{0,4}}{re.escape(name)} *[:=].*", preamble) if name else None
    found = _SCALED.search(name) or (legend and _SCALED.search(legend[0]))
    # Above readings like 21.3, "0.1 °C" is the logger's resolution.
    if not found or (found["step"] and (column.values % 1).any()):
        return column
    zeros = (found["step"] or found["times"]).count("0")
    message = (
        f"{column.title} is described as '{found[0]}', so its numbers were divided by {10**zeros}. "
        "Check the first reading with qirt info."
    )
    warnings = (*column.warnings, Notice("log-unit-assumed", message))
    return replace(column, values=column.values / 10**zeros, warnings=warnings)


def with_shared_unit(columns: list[Column], preamble: str) -> list[Column]:
    """Temperatures that state no unit are in °F if the preamble, or every other one, is."""
    stated = _IN_PREAMBLE.findall(preamble.replace("℉", "°F").replace("℃", "°C"))
    temperatures = [column for column in columns if column.label.quantity == "temperature"]
    units = {find_unit(letter or word) for letter, word in stated}
    units = (units | {find_unit(column.label.unit) for column in temperatures}) - {None}
    if units == {FAHRENHEIT}:
        unit, why, other = "°F", "like the rest of the file", "C"
    elif not units and any(55 < np.median(column.values) < 90 for column in temperatures):
        # Outside air of 35 °F passes for °C; the room at 68 beside it gives it away.
        unit, why, other = "°C", "although the file's temperatures look like °F", "F"
    else:
        return columns

    def implied(column: Column) -> Column:
        message = (
            f"{column.title} states no unit, and was taken as {unit} {why}. "
            f"If it is in °{other}, ask for '{column.file}:{column.label.stem} [{other}]'."
        )
        return replace(column, implied=(unit, Notice("log-unit-assumed", message)))

    return list(map(implied, columns))
