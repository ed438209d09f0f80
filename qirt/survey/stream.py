"""One pass over the frames: look, leave out, add up.

Threads do the first and last step, on chunks of a fixed size that are summed in order, so the
result does not depend on how many there are.
"""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain, islice
from typing import TypeVar

import cv2
import numpy as np
from numpy.typing import NDArray

from qirt.logs.series import seconds
from radiometry import InputError, Notice, Skipped, Thermogram

from .alignment import STILL, View
from .frames import Frames
from .looks import Look, look_at
from .outliers import OTHER_VIEW, horizon, leave_out
from .sums import Sums, Task, add_up

Progress = Callable[[int, int], None]
_In = TypeVar("_In")
_Out = TypeVar("_Out")

_CHUNK = 16
_CHUNK_PIXELS = 6_000_000
# More threads than this wait for each other, and each holds two chunks in memory.
_MOST_WORKERS = 4
_OPENING = 9


@dataclass(frozen=True, eq=False)
class Stream:
    """Frames to pass over, whose first good one is `first` and gives the `view`."""

    frames: Frames
    first: Thermogram
    view: View
    align: bool
    keep_outliers: bool


def open_stream(frames: Frames, *, align: bool, keep_outliers: bool) -> Stream:
    """Find the view that the series is of. Its first pictures may be damaged, spoilt or others."""
    opening: list[tuple[int, Thermogram]] = []
    reasons: list[str | None] = [None] * len(frames.frames)
    wanted = max(1, min(_OPENING, _CHUNK_PIXELS * 4 // int(np.prod(frames.frames[0].shape))))
    for index, frame in enumerate(frames.frames):
        try:
            opening.append((index, frame.load()))
        except InputError as error:
            reasons[index] = str(error).removeprefix(frame.name).strip()
        if len(opening) == wanted:
            break
    if not opening:
        raise nothing_usable(frames.without(reasons).skipped)
    first = opening[0][1]
    for start in range(0 if keep_outliers else len(opening) // 2):
        sample = [(i, frames.frames[index]) for i, (index, _) in enumerate(opening[start:])]
        looks = look_at(sample, View(opening[start][1]), align=align)
        no_air = np.full((len(looks), 1), np.nan)
        judged = leave_out(looks, no_air, ahead=_horizon(frames))
        good = [look for look in judged if isinstance(look, Look)]
        if 2 * len(good) > len(looks):
            # It is on the first frame's pixels even if that one has a passer-by in it.
            first = good[0].thermogram
            for index, _ in opening[:start]:
                reasons[index] = OTHER_VIEW
            break
    return Stream(frames.without(reasons), first, View(first), align, keep_outliers)


def earlier_view(stream: Stream) -> list[Notice]:
    """A warning if the camera moved between a picture before the period and the first in it."""
    earliest, first = stream.frames.earliest, stream.frames.frames[0]
    if earliest is None or earliest is first:
        return []
    (look,) = look_at([(0, earliest)], stream.view, align=True)
    if isinstance(look, Skipped) or look.pose == STILL:
        return []
    message = (
        f"The camera moved by ({-round(look.pose.x)}, {-round(look.pose.y)}) pixels between "
        f"{earliest.name} and {first.name}, the first frame analysed. Regions and maps are on the "
        "latter's pixels: check on the map that the regions lie where you meant."
    )
    return [Notice("first-frame-moved", message)]


def run(stream: Stream, task: Task, *, workers: int | None, progress: Progress | None) -> Sums:
    """Add up all the frames."""
    frames, shape = stream.frames.frames, stream.view.shape
    workers = workers or min(os.cpu_count() or 1, _MOST_WORKERS)
    size = max(1, min(_CHUNK, _CHUNK_PIXELS // (shape[0] * shape[1])))
    total = Sums.zero(task, shape, np.float64)
    with _threads(workers) as pool:
        looks: Iterable[Look | Skipped] = chain.from_iterable(
            _in_order(
                pool,
                lambda chunk: look_at(chunk, stream.view, align=stream.align),
                _chunks(enumerate(frames), size),
                workers,
            )
        )
        if not stream.keep_outliers:
            looks = leave_out(looks, _airs(task, len(frames)), ahead=_horizon(stream.frames))
        chunks = _chunks(looks, size)
        for sums in _in_order(pool, lambda chunk: add_up(chunk, task, shape), chunks, workers):
            total.add(sums)
            if progress:
                progress(len(total.index) + len(total.skipped), len(frames))
    if not total.index:
        raise nothing_usable((*total.skipped, *stream.frames.skipped))
    return total


def nothing_usable(skipped: tuple[Skipped, ...]) -> InputError:
    """The error for a series of which no frame is left."""
    lines = [f"\n  {each.file} {each.reason}" for each in skipped[:3]]
    more = f"\n  and {len(skipped) - 3} more." if len(skipped) > 3 else ""
    return InputError(f"No picture can be used.{''.join(lines)}{more}")


@contextmanager
def _threads(workers: int) -> Iterator[Executor]:
    """A pool that drops its waiting work on an interrupt. OpenCV's own would only compete."""
    # Once glibc has freed a block this large, it reuses smaller ones in place of mapping new pages.
    np.empty(16 << 20, np.uint8)
    pool, usual = ThreadPoolExecutor(workers), cv2.getNumThreads()
    cv2.setNumThreads(0)
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)
        cv2.setNumThreads(usual)


def _horizon(frames: Frames) -> int:
    steps = np.zeros(0) if frames.times is None else np.diff(seconds(frames.times))
    step = float(np.median(steps)) if len(steps) else None
    return horizon(step, int(np.prod(frames.frames[0].shape)))


def _airs(task: Task, count: int) -> NDArray[np.float64]:
    missing = np.full(count, np.nan)
    return np.array([task.readings.given.get(name, missing) for name in ("t_in", "t_out")]).T


def _chunks(items: Iterable[_In], size: int) -> Iterator[list[_In]]:
    source = iter(items)
    while chunk := list(islice(source, size)):
        yield chunk


def _in_order(
    pool: Executor, work: Callable[[_In], _Out], items: Iterable[_In], ahead: int
) -> Iterator[_Out]:
    """Like `pool.map`, which would start on all the items at once and hold their results."""
    started: deque[Future[_Out]] = deque()
    for item in items:
        started.append(pool.submit(work, item))
        if len(started) > ahead:
            yield started.popleft().result()
    while started:
        yield started.popleft().result()
