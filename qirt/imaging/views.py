"""Whether two pictures show the same view, so that they may be averaged.

They do unless their edges differ by more than noise and too little of them is shared. Upright and
level edges are compared apart, because studs make any two walls look alike in the one, and the
sensor's stripes any two pictures. A featureless wall can't be told from another.
"""

import math
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cache, cached_property

import cv2
import numpy as np
from numpy.typing import NDArray

from qirt._core.arrays import Mask, Picture
from radiometry import Thermogram

from .edges import cross_correlation, reduced, relief_of, wholly

Motion = NDArray[np.float64]

_SMOOTHING = 1.5  # reduced pixels
_RIM = 4  # reduced pixels at the border, which the smoothing spoils
# In K of a sharp step: the faintest edge, and the most that noise mimics.
_FAINTEST, _ROUGHEST = 0.06, 0.3
_SAMPLED = 3  # every third pixel is plenty to fit the camera's shading to
_SIGNIFICANT = 4  # standard deviations
_QUARTILE = 0.32  # standard deviations, which a quarter of normal noise stays within
# Edges count alike above this many times the faintest, so that a lamp can't outweigh the wall.
_SATURATION = 4
# Shares of the picture: a line a tenth of its width long, and enough to know a view by.
_LEAST_EDGE, _LANDMARK = 0.002, 0.01
# Shares of the picture's width. Under the first the camera stood still. Up to the second it was
# knocked or held by hand; beyond that it may have been carried on.
_STILL, KNOCK = 0.01, 0.06
# Correlations of the edges. Real pictures from places a step apart reach 0.6 to 0.9, as near things
# shift against far ones. A real scene keeps 0.6 over most hours of a sunny day.
_HOURS_LATER, _ALIKE, _IDENTICAL = 0.6, 0.85, 0.92
_TIME_TO_CHANGE = timedelta(minutes=10)
# Of one picture's edges with the other's at those places, where something was added to the view.
_KEPT = 0.75
# Sunrise leaves 0.3 of the correlation of a real scene's unsigned edges. It must also stand this
# many standard deviations above those at other shifts, which a chance fit of studs does not.
_REDRAWN, _PEAK = 0.2, 5


@dataclass(frozen=True, eq=False)
class View:
    """A reduced picture in K, of which the pixels that are not `known` hold a stand-in."""

    relief: Picture
    known: Mask

    @classmethod
    def of(cls, thermogram: Thermogram, shown: Mask | None = None) -> "View":
        """That of a picture, or of those of its pixels that are `shown`."""
        small = reduced(thermogram.pixels)
        known = np.isfinite(small)
        if shown is not None:
            known &= wholly(shown)
        return cls(relief_of(thermogram, small), known)

    @cached_property
    def slopes(self) -> Picture:
        """`[axis, y, x]`: the upright and the level edges, in K of a sharp step."""
        # The median takes out dead pixels, which every picture of a camera shares.
        smooth = cv2.GaussianBlur(cv2.medianBlur(self.relief, 3), (0, 0), _SMOOTHING)
        scale = _SMOOTHING * math.sqrt(2 * math.pi) / 8
        slopes = np.array([cv2.Sobel(smooth, -1, x, 1 - x, scale=scale) for x in (1, 0)])
        return np.array([each - _shading(each) for each in slopes], np.float32)

    @cached_property
    def faintest(self) -> Picture:
        """The faintest edge in each of the `slopes` that is not noise or the sensor's stripes."""
        return _above_noise(self.relief, self.slopes).clip(_FAINTEST, _ROUGHEST)

    @cached_property
    def inner(self) -> Mask:
        """Where the `slopes` hold."""
        square = np.ones((2 * _RIM + 1,) * 2, np.uint8)
        return cv2.erode(self.known.view(np.uint8), square, borderValue=(0,)).view(bool)

    @property
    def is_plain(self) -> bool:
        """Whether it has too few edges to say what it shows."""
        return not _notable((np.abs(self.slopes) > self.faintest).any(axis=0) & self.inner)

    def without(self, pixels: Mask) -> "View":
        """Itself, less some pixels that may change freely."""
        return View(self.relief, self.known & ~pixels)

    def moved(self, motion: Motion) -> "View":
        """Itself on the pixels of a view from which its content has moved by `motion`."""
        size, inverse = self.relief.shape[::-1], cv2.WARP_INVERSE_MAP
        flags, border = cv2.INTER_LINEAR | inverse, cv2.BORDER_REPLICATE
        relief = cv2.warpAffine(self.relief, motion, size, flags=flags, borderMode=border)
        shown = cv2.warpAffine(self.known.view(np.uint8), motion, size, flags=inverse)
        return View(np.asarray(relief, np.float32), shown.view(bool))


def same_view(first: View, second: View, *, moved: float = 0, later: bool = False) -> bool:
    """Whether two views are one as they lie, once a move of `moved` pixels has been taken out.

    `later` says that they follow each other in a series, with time for the scene to change.
    """
    if first.relief.shape != second.relief.shape:
        return False
    if min(first.relief.shape) <= 4 * _RIM:
        return True
    inner, faintest = first.inner & second.inner, np.maximum(first.faintest, second.faintest)
    # Stripes that both pictures share cancel, and leave fainter changes to be seen.
    between = _above_noise(first.relief - second.relief, first.slopes - second.slopes)
    finest = np.clip(between / math.sqrt(2), _FAINTEST, faintest)
    one, other = (each.slopes * (inner / finest) for each in (first, second))
    axes = [i for i in (0, 1) if _notable(np.abs(one[i] - other[i]) > math.sqrt(2))]
    share = moved / max(inner.shape)
    least = _IDENTICAL if share > KNOCK else _HOURS_LATER if later else _ALIKE
    if all(_Edges(one[i], other[i]).likeness() >= least for i in axes):
        return True
    if share > _STILL:
        return False
    one, other = (each * (finest / faintest) for each in (one, other))
    changed = [_Edges(one[i], other[i]) for i in axes]
    return _is_added_to(changed, one, other) or _is_redrawn(changed, one, other)


def is_later(before: datetime | None, after: datetime | None) -> bool:
    """Whether sun and weather have had time to change a scene between two pictures."""
    if before is None or after is None:
        return False
    return after.replace(tzinfo=None) - before.replace(tzinfo=None) >= _TIME_TO_CHANGE


def find_motion(first: View, second: View) -> Motion | None:
    """The shift and turn, from the first's pixels to the second's, in which they fit best."""
    if first.relief.shape != second.relief.shape or first.is_plain or second.is_plain:
        return None
    faintest = np.maximum(first.faintest, second.faintest)
    one, other = (_saturated(np.where(x.inner, x.slopes / faintest, 0)) for x in (first, second))
    # Each way counts alike, or studs would leave no say to what lies between them.
    scores = sum(
        cross_correlation(b, a) / (cv2.norm(a) * cv2.norm(b) + _LEAST_EDGE * a.size)
        for a, b in zip(one, other, strict=True)
    )
    rows, columns = (size // 2 for size in np.shape(scores))
    row, column = divmod(int(np.argmax(scores)), 2 * columns + 1)
    motion = np.array([[1, 0, column - columns], [0, 1, row - rows]], np.float32)
    stop = (cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 12, 1e-3)
    sizes = np.abs(one).sum(axis=0), np.abs(other).sum(axis=0)
    try:
        shown = second.inner.view(np.uint8)
        fit = cv2.findTransformECC(*sizes, motion.copy(), cv2.MOTION_EUCLIDEAN, stop, shown, 3)[1]
    except cv2.error:  # as it says that the pictures are unrelated
        fit = motion
    return np.asarray(fit, np.float64)


def reach(motion: Motion, shape: tuple[int, ...]) -> float:
    """The most pixels by which a motion moves a corner of a picture of this `shape`."""
    corners = np.array([[x, y, 1] for x in (0, shape[1]) for y in (0, shape[0])])
    return float(np.hypot(*(motion @ corners.T - corners.T[:2])).max())


def is_repeat(first: View, second: View, *, later: bool = False) -> bool:
    """Whether a picture shows the whole of another's view again, perhaps after a knock."""
    if same_view(first, second, later=later):
        return True
    if (motion := find_motion(first, second)) is None:
        return False
    moved = reach(motion, first.relief.shape)
    near = moved <= KNOCK * max(first.relief.shape)
    return near and same_view(first, second.moved(motion), moved=moved, later=later)


class _Edges:
    """Two pictures' slopes one way, in units of the faintest edge."""

    def __init__(self, one: Picture, other: Picture) -> None:
        self.pair = _saturated(one), _saturated(other)
        self.places = np.abs(one) > 1, np.abs(other) > 1

    def likeness(self) -> float:
        """Their correlation where either has an edge, even if some contrasts have inverted."""
        return max(self._correlation(self.places[0] | self.places[1]), self.unsigned)

    def keeps(self, index: int) -> bool:
        """Whether the edges of the one at `index` are in the other too."""
        return not _notable(self.places[index]) or self._correlation(self.places[index]) >= _KEPT

    @cached_property
    def unsigned(self) -> float:
        return _correlation(*(_outlines(each) for each in self.pair))

    def _correlation(self, where: Mask) -> float:
        return abs(_correlation(self.pair[0][where], self.pair[1][where]))


def _is_added_to(changed: list[_Edges], one: Picture, other: Picture) -> bool:
    """Whether one picture has clear edges and all are in the other, which only holds more."""
    return any(
        (np.abs(slopes) > 2).any(axis=0).mean() > _LANDMARK and all(x.keeps(i) for x in changed)
        for i, slopes in enumerate((one, other))
    )


def _is_redrawn(changed: list[_Edges], one: Picture, other: Picture) -> bool:
    """Whether edges lie where they did, far beyond chance, though sun or frost changed them."""
    if any(all(map(_notable, x.places)) and x.unsigned < _REDRAWN for x in changed):
        return False
    here, there = (_outlines(_saturated(np.hypot(*each))) for each in (one, other))
    scores = cross_correlation(here, there)
    unmoved = scores[scores.shape[0] // 2, scores.shape[1] // 2]
    chance = math.sqrt(np.mean(scores**2))
    stands_out = unmoved > _PEAK * chance and unmoved > _IDENTICAL * scores.max()
    return bool(stands_out and _correlation(here, there) >= _REDRAWN)


def _above_noise(relief: Picture, slopes: Picture) -> Picture:
    """For each way, the slope that noise and the sensor's stripes do not reach."""
    # Noise is alike both ways, and a scene leaves a quarter of one way flat.
    noise = min(_quantile(np.abs(each[::2, ::2]), 0.25) for each in slopes) / _QUARTILE
    deviations = [math.hypot(noise, _stripes(relief, axis)) for axis in (0, 1)]
    return _SIGNIFICANT * np.array(deviations, np.float32)[:, None, None]


def _shading(slopes: Picture) -> Picture:
    """The smooth part of some slopes, as a cubic that edges hardly pull at."""
    (down, fit_down), (across, fit_across) = (_cubic(size) for size in slopes.shape)
    sample, terms = slopes[::_SAMPLED, ::_SAMPLED], np.zeros((4, 4), np.float32)
    for limit in (_ROUGHEST, _FAINTEST, _FAINTEST / 2):
        rest = sample - down[::_SAMPLED] @ terms @ across[::_SAMPLED].T
        terms += fit_down @ rest.clip(-limit, limit) @ fit_across.T
    return down @ terms @ across.T


@cache
def _cubic(size: int) -> tuple[Picture, Picture]:
    powers = np.vander(np.linspace(-1, 1, size), 4).astype(np.float32)
    return powers, np.linalg.pinv(powers[::_SAMPLED]).astype(np.float32)


def _stripes(relief: Picture, axis: int) -> float:
    """The standard deviation that independent offsets of the columns or rows give the slopes."""
    steps = np.abs(np.diff(relief.mean(axis=axis), 2))
    # A second difference has √6 of their deviation, and a slope 0.7.
    return 0.7 * _quantile(steps, 0.25) / _QUARTILE / math.sqrt(6)


def _quantile(values: Picture, share: float) -> float:
    rank = int(share * values.size)
    return float(np.partition(values.ravel(), rank)[rank])


def _saturated(slopes: Picture) -> Picture:
    return slopes.clip(-_SATURATION, _SATURATION)


def _outlines(slopes: Picture) -> Picture:
    size = (np.abs(slopes) - 1).clip(0)
    return np.asarray(size - cv2.blur(size, (21, 21)), np.float32)


def _correlation(one: Picture, other: Picture) -> float:
    norms = float(np.linalg.norm(one) * np.linalg.norm(other))
    return float(np.vdot(one, other)) / norms if norms else 0.0


def _notable(edges: Mask) -> bool:
    return bool(np.count_nonzero(edges) > _LEAST_EDGE * edges.size)
