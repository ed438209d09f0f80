"""Which pictures make up the series, and when each was taken."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Literal

import numpy as np

from qirt._core.arrays import Times
from qirt.logs.series import clock
from qirt.survey.settings.survey import Survey
from radiometry import Frame, InputError, Notice, Skipped, Thermogram, scan
from radiometry.frame import check_memory

# What the pass, its maps and their figures hold at most for each pixel, with one method.
_BYTES_PER_PIXEL = 120


@dataclass(frozen=True)
class Frames:
    """Pictures of one size and kind in order of time, and those that were left out.

    `times` are on the logs' clock, and None unless every picture has one. `earliest` is
    the first before any period or log narrowed them, on which regions are likely to be drawn.
    """

    frames: Sequence[Frame]
    times: Times | None
    skipped: tuple[Skipped, ...] = ()
    warnings: tuple[Notice, ...] = ()
    earliest: Frame | None = None

    def without(self, reasons: Sequence[str | None]) -> "Frames":
        """Less each frame that has a reason. An empty reason drops it without mention."""
        kept = np.array([reason is None for reason in reasons])
        pairs = list(zip(self.frames, reasons, strict=True))
        return replace(
            self,
            frames=[frame for frame, reason in pairs if reason is None],
            times=None if self.times is None else self.times[kept],
            skipped=(*self.skipped, *(Skipped(f.name, reason) for f, reason in pairs if reason)),
        )

    @property
    def period(self) -> str:
        """First and last time, for messages."""
        return "" if self.times is None else f"{clock(self.times[0])} to {clock(self.times[-1])}"


def find_frames(
    survey: Survey, thermograms: Iterable[Thermogram] | None = None, flats: Sequence[Frame] = ()
) -> Frames:
    """The survey's pictures within its period and less the `flats`, or else `thermograms`."""
    if thermograms is not None:
        found = Frames(in_memory(thermograms), None)
    elif survey.pictures:
        found = listed(survey, "pictures")
    else:
        raise InputError("The survey names no pictures. Give files or a folder.")
    if files := {x.path.resolve() for x in flats if x.path != Path()}:
        names = {path.name for path in files}
        is_flat = [x.path.name in names and x.path.resolve() in files for x in found.frames]
        if not all(is_flat):
            found = found.without(["" if each else None for each in is_flat])
    found = _of_one_size(_of_one_kind(found))
    check_memory(found.frames[0], _BYTES_PER_PIXEL)
    if _needs_times(survey):
        if not any(frame.time for frame in found.frames):
            raise InputError(
                f"{found.frames[0].name} carries no time, which logs, a period and dynamic "
                "averages need. Give `first_frame='TIME'` and `interval='60s'`."
            )
        untimed = "carries no time, while the other pictures do."
        found = found.without([None if frame.time else untimed for frame in found.frames])
    stamps = [frame.time.replace(tzinfo=None) for frame in found.frames if frame.time]
    if len(stamps) < len(found.frames):
        return found
    offset = np.timedelta64(timedelta(seconds=survey.clock_offset or 0), "ms")
    times = np.array(stamps, "datetime64[ms]") + offset
    return _in_period(replace(found, times=times, earliest=found.frames[0]), survey)


def flat_frames(survey: Survey) -> Sequence[Frame]:
    """The survey's flat pictures, if it has any."""
    try:
        return listed(survey, "flat").frames if survey.flat else ()
    except InputError as error:
        raise InputError(f"`flat`: {error}") from None


def listed(survey: Survey, setting: Literal["pictures", "flat"]) -> Frames:
    """The frames that one of a survey's settings names."""
    given = getattr(survey, setting)
    if thermograms := [each for each in given if isinstance(each, Thermogram)]:
        if len(thermograms) < len(given):
            raise InputError(f"`{setting}` holds either paths or thermograms, not both.")
        return Frames(in_memory(thermograms), None)
    series = setting == "pictures"
    scanned = scan(
        given,
        unit=survey.unit,
        scale=survey.scale,
        offset=survey.offset,
        exported_with=survey.exported_with,
        first_frame=survey.first_frame if series else None,
        interval=survey.interval if series else None,
        ignore=survey.other_files if series else (),
    )
    return Frames(scanned.frames, None, tuple(scanned.skipped), tuple(scanned.warnings))


def in_memory(thermograms: Iterable[Thermogram]) -> list[Frame]:
    """Frames that hold these thermograms, in order of time."""

    def holding(thermogram: Thermogram) -> Callable[[Frame], Thermogram]:
        return lambda _: thermogram

    frames = [
        Frame(
            each.name or f"frame {number}",
            Path(),
            each.time,
            each.shape,
            holding(each),
            holds_counts=each.calibration is not None,
        )
        for number, each in enumerate(thermograms, 1)
    ]
    if not frames:
        raise InputError("There is no thermogram to analyse.")
    return sorted(frames, key=lambda frame: (frame.time or datetime.max).replace(tzinfo=None))


def _needs_times(survey: Survey) -> bool:
    timed = survey.is_logged or survey.start or survey.end
    return bool(timed or survey.average in ("dynamic", "modal"))


def _of_one_kind(found: Frames) -> Frames:
    """Exports beside their originals would count those pictures twice."""
    originals = sum(frame.holds_counts for frame in found.frames)
    counts = 2 * originals >= len(found.frames)
    reason = (
        "holds temperatures, while the series is of a camera's own files."
        if counts
        else "is a camera's own file, while most of the series holds exported temperatures."
    )
    return found.without([None if f.holds_counts == counts else reason for f in found.frames])


def _of_one_size(found: Frames) -> Frames:
    ((shape, _),) = Counter(frame.shape for frame in found.frames).most_common(1)
    reason = "is of another size, {1}×{0} pixels, than the series, which is {3}×{2}."
    return found.without(
        [None if f.shape == shape else reason.format(*f.shape, *shape) for f in found.frames]
    )


def _in_period(found: Frames, survey: Survey) -> Frames:
    assert found.times is not None
    inside = np.ones(len(found.times), bool)
    if survey.start:
        inside &= found.times >= np.datetime64(survey.start)
    if survey.end:
        inside &= found.times <= np.datetime64(survey.end)
    if not inside.any():
        raise InputError(
            f"No picture lies between `start` and `end`: they run from {found.period}."
        )
    return found.without([None if each else "" for each in inside])
