"""A service's row of `SERVICES`, applied to its download."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import timedelta
from functools import reduce
from itertools import pairwise
from pathlib import Path

import numpy as np

from qirt.physics.mould import surface_humidity
from radiometry import InputError, Notice
from radiometry._text.numbers import is_number, read_number
from radiometry._text.units import CELSIUS, FAHRENHEIT, Unit

from .cells import JOINT, Cells
from .column import Column
from .labels import Label, read_label, with_unit, words
from .layout import SEPARATORS, Row, TableLayout, cells_at, find_layout, split
from .services import (
    AIR,
    BY_DEW,
    DEW,
    HUMIDITY,
    WIND,
    Field,
    Service,
    Site,
    candidates,
    loose,
    plain,
)
from .sheets import Sheet
from .stamps import DAY
from .table import Table
from .times import utc_notice

_CUSTOMARY = {"°C": "°F", "m/s": "mph", "km/h": "mph"}
# Air pressure is about 30 inHg, and 1000 hPa.
_MOST_INCHES = 100
# Per cent of humidity that rounding it, and the two temperatures, can explain.
_HUMIDITY_ROUNDING = 1


def find_tables(path: Path, sheet: Sheet) -> Iterator[tuple[Sheet, TableLayout]]:
    """The table of a sheet, or each of a service's, with the service that wrote it."""
    for service in candidates(sheet.lines):
        if service.refusal:
            raise InputError(f"{path.name} {service.refusal}")
        if not service.row:
            for part in _parts(sheet, service):
                if layout := find_layout(part):
                    yield part, replace(layout, service=service)
            return
        if layout := _without_header(sheet, service):
            yield sheet, layout
            return
    if layout := find_layout(sheet):
        yield sheet, layout


def _parts(sheet: Sheet, service: Service) -> list[Sheet]:
    """A sheet for each table, under the preamble that they share."""
    lines = sheet.lines
    starts = [
        number
        for number, line in enumerate(lines if service.table else ())
        if not line[:1].isdigit() and re.search(service.table, plain(line))
    ][:10]
    if len(starts) < 2:
        return [sheet]
    return [
        replace(
            sheet,
            lines=lines[: starts[0]] + lines[start:end],
            unfinished=sheet.unfinished and end == len(lines),
            skipped=start - starts[0],
        )
        for start, end in pairwise([*starts, len(lines)])
    ]


def _without_header(sheet: Sheet, service: Service) -> TableLayout | None:
    lines = [line[:100_000] for line in sheet.lines[:200]]
    alike = [n for n, line in enumerate(lines) if re.match(service.row, plain(line))]
    for separator in sheet.separator or SEPARATORS:
        rows = split(lines, separator)
        data = [number for number in alike if len(rows[number]) in service.widths]
        if len(data) <= len(alike) / 2:
            continue
        width = len(rows[data[0]])
        above = next(filter(any, reversed(rows[: data[0]])), [])
        if sum(cell[:1].isalpha() for cell in above) > width / 2:
            return None  # It has a header, which knows better.
        start = data[0]
        while start and re.match(r"\d{4}", plain(lines[start - 1])) and len(rows[start - 1]) > 8:
            start -= 1  # A row that lacks what the others are known by.
        names = [service.names.get(column + 1, "") for column in range(width)]
        time = tuple(position - 1 for position in list(service.names)[: service.time])
        return TableLayout(separator, rows, data, start, time, True, service, names)
    return None


def find_field(service: Service | None, names: Sequence[str]) -> Field | None:
    """The field that a column is, by any of its `names`."""
    fields = service.fields if service else ()
    codes = [name.strip(" #").lower() for name in names]
    return next(
        (x for x in fields if any(loose(x.heading).fullmatch(code) for code in codes)), None
    )


def unpacked(table: Table) -> Table:
    """`table` with only the number in each cell of several parts, and no column of unknown use."""
    service, columns = table.layout.service, list(table.columns)
    if service is None:
        return table
    packs = any(field.part for field in service.fields)
    for column, name in enumerate(cells_at(table.header.names, range(len(columns)))):
        field, blocks = find_field(service, [name]), columns[column].blocks
        if column in table.layout.time:
            continue
        if field and field.part and re.search(rf"(?m)^ *{field.part} *$", blocks[0]):
            cell = re.compile(rf"(?m)^ *(?:{field.part} *|.*)$")
            columns[column] = Cells([cell.sub(r"\1", block) for block in blocks])
        elif (service.names and name in ("", "longitude")) or (
            packs and not field and any("," in block for block in blocks)
        ):
            columns[column] = Cells(["\n" * block.count("\n") for block in blocks])
    return replace(table, columns=columns)


def stated_facts(table: Table, sensor: str = "") -> dict[str, str]:
    """What stands under each name above the readings, as in `latitude,longitude` over `50,8`."""
    layout = table.layout
    rows: list[Row] = [row for row in layout.rows[: layout.start] if any(row)]
    facts = dict(zip(map(words, table.header.names), layout.rows[layout.data[0]], strict=False))
    for number, names in enumerate(rows[:10]):
        if "longitude" in map(words, names):
            places = [row for row in rows[number + 1 :] if any(map(is_number, row))]
            own = [row for row in places if row[0].strip() == sensor] or places or [[]]
            facts |= dict(zip(map(words, names), own[0], strict=False))
    if (service := layout.service) and service.facts:
        for row in rows:
            if re.search(service.marks[0], plain(" ".join(row))):
                cells = [cell for cell in row if cell.strip()]
                facts |= dict(zip(service.facts[::-1], cells[::-1], strict=False))
    return facts


def stated_offset(facts: Mapping[str, str]) -> timedelta | None:
    """The offset from UTC among some `stated_facts`."""
    for name, unit in (("utc offset seconds", 1), ("time zone", 3600)):
        written = facts.get(name, "")
        if unit == 1:  # A spreadsheet may have made 7,200 of it.
            written = re.sub(r"[.,](?=\d{3}$)", "", written)
        seconds = read_number(written) * unit
        if abs(seconds) <= 14 * 3600 and seconds % 900 == 0:
            return timedelta(seconds=seconds)
    return None


def find_site(table: Table) -> Site:
    """Where a table's readings were made, as far as it says."""
    service, facts = table.layout.service or Service(""), stated_facts(table)
    named, longitude = facts.get("timezone", "").strip(), read_number(facts.get("longitude"))
    zone = named if "/" in named and not named.startswith("Etc") else service.home
    return Site(service.name, zone, longitude if abs(longitude) <= 180 else None, service.clock)


def as_meant(column: Column, table: Table, heading: Label, sensor: str) -> Column | None:
    """A service's column with its meaning, unit and zone. None if it holds no reading.

    `heading` is its label without the `sensor`'s name.
    """
    service, label = table.layout.service, column.label
    assert service is not None
    valued = sensor.split(JOINT) if words(heading.stem) == "wert" else []
    field = find_field(service, [heading.stem, heading.name, *heading.aliases, *valued])
    codes = [*service.missing, *([field.missing] if field and field.missing else [])]
    kept = ~np.isin(column.values, codes)
    if not kept.any():
        return None
    times, values, warnings = column.times[kept], column.values[kept], column.warnings
    if field:
        meant = read_label(field.meaning)
        aside = field.meaning not in (AIR, HUMIDITY, WIND)
        own = heading.unit if valued else label.unit
        if not own and not (values % 1).any():  # With decimals, someone has divided already.
            values = values / field.per
        label = replace(
            label,
            quantity=meant.quantity,
            other=meant.other,
            aside=aside,
            meaning=field.meaning,
            rank=service.fields.index(field),
            presumed=not own,
        )
        label = with_unit(label, own or field.unit)
    elif service.fields and not (label.unit and label.quantity):
        # Its code, flag or summary must not pass for a reading.
        label = replace(label, quantity=None, aside=True)
    expected = {"log-duplicate-times"} if service.repeats else set()
    if service.fields and not label.quantity:
        expected |= {"log-bad-readings", "log-column-unusable"}  # such as 999 for a variable wind
    zone = timedelta() if service.utc and column.zone is None else column.zone
    if len(times) > 1 and np.abs(np.diff(times)).min() >= DAY and service.fields:
        message = (
            f"{column.file} holds one value a day, which misses the cold of the night. "
            "Download hourly data."
        )
        warnings += (Notice("log-daily-values", message),)
    elif zone == timedelta() and (notice := utc_notice(column.file)) not in warnings:
        warnings += (notice,)
    return replace(
        column,
        label=label,
        times=times,
        values=values,
        zone=zone,
        warnings=warnings,
        steady=zone is not None or service.repeats,
        expected=frozenset(expected),
    )


def with_customary_units(columns: list[Column], service: Service) -> list[Column]:
    """A download that comes in °C or in °F and doesn't say which, in the units that it shows."""
    if not service.customary:
        return columns
    pressures = [
        x.values for x in columns if loose(service.customary).fullmatch(x.label.name.lower())
    ]
    air = [x for x in columns if x.label.meaning == AIR]
    sure = bool(pressures) or service.customary == BY_DEW
    if pressures:
        customary = float(np.median(pressures[0])) < _MOST_INCHES
    elif service.customary == BY_DEW:
        customary = _dew_is_fahrenheit({x.label.meaning: x for x in columns})
    else:
        known = air or [x for x in columns if x.label.meaning]
        customary = not any(x.label.presumed and (x.values % 1).any() for x in known)

    def converted(column: Column) -> Column:
        label, metric = column.label, column.label.unit
        if not (label.presumed and metric in _CUSTOMARY):
            return column
        unit, other = (_CUSTOMARY[metric], metric) if customary else (metric, _CUSTOMARY[metric])
        message = (
            f"{column.title} states no unit, and was taken as {unit}, in which NOAA writes whole "
            f"numbers. If it is in {other}, ask for '{column.file}:{label.stem} [{other}]'."
        )
        doubt = (Notice("log-unit-assumed", message),) if customary and not sure else ()
        return replace(column, label=replace(label, unit=unit), presumption=doubt)

    return list(map(converted, columns))


def _dew_is_fahrenheit(columns: Mapping[str, Column]) -> bool:
    """Whether air and dew point give the stated humidity as °F, and plainly not as °C."""
    if not {AIR, DEW, HUMIDITY} <= set(columns):
        return False
    three = [columns[name] for name in (AIR, DEW, HUMIDITY)]
    times = reduce(np.intersect1d, (column.times for column in three))[:500]
    if not len(times):
        return False
    air, dew, humidity = (
        x.values[np.intersect1d(x.times, times, return_indices=True)[1]].clip(-90, 130)
        for x in three
    )

    def misfit(unit: Unit) -> float:
        pairs = zip(map(unit.ours, air), map(unit.ours, dew), strict=True)
        implied = np.array([surface_humidity(t, t_in=td, humidity=100) for t, td in pairs])
        return float(np.median(np.abs(implied - humidity)))

    return misfit(FAHRENHEIT) < _HUMIDITY_ROUNDING < misfit(CELSIUS) / 2
