"""Constants and logs, brought to the frames' times."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import cache

import numpy as np

from qirt.logs import read_log
from qirt.logs.series import Series, clock
from radiometry import InputError, Notice

from .chain import Readings
from .frames import Frames
from .settings import Survey
from .sources import Constant, FromRegion, Logged, Source

CONDITIONS = ("t_in", "t_out", "t_reflected", "wind")


@dataclass(frozen=True, eq=False)
class Matched:
    """The frames that every log covers, their readings so far, and the conditions' whole logs."""

    frames: Frames
    readings: Readings
    logs: Mapping[str, Series]


def match_logs(survey: Survey, frames: Frames) -> Matched:
    """Read each log once, and interpolate it to the frames. Uncovered frames are skipped."""
    conditions = {name: getattr(survey, name) for name in CONDITIONS}
    probes = {**survey.reference, **survey.emissivity_contact}
    for name, source in probes.items():
        if isinstance(source, FromRegion):
            raise InputError(
                f"The true temperature of '{name}' must come from a probe, as a number or a log: "
                "the camera can't check itself."
            )
    near = None if frames.times is None else frames.times[0].item()
    read = cache(lambda path: read_log(path, near=near))
    logs: dict[Source, Series] = {
        source: read(source.path).column(source.column, "wind" if windy else "temperature")
        for windy, source in (
            *((name == "wind", source) for name, source in conditions.items()),
            *((False, source) for source in probes.values()),
        )
        if isinstance(source, Logged)
    }
    if logs:
        frames = _covered(frames, logs, survey.clock_offset or 0)

    def values(source: Source) -> np.typing.NDArray[np.float64]:
        if isinstance(source, Constant):
            return np.full(len(frames.frames), float(source.value))
        assert frames.times is not None
        return logs[source].at(frames.times)

    given = {
        name: values(source)
        for name, source in conditions.items()
        if isinstance(source, Constant | Logged)
    }
    return Matched(
        frames,
        Readings({}, given, {name: values(source) for name, source in probes.items()}),
        {name: logs[source] for name, source in conditions.items() if source in logs},
    )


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
            else "If the camera's clock is off, shift it with --clock-offset, as 1h or -9min37s."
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
            f"zones are right, give --clock-offset={_signed(zone - camera)}.",
        )
        for zone in dict.fromkeys(log.zone for log in logs.values())
        if zone is not None and zone != camera and abs((zone - camera).total_seconds() - offset) > 1
    ]


def _signed(shift: timedelta) -> str:
    hours, minutes = divmod(abs(round(shift.total_seconds() / 60)), 60)
    return f"{'-' if shift < timedelta() else '+'}{hours}h{f'{minutes}min' if minutes else ''}"
