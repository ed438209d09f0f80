"""What the air did in the days before a survey, as far as that is known, and how surely.

Where no log reaches, the air is a Gaussian process with a daily cycle and passing fronts,
conditioned on all that was logged. So a short log, a gap and a weather station are one case.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from qirt._core.arrays import Floats, Times
from qirt.logs.series import Series
from qirt.wall.lag import TIME_CONSTANTS

HOUR, DAY = 3600, 86400
# Half a metre of stone has forgotten nearly all that lies further back.
_MEMORY = 12 * DAY
# Fine enough for a thermostat's cycle, in s.
_STEP = 120
_MOST_STEPS = 2000
# The days that most walls remember best.
RECENT = 3 * DAY


@dataclass(frozen=True)
class Climate:
    """How a temperature usually varies, in K.

    Its daily cycle has an `amplitude`, known to `doubt`, and peaks at the hour `warmest`.
    `wanders` are standard deviations with the s for which they last.
    """

    level: float
    amplitude: float
    doubt: float
    warmest: float
    wanders: tuple[tuple[float, float], ...]

    def mean(self, t: Floats, timed: bool) -> Floats:
        """The usual departure from the day's mean."""
        return self.amplitude * timed * np.cos(self._angle(t))

    def covariance(self, t: Floats, timed: bool) -> Floats:
        """Between each pair of times. With no clock, the cycle may be at any point."""
        apart, angle = np.abs(t[:, None] - t), self._angle(t)
        if timed:
            # The hour of the peak is surer than its height.
            cos, sin = np.cos(angle), np.sin(angle) / 2
            daily = self.doubt**2 * (np.outer(cos, cos) + np.outer(sin, sin))
        else:
            daily = (self.amplitude**2 + self.doubt**2) / 2 * np.cos(angle[:, None] - angle)
        wanders = sum(size**2 * np.exp(-apart / lasts) for size, lasts in self.wanders)
        return np.asarray(self.level**2 + daily * np.exp(-apart / (2 * RECENT)) + wanders)

    def _angle(self, t: Floats) -> Floats:
        return 2 * np.pi * (t / DAY - self.warmest / 24)


# A heating season in a temperate climate, and a room that may be set back at night.
AIR = {
    "t_in": Climate(10, 0.3, 0.7, 18, ((0.5, DAY), (0.2, HOUR / 2))),
    "t_out": Climate(30, 2.2, 1.3, 15, ((2.8, 3 * DAY), (0.3, HOUR))),
}
# What a face feels besides its air, and no probe logs: a heater's radiation; sun and night sky.
_BESIDES = {
    "t_in": Climate(0, 0, 0.1, 18, ((0.1, 3 * HOUR),)),
    "t_out": Climate(0, 0, 0.8, 13, ((0.7, 12 * HOUR),)),
}
# A weather station, less the air at the wall.
_STATION = Climate(2, 0, 0.6, 15, ((0.5, 6 * HOUR),))


@dataclass(frozen=True, eq=False)
class Past:
    """An air's weighted sum over the frames, and after it that of each of its lags.

    `expected` holds the lags alone. `logged` is the share of the `RECENT` days that some log
    covers, and `reach` the s before the first frame at which the earliest begins.
    """

    expected: Floats
    covariance: Floats
    logged: float
    reach: float


class Timeline:
    """Frames at `seconds` on the clock with their `weights`, and the days before them."""

    def __init__(self, seconds: Floats | None, weights: Floats) -> None:
        self.timed = seconds is not None
        self.seconds = np.zeros(len(weights)) if seconds is None else seconds
        self.start, self.end = float(self.seconds.min()), float(self.seconds.max())
        step = max(_STEP, (self.end - self.start) / _MOST_STEPS)
        count = int((self.end - self.start + _MEMORY) / step)
        self.grid = self.end - step * np.arange(count, -1, -1.0)
        self.kernel = _kernel(_spread(self.seconds, self.grid, weights[None])[0], step)

    def past(self, name: str, values: Floats, log: Series | None, station: Series | None) -> Past:
        """Of the air that had these `values` at the frames, from its `log` and a `station`'s."""
        grid, before = self.grid, self.grid < self.start
        own, others = self._sampled(log), self._sampled(station)
        # The last point before the first frame serves that frame too.
        during = (grid >= grid[before][-1]) & np.isnan(own)
        at_frames = values if self.timed else np.full(len(values), values.mean())
        own[during] = np.interp(grid[during], self.seconds, at_frames)
        unknown, nodes = np.isnan(own), self._nodes(np.isnan(own))
        mean, covariance = self._filled(AIR[name], grid[nodes], own[nodes], others[nodes])
        own[unknown] = np.interp(grid[unknown], grid[nodes], mean)
        guessed = _spread(grid[unknown], grid[nodes], self.kernel[:, unknown])
        whole = _spread(grid, grid[nodes], self.kernel)
        besides = _BESIDES[name].covariance(grid[nodes], self.timed)
        logged = ~unknown | np.isfinite(others)
        return Past(
            self.kernel[1:] @ own,
            guessed @ covariance @ guessed.T + whole @ besides @ whole.T,
            float(logged[before & (grid >= self.start - RECENT)].mean()),
            self.start - float(grid[logged][0]),
        )

    def _sampled(self, log: Series | None) -> Floats:
        if log is None or not self.timed:
            return np.full(len(self.grid), np.nan)
        return log.at((self.grid * 1000).round().astype("datetime64[ms]"))

    def _nodes(self, unknown: np.typing.NDArray[np.bool_]) -> np.typing.NDArray[np.intp]:
        """Points of the grid: close together where it matters, and at the ends of the log."""
        ages = np.r_[0:RECENT:HOUR, RECENT : _MEMORY : 4 * HOUR, _MEMORY]
        times = np.r_[self.start - ages, np.linspace(self.start, self.end, 24)]
        edges = np.flatnonzero(np.diff(unknown))[-24:]
        nearest = np.minimum(np.searchsorted(self.grid, times), len(self.grid) - 1)
        return np.unique(np.r_[0, nearest, edges + unknown[edges]])

    def _filled(
        self, climate: Climate, t: Floats, own: Floats, station: Floats
    ) -> tuple[Floats, Floats]:
        """The mean and covariance of the air at `t`, given the readings that are not NaN."""
        here, there = np.flatnonzero(np.isfinite(own)), np.flatnonzero(np.isfinite(station))
        seen = np.r_[here, there]
        mean = climate.mean(t, self.timed) + own[here].mean()
        prior = climate.covariance(t, self.timed)
        readings = prior[np.ix_(seen, seen)] + 1e-4 * np.eye(len(seen))
        readings[len(here) :, len(here) :] += _STATION.covariance(t[there], self.timed)
        gain = np.linalg.solve(readings, prior[seen]).T
        surprise = np.r_[own[here], station[there]] - mean[seen]
        return mean + gain @ surprise, prior - gain @ prior[seen]


def day_before(logs: Mapping[str, Series], times: Times | None) -> dict[str, tuple[float, float]]:
    """Each air's lowest and highest °C in the 24 h before some `times`, where that is logged."""
    if times is None:
        return {}
    day, ranges = times[0] - np.arange(0, DAY, HOUR // 6) * np.timedelta64(1, "s"), {}
    for air, source in (("t_in", "t_in"), ("t_out", "weather"), ("t_out", "t_out")):
        if source in logs and np.isfinite(values := logs[source].at(day)).mean() > 0.9:
            ranges[air] = float(np.nanmin(values)), float(np.nanmax(values))
    return ranges


def _spread(times: Floats, nodes: Floats, weights: Floats) -> Floats:
    """Rows of `weights` on values at `times`, moved to the `nodes` that these lie between."""
    place = np.interp(times, nodes, np.arange(len(nodes)))
    left = np.minimum(place.astype(np.intp), len(nodes) - 2)
    right = place - left
    return np.array(
        [
            np.bincount(left, row * (1 - right), len(nodes))
            + np.bincount(left + 1, row * right, len(nodes))
            for row in weights
        ]
    )


def _kernel(weights: Floats, step: float) -> Floats:
    """What turns an air on the grid into its weighted sum, and into those of its lags."""
    decay = np.exp(-step / TIME_CONSTANTS)
    first = max(int(np.flatnonzero(weights)[0]), 1)
    # How much of a rise between two points is still felt at the frames after it.
    felt = np.zeros((len(weights) + 1, len(decay)))
    for i in range(len(weights) - 1, first - 1, -1):
        felt[i] = weights[i] + felt[i + 1] * decay
    ages = np.arange(first - 1, 0, -1)[:, None] * (step / TIME_CONSTANTS)
    # Far smaller numbers are slow to calculate with.
    felt[1:first] = felt[first] * np.exp(-np.minimum(ages, 50))
    felt *= (1 - decay) * TIME_CONSTANTS / step
    return np.vstack([weights, -np.diff(felt, axis=0).T])
