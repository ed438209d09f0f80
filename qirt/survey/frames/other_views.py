"""Telling which frames of a series show another view than its first."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import chain, pairwise

import cv2
import numpy as np

from qirt._core.arrays import Mask, Picture
from qirt.imaging.noise import pixel_noise
from qirt.imaging.registration import STILL, Pose
from qirt.imaging.views import KNOCK, View, find_motion, is_later, reach, same_view
from radiometry import Notice, Skipped

from .loading import Registered, moved_on

ANOTHER_VIEW = "another view"
_INSTEAD = (
    "Join overlapping pictures of one wall with `qirt stitch`, or screen each view with "
    "`qirt audit`."
)
# The range of two thumbnails' difference that needs no closer look: in K, that of the faintest
# edge; and in a reduced pixel's noise, what a thousand cells of 16 pixels reach by chance.
_UNCHANGED, _BY_NOISE = 0.08, 2.8
# A camera that has lost more of the first picture than this is sweeping, however slowly.
_LEAST_SHOWN = 0.55
# A contrast on its way to inverting changes by at most this many times its step before or after.
_PACE = 3


def check_views(skipped: Sequence[Skipped], used: Sequence[str]) -> Iterator[Notice]:
    """A warning where the pictures of other views are no fewer than those `used`."""
    others = sum(ANOTHER_VIEW in x.reason or "another size" in x.reason for x in skipped)
    if others >= len(used):
        kept = f"the {len(used)} that show the view of {used[0]}" if len(used) > 1 else used[0]
        yield Notice(
            "different-views",
            f"These pictures are no series: {others} of them show{'s' * (others == 1)} other "
            f"views. The result rests on {kept} alone. {_INSTEAD}",
        )


def check_kept(batch: Sequence[Registered | Skipped]) -> Iterator[Notice]:
    """A warning where half of some frames are of other views, and all are to be used."""
    marked = [x.another_view for x in mark_other_views(batch, ()) if isinstance(x, Registered)]
    if marked and 2 * sum(marked) >= len(marked):
        yield Notice(
            "different-views",
            f"These pictures are no series: of the first {len(marked)}, {sum(marked)} show other "
            f"views, which `keep_outliers` had averaged. The result means nothing. {_INSTEAD}",
        )


def mark_other_views(
    batch: Iterable[Registered | Skipped], free: Sequence[Mask]
) -> Iterator[Registered | Skipped]:
    """The frames in order, each marked if it is of `another_view`. The `free` cells may change."""
    series: _Series | None = None
    for loaded, following in pairwise(chain(batch, [None])):
        if isinstance(loaded, Registered):
            series = series or _Series(loaded, free)
            yield series.take(loaded, following if isinstance(following, Registered) else None)
        elif loaded:
            yield loaded


@dataclass(frozen=True, eq=False)
class _Seen:
    """A view on the first frame's pixels, and the pose in which it was seen."""

    view: View
    pose: Pose


class _Series:
    """What a series' view has looked like.

    Sun and shade redraw a scene over a day, so a frame may match the `latest` alone. But it is laid
    on a `key` frame for as long as one fits, or a slow sweep would pass step by step.
    """

    def __init__(self, loaded: Registered, free: Sequence[Mask]) -> None:
        self.reference = loaded.reference
        self.free = np.zeros(self.reference.edges.shape, bool)
        for cells in free:
            size = self.free.shape[::-1]
            self.free |= cv2.resize(cells.view(np.uint8), size, interpolation=cv2.INTER_NEAREST) > 0
        self.first = self.key = self.latest = _Seen(self.reference.view.without(self.free), STILL)
        self.unchanged = max(_UNCHANGED, _BY_NOISE * pixel_noise(self.reference.view.relief))
        self.checked: Registered | None = None
        self.thumbnails: deque[Picture] = deque(maxlen=2)
        self.time: datetime | None = None

    def take(self, loaded: Registered, following: Registered | None) -> Registered:
        """The next frame, placed better if need be, or marked."""
        later, self.time = is_later(self.time, loaded.time), loaded.time
        if not self._is_unchanged(loaded):
            found = self._match(loaded, later) or self._faded(loaded, following)
            if found is None:
                return replace(loaded, another_view=True)
            self.latest = self._seen(found)
            self.checked, loaded = found if found is loaded else None, found
        self.thumbnails.append(loaded.thumbnail)
        return loaded

    def _is_unchanged(self, loaded: Registered) -> bool:
        if self.checked is None or loaded.pose != self.checked.pose:
            return False
        change = loaded.thumbnail - self.checked.thumbnail
        lowest, highest = np.fmin.reduce(change, None), np.fmax.reduce(change, None)
        return bool(highest - lowest < self.unchanged)

    def _seen(self, loaded: Registered) -> _Seen:
        return _Seen(loaded.view.without(self.free), loaded.pose)

    def _match(self, loaded: Registered, later: bool) -> Registered | None:
        seen = self._seen(loaded)
        for known in dict.fromkeys((self.key, self.latest, self.first)):
            if found := self._laid_on(known, loaded, seen.view, later):
                self.key = known
                return found
        return None

    def _laid_on(
        self, known: _Seen, loaded: Registered, view: View, later: bool
    ) -> Registered | None:
        if same_view(known.view, view, moved=self._between(known.pose, loaded.pose), later=later):
            return loaded
        if (motion := find_motion(known.view, view)) is None:
            return None
        pose = self.reference.followed_by(loaded.pose, motion)
        moved = self._between(known.pose, pose)
        if not same_view(known.view, view.moved(motion), moved=moved, later=later):
            return None
        if not loaded.aligned:
            shape = view.relief.shape
            return loaded if reach(motion, shape) <= KNOCK * max(shape) else None
        placed = moved_on(loaded, pose)
        return placed if placed.in_view is None or placed.in_view.mean() > _LEAST_SHOWN else None

    def _between(self, one: Pose, other: Pose) -> float:
        move = Pose(other.x - one.x, other.y - one.y, other.angle - one.angle)
        return float(move.reach(self.reference.shape) / self.reference.factor)

    def _faded(self, loaded: Registered, following: Registered | None) -> Registered | None:
        """The frame, if a contrast fades from it or into it at the pace of the step beside."""
        view = self._seen(loaded).view
        if not self.thumbnails or not (view.is_plain or self.latest.view.is_plain):
            return None
        steps = [self.thumbnails[1] - self.thumbnails[0]] if len(self.thumbnails) > 1 else []
        if following and not view.is_plain and same_view(view, self._seen(following).view):
            steps.append(following.thumbnail - loaded.thumbnail)
        step = np.nan_to_num(loaded.thumbnail - self.thumbnails[-1]).std()
        return loaded if any(step < _PACE * np.nan_to_num(x).std() for x in steps) else None
