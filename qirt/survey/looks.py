"""The first look at each frame: load it, place it on the first one and make its thumbnail."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import cv2
import numpy as np

from radiometry import Frame, InputError, Notice, Skipped, Thermogram

from .alignment import STILL, Pose, View
from .edges import Picture, edges_in, likeness, reduced
from .regions import Mask

_THUMBNAIL_CELL = 4


@dataclass(frozen=True, eq=False)
class Look:
    """Frame `index` of the series, on the first frame's pixels, of which it shows those `seen`.

    `thumbnail` is apparent °C, and `match` the likeness of its `edges` to the first frame's.
    `span` is its lowest and highest count, found while the pixels are in the processor's cache.
    `doubts` become warnings if the frame is used.
    """

    index: int
    name: str
    thermogram: Thermogram
    pose: Pose
    seen: Mask | None = field(repr=False)
    thumbnail: Picture = field(repr=False)
    edges: Picture = field(repr=False)
    match: float
    span: tuple[int, int]
    doubts: tuple[Notice, ...]


def look_at(
    frames: Sequence[tuple[int, Frame]], view: View, *, align: bool
) -> list[Look | Skipped]:
    """A look at each of some consecutive frames, or why there is none."""
    looks: list[Look | Skipped] = []
    pose, seen = STILL, None
    for index, frame in frames:
        try:
            thermogram = frame.load()
        except InputError as error:
            looks.append(Skipped(frame.name, str(error).removeprefix(frame.name).strip()))
            continue
        small = reduced(thermogram.pixels)
        detail = view.filter.detail(thermogram, small)
        edges = edges_in(detail)
        found = view.locate(detail, edges, pose) if align else STILL
        if found is not None and found != pose:
            pose, seen = found, None if found == STILL else view.seen(found)
        if seen is not None:
            thermogram = replace(thermogram, pixels=view.place(thermogram.pixels, pose))
            small = reduced(thermogram.pixels)
            small[reduced(seen.astype(np.uint16) * 1024) < 1024] = np.nan
            edges = view.place_edges(edges, pose)
        thumbnail = _thumbnail(small)
        if thermogram.calibration:
            thumbnail = thermogram.planck.temperature(thumbnail).astype(np.float32)
        thumbnail[np.isinf(thumbnail)] = np.nan
        match = likeness(edges, view.edges)
        pixels = thermogram.pixels
        span = (int(pixels.min()), int(pixels.max())) if pixels.dtype == np.uint16 else (0, 0)
        doubts = () if found else (_not_placed(frame.name),)
        looks.append(
            Look(index, frame.name, thermogram, pose, seen, thumbnail, edges, match, span, doubts)
        )
    return looks


def thumbnail_shape(small: Picture) -> tuple[int, int]:
    """The rows and columns of a reduced picture's thumbnail."""
    rows, columns = (max(1, size // _THUMBNAIL_CELL) for size in small.shape)
    return rows, columns


def _not_placed(name: str) -> Notice:
    return Notice(
        "not-aligned",
        f"From {name} on, some frames share too few edges with the first to be aligned to it, and "
        "were taken not to have moved. If the camera did move, the regions miss their objects: "
        "check on the map that edges are sharp.",
    )


def _thumbnail(small: Picture) -> Picture:
    rows, columns = thumbnail_shape(small)
    return np.asarray(cv2.resize(small, (columns, rows), interpolation=cv2.INTER_AREA), np.float32)
