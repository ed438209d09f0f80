"""Threads of our own, with which OpenCV's would only compete."""

import threading
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager

import cv2

_LOCK = threading.Lock()
# OpenCV's count of threads is the whole process's. Each open pool holds the one to go back to.
_USUAL: list[int] = []


@contextmanager
def thread_pool(workers: int) -> Iterator[Executor]:
    """A pool that drops its waiting work on an interrupt. Any number may be open at once."""
    pool = ThreadPoolExecutor(workers)
    with _LOCK:
        _USUAL.append(_USUAL[0] if _USUAL else cv2.getNumThreads())
        if len(_USUAL) == 1:
            cv2.setNumThreads(0)
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)
        with _LOCK:
            usual = _USUAL.pop()
            if not _USUAL:
                cv2.setNumThreads(usual)
