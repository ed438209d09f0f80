"""A column's numbers to a series in our units, less the values that are no readings."""

from dataclasses import dataclass, field
from datetime import timedelta

import numpy as np
from numpy.typing import NDArray

from qirt._core.arrays import Floats, Times
from qirt.logs.series import Series, clock
from qirt.logs.spikes import find_spikes
from radiometry import InputError, Notice
from radiometry._text.units import CELSIUS, KELVIN, OUR_UNITS, Quantity, Unit, find_unit

from .labels import Label
from .order import in_order
from .stamps import DAY

_POSSIBLE: dict[Quantity, tuple[float, float]] = {
    "temperature": (-90, 200),
    "humidity": (0, 110),
    "wind": (0, 100),
    "flux": (-20_000, 20_000),
}
# What loggers write for "no reading": nines, eights, and the ends of 16-bit ranges.
_EITHER_SIGN = (
    *(999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 99999.9, 999999, 6999, 7999, 888.8, 888.88),
    *(8888, 32767, 32768, 3276.7, 3276.8, 327.67, 327.68, 65535, 6553.5, 655.35),
)
_CODES = (*_EITHER_SIGN, *(-code for code in _EITHER_SIGN), -99, -99.9, -99.99, -127, -888)
# A temperature this far from both its neighbours, in K, is a fault: 85 °C from a DS18B20, say.
_SPIKE = 30
# A value that has not changed for longer than this is a dead sensor's.
_LONGEST_HOLD = DAY


@dataclass(frozen=True, eq=False)
class Column:
    """Finite numbers as written, in file order, with their times in milliseconds.

    With a `problem` they can't be used. `implied` is the unit that the rest of the file
    suggests, with the warning to give if this column is taken as a temperature and states none.
    `presumption` is the warning that goes with a service's presumed unit, and `expected` are the
    codes of warnings that its downloads give no cause for. A logger that writes only on change has
    `breaks`: the times when it had no reading, and last the end of the file.
    """

    file: str
    label: Label
    times: Floats = field(repr=False)
    values: Floats = field(repr=False)
    zone: timedelta | None = None
    warnings: tuple[Notice, ...] = ()
    problem: str = ""
    implied: tuple[str, Notice] | None = None
    steady: bool = False
    expected: frozenset[str] = frozenset()
    presumption: tuple[Notice, ...] = ()
    breaks: Floats | None = field(default=None, repr=False)

    @property
    def title(self) -> str:
        """File and column, for messages."""
        return f"{self.file}: column '{self.label.name}'"

    def series(self, quantity: Quantity | None) -> Series:
        """The readings as that quantity, or with None as they are written."""
        if self.problem:
            raise InputError(f"{self.title} {self.problem}")
        values, warnings = self.values, self.warnings
        bad = _error_codes(values)
        if quantity and not bad.all():
            unit, assumed = self._unit(quantity, values[~bad])
            values = np.where(bad, 0, values) * unit.factor + unit.offset
            low, high = _POSSIBLE[quantity]
            impossible = ~bad & ((values < low) | (values > high))
            if impossible.sum() > np.count_nonzero(~bad) / 2:
                raise InputError(
                    f"{self.title} holds values like {self.values[impossible][0]:g}, which is no "
                    f"{quantity} in {self.label.unit or OUR_UNITS[quantity]}. Check the column, "
                    "its unit and the sensor."
                )
            bad |= impossible
            if quantity == "temperature":
                bad[~bad] = _spikes(self.times[~bad], values[~bad])
            warnings += assumed
        if bad.all():
            raise InputError(
                f"{self.title} holds only error codes such as {self.values[0]:g}. Check the sensor."
            )
        if bad.any():
            first = int(np.argmax(bad))
            message = (
                f"{self.title} has {bad.sum()} error code(s) or impossible value(s), such as "
                f"{self.values[first]:g} at {clock(np.datetime64(int(self.times[first]), 'ms'))}. "
                "They were left out: check the sensor and its cable."
            )
            warnings += (Notice("log-bad-readings", message),)
        ordered = in_order(self.times[~bad], values[~bad], self.file, steady=self.steady)
        if ordered.problem:
            raise InputError(f"{self.title} {ordered.problem}")
        times = ordered.times.astype(np.int64).astype("datetime64[ms]")
        warnings = tuple(x for x in (*warnings, *ordered.warnings) if x.code not in self.expected)
        name, stated, until = self.label.name, self.label.unit, self._until(ordered.times)
        return Series(times, ordered.values, name, quantity, self.zone, warnings, stated, until)

    def _until(self, times: Floats) -> Times | None:
        if self.breaks is None:
            return None
        after = np.minimum(np.searchsorted(self.breaks, times, "right"), len(self.breaks) - 1)
        ends = np.minimum(np.append(times[1:], np.inf), self.breaks[after])
        return np.asarray(np.minimum(ends, times + _LONGEST_HOLD).astype(np.int64), "M8[ms]")

    def as_written(self) -> Series:
        """The first number at each time, of no quantity: all that an unusable column can show."""
        times, first = np.unique(self.times, return_index=True)
        stamps = times.astype(np.int64).astype("datetime64[ms]")
        return Series(stamps, self.values[first], self.label.name, unit=self.label.unit)

    def _unit(self, quantity: Quantity, values: Floats) -> tuple[Unit, tuple[Notice, ...]]:
        """The stated unit, else ours, with a warning when the values suggest another."""
        unit, typical = find_unit(self.label.unit), float(np.median(values))
        if unit is KELVIN and typical < 150 and self.label.name.endswith((" K", "_K")):
            unit = None  # a type K thermocouple
        if unit and not (self.label.presumed and unit is CELSIUS and typical > 40):
            return unit, self.presumption if self.label.presumed else ()
        how = f"{self.file}:{self.label.stem}"
        if quantity == "temperature" and self.label.presumed and not unit:
            raise InputError(
                f"{self.title} states no unit, and its service has several: °F, °C or tenths. "
                f"If it is one of the first two, ask for '{how} [F]' or '{how} [C]'."
            )
        if quantity == "temperature" and self.implied:
            return find_unit(self.implied[0]) or CELSIUS, self.implied[1:]
        # Whole numbers near 290 are as likely tenths of a degree.
        if quantity == "temperature" and 220 < typical < 350 and (values % 1).any():
            unit, advice = KELVIN, "so its values were taken as kelvin. Check that they are."
        elif quantity == "temperature" and typical > 40:
            unit = CELSIUS
            advice = f"and {typical:.0f} is high for °C. If it is in °F, ask for '{how} [F]'."
        elif quantity == "humidity" and 0 < values.max() <= 1.1:
            unit, advice = Unit(quantity, 100), "so its values were taken as fractions of 1."
        elif quantity == "wind":
            unit = Unit(quantity)
            advice = f"so it was taken as m/s. To state the unit, ask for '{how} [km/h]' or so."
        else:
            return Unit(quantity), ()
        return unit, (Notice("log-unit-assumed", f"{self.title} states no unit, {advice}"),)


def _error_codes(values: Floats) -> NDArray[np.bool_]:
    """Values on the list of codes that lie far from the rest: 999 is a fine air pressure."""
    if np.abs(values).max() < 99:
        return np.zeros(len(values), bool)
    huge = np.abs(values) > 1e30
    listed = np.isin(values, _CODES) | huge
    if not listed.any() or listed.all():
        return listed
    low, high = values[~listed].min(), values[~listed].max()
    reach = np.maximum((high - low) / 2, np.abs(values) / 5)
    return np.asarray(huge | (listed & ((values < low - reach) | (values > high + reach))))


def _spikes(times: Floats, values: Floats) -> NDArray[np.bool_]:
    if len(values) < 4 or not np.ptp(values) > _SPIKE or (np.diff(times) == 0).mean() > 0.2:
        return np.zeros(len(values), bool)
    # A sound reading between two faults is lone too, but it is like the rest.
    spikes = find_spikes(values, _SPIKE) & (np.abs(values - np.median(values)) > _SPIKE / 2)
    # The first and last have one neighbour, so they count only if they are a DS18B20's 85 °C.
    spikes[[0, -1]] &= np.isclose(values[[0, -1]], 85)
    return np.asarray(spikes)
