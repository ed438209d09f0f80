"""What air loggers, an anemometer, a heat flux plate and a weather station write down."""

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

import numpy as np

from qirt._core.arrays import Floats, Times

from .climate import DAY, HOUR, STEP, Climate, lagged, wander

# Each file's columns: the log's name, and its heading.
_FILES = {
    "air.csv": {"inside": "inside (°C)", "outside": "outside (°C)"},
    "weather.csv": {"station": "temperature (°C)"},
    "wind.csv": {"wind": "wind (m/s)"},
    "plate.csv": {"plate": "flux (W/m²)"},
}
_STATION_DAYS = 7
_PLATE_STEP = 60.0


class Readings(NamedTuple):
    """One logged quantity: `qirt.logs.Series(*readings)` makes it a source."""

    times: Times
    values: Floats


@dataclass(frozen=True)
class Loggers:
    """The instruments of a simulated survey besides the camera. By default they are exact.

    Parameters
    ----------
    lead : float
        The s for which the air loggers ran before the first picture, up to twelve days.
    error_in, error_out, noise : float
        In K: how much too high each air logger reads, and their scatter.
    lag : float
        Their time constant, in s.
    above : float
        The m by which the inside one hangs above the middle of the wall.
    station_error, station_scatter : float
        In K: how much warmer it is at the weather station, and how much that varies.
    plate_error, plate_noise, wind_error : float
        Shares: by which the plate reads too high, and scatters, and the anemometer reads too high.
    """

    lead: float = 3 * DAY
    error_in: float = 0.0
    error_out: float = 0.0
    noise: float = 0.0
    lag: float = 0.0
    above: float = 0.0
    station_error: float = 0.0
    station_scatter: float = 0.0
    plate_error: float = 0.0
    plate_noise: float = 0.0
    wind_error: float = 0.0


def read(
    loggers: Loggers,
    climate: Climate,
    flux: Floats | None,
    *,
    start: datetime,
    duration: float,
    seed: int,
) -> dict[str, Readings]:
    """Every log. `flux` is the true W/m² under the plate through the record, if there is one."""
    rng = np.random.default_rng([seed, 4])
    end = duration + 2 * STEP

    def log(seconds: Floats, true: Floats, scatter: float) -> Readings:
        values = np.interp(seconds, climate.seconds, true)
        times = np.datetime64(start, "ms") + np.rint(1000 * seconds).astype("timedelta64[ms]")
        return Readings(times, values + scatter * rng.standard_normal(len(seconds)))

    # The loggers keep a beat of their own, and the station reports on the hour.
    beat = np.arange(-min(loggers.lead, 12 * DAY) - 1.4 * STEP, end, STEP)
    visit = np.arange(-STEP, end, _PLATE_STEP)
    hours = np.arange(-_STATION_DAYS * DAY, duration + HOUR, HOUR)
    hours -= 60 * start.minute + start.second
    t_in = climate.t_in + climate.room.layering * loggers.above * climate.layering
    elsewhere = loggers.station_scatter * wander(rng, len(climate.seconds), 2 * HOUR)
    logs = {
        "inside": log(beat, lagged(t_in, loggers.lag) + loggers.error_in, loggers.noise),
        "outside": log(beat, lagged(climate.t_out, loggers.lag) + loggers.error_out, loggers.noise),
        "station": log(hours, climate.t_out + loggers.station_error + elsewhere, 0),
        "wind": log(visit, climate.wind * (1 + loggers.wind_error), 0),
    }
    if flux is not None:
        scatter = loggers.plate_noise * abs(flux.mean())
        logs["plate"] = log(visit, flux * (1 + loggers.plate_error), scatter)
    return logs


def write_logs(logs: dict[str, Readings], folder: Path) -> None:
    """Write each instrument's CSV file."""
    for file, columns in _FILES.items():
        if found := [logs[name] for name in columns if name in logs]:
            times = np.datetime_as_string(found[0].times, "s")
            lines = [",".join(["time", *columns.values()])] + [
                ",".join([time.replace("T", " "), *(f"{value:.2f}" for value in values)])
                for time, *values in zip(times, *(each.values for each in found), strict=True)
            ]
            (folder / file).write_text("\n".join(lines) + "\n", encoding="utf-8", newline="\n")
