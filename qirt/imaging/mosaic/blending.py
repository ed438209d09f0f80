"""The pictures as one: the detail of one picture at each place, on the level of them all."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from itertools import islice

import cv2
import numpy as np

from qirt._core.arrays import Floats, Picture

from .canvas import Box, Canvas, Footprint, sampled
from .levels import Levels
from .patches import Patch
from .seams import choose_pictures

# Gaussian widths in cells: of what is taken from all pictures, and of the change between two.
_LEVEL, _SEAM = 4.0, 0.8
_OTHER_THING = 3.0  # scatters by which a picture differs where it shows something else
_SPARE = 1e-4  # the weight of a picture that is not chosen, which fills the gaps of the others
_AT_ONCE = 4


def blend(
    load: Callable[[int], Picture],
    canvas: Canvas,
    patches: Sequence[Patch],
    levels: Levels,
    pool: Executor,
    step: Callable[[], None],
) -> Picture:
    """The mosaic in °C, NaN outside the pictures, which `load` gives by their numbers."""
    values = [x.values - levels.error(i, x.sources) for i, x in enumerate(patches)]
    shifts = _to_common_level(patches, values, canvas.cells, max(levels.after, 0.01))
    values = [own + shift for own, shift in zip(values, shifts, strict=True)]
    labels = choose_pictures(patches, values, canvas.cells)

    def warped(index: int) -> tuple[Box, Picture, Picture]:
        footprint, cells = canvas.footprints[index], patches[index].box
        rows, columns = (
            slice(side.start * canvas.step, min(side.stop * canvas.step, end))
            for side, end in zip(cells, canvas.shape, strict=True)
        )

        def enlarged(small: Picture) -> Picture:
            large = cv2.resize(small, None, fx=canvas.step, fy=canvas.step)
            return np.asarray(large[: rows.stop - rows.start, : columns.stop - columns.start])

        sources = footprint.sources((rows, columns))
        t = _resampled(load(index), footprint, sources)
        t += enlarged(shifts[index]) - levels.error(index, sources)
        chosen = _smooth((labels[cells] == index).astype(np.float32), _SEAM)
        weight = enlarged((chosen + _SPARE) * (patches[index].merit + _SPARE))
        known = np.isfinite(t)
        return (rows, columns), np.where(known, weight * t, 0), np.where(known, weight, 0)

    total, weights = np.zeros((2, *canvas.shape), np.float32)
    waiting = iter(range(len(patches)))
    while batch := list(islice(waiting, _AT_ONCE)):
        for box, part, weight in pool.map(warped, batch):
            total[box] += part
            weights[box] += weight
            step()
    with np.errstate(invalid="ignore"):
        return np.asarray(total / weights)


def _to_common_level(
    patches: Sequence[Patch], values: Sequence[Picture], cells: tuple[int, int], scatter: float
) -> list[Picture]:
    """The smooth K that bring each picture to the mean of all, in which their errors average."""
    total, weights = np.zeros((2, *cells), np.float32)
    for patch, own in zip(patches, values, strict=True):
        total[patch.box] += np.nan_to_num(own) * patch.merit
        weights[patch.box] += patch.merit
    mean = total / np.maximum(weights, 1e-9)
    shifts = []
    for patch, own in zip(patches, values, strict=True):
        apart = mean[patch.box] - own
        doubt = (np.abs(apart) + patch.roughness / 2) / (_OTHER_THING * scatter)
        trust = np.nan_to_num(1 / (1 + doubt**2) ** 2)
        shifts.append(
            _smooth(np.nan_to_num(apart) * trust, _LEVEL) / (_smooth(trust, _LEVEL) + 0.02)
        )
    return shifts


def _resampled(t: Picture, footprint: Footprint, sources: Picture) -> Picture:
    if footprint.scale < 0.7:  # fine detail would alias
        size = [max(1, round(side * footprint.scale)) for side in t.shape[::-1]]
        t = np.asarray(cv2.resize(t, size, interpolation=cv2.INTER_AREA))
    sharp = sampled(t, footprint.shape, sources, cv2.INTER_CUBIC)
    # A cubic keeps the detail, but overshoots beside an edge, which would pass for a bridge.
    low, high = (
        sampled(
            np.asarray(limit(t, np.ones((3, 3), np.uint8))),
            footprint.shape,
            sources,
            cv2.INTER_NEAREST,
        )
        for limit in (cv2.erode, cv2.dilate)
    )
    sharp = np.clip(sharp, low, high)
    if not np.isfinite(t).all():  # or each gap would grow by the cubic's reach
        gaps = np.isnan(sharp)
        sharp[gaps] = sampled(t, footprint.shape, sources, cv2.INTER_NEAREST)[gaps]
    return sharp


def _smooth(values: Floats, sigma: float) -> Picture:
    return np.asarray(cv2.GaussianBlur(values, (0, 0), sigma), np.float32)
