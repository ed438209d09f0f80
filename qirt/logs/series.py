"""One logged quantity over time."""

from dataclasses import dataclass, field
from datetime import timedelta

import numpy as np
from numpy.typing import NDArray

from qirt.units import Quantity
from radiometry import Notice

Times = NDArray[np.datetime64]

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
    """Finite readings in our units, at strictly rising local clock times (`datetime64[ms]`).

    `name` is the column's, `zone` the offset from UTC that the file states, if any, and `unit` the
    unit as the file writes it. Values of no known `quantity` are still in that unit.
    """

    times: Times = field(repr=False)
    values: NDArray[np.float64] = field(repr=False)
    name: str = ""
    quantity: Quantity | None = None
    zone: timedelta | None = None
    warnings: tuple[Notice, ...] = ()
    unit: str = ""

    @property
    def step(self) -> float:
        """The usual seconds between readings; 0 for a single one."""
        return float(np.median(np.diff(seconds(self.times)))) if len(self.times) > 1 else 0.0

    @property
    def period(self) -> str:
        """First and last time, for messages."""
        return f"{clock(self.times[0])} to {clock(self.times[-1])}"

    def at(self, times: Times) -> NDArray[np.float64]:
        """Values interpolated to `times`: NaN outside the record and inside a long gap."""
        own, wanted = seconds(self.times), seconds(times)
        values = np.interp(wanted, own, self.values, left=np.nan, right=np.nan)
        after = np.minimum(np.searchsorted(own, wanted), len(own) - 1)
        span = own[after] - own[np.maximum(after - 1, 0)]
        bridged = (span > max(GAP_STEPS * self.step, GAP_SECONDS)) & (own[after] != wanted)
        return np.where(bridged, np.nan, values)
