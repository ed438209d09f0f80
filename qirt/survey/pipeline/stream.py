"""One pass over the frames: register, leave out, add up.

Threads do the first and last step, on chunks of a fixed size that are summed in order, so the
result does not depend on how many there are.
"""

import ctypes
import os
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from itertools import chain, islice
from typing import TypeVar

import numpy as np

from qirt.imaging.threads import thread_pool
from qirt.survey.frames.loading import Registered, load_registered, thumbnail_shape
from qirt.survey.frames.outliers import Context, horizon, leave_out
from qirt.survey.frames.reference import Stream, nothing_usable
from radiometry import Skipped

from .sums import Sums, Task, add_up

Progress = Callable[[int, int], None]
_In = TypeVar("_In")
_Out = TypeVar("_Out")

_CHUNK = 16
_CHUNK_PIXELS = 4_000_000
# More threads than this wait for each other, and each holds two chunks in memory.
_MOST_WORKERS = 4


def run(stream: Stream, task: Task, *, workers: int | None, progress: Progress | None) -> Sums:
    """Add up all the frames."""
    frames, shape = stream.frames.frames, stream.reference.shape
    workers = workers or min(os.cpu_count() or 1, _MOST_WORKERS)
    size = max(1, min(_CHUNK, _CHUNK_PIXELS // (shape[0] * shape[1])))
    total = Sums.zero(task, shape, np.float64)
    with _threads(workers) as pool:
        batch: Iterable[Registered | Skipped] = chain.from_iterable(
            _in_order(
                pool,
                lambda chunk: load_registered(chunk, stream.reference, align=stream.align),
                _chunks(enumerate(frames), size),
                workers,
            )
        )
        if not stream.keep_outliers:
            batch = leave_out(batch, _context(task, stream), ahead=horizon(stream.frames))
        chunks = _chunks(batch, size)
        for sums in _in_order(pool, lambda chunk: add_up(chunk, task, shape), chunks, workers):
            total.add(sums)
            if progress:
                progress(len(total.index) + len(total.skipped), len(frames))
    if not total.index:
        raise nothing_usable((*total.skipped, *stream.frames.skipped))
    return total


@contextmanager
def _threads(workers: int) -> Iterator[Executor]:
    """A pool whose threads' memory is reused, and given back at the end."""
    # Once glibc has freed a block this large, it reuses smaller ones in place of mapping new pages.
    np.empty(16 << 20, np.uint8)
    try:
        with thread_pool(workers) as pool:
            yield pool
    finally:
        # glibc keeps what the threads freed, and the figures' memory would come on top of it.
        if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
            trim(0)


def _context(task: Task, stream: Stream) -> Context:
    missing = np.full(len(stream.frames.frames), np.nan)
    airs = np.array([task.readings.given.get(name, missing) for name in ("t_in", "t_out")]).T
    excluded = list(task.layout.excluded.values())
    foil = task.setup.sources.get("t_reflected")
    outside = any(method.side == "outside" for method in task.methods)
    return Context.of(
        airs,
        thumbnail_shape(stream.reference.edges),
        np.asarray(np.any(excluded, axis=0)) if excluded else None,
        task.layout.objects[foil] if foil and outside else None,
    )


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
