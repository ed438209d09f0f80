"""Loading each frame, registering it to the reference image and making its thumbnail."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property

import cv2
import numpy as np

from qirt._core.arrays import Mask, Picture
from qirt.imaging.edges import reduced, wholly
from qirt.imaging.registration import STILL, Pose, ReferenceImage
from qirt.imaging.tracking import Tracker
from qirt.imaging.views import View
from radiometry import Frame, InputError, Notice, Skipped, Thermogram

_THUMBNAIL_CELL = 4


@dataclass(frozen=True, eq=False)
class Registered:
    """Frame `index` of the series, on the first frame's pixels, of which it shows those `in_view`.

    `thumbnail` is apparent °C. `span` is its lowest and highest count, found while the pixels are
    in the processor's cache. `doubts` become warnings if the frame is used. Unless it is to be
    `aligned` to the `reference`, it is left as it lies.
    """

    index: int
    frame: Frame
    thermogram: Thermogram
    pose: Pose
    in_view: Mask | None = field(repr=False)
    thumbnail: Picture = field(repr=False)
    span: tuple[int, int]
    reference: ReferenceImage = field(repr=False)
    aligned: bool
    doubts: tuple[Notice, ...] = ()
    another_view: bool = False

    @property
    def name(self) -> str:
        """The frame's."""
        return self.frame.name

    @property
    def time(self) -> datetime | None:
        """When it was taken."""
        return self.frame.time

    @cached_property
    def view(self) -> View:
        """What it shows of the first frame's pixels."""
        return View.of(self.thermogram, self.in_view)


def load_registered(
    frames: Sequence[tuple[int, Frame]], reference: ReferenceImage, *, align: bool
) -> list[Registered | Skipped]:
    """Each of some consecutive frames, registered, or why it can't be loaded."""
    batch: list[Registered | Skipped] = []
    tracker, pose = Tracker(reference), STILL
    in_view = inner = None
    for index, frame in frames:
        try:
            thermogram = frame.load()
        except InputError as error:
            batch.append(Skipped(frame.name, str(error).removeprefix(frame.name).strip()))
            continue
        small, span = reduced(thermogram.pixels), _span(thermogram)
        found = not align or tracker.follow(thermogram, small)
        if tracker.pose != pose:
            pose = tracker.pose
            in_view = None if pose == STILL else reference.in_view(pose)
            inner = None if in_view is None else wholly(in_view)
        if inner is not None:
            thermogram, small = _placed(thermogram, reference, pose, inner)
        thumbnail, doubts = _thumbnail(thermogram, small), () if found else (_not_placed(frame),)
        batch.append(
            Registered(
                index, frame, thermogram, pose, in_view, thumbnail, span, reference, align, doubts
            )
        )
    return batch


def moved_on(loaded: Registered, pose: Pose) -> Registered:
    """A frame in a better pose than that which the reference image gave it."""
    if pose == loaded.pose:
        return loaded
    try:
        thermogram = loaded.thermogram if loaded.in_view is None else loaded.frame.load()
    except InputError:
        return loaded
    in_view = loaded.reference.in_view(pose)
    thermogram, small = _placed(thermogram, loaded.reference, pose, wholly(in_view))
    thumbnail = _thumbnail(thermogram, small)
    return replace(
        loaded, thermogram=thermogram, pose=pose, in_view=in_view, thumbnail=thumbnail, doubts=()
    )


def thumbnail_shape(small: Picture) -> tuple[int, int]:
    """The rows and columns of a reduced picture's thumbnail."""
    rows, columns = (max(1, size // _THUMBNAIL_CELL) for size in small.shape)
    return rows, columns


def _span(thermogram: Thermogram) -> tuple[int, int]:
    pixels = thermogram.pixels
    lowest, highest, *_ = cv2.minMaxLoc(pixels) if pixels.dtype == np.uint16 else (0, 0)
    return int(lowest), int(highest)


def _placed(
    thermogram: Thermogram, reference: ReferenceImage, pose: Pose, inner: Mask
) -> tuple[Thermogram, Picture]:
    thermogram = replace(thermogram, pixels=reference.place(thermogram.pixels, pose))
    small = np.where(inner, reduced(thermogram.pixels), np.float32(np.nan))
    return thermogram, small


def _not_placed(frame: Frame) -> Notice:
    return Notice(
        "not-aligned",
        f"From {frame.name} on, some frames share too few edges with the first to be aligned to "
        "it, and were taken not to have moved. If the camera did move, the regions miss their "
        "objects: check on the map that edges are sharp.",
    )


def _thumbnail(thermogram: Thermogram, small: Picture) -> Picture:
    cells = cv2.resize(small, thumbnail_shape(small)[::-1], interpolation=cv2.INTER_AREA)
    thumbnail = np.asarray(
        thermogram.planck.temperature(cells) if thermogram.calibration else cells, np.float32
    )
    thumbnail[np.isinf(thumbnail)] = np.nan
    return thumbnail
