"""Where a quantity comes from: a constant, a logger's column or a region of the picture."""

from dataclasses import dataclass
from datetime import datetime
from functools import cache, partial
from pathlib import Path

import numpy as np

from qirt._core.paths import exists, typed_path
from qirt._core.units import parse_constant
from radiometry import InputError
from radiometry._text.units import Quantity
from radiometry.calibration import ZERO_CELSIUS

from .log import read_log
from .series import Series, as_series


@dataclass(frozen=True)
class Constant:
    """One value for the whole test, in our units."""

    value: float

    def __str__(self) -> str:
        return f"{self.value:.12g}"


@dataclass(frozen=True)
class Logged:
    """A column of a logger's file; with no `column`, the only one of the right quantity."""

    path: Path
    column: str | None = None

    def __str__(self) -> str:
        return self.path.as_posix() + (f":{self.column}" if self.column else "")


@dataclass(frozen=True)
class FromRegion:
    """The temperature of a named region, read anew in each frame."""

    name: str

    def __str__(self) -> str:
        return f"region:{self.name}"


Source = Constant | Logged | FromRegion | Series
# A source as Python takes it: the object, a number, or the text that a flag would hold.
SourceLike = Source | float | str | Path


class Reader:
    """Reads sources, and each file once. `near` is a time that settles a log's day and month."""

    def __init__(self, near: datetime | None = None) -> None:
        self._log = cache(partial(read_log, near=near))

    def column(self, source: Logged, quantity: Quantity | None) -> Series:
        """A logger's column."""
        return self._log(source.path).column(source.column, quantity)

    def read(self, source: Source, quantity: Quantity | None) -> Series | float:
        """A source's readings. With no `quantity` they are taken as they are, such as volts."""
        if isinstance(source, FromRegion):
            raise InputError(f"'{source}' needs pictures. Give a log or a number.")
        if isinstance(source, Logged):
            return self.column(source, quantity)
        return source.value if isinstance(source, Constant) else source


def parse_source(text: SourceLike, quantity: Quantity, folder: Path = Path()) -> Source:
    """Understand `21.5`, `70.7F`, `air.csv`, `air.csv:COLUMN` or `region:NAME`.

    A log's path is relative to `folder`. A `Series`, ours or one of pandas, is taken as it is.
    """
    if isinstance(text, Series) or hasattr(text, "to_numpy"):
        return as_series(text)
    if isinstance(text, Source):
        return text
    if np.ndim(text):  # type: ignore[arg-type]
        raise InputError("An array has no times. Pass it as qirt.logs.Series(times, values).")
    text = str(text).strip()
    if text.lower().startswith("region:"):
        if quantity != "temperature":
            raise InputError(f"'{text}': a region gives a temperature, not a {quantity}.")
        return FromRegion(text.partition(":")[2].strip())
    value = parse_constant(text, quantity)
    if value is None:
        return _logged(text, folder)
    if quantity == "temperature" and value <= -ZERO_CELSIUS:
        raise InputError(f"'{text}' is below absolute zero. Bare numbers are °C.")
    if quantity == "wind" and value < 0:
        raise InputError(f"A wind speed can't be negative, as '{text}' is.")
    return Constant(value)


def _logged(text: str, folder: Path) -> Logged:
    # Drive letters and column names hold colons too, so the file system decides where to split.
    for cut in [len(text), *(i for i, character in enumerate(text) if character == ":")]:
        path = typed_path(text[:cut], folder)
        if exists(path) and path.is_file():
            return Logged(path, text[cut + 1 :].strip() or None)
    raise InputError(
        f"'{text}' is neither a number nor a log that exists in {folder.resolve()}. "
        "Write a constant (21.5, 70.7F), a log (air.csv or air.csv:COLUMN) or region:NAME."
    )
