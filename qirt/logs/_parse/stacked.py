"""Tables with a row for each sensor and time, where a column names the sensor."""

import re
from collections.abc import Collection

import numpy as np

from qirt._core.arrays import Floats

from .cells import Cells, Rows
from .labels import words
from .stamps import ZONES
from .table import Table

_MOST_SENSORS = 500
_KEY = re.compile(
    r"(?:entity|sensor|device|channel|ch|probe|logger|node|stations?|stn|sdo|serial|kanal|fuhler|capteur"
    r"|location|room|parameter|variable|quantity|metric|measurement|field|topic|series|tag)"
    r"(?: ?(?:id|name|no|nr|number|type))?|name|id|type"
)
# These say what is measured, even if there is only one.
_ALWAYS = ("entity id", "produkt code")


def find_sensors(
    table: Table, times: Floats, numeric: Collection[int]
) -> tuple[list[int], dict[str, Rows]]:
    """The columns that name the sensor, and each sensor's rows.

    Rows with no reading have NaN `times`. An ordinary table has no such column, and one sensor
    with no name.
    """
    rows = np.flatnonzero(np.isfinite(times))
    steps = np.diff(times[rows])
    disorder = min(np.count_nonzero(steps <= 0), np.count_nonzero(steps >= 0))
    keys = []
    for column, cells in enumerate(table.columns):
        title = words(table.header.title(column))
        named = bool(_KEY.fullmatch(title))
        # A service's reports of several kinds are all of one station.
        unnamed = disorder and column not in numeric and not table.layout.service
        if column in table.layout.time or not (named or unnamed or title in _ALWAYS):
            continue
        groups = _groups(cells, rows)
        if not groups or "" in groups or any(name.lower() in ZONES for name in groups):
            continue
        if title in _ALWAYS:
            keys.append(column)
        elif len(groups) > 1 and _overlap([times[group] for group in groups.values()]):
            stacked = all(np.ptp(np.searchsorted(rows, g)) < len(g) for g in groups.values())
            if column in numeric:
                # Beside the readings, `Sensor` holds a number too: it is a key only with repeats.
                whole = all(name.isalnum() for name in groups)
                wanted = whole and (stacked or disorder > len(rows) / 4 or "id" in title.split())
            else:
                unit = title in ("unit", "units", "einheit") and bool(keys)
                wanted = not unit and (named or stacked or disorder > len(rows) / 4)
            if wanted and len(groups) <= len(rows) / 2 and not _repeats(table, keys, column, rows):
                keys.append(column)
    if not keys or not set(numeric) - set(keys):
        return [], {"": rows}
    groups = rows_by_sensor(table, keys, rows)
    return (keys, groups) if groups else ([], {"": rows})


def rows_by_sensor(table: Table, keys: list[int], rows: Rows) -> dict[str, Rows]:
    """Those `rows`, by the name that the columns `keys` give each."""
    if not keys:
        return {"": rows}
    return _groups(Cells.joined([table.columns[column] for column in keys]), rows)


def _groups(cells: Cells, rows: Rows) -> dict[str, Rows]:
    found = cells.categories(_MOST_SENSORS)
    if found is None:
        return {}
    names, codes = found[0], found[1][rows]
    return {names[code]: rows[codes == code] for code in np.unique(codes)}


def _overlap(groups: list[Floats]) -> bool:
    """Whether the two largest groups share most of their period, unlike successive sessions."""
    first, second = sorted(groups, key=len)[-2:]
    shared = min(first.max(), second.max()) - max(first.min(), second.min())
    return bool(shared > 0 and shared >= min(np.ptp(first), np.ptp(second)) / 2)


def _repeats(table: Table, keys: list[int], column: int, rows: Rows) -> bool:
    """Whether `column` tells no sensors apart that `keys` don't."""
    if not keys:
        return False
    counts = [
        len(_groups(Cells.joined([table.columns[c] for c in columns]), rows))
        for columns in (keys, [*keys, column])
    ]
    return counts[0] == counts[1]
