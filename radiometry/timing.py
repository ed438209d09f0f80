"""When each frame was taken: by its own tags, else its file's name, else the user's word."""

import math
import re
from dataclasses import replace
from datetime import datetime, timedelta

from ._text.times import parse_duration, parse_time
from .errors import InputError, Notice
from .formats.binary import OpenFile
from .formats.containers import JPEG, exif
from .frame import Frame
from .listing import natural_order
from .timestamps import four_digit_clock, time_in_text

_CLOCKS_AGREE = 90  # s; a name may lack the seconds, and saving takes a few
_LAST_UNSET_YEAR = 2000  # clocks start from 1970, 1980 or 2000


def in_order_of_time(
    frames: list[Frame], first: datetime | str | None, interval: float | timedelta | str | None
) -> tuple[list[Frame], tuple[Notice, ...]]:
    """The frames by clock time as written. Those with none follow, in the order of their names."""
    if not isinstance(first, datetime | None):
        first = parse_time(first)
    if isinstance(interval, timedelta | str):
        interval = parse_duration(interval)
    if interval is not None and not 0 < interval < math.inf:
        raise InputError(f"An interval of {interval:g} s is impossible. Give one like 60s.")
    given = first is not None or interval is not None
    notices = _other_clock(frames[0]) + _unset_clock(frames)
    frames, assumed = _from_names(frames, trust_four_digits=first is None)
    notices += assumed
    # One time on every picture is the time of their export.
    one_time = len(frames) > 1 and all(frame.time == frames[0].time for frame in frames)
    untimed_files = {frame.path for frame in frames if one_time or frame.time is None}
    if untimed_files:
        untimed = [frame for frame in frames if frame.path in untimed_files]
        untimed.sort(key=lambda frame: natural_order(f"{frame.path}\0{frame.name}"))
        frames = [frame for frame in frames if frame.path not in untimed_files]
        frames += _counted(untimed, first, interval) if given else untimed
        if one_time and frames[0].time and not given:
            message = (
                f"All {len(frames)} frames carry one time, {frames[0].time:%Y-%m-%d %H:%M:%S}, "
                "perhaps that of their export. Give `first_frame` and `interval`."
            )
            notices += (Notice("same-time", message),)
    elif given:
        message = (
            "The pictures carry their own times, so `first_frame` and `interval` were ignored. "
            "To shift the camera's clock, give `clock_offset`."
        )
        notices += (Notice("first-frame-ignored", message),)
    frames.sort(key=lambda frame: _clock(frame.time))
    return frames, notices


def _clock(time: datetime | None) -> datetime:
    return time.replace(tzinfo=None) if time else datetime.max


def _from_names(
    frames: list[Frame], *, trust_four_digits: bool
) -> tuple[list[Frame], tuple[Notice, ...]]:
    """A name's time goes to the first frame of its file."""
    firsts = {frame.path: index for index, frame in reversed(list(enumerate(frames)))}
    stems = {index: path.stem for path, index in firsts.items() if frames[index].time is None}
    clocks = {
        i: clock for i, stem in stems.items() if (clock := four_digit_clock(stem)) is not None
    }
    notices: tuple[Notice, ...] = ()
    # Counters start low, and run through 0060.
    counters = max(clocks.values(), default=0) < 100 or not all(
        time_in_text(stems[i]) for i in clocks
    )
    if counters or not trust_four_digits:
        stems = {index: stem for index, stem in stems.items() if index not in clocks}
    else:
        index = min(clocks)
        message = (
            f"The {clocks[index]:04} in {frames[index].name} was read as a time of day. "
            "If it is a counter, give `first_frame` and `interval`."
        )
        notices = (Notice("time-assumed", message),)
    return [
        replace(frame, time=time_in_text(stems[index])) if index in stems else frame
        for index, frame in enumerate(frames)
    ], notices


def _counted(frames: list[Frame], first: datetime | None, interval: float | None) -> list[Frame]:
    if interval is None and len(frames) > 1:
        raise InputError(
            f"{len(frames)} frames carry no time of their own, so `first_frame` needs `interval`."
        )
    if first is None and frames[0].time is None:
        raise InputError(f"{frames[0].name} carries no time, so `interval` needs `first_frame`.")
    counted: list[Frame] = []
    try:
        for frame in frames:
            previous = counted[-1] if counted else None
            time = first or frame.time
            # Without `first_frame`, each of several recordings starts at its own time.
            if (
                previous
                and previous.time
                and (first or time is None or _clock(time) <= _clock(previous.time))
            ):
                time = previous.time + timedelta(seconds=interval or 0)
            counted.append(replace(frame, time=time))
    except OverflowError:
        raise InputError("`first_frame` and `interval` lead past the year 9999.") from None
    return counted


def _unset_clock(frames: list[Frame]) -> tuple[Notice, ...]:
    frame = next((x for x in frames if x.time and x.time.year <= _LAST_UNSET_YEAR), None)
    if frame is None:
        return ()
    message = (
        f"{frame.name} is dated {frame.time:%Y-%m-%d}, so the camera's clock was probably never "
        "set. To match it to logs, give `clock_offset`."
    )
    return (Notice("clock-unset", message),)


def _other_clock(frame: Frame) -> tuple[Notice, ...]:
    """A warning where a frame's own time is not the one that its name or its EXIF data shows."""
    if frame.time is None:
        return ()
    others = {}
    if four_digit_clock(frame.path.stem) is None and not frame.exported_from:
        others["name"] = [time_in_text(frame.path.stem)]
    try:
        with OpenFile(frame.path, frame.name) as file:
            tags = exif(file.fetch) if file.head.startswith(JPEG) else b""
    except OSError:
        tags = b""
    found = re.findall(rb"\d{4}:\d\d:\d\d \d\d:\d\d:\d\d", tags)
    others["EXIF data"] = [time_in_text(text.decode()) for text in found]
    own = _clock(frame.time)
    for place, times in others.items():
        offsets = [(_clock(time) - own).total_seconds() for time in times if time]
        if abs(offset := min(offsets, key=abs, default=0)) > _CLOCKS_AGREE:
            other = own + timedelta(seconds=offset)
            message = (
                f"{frame.name} was taken at {own:%Y-%m-%d %H:%M:%S} by the time stored with its "
                f"pixels, which is used, but at {other:%Y-%m-%d %H:%M:%S} "
                f"by its {place}. If that is right, give `clock_offset='{offset:.0f}s'`."
            )
            return (Notice("clock-mismatch", message),)
    return ()
