"""A logger's file as named series."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import Any, Literal

from radiometry import InputError, Notice
from radiometry._text.units import OUR_UNITS, Quantity, find_unit

from ._parse.column import Column
from ._parse.dates import ORDERS, Hints
from ._parse.known import find_tables
from ._parse.labels import Label, is_time_title, split_unit, with_unit, words
from ._parse.reader import Contents, read_contents
from ._parse.services import Site
from ._parse.sheets import Sheet, read_sheets
from ._parse.table import read_table
from .series import Series

_OUTSIDE = (
    r"\bout(?:side|doors?)?\b|\bt?out\d*\b|\bext(?:er\w+)?\b|aussen|buiten|\bute|\bude|ulko",
    r"\b2 ?m\b|\bair\b|dry ?bulb|\bluft",
)


@dataclass(frozen=True, eq=False)
class Log:
    """The readings in one logger's file. `column` picks one series.

    Attributes
    ----------
    path : Path
        The file.
    columns : tuple of Series
        Each column of numbers.
    understood : tuple of str
        How the file was read, in words.
    warnings : tuple of Notice
        What qualifies the result, and what to do about it.
    """

    path: Path
    columns: tuple[Series, ...]
    understood: tuple[str, ...]
    warnings: tuple[Notice, ...]
    _written: tuple[Column, ...] = field(repr=False)
    _site: Site = field(default=Site(), repr=False)

    def column(self, name: str | None = None, quantity: Quantity | None = None) -> Series:
        """The column of that name or number (from 1), or with no name the only one of `quantity`.

        Case and unit don't matter in `name`, but a unit there (`inside [F]`) serves for a column
        that states none. A column of unknown quantity is taken to be in our units. With no
        `quantity`, the column comes as it is in `columns`.
        """
        name = (name or "").strip()
        index = self._named(name, quantity) if name else self._only(quantity)
        written, series = self._written[index], self.columns[index]
        label = written.label
        typed = "" if name.casefold() == label.name.casefold() else split_unit(name)[1]
        if typed and (label.presumed or not label.unit):
            other = label.other if label.meaning else ""
            label = with_unit(replace(label, other=other, presumed=False), typed)
            written = replace(written, label=label)
        elif series.quantity and quantity in (None, series.quantity):
            return series
        if quantity and (kind := _other_kind(label, quantity)):
            ours = OUR_UNITS[quantity]
            stated = f" If its name misleads, ask for '{self.path.name}:{label.stem} [{ours}]'."
            raise InputError(
                f"{written.title} is {kind}, not a {quantity} in {ours}. "
                f"{self._choices(quantity)}{'' if label.unit else stated}"
            )
        return written.series(quantity or label.quantity)

    def to_dict(self) -> dict[str, Any]:
        """The file's entry in `qirt info --json`."""
        columns = [
            {
                "name": series.name,
                "quantity": series.quantity,
                "readings": len(series.values),
                "start": series.times[0].item().isoformat(),
                "end": series.times[-1].item().isoformat(),
                "first": float(series.values[0]),
            }
            for series in self.columns
        ]
        return {"file": str(self.path), "kind": "log", "columns": columns}

    def _where(self, test: Callable[[Label], object]) -> list[int]:
        return [index for index, column in enumerate(self._written) if test(column.label)]

    def _outside_air(self) -> str | None:
        """Among several temperatures, the number of the one that is named as the outside air."""
        found = self._foremost(self._where(lambda label: label.quantity == "temperature"))
        names = {index: words(self._written[index].label.stem) for index in found}
        narrowed = found
        for pattern in _OUTSIDE:
            narrowed = [i for i in narrowed if re.search(pattern, names[i])] or narrowed
        inside = r"\bin(?:side|doors?|t|ter\w+|nen\w*)?\b|room|wall|surf"
        if len(narrowed) != 1 or len(found) == 1 or re.search(inside, names[narrowed[0]]):
            return None
        return f"#{narrowed[0] + 1}"

    def _foremost(self, found: list[int]) -> list[int]:
        """Of some columns, those that a service means by their quantity."""
        ranks = [self._written[index].label.rank for index in found]
        return [index for index, rank in zip(found, ranks, strict=True) if rank == min(ranks)]

    def _only(self, quantity: Quantity | None) -> int:
        found = self._where(lambda label: label.quantity == quantity)
        found = self._foremost(found) if quantity else found
        if not found and len(self.columns) == 1 and not self._written[0].label.aside:
            return 0
        if not found and quantity:
            unknown = self._where(lambda label: not (label.quantity or label.other or label.aside))
            count = "no column that is known to be a" if unknown else "no"
            raise InputError(f"{self.path.name} has {count} {quantity}. {self._choices(quantity)}")
        if len(found) != 1:
            kind = f"{quantity} columns" if quantity else "columns"
            raise InputError(
                f"{self.path.name} has several {kind}. {self._choices(quantity, found)}"
            )
        return found[0]

    def _named(self, name: str, quantity: Quantity | None) -> int:
        stem = split_unit(name)[0] or name
        keys = {_key(name), _key(stem)} - {""}
        numbered = re.fullmatch(r"#?([0-9]{1,6})", stem)
        tests: list[Callable[[Label], object]] = [
            lambda label: label.name == name,
            lambda label: label.name.casefold() == name.casefold(),
            lambda label: _key(label.stem) in keys or _key(label.name) in keys,
        ]
        found = next(filter(None, map(self._where, tests)), [])
        if not found and numbered and 1 <= int(numbered[1]) <= len(self.columns):
            return int(numbered[1]) - 1
        if not found and not (numbered and len(numbered[1]) < 3):  # 260 may be a station
            found = self._where(lambda label: keys & set(map(_key, label.aliases)))
        if not found and not numbered:
            found = self._where(lambda label: _has_words(f"{label.stem} {label.meaning}", stem))
        if not found:
            raise InputError(
                f"{self.path.name} has no column '{name}' with readings. {self._choices(quantity)}"
            )
        labels = {index: self._written[index].label for index in found}
        if len(found) > 1 and quantity:
            found = [i for i in found if not _other_kind(labels[i], quantity)] or found
            found = self._foremost([i for i in found if not labels[i].aside] or found)
        if len(found) > 1:
            raise InputError(
                f"{self.path.name} has several columns that match '{name}'. "
                f"{self._choices(quantity, found)}"
            )
        return found[0]

    def _choices(self, quantity: Quantity | None, among: Iterable[int] = ()) -> str:
        among = list(among) or self._where(lambda label: not _other_kind(label, quantity))
        among = among or list(range(len(self.columns)))
        listed = ", ".join(f"{index + 1} '{self.columns[index].name}'" for index in among[:40])
        return f"Choose by name or number, as in {self.path.name}:{among[0] + 1}, from: {listed}."


def _key(name: str) -> str:
    return words(name).replace(" ", "")


def _has_words(name: str, wanted: str) -> bool:
    """Whether each wanted word is one of the name's, or four letters or more of its start."""
    own, parts = words(name).split(), words(wanted).split()
    return bool(parts) and all(
        any(
            word == part or (len(part) > 3 and part.isalpha() and word.startswith(part))
            for word in own
        )
        for part in parts
    )


def _other_kind(label: Label, quantity: Quantity | None) -> str:
    """What the column holds, if that is plainly not `quantity`."""
    unit = find_unit(label.unit)
    kind = label.quantity or (unit.quantity if unit else None)
    if quantity is None:
        return ""
    return label.other or (f"a {kind}" if kind and kind != quantity else "")


def read_log(
    path: str | Path,
    near: datetime | None = None,
    *,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
) -> Log:
    """Read a logger's export (CSV, TXT, DAT, XLSX or XLS) or a weather download.

    Parameters
    ----------
    path : str or Path
        The file.
    near : datetime, optional
        Where the file doesn't tell day from month, the reading within a week of this is taken.
    date_order : {"dmy", "mdy", "ymd"}, optional
        States the order outright, as does a file name such as air.dmy.csv.

    Returns
    -------
    Log

    Examples
    --------
    >>> read_log("air.csv").column("inside").values
    """
    path = Path(path)
    if date_order not in (None, *ORDERS):
        raise InputError(f"'{date_order}' is no date order. Choose from {', '.join(ORDERS)}.")
    named = re.search(r"[._ -](dmy|mdy|ymd)$", path.stem.lower())
    hints = Hints(path, near, date_order or (named[1] if named else None))
    tables = _read_tables(path, hints)

    understood: list[str] = []
    columns: list[Column] = []
    several = len({sheet.name for sheet, _ in tables}) > 1
    for sheet, contents in tables:
        # A service's tables at different steps may repeat a column.
        taken = set() if several else {column.label.name for column in columns}
        # A workbook has no separator of its own.
        understood += [sheet.source, *contents.understood[1 if sheet.separator else 0 :]]
        for column in contents.columns:
            label = column.label
            if label.name in taken:
                continue
            if several:
                name, stem = f"{sheet.name} {label.name}", f"{sheet.name} {label.stem}"
                label = replace(label, name=name, stem=stem)
            columns.append(replace(column, label=label))

    series, warnings = [], []
    for column in columns:
        try:
            series.append(column.series(column.label.quantity))
        except InputError as error:
            # One faulty sensor doesn't cost the others. It stays, so that it is never taken for
            # absent and another column chosen in its place.
            if "log-column-unusable" not in column.expected:
                warnings.append(Notice("log-column-unusable", str(error)))
            series.append(column.as_written())
    warnings += [notice for found in series for notice in found.warnings]
    units = [
        f"{found.name}: {found.unit} to {OUR_UNITS[found.quantity]}"
        for found in series
        if found.quantity
        and (unit := find_unit(found.unit))
        and (unit.factor, unit.offset) != (1, 0)
    ]
    bare = [found.name for found in series if found.quantity and not found.unit]
    understood.append("Units converted: " + ("; ".join(units) or "none"))
    if bare:
        understood.append("No unit stated: " + "; ".join(bare))
    notices, site = tuple(dict.fromkeys(warnings)), tables[0][1].site
    return Log(path, tuple(series), tuple(understood), notices, tuple(columns), site)


def _read_tables(path: Path, hints: Hints) -> list[tuple[Sheet, Contents]]:
    sheets = read_sheets(path)
    layouts = [found for sheet in sheets for found in find_tables(path, sheet)]
    hints = replace(hints, from_1904=any(sheet.from_1904 for sheet in sheets))
    # A workbook's summary sheet may hold a row or two with a time and a number.
    most = max((len(layout.data) for _, layout in layouts), default=0)
    tables = [
        (sheet, contents)
        for sheet, layout in layouts
        if len(layout.data) >= min(most, 5)
        and (contents := read_contents(read_table(path, sheet, layout), hints)).columns
    ]
    if tables:
        return tables
    lines = [line for sheet in sheets for line in sheet.lines[:200] if line.strip(" \t,;")]
    headed = len(lines) <= 4 and any(is_time_title(line[:40]) for line in lines)
    if headed and not any(re.match(r"\W*\d", line) for line in lines):
        raise InputError(f"{path.name} has a header but no readings. Export the log again.")
    example = (
        f" One of its lines is '{lines[len(lines) // 2][:70].expandtabs(1)}'." if lines else ""
    )
    raise InputError(
        f"{path.name} has no rows with both a time and a number.{example} A log needs a column of "
        "times like 2026-01-15 20:30:00, or of elapsed time with a heading like 'time (s)'."
    )
