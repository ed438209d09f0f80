"""Where a quantity comes from: a constant, a logger's column or a region of the picture."""

import re
from dataclasses import dataclass, replace
from datetime import datetime, timedelta, timezone, tzinfo
from functools import cache, partial
from pathlib import Path

import numpy as np

from qirt._core.paths import exists, typed_path
from qirt._core.units import parse_constant
from radiometry import InputError, Notice
from radiometry._text.units import Quantity
from radiometry.calibration import ZERO_CELSIUS

from ._parse.services import Site
from .log import read_log
from .series import Series, as_series
from .weather import on_survey_clock
from .zones import find_zone, on_clock

# What is surely meant as a zone, and no part of a column's name such as `Temp @ 2 m`.
_LIKE_A_ZONE = re.compile(
    r"(?i)(?:africa|america|asia|atlantic|australia|europ[ae]|indian|pacific|us)/.*|(?:utc|gmt).*"
)


@dataclass(frozen=True)
class Constant:
    """One value for the whole test, in our units."""

    value: float

    def __str__(self) -> str:
        return f"{self.value:.12g}"


@dataclass(frozen=True)
class Logged:
    """A column of a logger's file; with no `column`, the only one of the right quantity.

    Its times are put on the clock of each of `zones` in turn. The first says what a file that
    states no zone is on.
    """

    path: Path
    column: str | None = None
    zones: tuple[str, ...] = ()

    def __str__(self) -> str:
        column = f":{self.column}" if self.column else ""
        return "@".join((self.path.as_posix() + column, *self.zones))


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
        self._near = near
        self._log = cache(partial(read_log, near=near))

    def column(self, source: Logged, quantity: Quantity | None) -> Series:
        """A logger's column."""
        return self._zoned(self._log(source.path).column(source.column, quantity), source)

    def weather(self, source: Source, local: timedelta | tzinfo | None) -> Series | float:
        """The outside air in °C, on the survey's clock. `local` is that clock's zone, if known."""
        if isinstance(local, timedelta):
            local = timezone(local)
        if isinstance(source, Series):
            return on_survey_clock(source, source.name or "the series", Site(), local, self._near)
        if not isinstance(source, Logged):
            return self.read(source, "temperature")
        log = self._log(source.path)
        written = log.column(source.column or log._outside_air(), "temperature")
        series = self._zoned(written, source)
        if len(source.zones) > (written.zone is None):
            return series  # The user has named the survey's clock.
        name = str(replace(source, path=Path(source.path.name)))
        site = log._site
        if source.zones and not site.zone and "/" in source.zones[0]:
            site = replace(site, zone=source.zones[0])
        return on_survey_clock(series, name, site, local, self._near)

    def _zoned(self, series: Series, source: Logged) -> Series:
        unmoved = series.zone is None and len(source.zones) == 1
        for name in source.zones:
            series = on_clock(series, _zone(name), self._near)
        if unmoved and series.zone:
            file, zone = source.path.name, source.zones[0]
            message = (
                f"{file} states no time zone, so it was taken to be on the clock of {zone} "
                f"already. If its times are UTC, end the source with @UTC@{zone}."
            )
            warnings = (*series.warnings, Notice("log-zone-assumed", message))
            return replace(series, warnings=warnings)
        return series

    def read(self, source: Source, quantity: Quantity | None) -> Series | float:
        """A source's readings. With no `quantity` they are taken as they are, such as volts."""
        if isinstance(source, FromRegion):
            raise InputError(f"'{source}' needs pictures. Give a log or a number.")
        if isinstance(source, Logged):
            return self.column(source, quantity)
        return source.value if isinstance(source, Constant) else source


def parse_source(text: SourceLike, quantity: Quantity, folder: Path = Path()) -> Source:
    """Understand `21.5`, `70.7F`, `air.csv`, `air.csv:COLUMN@ZONE` or `region:NAME`.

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


def _zone(name: str) -> tzinfo:
    if zone := find_zone(name):
        return zone
    raise InputError(f"'{name}' is no time zone. Write it like Europe/Berlin, UTC or UTC-5.")


def _logged(text: str, folder: Path) -> Logged:
    # Paths and column names hold : and @ too, so the file system decides where to split.
    marks = [i for i, character in enumerate(text) if character in ":@"]
    for cut in [len(text), *marks]:
        path = typed_path(text[:cut], folder)
        if exists(path) and path.is_file():
            parts = text[cut:].split("@")
            zones: list[str] = []
            while len(parts) > 1 and (
                not parts[0] or find_zone(parts[-1]) or _LIKE_A_ZONE.fullmatch(parts[-1].strip())
            ):
                zones.insert(0, parts.pop().strip())
                _zone(zones[0])
            return Logged(path, "@".join(parts)[1:].strip() or None, tuple(zones))
    raise InputError(
        f"'{text}' is neither a number nor a log that exists in {folder.resolve()}. "
        "Write a constant (21.5, 70.7F), a log (air.csv or air.csv:COLUMN) or region:NAME."
    )
