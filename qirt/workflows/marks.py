"""A screening's findings as lines and labels on the picture's pixels."""

from dataclasses import dataclass
from string import ascii_uppercase
from typing import TYPE_CHECKING, Literal

import cv2
import numpy as np

from qirt._core.arrays import Floats, Mask

if TYPE_CHECKING:
    from qirt.facade import Screening

_LABEL_GAP = 0.06  # of the picture's longer side


@dataclass(frozen=True, eq=False)
class Mark:
    """Closed `loops` of (x, y), and a `label` that stands `at` a point."""

    kind: Literal["linear", "patch", "spot", "region"]
    label: str
    at: tuple[float, float]
    loops: tuple[Floats, ...] = ()


def marks_of(screening: "Screening") -> tuple[Mark, ...]:
    """Each anomaly by its number, and each spot by its letter."""
    view, shape = screening.view, screening.pixels.shape
    marks = [
        Mark("spot", letter, (spot.x + 0.5, spot.y + 0.5))
        for letter, spot in zip(ascii_uppercase, screening.spots, strict=False)
    ]
    pairs = zip(screening.anomalies, screening.outlines, strict=True)
    for number, (anomaly, cells) in enumerate(pairs, 1):
        loops = tuple(map(view.in_picture, traced(cells, convex=anomaly.kind == "linear")))
        if loops:
            inside = view.in_picture(np.argwhere(cells)[:, ::-1] + 0.5)
            marks.append(Mark(anomaly.kind, str(number), _free_place(inside, marks, shape), loops))
    return tuple(marks)


def traced(cells: Mask, *, convex: bool = False) -> list[Floats]:
    """The loops around a mask, along the edges of its cells."""
    # Doubled, a contour through the cells' centres runs within a quarter cell of their edges.
    doubled = cells.repeat(2, 0).repeat(2, 1).astype(np.uint8)
    loops = list(cv2.findContours(doubled, cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)[0])
    if convex and loops:
        loops = [cv2.convexHull(np.vstack(loops))]
    return [(cv2.approxPolyDP(loop, 1, closed=True)[:, 0] + 0.5) / 2 for loop in loops]


def _free_place(inside: Floats, placed: list[Mark], shape: tuple[int, ...]) -> tuple[float, float]:
    """The point nearest a part's middle that keeps its label off the others and in the picture."""
    gap = _LABEL_GAP * max(shape)
    points = np.clip(inside, gap / 2, np.array(shape[::-1]) - gap / 2)
    cost = np.hypot(*(points - inside.mean(axis=0)).T)
    for other in placed:
        cost += 10 * (gap - np.hypot(*(points - other.at).T)).clip(0)
    x, y = points[cost.argmin()].tolist()
    return x, y
