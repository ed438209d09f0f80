"""A folder's pictures, sorted into views: the repeats of each make one series."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import cv2
import numpy as np

from qirt._core.arrays import Picture
from qirt.imaging.views import View, is_later, is_repeat, same_view
from radiometry import Frame, InputError, Skipped, Thermogram

# Besides the last view, a picture is compared with this many of the likeliest earlier ones.
_SHORTLIST = 3
_SKETCH = (16, 12)  # cells, each wider than a knock moves the picture
# K. Bare walls have no edges to tell them apart, so no part of one may change by more than this.
_SAME_WARMTH = 0.5


@dataclass(frozen=True, eq=False)
class _Shot:
    """What is kept of a picture to compare others with."""

    frame: Frame
    camera: tuple[object, ...]
    view: View
    warmth: Picture
    sketch: Picture

    @classmethod
    def of(cls, frame: Frame, thermogram: Thermogram) -> "_Shot":
        camera = frame.shape, frame.holds_counts, thermogram.camera, thermogram.serial
        view = View.of(thermogram)
        sample = thermogram.pixels[::4, ::4]
        level = np.median(sample[np.isfinite(sample)]) if np.isfinite(sample).any() else 0
        level = thermogram.planck.temperature(level) if thermogram.calibration else level
        edges = np.sqrt(np.abs(view.slopes))
        sketch = np.concatenate([(x := _cells(each).ravel()) - x.mean() for each in edges])
        sketch /= np.linalg.norm(sketch) or 1
        return cls(frame, camera, view, _cells(view.relief) + np.float32(level), sketch)


@dataclass(eq=False)
class _Group:
    first: _Shot
    latest: _Shot
    frames: list[Frame] = field(default_factory=list)

    def takes(self, shot: _Shot, *, follows: bool) -> bool:
        """Whether a picture repeats this view. It `follows` if no other view came between."""
        if shot.camera != self.first.camera:
            return False
        if shot.view.is_plain and self.latest.view.is_plain:
            return follows and bool(np.abs(shot.warmth - self.latest.warmth).max() < _SAME_WARMTH)
        later = follows and is_later(self.latest.frame.time, shot.frame.time)
        # Sun redraws a view over a day, but only from a tripod can it be followed step by step.
        return is_repeat(self.first.view, shot.view) or (
            follows and same_view(self.latest.view, shot.view, later=later)
        )


def group_views(frames: Iterable[Frame]) -> tuple[list[list[Frame]], list[Skipped]]:
    """The frames of each view, in the order given, and those that can't be read."""
    groups: list[_Group] = []
    skipped: list[Skipped] = []
    last: _Group | None = None
    for frame in frames:
        try:
            shot = _Shot.of(frame, frame.load())
        except InputError as error:
            skipped.append(Skipped(frame.name, str(error).removeprefix(frame.name).strip()))
            continue
        if last is None or not last.takes(shot, follows=True):
            others = [x for x in groups if x is not last and x.first.camera == shot.camera]
            others.sort(key=lambda group: -float(group.first.sketch @ shot.sketch))
            last = next((x for x in others[:_SHORTLIST] if x.takes(shot, follows=False)), None)
        if last is None:
            groups.append(last := _Group(shot, shot))
        last.latest = shot
        last.frames.append(frame)
    return [group.frames for group in groups], skipped


def _cells(picture: Picture) -> Picture:
    return np.asarray(cv2.resize(picture, _SKETCH, interpolation=cv2.INTER_AREA), np.float32)
