"""Loading each frame, registering it to the reference image and making its thumbnail."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import cv2
import numpy as np

from qirt._core.arrays import Mask, Picture
from qirt.imaging.edges import correlation, edges_in, reduced
from qirt.imaging.registration import STILL, Pose, ReferenceImage
from radiometry import Frame, InputError, Notice, Skipped, Thermogram

_THUMBNAIL_CELL = 4


@dataclass(frozen=True, eq=False)
class Registered:
    """Frame `index` of the series, on the first frame's pixels, of which it shows those `in_view`.

    `thumbnail` is apparent °C, and `similarity` its `edges`' correlation with the first frame's.
    `span` is its lowest and highest count, found while the pixels are in the processor's cache.
    `doubts` become warnings if the frame is used.
    """

    index: int
    name: str
    thermogram: Thermogram
    pose: Pose
    in_view: Mask | None = field(repr=False)
    thumbnail: Picture = field(repr=False)
    edges: Picture = field(repr=False)
    similarity: float
    span: tuple[int, int]
    doubts: tuple[Notice, ...]


def load_registered(
    frames: Sequence[tuple[int, Frame]], reference: ReferenceImage, *, align: bool
) -> list[Registered | Skipped]:
    """Each of some consecutive frames, registered, or why it can't be loaded."""
    batch: list[Registered | Skipped] = []
    pose, in_view = STILL, None
    for index, frame in frames:
        try:
            thermogram = frame.load()
        except InputError as error:
            batch.append(Skipped(frame.name, str(error).removeprefix(frame.name).strip()))
            continue
        small = reduced(thermogram.pixels)
        detail = reference.filter.detail(thermogram, small)
        edges = edges_in(detail)
        found = reference.locate(detail, edges, pose) if align else STILL
        if found is not None and found != pose:
            pose, in_view = found, None if found == STILL else reference.in_view(found)
        if in_view is not None:
            thermogram = replace(thermogram, pixels=reference.place(thermogram.pixels, pose))
            small = reduced(thermogram.pixels)
            small[reduced(in_view.astype(np.uint16) * 1024) < 1024] = np.nan
            edges = reference.place_edges(edges, pose)
        thumbnail = _thumbnail(small)
        if thermogram.calibration:
            thumbnail = thermogram.planck.temperature(thumbnail).astype(np.float32)
        thumbnail[np.isinf(thumbnail)] = np.nan
        similarity = correlation(edges, reference.edges)
        pixels = thermogram.pixels
        span = (int(pixels.min()), int(pixels.max())) if pixels.dtype == np.uint16 else (0, 0)
        doubts = () if found else (_not_placed(frame.name),)
        batch.append(
            Registered(
                index,
                frame.name,
                thermogram,
                pose,
                in_view,
                thumbnail,
                edges,
                similarity,
                span,
                doubts,
            )
        )
    return batch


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
