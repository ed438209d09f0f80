"""What looks sharp and is wall all the same: a stud in large pixels, or a joint in the mortar."""

from collections.abc import Iterator

import cv2
import numpy as np

from qirt._core.arrays import Floats, Mask
from qirt.imaging.filters import (
    blurred,
    depth_in,
    from_nearest,
    grown,
    joined_to,
    median_of,
    parts_of,
)
from qirt.imaging.noise import pixel_noise

# m over which a fault's contrast builds up at the least: plasterboard alone spreads it so far.
_LEAST_RISE = 0.028
# m. A line between two parts of the wall that is wider than a pipe and narrower than a door is a
# member of it, even if it lies bare and so is sharp.
_WIDEST_PIPE, WIDEST_MEMBER = 0.12, 0.5
_CUSP = 0.6  # K. A sharp line between them that is fainter is the cusp of a corner
_SLENDER = 3.0  # widths in a line's length
_LARGE = 0.01  # of the picture
_RIM = 4  # cells that an outline adds to each side of a thing
# K. A mark that is fainter is the wall's texture. No fault of an opaque wall is stronger than the
# second in ordinary weather, while people and lamps are.
_TEXTURE, _STRONGEST = 0.3, 10.0
# The share of its contrast by which a fault may vary inside, or overshoot at its rim. Windows and
# doors vary more, for they have frames and reflect.
_EVEN = 0.25

Window = tuple[slice, slice]


def conducted(
    loss: Floats, level: Floats, wall: Mask, scraps: Mask, others: Mask, cell: float
) -> tuple[Mask, Mask]:
    """Beside the `wall`: the faults that conduction can explain, and the marks of its texture.

    `loss` and the wall's `level` are in K. Of the surfaces that are not its own, the `scraps`
    are too small to have been judged, and the `others` are unlike it.
    """
    known, departure, noise = np.isfinite(loss), loss - level, pixel_noise(loss[::2, ::2])
    calm = blurred(departure, 0.7)
    faults, reach = np.zeros_like(wall), max(3, round(2.5 * _LEAST_RISE / cell))
    # Noise frays an outline, and so cuts scraps off the wall beside it.
    texture = joined_to(scraps & (np.abs(calm) < _TEXTURE), grown(wall, 1.5))
    wall = wall | texture
    hidden = _hidden(wall, known)
    wall_like = wall | hidden | (np.abs(calm) < _TEXTURE) & ~others

    def judge(cells: Mask, window: Window, *, line: bool, between: bool = False) -> None:
        values = calm[window][cells]
        low, peak = _ends(values)
        faint = max(-low, peak) < _TEXTURE and not others[window][cells].any()
        texture[window] |= cells & faint
        # A faint stud joins its two bays, while the edge of a poster ends on the wall.
        if faint and not (between and max(np.divide(cells.shape, wall.shape)) > 0.5):
            return
        if -low < _EVEN * peak + noise and peak < _STRONGEST:
            part = np.where(cells, departure[window], np.nan)
            rise = _ends(part[cells])[1]
            # A window falls in two steps, to its frame and to its pane, and each is sharp.
            rise = rise if line else min(rise, _steepest(np.pad(np.nan_to_num(part), 1), reach))
            # The noise's own steps reach about three deviations.
            soft = _steepest(part) - 3 * noise < rise * cell / _LEAST_RISE
            width = np.sum(values > peak / 2) / max(cells.shape) * cell
            if line:
                member = between and (width > _WIDEST_PIPE or peak < _CUSP)
                faults[window] |= cells & (soft or member)
            elif soft:
                # The studs that it touches run on beyond it, and the wall beside them is uneven.
                own = calm[window] + level[window] - median_of(level[window][cells])
                body = _bounds(cells & (calm[window] > peak / 2), window)
                even = _even(own, cells & (calm[window] > _EVEN * peak))
                faults[window] |= cells & (even and not _stands_or_hangs(wall_like, body))

    side = 2 * int(min(WIDEST_MEMBER / cell, max(wall.shape) / 4) / 2 + _RIM) + 1
    # A stud may well have a warm pipe or a cable beside it.
    opposed = grown(calm < -_TEXTURE, 1)
    for along, ruler in enumerate([(side, 1), (1, side)]):
        for cells, window in _parts(_between(wall | hidden, ruler) & known & ~opposed):
            length = cells.shape[1 - along]
            if length > _SLENDER * max(cells.sum() / length - _RIM, _RIM):
                judge(cells, window, line=True, between=True)
    for cells, window in _parts(known & ~wall & ~faults & ~texture):
        judge(cells, window, line=max(cells.shape) ** 2 > 2 * _SLENDER * cells.sum())
    # Two faults whose outlines touch are uneven together, so each is judged again by itself.
    rest = known & ~wall & ~faults & ~texture
    bodies, sizes = parts_of(rest & (np.abs(calm) > _TEXTURE))
    for number in np.flatnonzero(sizes[1:, 4] > _LARGE * rest.size) + 1:
        window = _bounds(cells := rest & grown(bodies == number, _RIM), np.s_[0:, 0:])
        judge(cells[window], window, line=False)
    # Where two faults meet, their flanks add up to a sliver that is steeper than either.
    beside = grown(faults, 1.5)
    for cells, window in _parts(known & ~wall & ~faults & ~texture):
        if beside[window][cells].any() and cells.sum() < 2 * _RIM * max(cells.shape):
            faults[window] |= cells & (not opposed[window][cells].any())
    return faults, texture


def _hidden(wall: Mask, known: Mask) -> Mask:
    """The parts with no value that have mostly wall around them, as a board has."""
    labels, sizes = parts_of(~known)
    if len(sizes) == 1:
        return ~known
    around = known & grown(~known, 2)
    nearest = from_nearest(labels, ~known)[around]
    votes = np.bincount(nearest, np.where(wall[around], 1, -1), len(sizes))
    return np.asarray((votes > 0)[labels] & ~known)


def _between(wall: Mask, ruler: tuple[int, int]) -> Mask:
    """The gaps in the wall that a ruler of these rows and columns spans."""
    margin = max(ruler)
    padded = np.pad(wall, margin).astype(np.uint8)
    closed = cv2.morphologyEx(padded, cv2.MORPH_CLOSE, np.ones(ruler, np.uint8))
    return np.asarray((closed[margin:-margin, margin:-margin] > 0) & ~wall)


def _parts(mask: Mask) -> Iterator[tuple[Mask, Window]]:
    labels, sizes = parts_of(mask)
    for number, (x, y, width, height, _) in enumerate(sizes[1:].tolist(), 1):
        window = slice(y, y + height), slice(x, x + width)
        yield labels[window] == number, window


def _bounds(cells: Mask, window: Window) -> Window:
    """The window around some cells of another."""
    x, y, width, height = cv2.boundingRect(cells.astype(np.uint8))
    top, left = window[0].start + y, window[1].start + x
    return slice(top, top + height), slice(left, left + width)


def _ends(values: Floats) -> tuple[float, float]:
    """The lowest and the highest, short of a stray fiftieth."""
    ordered, stray = np.sort(values), len(values) // 50
    return float(ordered[stray]), float(ordered[-1 - stray])


def _steepest(part: Floats, cells: int = 1) -> float:
    """The most K over so many `cells`, short of a stray one."""
    steps = np.concatenate([np.abs(x[cells:] - x[:-cells]).ravel() for x in (part, part.T)])
    steps = np.sort(steps[np.isfinite(steps)])
    return float(steps[-1 - min(max(part.shape) // 4, len(steps) - 1)]) if steps.size else 0.0


def _even(departure: Floats, cells: Mask) -> bool:
    """Whether what these cells enclose has one level inside, which nothing at its rim exceeds."""
    loops = cv2.findContours(cells.astype(np.uint8), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]
    whole = cv2.drawContours(np.zeros(cells.shape, np.uint8), loops, -1, 1, cv2.FILLED) > 0
    if not (whole := whole & np.isfinite(departure)).any():
        return False
    depth = depth_in(whole)
    low, middle = np.percentile(departure[whole & (depth > depth.max() / 2)], [5, 50])
    return bool(np.percentile(departure[whole], 99) - low < _EVEN * middle)


def _stands_or_hangs(wall: Mask, window: Window) -> bool:
    """Whether it has wall only above, as doors and people have, or spans the top as a ceiling."""
    rows, columns = window
    above, below = (
        part[:, columns].any(axis=0).mean() > 0.5
        for part in (wall[: rows.start], wall[rows.stop :])
    )
    wide = columns.stop - columns.start > wall.shape[1] / 2
    return bool(not below if above else below and wide)
