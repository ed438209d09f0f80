"""Telling frames that something spoilt from frames in which the wall really changed.

A spoilt frame differs abruptly from the last good ones, by far more than frames usually do, and
the series soon returns to how it was. A change that builds up or that stays is real.
"""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from qirt._core.arrays import Mask, Picture
from qirt.logs.series import seconds
from radiometry import Notice, Skipped

from .listing import Frames
from .loading import Registered
from .other_views import ANOTHER_VIEW, mark_other_views

LEAST_JUMP = 0.5  # K, of the whole picture
LEAST_INTRUSION = 0.8  # K
LEAST_SHARE = 0.004  # of the picture
# Median steps. That is over five standard deviations, which thousands of frames don't reach.
TIMES_USUAL = 8
_PAST = 16  # frames, enough for a median step that a few spoilt ones don't move
# Of the contrast across a cell, which a move of a fraction of a pixel shifts into it.
_EDGE_JITTER = 0.15
# A disturbance passes if this share of the frames ahead is free of it.
_LEAST_RETURN = 0.25

# Of the picture. What differs over more of it is no passer-by.
_MOST_HIDDEN = 0.35

OTHER_VIEW = f"shows {ANOTHER_VIEW} than the frames that were used."


@dataclass(frozen=True, eq=False)
class Context:
    """What explains a change: the logged `airs`, a row a frame and NaN where there are none,
    the thumbnail's cells that are `free` to change, and those of the foil that mirrors the `sky`.
    """

    airs: NDArray[np.float64]
    free: Sequence[Mask] = ()
    sky: Mask | None = None

    @classmethod
    def of(
        cls,
        airs: NDArray[np.float64],
        shape: tuple[int, int],
        excluded: Mask | None,
        sky: Mask | None,
    ) -> "Context":
        """From masks of the picture's pixels, for thumbnails of this `shape`."""
        free = [] if excluded is None else [_cells(excluded, shape, 0)]
        if sky is None:
            return cls(airs, free)
        return cls(airs, [*free, _cells(sky, shape, 0.75)], _cells(sky, shape, 0))


def horizon(frames: Frames) -> int:
    """How many frames a disturbance may last: two hours, memory allowing."""
    steps = np.zeros(0) if frames.times is None else np.diff(seconds(frames.times))
    step = float(np.median(steps)) if len(steps) else 0
    return int(max(3, min(32, 7200 / (step or 1), 40e6 / np.prod(frames.frames[0].shape))))


def leave_out(
    batch: Iterable[Registered | Skipped], context: Context, *, ahead: int
) -> Iterator[Registered | Skipped]:
    """The frames in order, with the spoilt ones as Skipped. Only `ahead` of them are held."""
    # A state that lasts no longer than this at either end of the series counts as passing.
    brief = min(8, ahead // 2, len(context.airs) // 4)
    source = mark_other_views(batch, context.free)
    waiting = deque(islice(source, ahead))
    past: deque[tuple[int, Picture]] = deque(maxlen=_PAST)
    last: Registered | None = None
    while waiting:
        waiting.extend(islice(source, 1))
        loaded = waiting.popleft()
        if isinstance(loaded, Registered):
            verdict: str | Notice | None = OTHER_VIEW if loaded.another_view else None
            if last is None or not _within(loaded.thumbnail - last.thumbnail, LEAST_JUMP):
                future = [
                    (each.index, each.thumbnail)
                    for each in waiting
                    if isinstance(each, Registered)
                    and (loaded.another_view or not each.another_view)
                ]
                # Only a view that other frames show can be hidden by a passer-by.
                steady = sum(isinstance(x, Registered) and not x.another_view for x in waiting)
                if len(past) + steady >= 2:
                    verdict = _judge(loaded, _Change(loaded, past, future, context, brief))
            if isinstance(verdict, str):
                yield Skipped(loaded.name, verdict)
                continue
            if isinstance(verdict, Notice):
                loaded = replace(loaded, doubts=(*loaded.doubts, verdict))
            past.append((loaded.index, loaded.thumbnail))
            last = loaded
        yield loaded


def _within(change: Picture, limit: float) -> bool:
    return not (np.abs(change) > limit).any()


class _Change:
    """How a frame, at place `now` among those around it, departs from the last good ones.

    Each frame's departure is split into its `levels` all over and its `patterns`.
    """

    def __init__(
        self,
        loaded: Registered,
        past: Sequence[tuple[int, Picture]],
        future: Sequence[tuple[int, Picture]],
        context: Context,
        brief: int,
    ) -> None:
        basis = list(past)[-3:] or future[: max(2, 2 * brief + 1)]
        self.baseline = _median(np.array([picture for _, picture in basis]), axis=0)
        window = [*past, (loaded.index, loaded.thumbnail), *future]
        departures = np.array([picture for _, picture in window]) - self.baseline
        self.levels = _median(departures.reshape(len(window), -1), axis=1)
        self.patterns = departures - self.levels[:, None, None]
        self.now, self.brief, self.context = len(past), brief, context
        self.missed = loaded.index - past[-1][0] - 1 if past else 0
        airs = context.airs
        self.weather = airs[loaded.index] - _median(airs[[index for index, _ in basis]], axis=0)

    def odd_cells(self) -> Mask:
        """Where the frame's pattern is not the usual one."""
        pattern = self.patterns[self.now]
        typical = TIMES_USUAL * _median(np.abs(pattern).ravel(), 0)
        contrast = cv2.morphologyEx(
            np.nan_to_num(self.baseline), cv2.MORPH_GRADIENT, np.ones((3, 3))
        )
        # Paper follows the air at once, and the wall does not.
        least = (
            LEAST_INTRUSION + _EDGE_JITTER * contrast + np.nan_to_num(np.abs(self.weather)).max()
        )
        odd = np.abs(pattern) > np.fmax(np.fmax(self.unusual(self.patterns), typical), least)
        for cells in self.context.free:
            odd &= ~cells
        return np.asarray(odd)

    def unusual(self, values: NDArray[Any]) -> NDArray[Any]:
        """Far more than the other frames' usual step, and than it adds up to over missed ones."""
        steps = np.abs(np.diff(np.delete(values, self.now, axis=0), axis=0))
        return np.asarray((TIMES_USUAL + 2 * self.missed) * _median(steps, axis=0))

    def passes(self, departure: NDArray[Any]) -> bool:
        """Whether a departure comes at once, and is not there to stay."""
        share, now, brief = departure / departure[self.now], self.now, self.brief
        # A steady trend makes steps of half the departure from three frames' median, or less.
        abrupt = 0.6 if now or brief < 3 else 0.4
        if not (np.abs(np.diff(share[max(now - 1, 0) : now + brief + 2])) > abrupt).any():
            return False
        gone = share[now + 1 :] < 0.5
        # At the start there is no telling which state is the usual one, unless one comes back.
        if not now and len(gone) > 2 * brief + 1 and gone[-brief - 1 :].mean() < 0.5:
            return False
        return bool(len(gone) < max(brief, 1) or gone.mean() >= _LEAST_RETURN)

    def lacks_warmth(self, cells: Mask) -> bool:
        """Whether the baseline has something warm in these cells, where the frame is plain."""
        there = self.baseline[cells] - _median(self.baseline.ravel(), 0)
        here = there + self.patterns[self.now][cells]
        return bool(_median(there - np.abs(here), 0) > 0)

    def is_weather(self, jump: float) -> bool:
        """Whether the air shares a jump, or the sky, of which a wall mirrors a small part."""
        if (self.weather / jump > 0.5).any():
            return True
        if self.context.sky is None:
            return False
        foil = self.patterns[self.now][self.context.sky]
        return bool((foil / jump > 3).any())


def _judge(loaded: Registered, change: _Change) -> str | Notice | None:
    """Why a frame is spoilt, or a doubt about it."""
    odd, now, doubt = change.odd_cells(), change.now, None
    if odd.sum() >= max(2, LEAST_SHARE * odd.size) and (now or not change.lacks_warmth(odd)):
        pattern = change.patterns[now][odd]
        course = _median(change.patterns[:, odd] * np.sign(pattern), axis=1)
        share = max(odd.mean(), 0.01)
        size = f"by up to {np.abs(pattern).max():.0f} K over {share:.0%} of the picture"
        if loaded.another_view and share < _MOST_HIDDEN and change.passes(course):
            return (
                f"differs from the frames around it {size}: someone or something is in the view, "
                f"or it shows {ANOTHER_VIEW}."
            )
        if not loaded.another_view and change.passes(course):
            return (
                f"differs from the frames around it {size}: someone or something is in the view. "
                "If that is a heater or a window, `exclude` it."
            )
        if now and course[now - 1] < course[now] / 2:
            doubt = Notice(
                "scene-changed",
                f"At {loaded.name} the view changes at once {size}, and stays so. These frames "
                "were kept. If someone or something hides a region, leave that time out with "
                "`start` or `end`.",
            )
    if loaded.another_view:
        return OTHER_VIEW
    jump = float(change.levels[now])
    if (
        abs(jump) > max(LEAST_JUMP, float(change.unusual(change.levels)))
        and not change.is_weather(jump)
        and change.passes(change.levels)
    ):
        return (
            f"is {abs(jump):.1f} K {'warmer' if jump > 0 else 'colder'} all over than the frames "
            "around it, while the air is not: the camera's reading jumped."
        )
    return doubt


def _cells(pixels: Mask, shape: tuple[int, ...], widths: float) -> Mask:
    """The thumbnail's cells that hold a region, grown by a cell and some of its own `widths`."""
    cells = cv2.resize(pixels.astype(np.float32), shape[::-1], interpolation=cv2.INTER_AREA) > 0
    reach = 1 + round(widths * float(np.sqrt(cells.sum())))
    return cv2.dilate(cells.astype(np.uint8), np.ones((2 * reach + 1,) * 2, np.uint8)) > 0


def _median(values: NDArray[Any], axis: int) -> NDArray[Any]:
    """Median that ignores NaN, without the warning and the cost of numpy's."""
    ordered = np.sort(values, axis=axis)
    count = np.sum(ordered == ordered, axis=axis, keepdims=True)
    lower, upper = (
        np.take_along_axis(ordered, np.maximum(rank, 0), axis)
        for rank in ((count - 1) // 2, count // 2)
    )
    return np.asarray(((lower + upper) / 2).squeeze(axis))
