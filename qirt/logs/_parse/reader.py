"""A table's text to its columns of readings, with an account of how it was understood."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from qirt._core.arrays import Floats
from radiometry import InputError, Notice
from radiometry._text.numbers import shape_of
from radiometry._text.units import find_unit

from .cells import JOINT, Rows
from .column import Column
from .dates import Hints
from .header import read_labels
from .known import as_meant, find_site, stated_facts, stated_offset, unpacked, with_customary_units
from .labels import Label, is_time_title, read_label, split_unit, words
from .layout import SEPARATORS, cells_at
from .numbers import Numbers, read_numbers
from .order import is_newest_first
from .services import Site
from .stacked import find_sensors, rows_by_sensor
from .stamps import match_stamp
from .stray_units import unit_columns, with_cell_units, with_shared_unit, with_stated_scale
from .table import Table
from .times import Timeline, read_times

_COUNTER = re.compile(
    r"(?:no|nr|n|num|number|index|idx|id|record|rec|row|line|scan|sample|entry|reading|place)"
    r"(?: (?:no|nr|id|number))?|unnamed 0"
)
# Home Assistant's entities that hold what someone has set.
_SETTINGS = ("number.", "input_number.")
_FLAGGED = re.compile(r"([-+]\d{4,5}),(\d)")
_SERIAL = re.compile(r"serial(?: n\w*)?|s ?n|seriennummer")


@dataclass(frozen=True, eq=False)
class Contents:
    """What one table holds."""

    columns: list[Column]
    understood: list[str]
    warnings: list[Notice]
    site: Site = field(default_factory=Site)


def read_contents(table: Table, hints: Hints) -> Contents:
    """Every column that holds readings."""
    table = unpacked(table)
    layout, file, service = table.layout, hints.path.name, table.layout.service
    timelines = {
        time[0]: read_times(
            [table.columns[column] for column in time],
            [table.header.title(column) for column in time],
            hints,
            numeric=layout.numeric,
            header=table.preamble,
        )
        for time in (layout.time, *_further_times(table))
    }
    main = timelines[layout.time[0]]
    timed = np.logical_or.reduce([np.isfinite(line.times) for line in timelines.values()])
    numbers = {
        column: found
        for column, cells in enumerate(table.columns)
        if column not in layout.time and _holds_readings(found := read_numbers(cells), timed)
    }
    marks = {mark for found in numbers.values() for mark in found.marks}
    values = {column: found.settled(marks) for column, found in numbers.items()}
    summary = np.zeros_like(timed)
    for column in list(values):
        if layout.names:
            continue
        if _counts_rows(table, column, values[column][timed]):
            # A summary below the table has a word here, even if it has a time too.
            below = np.flatnonzero(np.isfinite(values[column]))[-1]
            summary[below:] |= numbers[column].unreadable[below:]
            del values[column]
        elif _is_no_reading(table, column, values[column][timed]):
            del values[column]
    if not values:
        return Contents([], [], [])
    read = np.logical_or.reduce([np.isfinite(column) for column in values.values()]) & ~summary
    timed &= ~summary
    used = timed & read
    keys, sensors = find_sensors(table, np.where(used, main.times, np.nan), values)
    labels = read_labels(table.header, layout, [c for c in values if c not in keys])
    _require_one_header(table, labels, timed, read, file)
    shared = _lost_rows(table, timed, read, file)

    beside = unit_columns(table, labels)
    if service and any(notice.code == "log-no-date" for notice in main.warnings):
        raise InputError(
            f"{file} is laid out as {service.name} writes, but its dates can't be read. "
            "Use the download as it came, not saved again by a spreadsheet."
        )
    on_change = bool(service and service.on_change)
    written = rows_by_sensor(table, keys, np.flatnonzero(timed)) if on_change else {}
    aims = _set_points(table.header.names)
    columns = []
    for sensor, rows in sensors.items():
        offset = stated_offset(stated_facts(table, sensor))
        for column, heading in labels.items():
            timeline = timelines[max((c for c in timelines if c < column), default=layout.time[0])]
            own = rows if keys else np.flatnonzero(timed & np.isfinite(timeline.times))
            kept = own[np.isfinite(values[column][own])]
            if not len(kept):
                continue
            label = _of_sensor(heading, sensor.replace(JOINT, " "), alone=len(labels) == 1)
            aim = words(heading.stem) in aims and not sensor.startswith("weather.")
            if aim or sensor.startswith(_SETTINGS):
                label = replace(label, quantity=None, other="a set point")
            label, problem = with_cell_units(
                table, label, kept, column, beside.get(column), numbers[column].units
            )
            warnings = (
                *timeline.warnings,
                *shared,
                *_text(table, column, label, numbers, own, file),
            )
            times, readings = timeline.times[kept], values[column][kept]
            zone = timeline.zone if offset is None or timeline.steady else offset
            problem = problem or _flagged(table, column, kept)
            made = Column(
                file, label, times, readings, zone, warnings, problem, steady=timeline.steady
            )
            if sensor in written:
                blank = written[sensor][~np.isfinite(values[column][written[sensor]])]
                breaks = np.append(np.sort(main.times[blank]), np.nanmax(main.times))
                made = replace(made, breaks=breaks)
            if meant := as_meant(made, table, heading, sensor) if service else made:
                columns.append(meant)
    marks = marks or {mark for found in numbers.values() for mark in found.doubtful}
    main = replace(main, zone=columns[0].zone) if columns else main
    understood = list(_account(table, main, marks, keys, used))
    columns = [x if x.label.meaning else with_stated_scale(x, table.preamble) for x in columns]
    columns = with_customary_units(columns, service) if service else columns
    return Contents(with_shared_unit(columns, table.preamble), understood, shared, find_site(table))


def _set_points(names: list[str]) -> set[str]:
    """A thermostat's `temperature` beside its `current_temperature` is what it aims at."""
    found = (re.match(r"current (temp\w*|humidity)\b", words(name)) for name in names)
    return {match[1] for match in found if match}


def _flagged(table: Table, column: int, rows: Rows) -> str:
    """The problem of a column like `+0024,1`, whose last digit never changes as decimals would."""
    if "," not in table.columns[column].blocks[0][:10_000]:
        return ""
    cells = table.columns[column].take(rows[:200])
    parts = [_FLAGGED.fullmatch(cell) for cell in cells]
    if not all(parts):
        return ""
    wholes, flags = zip(*(part.groups() for part in parts if part), strict=True)
    usual = max(set(flags), key=flags.count)
    if usual == "0" or len(set(wholes)) < 3 or flags.count(usual) < 0.8 * len(flags):
        return ""
    return (
        f"holds a value and a quality flag in each cell, as in '{cells[0]}', in a unit that it "
        "doesn't state. Use the download with its own headings, or split the column."
    )


def _further_times(table: Table) -> Iterator[tuple[int, ...]]:
    """Time columns of other loggers, pasted beside the first with their readings."""
    layout, header = table.layout, table.header
    row = layout.rows[layout.data[0]]
    size, column = len(layout.time), max(layout.time) + 2
    while column + size < len(table.columns):
        time, title = tuple(range(column, column + size)), header.title(column)
        extreme = re.search(r"\b(?:max|min|start|end|hi|low|last)", words(title))
        stamp = match_stamp(shape_of(JOINT.join(cells_at(row, time))))
        alike = title == header.title(layout.time[0]) if layout.numeric else stamp and stamp.style
        varies = len({tuple(cells_at(layout.rows[n], time)) for n in layout.data}) > 1
        if alike and varies and is_time_title(title) and not extreme and layout.time[0] <= 1:
            yield time
            column += size
        column += 1


def _holds_readings(numbers: Numbers, timed: NDArray[np.bool_]) -> bool:
    """Not so a column of remarks, a few of which are numbers."""
    count = np.count_nonzero(np.isfinite(numbers.values) & timed)
    return bool(count > np.count_nonzero(numbers.unreadable & timed) / 20)


def _counts_rows(table: Table, column: int, values: Floats) -> bool:
    values = values[np.isfinite(values)]
    name = words(cells_at(table.header.names, [column])[0])
    steps = np.abs(np.diff(values))
    counts = not (values % 1).any() and np.count_nonzero(steps == 1) >= 0.8 * len(steps)
    first = column == 0 and read_label(name).quantity is None and len(steps) > 1
    return bool(counts and (first or _COUNTER.fullmatch(name) or (not name and column == 0)))


def _is_no_reading(table: Table, column: int, values: Floats) -> bool:
    """A serial number, or the time once more."""
    name = cells_at(table.header.names, [column])[0]
    steps = np.diff(values[np.isfinite(values)])
    steady = (steps >= 0).all() or (steps <= 0).all()
    label = read_label(name)
    again = is_time_title(name) and steady and not label.unit and not label.quantity
    return bool((again and steps.any()) or (_SERIAL.fullmatch(words(name)) and not steps.any()))


def _require_one_header(
    table: Table,
    labels: dict[int, Label],
    timed: NDArray[np.bool_],
    read: NDArray[np.bool_],
    file: str,
) -> None:
    """Refuse exports that were joined although their columns or units differ."""
    last = len(timed) - int(np.argmax((timed & read)[::-1]))
    rows = np.flatnonzero(~timed[:last] & ~read[:last])[:1000]
    names = {cells_at(table.header.names, [column])[0] for column in labels} - {""}
    titles = table.columns[table.layout.time[0]].take(rows)
    for column, label in labels.items():
        name = cells_at(table.header.names, [column])[0]
        for row, title, cell in zip(rows, titles, table.columns[column].take(rows), strict=True):
            if not cell or cell == name or cell in label.aliases:
                continue
            unit = find_unit(cell) or find_unit(split_unit(cell)[1])
            heading = title and title == cells_at(table.header.names, table.layout.time)[0]
            if cell in names or heading or (unit and label.unit and unit != find_unit(label.unit)):
                raise InputError(
                    f"{file}: line {table.line(row)} starts another table, with '{cell}' where "
                    f"the first has '{label.name}'. Save each table as a file of its own."
                )


def _lost_rows(
    table: Table, timed: NDArray[np.bool_], read: NDArray[np.bool_], file: str
) -> list[Notice]:
    """Warnings of rows that hold readings but can't be used. A summary below the table is none."""
    last = len(timed) - int(np.argmax(timed[::-1]))
    lost = np.flatnonzero(read & ~timed)
    cells = table.columns[table.layout.time[0]]
    below = lost[lost >= last][:1000]
    dated = [row for row, cell in zip(below, cells.take(below), strict=True) if cell[:1].isdigit()]
    rows = sorted([*lost[lost < last].tolist(), *map(int, dated), *table.misfits])
    notices = []
    if rows:
        where = f"the first on line {table.line(rows[0])}"
        cause = (
            "has more or fewer cells than the others"
            if rows[0] in table.misfits[:1]
            else f"has '{cells.take(rows[:1])[0][:40]}' for its time"
        )
        if len(rows) > max(int(timed.sum()), 10):
            raise InputError(
                f"{file}: most rows can't be read, {where}, which {cause}. "
                "Write every row alike, with times like 2026-01-15 20:30:00."
            )
        message = (
            f"{file}: {len(rows)} row(s) were left out, {where}, which {cause}. "
            "Mend them if they matter."
        )
        notices.append(Notice("log-rows-skipped", message))
    if table.cut_off:
        message = (
            f"{file}: the last line looks cut off, and was left out. "
            "If the logger ran for longer, copy the file again."
        )
        notices.append(Notice("log-cut-off", message))
    return notices


def _text(
    table: Table, column: int, label: Label, numbers: dict[int, Numbers], rows: Rows, file: str
) -> list[Notice]:
    rows = rows[numbers[column].unreadable[rows]]
    if not len(rows):
        return []
    message = (
        f"{file}: column '{label.name}' has {len(rows)} cell(s) with no number, such as "
        f"'{table.columns[column].take(rows[:1])[0][:40]}' on line {table.line(rows[0])}. "
        "They were left out: mend them if they are readings."
    )
    return [Notice("log-bad-readings", message)]


def _of_sensor(label: Label, sensor: str, *, alone: bool) -> Label:
    if not sensor:
        return label
    if not (alone or words(label.stem) in ("value", "state", "reading", "wert")):
        name, stem = f"{sensor} {label.name}", f"{sensor} {label.stem}"
        return replace(label, name=name, stem=stem, aliases=(sensor, label.name, label.stem))
    name = f"{sensor} {label.name}" if sensor.isdecimal() else sensor
    found = read_label(name, [label.name, label.unit])
    return replace(found, aliases=(sensor, label.name, label.stem))


def _account(
    table: Table, timeline: Timeline, marks: set[str], keys: list[int], used: NDArray[np.bool_]
) -> Iterator[str]:
    layout, header = table.layout, table.header
    decimal = " and ".join(sorted({".": "point", ",": "comma"}[mark] for mark in marks))
    yield f"Separator: {SEPARATORS[layout.separator]}" + (f"; decimal {decimal}" if marks else "")
    if layout.service:
        yield f"Layout: {layout.service.name}" + (
            "; each value holds until the next" if layout.service.on_change else ""
        )
    named = "none" if header.line is None else f"line {table.skipped + header.line + 1}"
    yield f"Header: {named}; readings from line {table.line(int(np.argmax(used)))}"
    titles = [title for title in cells_at(header.names, layout.time) if title]
    where = " and ".join(f"'{title}'" for title in titles) or f"column {layout.time[0] + 1}"
    zone = "" if timeline.zone is None else f"; UTC{timeline.zone.total_seconds() / 3600:+g} h"
    times = timeline.times[used]
    order = "; newest first" if is_newest_first(times[np.isfinite(times)]) else ""
    yield f"Time: {where}, {timeline.how}{zone}{order}"
    if keys:
        yield "Sensors: named in " + " and ".join(f"'{header.title(key)}'" for key in keys)
    count = np.count_nonzero(used)
    yield f"Rows: {count} used, {len(used) - count} dropped for having no time or no reading"
