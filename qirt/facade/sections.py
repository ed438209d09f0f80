"""What the sections across a strip say of a line in it: its ends, its slant, and if it is one.

A map is `signed` so that the line, `width` pixels wide, stands `height` K above the plain wall.
"""

from dataclasses import replace

import numpy as np

from qirt._core.arrays import Floats, Mask
from qirt.imaging.filters import filtered, mean_of, median_of
from qirt.imaging.noise import scatter_of

from .strips import Strip, best_run


def rows_alone(rows: Floats, across: Floats, width: float, height: float) -> Mask:
    """The rows in which a line has no patch or other line beside it."""
    middle, *flanks = _middle_and_flanks(rows, across, width)
    flank = np.fmax(*flanks)
    alone = np.isfinite(middle) & ~(flank > 0.6 * np.fmax(middle, height))
    beside = flank[alone & np.isfinite(flank)]
    if beside.size > 10:
        margin = max(0.15 * height, 3 * scatter_of(beside[5:] - beside[:-5]))
        alone &= ~(flank > np.percentile(beside, 25) + margin)
    return np.asarray(alone)


def is_unbroken(signed: Floats, strip: Strip, width: float, height: float) -> bool:
    """Whether it is a line all along, and no chance alignment of other things."""
    across = np.linspace(-1, 1, 41) * (1.25 * width + 3)
    levels = np.array(_middle_and_flanks(strip.sample(signed, across), across, width))
    stretches = np.array([mean_of(part, axis=1) for part in np.array_split(levels, 10, axis=1)])
    middle, *flanks = stretches[np.isfinite(stretches[:, 0])].T
    # A patch may hide one of its flanks for much of the way, but both only briefly.
    one, both = (middle - np.fmax(pick(*flanks), 0) > 0.35 * height for pick in (np.fmin, np.fmax))
    return bool(one.sum() >= 0.7 * len(middle) and both.sum() >= 0.3 * len(middle))


def shape_misfit(rows: Floats, profile: Floats, near: Mask) -> float:
    """K by which a typical stretch differs from the line's profile, in shape and beyond noise.

    A strip that cuts across other things has a different section at each step.
    """
    near = near & np.isfinite(profile)
    misfits = []
    for stretch in np.array_split(rows[:, near], 8):
        halves = [mean_of(half, axis=0) for half in (stretch[::2], stretch[1::2])]
        known = np.isfinite(halves[0] + halves[1])
        shape = profile[near][known]
        if shape.any():
            # The noise of the two halves differs, and drops out of their product.
            odd, even = (h[known] - shape * (h[known] @ shape) / (shape @ shape) for h in halves)
            misfits.append(np.mean(odd * even))
    return float(np.sqrt(max(median_of(np.array(misfits)), 0))) if misfits else 0.0


def level_beside(profile: Floats, across: Floats, way: int, width: float) -> float:
    """The level beside a line."""
    return float(mean_of(profile[(way * across > width + 1) & (way * across <= 1.5 * width + 3)]))


def _middle_and_flanks(rows: Floats, across: Floats, width: float) -> list[Floats]:
    """The level on a line and on each side of it, row by row, with the noise smoothed away."""
    beside = (np.abs(across) > width / 2 + 1 + width / 4) & (np.abs(across) <= 1.25 * width + 3)
    parts = np.abs(across) <= max(width / 3, 0.5), beside & (across < 0), beside & (across > 0)
    levels = np.stack([mean_of(rows[:, part], axis=1) for part in parts], axis=1)
    return list(np.where(np.isnan(levels), np.nan, filtered(levels, np.ones((5, 1)), 0.1)).T)


def to_its_ends(signed: Floats, strip: Strip, width: float, height: float) -> Strip:
    """The strip for as long as the line keeps half of its height."""
    count = int(np.hypot(*signed.shape))
    along = np.arange(-count, count + 1.0) + round((strip.start + strip.end) / 2)
    across = np.linspace(-1, 1, 41) * (1.25 * width + 3)
    middle, *flanks = _middle_and_flanks(strip.sample(signed, across, along), across, width)
    gains = np.clip(middle / height, -1, 2) - 0.5
    covered = np.sum(np.array(flanks) > 0.6 * np.fmax(middle, height), axis=0)
    # Beside a patch a line probably goes on. Within one there is no telling.
    gains = np.minimum(gains, np.choose(covered, [np.inf, 0.05, -0.05]))
    first, last, _ = best_run(np.nan_to_num(gains, nan=-0.02), count)
    return replace(strip, start=float(along[first]), end=float(along[last]))


def straightened(signed: Floats, strip: Strip, width: float, height: float) -> Strip:
    """A wide line's top is flat and says little of its slant, so that is taken from its edges."""
    if width < 6 or strip.length < 2 * width:
        return strip
    across = np.linspace(-1, 1, 61) * (1.25 * width + 3)
    rows = strip.sample(signed, across)
    usable = rows_alone(rows, across, width, height) & np.isfinite(rows).all(axis=1)
    body = np.clip(rows[usable] / height - 0.25, 0, 0.5) + 1e-9
    along = strip.along[usable]
    if len(along) < strip.length / 3:
        return strip
    slope, offset = np.polyfit(along, body @ across / body.sum(axis=1), 1)
    return replace(strip.moved(offset), angle=strip.angle + np.arctan(slope))


def stripes(values: Floats, angle: float) -> float:
    """K by which whole columns or rows of a camera's detector differ, if a line runs along them."""
    if abs(np.sin(2 * angle)) > 0.8:
        return 0.0
    means = mean_of(values, axis=0 if abs(np.sin(angle)) > 0.7 else 1)
    return scatter_of(np.diff(means, 4)) / float(np.sqrt(70))
