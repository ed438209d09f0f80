"""A walk through a building: a folder of different views, each screened on its own."""

import math
import os
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, get_args

import numpy as np

from qirt.facade import Screening, screen
from qirt.imaging.threads import thread_pool
from qirt.logs.sources import FromRegion, Logged, Reader
from qirt.survey.frames.listing import flat_frames, listed
from qirt.survey.frames.other_views import ANOTHER_VIEW
from qirt.survey.pipeline.stream import Progress
from qirt.survey.settings.survey import Survey
from qirt.workflows.batch import one_survey
from qirt.workflows.marks import marks_of
from qirt.workflows.photos import Album
from radiometry import Frame, InputError, Notice, Scan, Skipped, Thermogram
from radiometry.listing import list_files
from radiometry.scaling import Scaling
from radiometry.series import find_frames, nothing_usable

from . import ONE_VIEW
from .grouping import group_views
from .ranking import Attention, attention_of, quality_of, weight_of
from .result import Audit, AuditView

_LOGGED = ("t_in", "t_out", "t_reflected", "wind")
_WITH_THEM = ("average", "weather", "emissivity")
# A longer series is thinned evenly, to bound the memory. By then its noise is gone.
_MOST_PIXELS = 16_000_000
_MOST_WORKERS = 4
_MOST_NAMED = 12
_UNUSED = "This view rests on contrast alone, as the conditions could not be applied to it. "

Pictures = str | Path | Thermogram | Iterable[str | Path] | Iterable[Thermogram]


def audit(
    pictures: Pictures | Survey,
    *,
    workers: int | None = None,
    progress: Progress | None = None,
    **settings: Any,
) -> Audit:
    """Sort pictures into views, screen each, and rank them by the attention that they deserve.

    Repeats of a view are averaged. The pictures may be from any cameras, and one that can't be
    used is skipped by name. Raises InputError if none can.

    Parameters
    ----------
    pictures : path, Thermogram, a list of them, or Survey
        Files, folders or wildcards, or one survey file.
    workers : int, optional
        Threads. By default one for each core, up to 4.
    progress : callable, optional
        Called with the number of pictures done and the number in all.
    **settings
        Those of a `Survey` that hold for every view. With `t_in` and `t_out`, in °C or as logs,
        there are temperature factors, mould risk and indicative U-values.

    Returns
    -------
    Audit
        `qirt.report.write_audit` writes its report.

    Examples
    --------
    >>> found = audit("DCIM", t_in=21, t_out=2, humidity=55)
    >>> [(view.files, view.attention) for view in found.views]
    """
    survey = survey_of(pictures, settings)
    scanned = _scan(survey)
    flats = flat_frames(survey)
    apart = {each.path.resolve() for each in flats if each.path.name}
    groups, skipped = group_views(x for x in scanned.frames if x.path.resolve() not in apart)
    paths = [each for each in survey.pictures if isinstance(each, Path)]
    read = tuple(dict.fromkeys(x.path for x in scanned.frames if x.path.name))
    album = Album(read, (each.path for each in list_files(paths)))
    auditor = _Auditor(_with_logs_read(survey, scanned.frames), album, {x.shape for x in flats})
    views: list[AuditView] = []
    done, total = 0, sum(map(len, groups))
    with thread_pool(workers or min(os.cpu_count() or 1, _MOST_WORKERS)) as pool:
        for frames, found in zip(groups, pool.map(auditor.screened, groups), strict=True):
            views += [each for each in found if isinstance(each, AuditView)]
            skipped += [each for each in found if isinstance(each, Skipped)]
            if progress:
                progress(done := done + len(frames), total)
    photos = [view.photo.file for view in views if view.photo and view.photo.file]
    shown = {name for path in photos for name in (path.name, path.as_posix())}
    skipped = [each for each in (*scanned.skipped, *skipped) if each.file not in shown]
    if flats and not any(x.shape == flats[0].shape for frames in groups for x in frames):
        raise InputError(f"`flat`: no picture has the size of {flats[0].name}. Use their camera's.")
    if not views:
        raise InputError(nothing_usable(paths, skipped))
    _check_conditions_applied(views)
    views.sort(key=lambda view: (get_args(Attention).index(view.attention), -view.weight))
    files = (*read, *photos, *survey.other_files)
    warnings = (*scanned.warnings, *_once_each(views))
    return Audit(tuple(views), tuple(skipped), warnings, survey, files)


def survey_of(pictures: Pictures | Survey, settings: dict[str, Any]) -> Survey:
    """The audit's settings, of which none may hold for one view alone."""
    if isinstance(pictures, Survey):
        survey = pictures.changed(**settings)
    else:
        survey = Survey(pictures=pictures, **settings)
        if paths := [each for each in survey.pictures if isinstance(each, Path)]:
            survey = one_survey(paths, **settings) if len(paths) == len(survey.pictures) else survey
    unfit = [name for name in ONE_VIEW if getattr(survey, name)]
    unfit += [name for name in _LOGGED if isinstance(getattr(survey, name), FromRegion)]
    if unfit:
        raise InputError(
            f"`{unfit[0]}` as given holds for one view, and an audit has many. Leave it out, or "
            "give that view's pictures to `qirt screen`."
        )
    return survey


def _scan(survey: Survey) -> Scan:
    """Every frame. Unlike in a series, a matrix beside a camera's files may be a view too."""
    paths = [each for each in survey.pictures if isinstance(each, Path)]
    if len(paths) < len(survey.pictures):
        return Scan(tuple(listed(survey, "pictures").frames))
    scaling = Scaling.checked(survey.unit, survey.scale, survey.exported_with, survey.offset)
    return find_frames(paths, scaling, survey.first_frame, survey.interval, survey.other_files)


def _with_logs_read(survey: Survey, frames: Sequence[Frame]) -> Survey:
    """The survey with its logs in memory, or each view would read them again."""
    time = frames[0].time
    reader = Reader(time and time.replace(tzinfo=None))
    logs = {
        name: reader.read(source, "wind" if name == "wind" else "temperature")
        for name in _LOGGED
        if isinstance(source := getattr(survey, name), Logged)
    }
    return survey.model_copy(update=logs)


def _once_each(views: Sequence[AuditView]) -> Iterator[Notice]:
    """Each kind of the views' warnings, as it is worded for the first that has it."""
    found: dict[str, dict[int, Notice]] = {}
    for place, view in enumerate(views, 1):
        for notice in view.warnings:
            found.setdefault(notice.code, {}).setdefault(place, notice)
    for code, notices in found.items():
        first, *others = notices
        where = f"View {first}"
        if others:
            alike = len({notice.message for notice in notices.values()}) == 1
            more = ", ".join(map(str, others[:_MOST_NAMED]))
            more += f" and {len(others) - _MOST_NAMED} more" * (len(others) > _MOST_NAMED)
            every = len(notices) == len(views)
            if alike:
                where = "All views" if every else f"Views {first}, {more}"
            else:
                where += f", and likewise {'all the others' if every else more}"
        yield Notice(code, f"{where}: {notices[first].message}")


def _check_conditions_applied(views: Sequence[AuditView]) -> None:
    """Conditions that fit no view at all are a mistake in the settings."""
    failures = [x for view in views for x in view.warnings if x.code == "conditions-unused"]
    if len(failures) == len(views):
        raise InputError(failures[0].message.removeprefix(_UNUSED))


@dataclass(frozen=True)
class _Auditor:
    """Screens one view after another. The survey's flats serve pictures of the `flat_shapes`."""

    survey: Survey
    album: Album
    flat_shapes: Collection[tuple[int, int]]

    def screened(self, frames: Sequence[Frame]) -> list[AuditView | Skipped]:
        """The view of some frames and those left out; or several, if they prove to differ."""
        step = math.ceil(len(frames) * math.prod(frames[0].shape) / _MOST_PIXELS)
        try:
            screening = self._screen([_named(frame) for frame in frames[::step]])
        except InputError as error:
            cause = str(error).removeprefix(frames[0].name).strip()
            return [Skipped(frame.name, f"can't be screened. {cause}") for frame in frames]
        spoilt = {each.file: each for each in screening.result.skipped}
        others = {name for name, each in spoilt.items() if ANOTHER_VIEW in each.reason}
        found: list[AuditView | Skipped] = [x for x in spoilt.values() if x.file not in others]
        used = set(screening.result.history.names)
        others -= used  # Pictures in memory may share a name.
        kept = [x for x in frames if x.name in used or x.name not in spoilt]
        found.append(self._view(screening, kept))
        if others:
            found += self.screened([frame for frame in frames if frame.name in others])
        return found

    def _screen(self, thermograms: Sequence[Thermogram]) -> Screening:
        """A picture that the logs miss, or that has no time, still shows its contrasts."""
        survey = self.survey
        if thermograms[0].shape not in self.flat_shapes:
            survey = survey.model_copy(update={"flat": ()})
        try:
            return screen(survey, thermograms, workers=1)
        except InputError as error:
            unset = {name: Survey.model_fields[name].default for name in (*_LOGGED, *_WITH_THEM)}
            bare = screen(survey.model_copy(update=unset), thermograms, workers=1)
            others = (x for x in bare.warnings if x.code != "contrast-only")
            return replace(
                bare, warnings=(Notice("conditions-unused", f"{_UNUSED}{error}"), *others)
            )

    def _view(self, screening: Screening, frames: Sequence[Frame]) -> AuditView:
        result, first = screening.result, screening.result.first
        conditions = result.history.conditions
        airs = {x: float(conditions[x].mean()) for x in ("t_in", "t_out") if x in conditions}
        wall = result.temperature[screening.pixels]
        wall = wall if np.isfinite(wall).any() else result.temperature
        quality, reasons = quality_of(screening)
        return AuditView(
            files=tuple(frame.name for frame in frames),
            attention=attention_of(screening),
            anomalies=screening.anomalies,
            spots=screening.spots,
            objects=screening.objects,
            plain=screening.plain,
            u=screening.plain.u,
            uncertainty=screening.plain.uncertainty,
            quality=quality,
            reasons=reasons,
            side=result.side,
            t_in=airs.get("t_in"),
            t_out=airs.get("t_out"),
            time=frames[0].time if result.history.times is None else result.history.times[0].item(),
            camera=first.camera,
            serial=first.serial,
            warnings=tuple(dict.fromkeys(screening.warnings)),
            photo=self.album.photo_of(((x.path, x.time) for x in frames), first),
            temperature=result.temperature.clip(-1e4, 1e4).astype(np.float16),
            span=np.nanpercentile(wall, [0.5, 99.5]),
            marks=marks_of(screening),
            weight=weight_of(screening),
        )


def _named(frame: Frame) -> Thermogram:
    return replace(frame.load(), name=frame.name, time=frame.time)
