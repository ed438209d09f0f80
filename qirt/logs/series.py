"""One logged quantity over time."""

from dataclasses import dataclass, field, replace
from datetime import timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qirt._core.arrays import Floats, Times
from radiometry import InputError, Notice
from radiometry._text.units import Quantity

# A gap is long when it exceeds both of these.
GAP_STEPS = 3.5
GAP_SECONDS = 15 * 60


def seconds(times: Times) -> NDArray[np.float64]:
    """Clock times as seconds since 1970."""
    return times.astype("datetime64[ms]").astype(np.int64) / 1000


def clock(time: np.datetime64) -> str:
    """A time as it is shown in messages."""
    return str(time.astype("datetime64[s]")).replace("T", " ")


@dataclass(frozen=True, eq=False)
class Series:
    """One quantity over time. It serves wherever a source is asked for.

    Parameters
    ----------
    times : array of datetime64[ms]
        Local clock times, strictly rising.
    values : array of float
        Finite, in °C, per cent, m/s or W/m². Those of no known `quantity` are still in `unit`.
    name : str
        The column's.
    quantity : {"temperature", "humidity", "wind", "flux"}, optional
        What it holds.
    zone : timedelta, optional
        The offset from UTC that the file states.
    warnings : tuple of Notice
        What was doubtful in reading it.
    unit : str
        As the file writes it.
    until : array of datetime64[ms], optional
        For a logger that writes only on change, the time up to which each value holds.
    """

    times: Times = field(repr=False)
    values: Floats = field(repr=False)
    name: str = ""
    quantity: Quantity | None = None
    zone: timedelta | None = None
    warnings: tuple[Notice, ...] = ()
    unit: str = ""
    until: Times | None = field(default=None, repr=False)

    def __str__(self) -> str:
        return f"the series '{self.name}'" if self.name else "a series"

    @property
    def step(self) -> float:
        """The usual seconds between readings; 0 for a single one."""
        return float(np.median(np.diff(seconds(self.times)))) if len(self.times) > 1 else 0.0

    @property
    def period(self) -> str:
        """First and last time, for messages."""
        return f"{clock(self.times[0])} to {clock(self.times[-1])}"

    def at(self, times: Times) -> NDArray[np.float64]:
        """Values interpolated, or held, to `times`: NaN outside the record and in a long gap."""
        own, wanted = seconds(self.times), seconds(times)
        if self.until is not None:
            last = np.maximum(np.searchsorted(own, wanted, "right") - 1, 0)
            holds = (wanted >= own[0]) & (wanted <= seconds(self.until)[last])
            return np.where(holds, self.values[last], np.nan)
        values = np.interp(wanted, own, self.values, left=np.nan, right=np.nan)
        after = np.minimum(np.searchsorted(own, wanted), len(own) - 1)
        span = own[after] - own[np.maximum(after - 1, 0)]
        bridged = (span > max(GAP_STEPS * self.step, GAP_SECONDS)) & (own[after] != wanted)
        return np.where(bridged, np.nan, values)


def as_series(source: Any) -> Series:
    """A series that a user made, here or in pandas, in order of time and less its NaN."""
    if isinstance(source, Series):
        given = source
    else:
        if source.ndim != 1 or not hasattr(source.index, "tz_localize"):
            raise InputError("A source from pandas is one column, with its times as the index.")
        given = Series(source.index.tz_localize(None), source.to_numpy(), str(source.name or ""))
    try:
        numbered = np.asarray(given.times).dtype.kind in "iuf"
        times, values = np.asarray(given.times, "datetime64[ms]"), np.asarray(given.values, float)
    except (TypeError, ValueError):
        numbered = True
    if numbered or times.ndim != 1 or times.shape != values.shape:
        raise InputError(f"In {given}, each of the values needs a clock time, as datetime64.")
    known = np.isfinite(values) & ~np.isnat(times)
    if not known.any():
        raise InputError(f"There is no reading in {given}.")
    if times is given.times and values is given.values and known.all() and _rises(times):
        return given
    times, first = np.unique(times[known], return_index=True)
    until = None if given.until is None else np.asarray(given.until, times.dtype)[known][first]
    return replace(given, times=times, values=values[known][first], until=until)


def _rises(times: Times) -> bool:
    return bool((times[1:] > times[:-1]).all())
