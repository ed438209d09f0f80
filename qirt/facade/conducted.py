"""What looks sharp and is wall all the same: a stud in large pixels, or a joint in the mortar."""

from collections.abc import Iterator

import cv2
import numpy as np

from qirt._core.arrays import Floats, Mask
from qirt.imaging.filters import blurred, distance_to, parts_of
from qirt.imaging.noise import pixel_noise

# m over which a fault's contrast builds up at the least: plasterboard alone spreads it so far.
_LEAST_RISE = 0.025
# A step that makes this much of its rise from one cell to the next shows no blur at all.
_UNBLURRED = 0.85
# m. What is narrower, lies between two parts of the wall and is this many times as long, is a line.
_WIDEST_MEMBER, _SLENDER = 0.4, 3.0
# K. A line that is fainter is the wall's texture. No fault of an opaque wall is stronger than the
# second in ordinary weather, while people and lamps are.
_TEXTURE, _STRONGEST = 0.3, 8.0
# The share of its contrast by which a fault may vary inside, or overshoot at its rim. Windows and
# doors vary more, for they have frames and reflect.
_EVEN = 0.25

Window = tuple[slice, slice]


def conducted(loss: Floats, level: Floats, wall: Mask, surfaces: Mask, cell: float) -> Mask:
    """The cells beside the `wall` whose departure from its `level` conduction can explain.

    `loss` and `level` are in K, and `surfaces` are the cells that lie between outlines.
    """
    known = np.isfinite(loss)
    departure = loss - level
    noise = pixel_noise(loss)
    # Noise would pass for steepness, and is smoothed only where it is strong enough to.
    calm = blurred(departure, 0.7)
    found = np.zeros_like(wall)

    def judge(cells: Mask, window: Window, line: bool) -> None:
        values = calm[window][cells]
        low, peak = np.percentile(values, [2, 98])
        if max(-low, peak) < _TEXTURE and not surfaces[window][cells].any():
            found[window] |= cells
        elif -low < _EVEN * peak + noise and peak < _STRONGEST:
            part = np.where(cells, departure[window], np.nan)
            # The noise's own steps reach about this far.
            rise = (_steepest(part) - 3 * noise) / np.nanpercentile(part, 98)
            if rise < cell / _LEAST_RISE and (line or (rise < _UNBLURRED and _even(values, cells))):
                found[window] |= cells

    # The outlines on its two sides add about four cells each to a member's width.
    side = 2 * int(min(_WIDEST_MEMBER / cell, max(wall.shape) / 8) / 2 + 4) + 1
    for along, ruler in enumerate([(side, 1), (1, side)]):
        closed = cv2.morphologyEx(wall.astype(np.uint8), cv2.MORPH_CLOSE, np.ones(ruler, np.uint8))
        for cells, window in _parts((closed > 0) & known & ~wall):
            length = cells.shape[1 - along]
            if length**2 > _SLENDER * cells.sum():
                judge(cells, window, line=True)
    for cells, window in _parts(known & ~wall & ~found):
        judge(cells, window, line=max(cells.shape) ** 2 > 2 * _SLENDER * cells.sum())
    return found


def _parts(mask: Mask) -> Iterator[tuple[Mask, Window]]:
    labels, sizes = parts_of(mask)
    for number, (x, y, width, height, _) in enumerate(sizes[1:], 1):
        window = slice(y, y + height), slice(x, x + width)
        yield labels[window] == number, window


def _steepest(part: Floats) -> float:
    """The K from one cell to the next, short of a stray cell."""
    steps = np.concatenate([np.abs(np.diff(part, axis=axis)).ravel() for axis in (0, 1)])
    steps = np.sort(steps[np.isfinite(steps)])
    return float(steps[-1 - min(max(part.shape) // 4, len(steps) - 1)]) if steps.size else 0.0


def _even(values: Floats, cells: Mask) -> bool:
    """Whether a part has one level inside, which nothing at its rim exceeds."""
    depth = distance_to(np.pad(~cells, 1, constant_values=True))[1:-1, 1:-1][cells]
    low, middle = np.percentile(values[depth > depth.max() / 2], [5, 50])
    return bool(np.percentile(values, 99) - low < _EVEN * middle)
