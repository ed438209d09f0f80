"""Where a quantity comes from: a constant, a logger's column or a region of the picture."""

from dataclasses import dataclass
from pathlib import Path

from qirt.logs.series import Series
from qirt.units import Quantity, parse_constant
from radiometry import InputError
from radiometry.calibration import ZERO_CELSIUS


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

    def read(self, quantity: Quantity | None) -> Series:
        """The column's readings. With no `quantity` they are taken as they are, such as volts."""
        from qirt.logs import read_log

        return read_log(self.path).column(self.column, quantity)


@dataclass(frozen=True)
class FromRegion:
    """The temperature of a named region, read anew in each frame."""

    name: str

    def __str__(self) -> str:
        return f"region:{self.name}"


Source = Constant | Logged | FromRegion


def parse_source(text: str | float | Path, quantity: Quantity, folder: Path = Path()) -> Source:
    """Understand `21.5`, `70.7F`, `air.csv`, `air.csv:COLUMN` or `region:NAME`.

    A log's path is relative to `folder`.
    """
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


def typed_path(text: str, folder: Path) -> Path:
    """A path typed on any system, relative to `folder`."""
    path = folder / text
    return path if _exists(path) else folder / Path(text.replace("\\", "/")).expanduser()


def _exists(path: Path) -> bool:
    try:
        return path.exists()
    except (OSError, ValueError):
        return False


def _logged(text: str, folder: Path) -> Logged:
    # Drive letters and column names hold colons too, so the file system decides where to split.
    for cut in [len(text), *(i for i, character in enumerate(text) if character == ":")]:
        path = typed_path(text[:cut], folder)
        if _exists(path) and path.is_file():
            return Logged(path, text[cut + 1 :].strip() or None)
    raise InputError(
        f"'{text}' is neither a number nor a log that exists in {folder.resolve()}. "
        "Write a constant (21.5, 70.7F), a log (air.csv or air.csv:COLUMN) or region:NAME."
    )
