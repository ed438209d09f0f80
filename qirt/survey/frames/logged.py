"""Constants and logs, brought to the frames' times."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import timedelta

import numpy as np

from qirt._core.arrays import Floats
from qirt.logs.record import sample
from qirt.logs.series import Series, as_series, clock
from qirt.logs.sources import FromRegion, Logged, Reader, Source
from qirt.sensors.plate import read_plate
from qirt.survey.settings.survey import Survey
from radiometry import InputError, Notice
from radiometry._text.units import Quantity

from .listing import Frames


@dataclass(frozen=True, eq=False)
class Matched:
    """The frames that every log covers, the `conditions`' sources and the regions' `probes`.

    `plates` are the heat flux plates' W/m², and `weather` need not cover the frames.
    """

    frames: Frames
    conditions: Mapping[str, Series | float]
    probes: Mapping[str, Series | float]
    plates: Mapping[str, Series | float]
    weather: Series | None

    @property
    def logs(self) -> dict[str, Series]:
        """The whole record of each condition that was logged, and of the weather."""
        sources = {**self.conditions, "weather": self.weather}
        return {name: x for name, x in sources.items() if isinstance(x, Series)}

    def at(self, frames: Frames) -> list[dict[str, Floats]]:
        """The conditions, the probes' and the plates' readings at each of some frames."""
        times = np.zeros(len(frames.frames), "M8[ms]") if frames.times is None else frames.times
        return [sample(each, times) for each in (self.conditions, self.probes, self.plates)]


def match_logs(survey: Survey, frames: Frames) -> Matched:
    """Read each log once. Frames that one does not cover are skipped."""
    probes = {**survey.reference, **survey.emissivity_contact}
    for name, source in probes.items():
        if isinstance(source, FromRegion):
            raise InputError(
                f"The true temperature of '{name}' must come from a probe, as a number or a log: "
                "the camera can't check itself."
            )
    reader = Reader(None if frames.times is None else frames.times[0].item())
    logs: dict[Source, Series] = {}

    def read(source: Source, quantity: Quantity) -> Series | float:
        readings = logs.get(source) or reader.read(source, quantity)
        if isinstance(readings, Series):
            logs[source] = readings
        return readings

    given = {
        name: read(source, "wind" if name == "wind" else "temperature")
        for name, source in survey.conditions.items()
        if not isinstance(source, FromRegion)
    }
    known = {name: read(source, "temperature") for name, source in probes.items()}
    offset = survey.clock_offset or 0
    if logs:
        frames = _covered(frames, logs, offset)
    plates = {
        name: read_plate(source, reader, survey.sensitivity)
        for name, source in survey.measured_flux.items()
    }
    for name, plate in plates.items():
        if isinstance(plate, Series):
            try:
                frames = _covered(frames, {survey.measured_flux[name]: plate}, offset)
            except InputError as error:
                raise InputError(
                    f"`measured_flux`: the plate must be logged during the survey. {error}"
                ) from None
    weather = read_weather(survey, reader, given, _camera_zone(frames, offset))
    if weather:
        frames = replace(frames, warnings=(*frames.warnings, *weather.warnings))
    return Matched(frames, given, known, plates, weather)


def read_weather(
    survey: Survey,
    reader: Reader,
    given: Mapping[str, Series | float],
    camera: timedelta | None = None,
) -> Series | None:
    """The survey's `weather` on the clock of its logs, or else of its `camera`."""
    if survey.weather is None:
        return None
    if not isinstance(survey.weather, Logged | Series):
        raise InputError("`weather` takes a log of the outside air, as weather.csv:temperature.")
    airs = (given.get(name) for name in ("t_out", "t_in"))
    zones = [air.zone for air in airs if isinstance(air, Series) and air.zone is not None]
    return as_series(reader.weather(survey.weather, zones[0] if zones else camera))


def _camera_zone(frames: Frames, offset: float) -> timedelta | None:
    """Cameras that were never set say UTC, so that is not believed."""
    zone = frames.frames[0].time.utcoffset() if frames.frames[0].time else None
    return zone + timedelta(minutes=30 * round(offset / 1800)) if zone else None


def _covered(frames: Frames, logs: Mapping[Source, Series], offset: float) -> Frames:
    times = frames.times
    assert times is not None
    reasons: list[str | None] = [None] * len(times)
    for source, log in logs.items():
        for i in np.flatnonzero(np.isnan(log.at(times))):
            within = log.times[0] < times[i] < log.times[-1]
            where = f"in a gap of {source}" if within else f"outside {source} ({log.period})"
            reasons[i] = f"was taken at {clock(times[i])}, {where}."
    zones = _zone_warnings(frames, logs, offset)
    if all(reasons):
        periods = "".join(f"\n  {source}: {log.period}" for source, log in logs.items())
        advice = (
            zones[0].message
            if zones
            else "If the camera's clock is off, shift it with `clock_offset`, as 1h or -9min37s."
        )
        raise InputError(
            f"The logs do not cover the pictures.\n  pictures: {frames.period}{periods}\n{advice}"
        )
    own = (notice for log in logs.values() for notice in log.warnings)
    warnings = tuple(dict.fromkeys((*frames.warnings, *own, *zones)))
    return replace(frames.without(reasons), warnings=warnings)


def _zone_warnings(frames: Frames, logs: Mapping[Source, Series], offset: float) -> list[Notice]:
    time = frames.frames[0].time
    camera = time.utcoffset() if time else None
    if camera is None:
        return []
    return [
        Notice(
            "zones-differ",
            f"The camera's clock is set to UTC{_signed(camera)} and a log's to UTC{_signed(zone)}. "
            "Cameras often store a wrong zone, so the clocks were matched as written. If both "
            f"zones are right, give `clock_offset='{_signed(zone - camera)}'`, or put the log on "
            "the camera's clock, as air.csv@Europe/Berlin.",
        )
        for zone in dict.fromkeys(log.zone for log in logs.values())
        if zone is not None and zone != camera and abs((zone - camera).total_seconds() - offset) > 1
    ]


def _signed(shift: timedelta) -> str:
    hours, minutes = divmod(abs(round(shift.total_seconds() / 60)), 60)
    return f"{'-' if shift < timedelta() else '+'}{hours}h{f'{minutes}min' if minutes else ''}"
