"""A logger's file as named series."""

import csv
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from qirt.units import Quantity
from radiometry import InputError, Notice
from radiometry.text import decode_text

from .series import Series


@dataclass(frozen=True, eq=False)
class Log:
    """The numeric columns of one file, and how it was understood."""

    path: Path
    columns: tuple[Series, ...]
    understood: tuple[str, ...] = ()
    warnings: tuple[Notice, ...] = ()

    def column(self, name: str | None = None, quantity: Quantity | None = None) -> Series:
        """The column of that name or number, or else the only one."""
        found = [
            series
            for number, series in enumerate(self.columns, 1)
            if name is None or name.casefold() in (series.name.casefold(), str(number))
        ]
        if len(found) != 1:
            names = ", ".join(series.name for series in self.columns)
            raise InputError(f"{self.path.name}: name one of its columns: {names}.")
        return replace(found[0], quantity=quantity)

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


def read_log(path: str | Path, near: datetime | None = None) -> Log:
    """Read a plain CSV file: a header row, then ISO 8601 times and numbers."""
    path = Path(path)
    try:
        header, *rows = csv.reader(decode_text(path.read_bytes()).splitlines())
        rows = [row for row in rows if row and row[0]]
        times = np.array([row[0] for row in rows], dtype="datetime64[ms]")
        values = np.array([[float(cell or "nan") for cell in row[1:]] for row in rows]).T
    except (OSError, ValueError, csv.Error) as error:
        raise InputError(f"{path.name} can't be read as a log: {error}.") from None
    columns = tuple(
        Series(times[np.isfinite(column)], column[np.isfinite(column)], name)
        for name, column in zip(header[1:], values, strict=False)
    )
    return Log(path, columns)
