"""Telling frames that something spoilt from frames in which the wall really changed.

A spoilt frame differs abruptly from the last good ones, by far more than frames usually do, and
the series soon returns to how it was. A change that builds up or that stays is real.
"""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from radiometry import Skipped

from .alignment import Picture, likeness, strength
from .looks import Look

LEAST_JUMP = 0.5  # K, of the whole picture
LEAST_INTRUSION = 1.5  # K
LEAST_SHARE = 0.004  # of the picture
TIMES_USUAL = 8
# Below this likeness of their edges, two pictures are not of one view.
SAME_VIEW, SAME_OUTLINES = 0.5, 0.25
_PLAIN_EDGES = 0.005
_PAST = 16

OTHER_VIEW = "shows another view than the frames before it. Analyse each view on its own."


def horizon(step: float | None, pixels: int) -> int:
    """How many frames, `step` s apart, a disturbance may last: two hours, memory allowing."""
    return int(max(3, min(32, 7200 / (step or 1), 40e6 / pixels)))


def leave_out(
    looks: Iterable[Look | Skipped], airs: NDArray[np.float64], *, ahead: int
) -> Iterator[Look | Skipped]:
    """The looks in order, with the spoilt ones as Skipped. Only `ahead` of them are held.

    `airs` has a row of logged air temperatures for each frame, NaN where there are none.
    """
    # A state that lasts no longer than this at either end of the series counts as passing.
    brief = min(8, ahead // 2, len(airs) // 4)
    source = iter(looks)
    waiting = deque(islice(source, ahead))
    past: deque[tuple[int, Picture]] = deque(maxlen=_PAST)
    last: Look | None = None
    while waiting:
        waiting.extend(islice(source, 1))
        look = waiting.popleft()
        if isinstance(look, Look):
            reason = None
            if last is None or not _within(look.thumbnail - last.thumbnail, LEAST_JUMP):
                future = [(w.index, w.thumbnail) for w in waiting if isinstance(w, Look)]
                reason = _passing_change(look, past, future, airs, brief)
            if reason := reason or _other_view(look, last):
                yield Skipped(look.name, reason)
                continue
            past.append((look.index, look.thumbnail))
            last = look
        yield look


def _within(change: Picture, limit: float) -> bool:
    return not (np.abs(change) > limit).any()


def _other_view(look: Look, last: Look | None) -> str | None:
    # Sun and shade redraw a scene over a day, but not between one frame and the next.
    if last is None or look.match >= SAME_VIEW or likeness(look.edges, last.edges) >= SAME_VIEW:
        return None
    if max(strength(look.edges), strength(last.edges)) < _PLAIN_EDGES:
        return None
    # Sunrise inverts some contrasts and not others, but leaves the edges where they are.
    here, there = (_outlines(each.edges) for each in (look, last))
    return OTHER_VIEW if likeness(here, there) < SAME_OUTLINES else None


def _outlines(edges: Picture) -> Picture:
    size = np.sqrt(np.abs(edges))
    return np.asarray(cv2.blur(size, (3, 3)) - cv2.blur(size, (21, 21)), np.float32)


def _passing_change(
    look: Look,
    past: Sequence[tuple[int, Picture]],
    future: Sequence[tuple[int, Picture]],
    airs: NDArray[np.float64],
    brief: int,
) -> str | None:
    if len(past) + len(future) < 2:
        return None
    basis = list(past)[-3:] or future[: max(2, 2 * brief + 1)]
    baseline = _median(np.array([picture for _, picture in basis]), axis=0)
    window = [*past, (look.index, look.thumbnail), *future]
    departures = np.array([picture for _, picture in window]) - baseline
    levels = _median(departures.reshape(len(window), -1), axis=1)
    patterns = departures - levels[:, None, None]
    now = len(past)

    def passes(departure: NDArray[Any]) -> bool:
        """Whether a departure from the baseline comes at once, and is not there to stay."""
        share = departure / departure[now]
        if not (np.abs(np.diff(share[max(now - 1, 0) : now + brief + 2])) > 0.5).any():
            return False
        return bool(len(future) < max(brief, 1) or np.mean(share[now + 1 :] < 0.5) >= 0.25)

    def usual(values: NDArray[Any]) -> NDArray[Any]:
        """The usual step between the other frames."""
        return _median(np.abs(np.diff(np.delete(values, now, axis=0), axis=0)), axis=0)

    pattern = patterns[now]
    limit = np.fmax(
        TIMES_USUAL * usual(patterns), TIMES_USUAL * _median(np.abs(pattern).ravel(), 0)
    )
    # A fraction of a pixel's movement changes the cells on a strong edge.
    contrast = cv2.morphologyEx(np.nan_to_num(baseline), cv2.MORPH_GRADIENT, np.ones((3, 3)))
    odd = np.abs(pattern) > np.fmax(limit, LEAST_INTRUSION + 0.15 * contrast)
    if odd.sum() >= max(2, LEAST_SHARE * odd.size) and passes(
        _median(patterns[:, odd] * np.sign(pattern[odd]), axis=1)
    ):
        return (
            f"differs from the frames around it by up to {np.abs(pattern[odd]).max():.0f} K over "
            f"{max(odd.mean(), 0.01):.0%} of the picture: someone or something is in the view."
        )
    jump = float(levels[now])
    weather = airs[look.index] - _median(airs[[index for index, _ in basis]], axis=0)
    if (
        abs(jump) > max(LEAST_JUMP, TIMES_USUAL * float(usual(levels)))
        and not (weather / jump > 0.5).any()
        and passes(levels)
    ):
        if look.match < SAME_VIEW and strength(look.edges) > _PLAIN_EDGES:
            return OTHER_VIEW
        return (
            f"is {abs(jump):.1f} K {'warmer' if jump > 0 else 'colder'} all over than the frames "
            "around it, while the air is not: the camera's reading jumped."
        )
    return None


def _median(values: NDArray[Any], axis: int) -> NDArray[Any]:
    """Median that ignores NaN, without the warning and the cost of numpy's."""
    ordered = np.sort(values, axis=axis)
    count = np.sum(ordered == ordered, axis=axis, keepdims=True)
    lower, upper = (
        np.take_along_axis(ordered, np.maximum(rank, 0), axis)
        for rank in ((count - 1) // 2, count // 2)
    )
    return np.asarray(((lower + upper) / 2).squeeze(axis))
