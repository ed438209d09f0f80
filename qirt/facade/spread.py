"""How a bridge's heat spreads to its sides, and so how much of it there is in all.

A wall's face carries heat sideways as a cooling fin does, so beside a bridge its contrast dies
away exponentially: within 2 cm in plasterboard, and over 30 cm in concrete. A thick wall adds
quicker modes near the bridge, for which one stands here. Fitting that tells a long tail
from the plain wall, even beyond the picture.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qirt._core.arrays import Floats

Number = Floats | float

_ROUNDS, _SETTLED, _NUDGE = 12, 0.02, 1e-4
# Neighbouring samples share their errors, so a profile is worth only about this many.
_INDEPENDENT = 12
_LEAST_MISFIT = 0.003  # of its height. No real bridge follows the formula more closely
# K by which the plain wall may bend over half a picture, in its 2nd, 3rd and 4th power, from
# a camera's shading and layered air.
_BENDS = (0.5, 0.05, 0.1)
# How far the fit may stray from the line as traced: its middle in widths, the logarithms of its
# core, decay and blur, and the quick mode's share.
_STRAYS = (0.15, 0.5, 0.7, 0.8, 0.5)
# Gauss and Hermite's places and weights, by which five copies make a Gaussian blur.
_PLACES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(5)
_UNFOCUSED = 0.11  # of its width. With more blur it may be a bell with no tail, which is tried too
_EARNED = 1.25  # times the misfit that a tail must save
_QUICKER = 3  # times as fast as the first, the second mode dies away


@dataclass(frozen=True)
class Spread:
    """A `core` of even loss whose heat dies away by 1/e in each `decay` beside it, both in cells.

    `area` is its contrast summed across it in K·cells, with the standard error `doubt`. The
    `quick` share of it, which may be negative, dies away sooner. The lens adds a `blur`.
    """

    core: float
    decay: float
    blur: float
    area: float
    quick: float = 0.0
    doubt: float = 0.0

    @classmethod
    def like(cls, width: float, height: float) -> "Spread":
        """A middling one of this width at half of its `height`."""
        return cls(0.8 * width, 0.2 * width, 0.1 * width, height * width)

    def at(self, across: Floats) -> Floats:
        """Its contrast in K, so many cells from its middle."""
        return np.asarray(self.area * _shape(across, self.core, self.decay, self.blur, self.quick))

    @cached_property
    def height(self) -> float:
        """Its contrast in the middle."""
        return float(self.at(np.zeros(1))[0])

    def reach(self, level: float) -> float:
        """The cells from its middle at which its contrast has fallen to `level` K."""
        across = np.linspace(0, self.core / 2 + 12 * self.decay + 3 * self.blur, 200)
        falling = np.maximum.accumulate(self.at(across)[::-1])[::-1]
        return float(np.interp(-level, -falling, across))

    @cached_property
    def width(self) -> float:
        """In cells, at half of its height."""
        return 2 * self.reach(self.height / 2)


def fitted(
    across: Floats, profile: Floats, width: float, height: float, half: float, *, level: bool
) -> tuple[Spread, float]:
    """The spread that suits a profile of about this `width` and `height`, and where its middle is.

    The plain wall beneath it is a polynomial, in a picture that reaches `half` cells to each side.
    With one flank in view, that must be nearly `level`, or it could stand in for the bridge.
    """
    misfit, spread, middle = _fit(across, profile, Spread.like(width, height), half, level)
    if spread.blur > _UNFOCUSED * width:
        bell = Spread(0.5 * width, 0.05 * width, 0.4 * width, height * width)
        other = _fit(across, profile, bell, half, level)
        # A tail can't be told well from the wall's level, so it has to earn its place.
        if other[0] < _EARNED * misfit:
            return other[1:]
    return spread, middle


def _fit(
    across: Floats, profile: Floats, start: Spread, half: float, level: bool
) -> tuple[float, Spread, float]:
    """The misfit in K, the spread and its middle, by Gauss and Newton with `start` as the prior."""
    wall = (across[:, None] / half) ** np.arange(2 + len(_BENDS))
    first = np.array(
        [0, *np.log([start.core, start.decay, start.blur]), 0, start.area, *wall[0] * 0]
    )
    slope = _BENDS[0] if level else np.inf
    strays = np.array([_STRAYS[0] * start.width, *_STRAYS[1:], np.inf, np.inf, slope, *_BENDS])
    best, noise = first.copy(), 0.1 * start.height
    nudges = _NUDGE * np.eye(6, 5, -1)
    for round_ in range(_ROUNDS):
        middle, core, decay, blur, quick = (best[:5] + nudges).T[..., None]
        unit, *nudged = _shape(across - middle, np.exp(core), np.exp(decay), np.exp(blur), quick)
        terms = np.column_stack([*(best[5] * (nudged - unit) / _NUDGE), unit, wall])
        misfit = profile - best[5] * unit - wall @ best[6:]
        weight = min(_INDEPENDENT / len(across), 1) / noise**2
        covariance = np.linalg.inv(weight * terms.T @ terms + np.diag(strays**-2 + 1e-9))
        step = covariance @ (weight * terms.T @ misfit - (best - first) * strays**-2)
        largest = np.abs(step[:5] / strays[:5]).max()
        best += step / max(largest, 1)
        noise = max(float(np.std(misfit - terms @ step)), _LEAST_MISFIT * start.height)
        if round_ > 1 and largest < _SETTLED:
            break
    core, decay, blur = np.exp(best[1:4]).tolist()
    middle, quick, area = best[[0, 4, 5]].tolist()
    return noise, Spread(core, decay, blur, area, quick, math.sqrt(covariance[5, 5])), middle


def _shape(across: Floats, core: Number, decay: Number, blur: Number, quick: Number) -> Floats:
    """A box convolved with two two-sided exponentials, and blurred. It sums to 1."""

    def edge(x: Floats) -> Floats:
        far = -np.abs(x) / decay
        return np.sign(x) * (1 - (1 - quick) * np.exp(far) - quick * np.exp(_QUICKER * far))

    copies = across + _PLACES.reshape(-1, *[1] * across.ndim) * blur
    boxes = (edge(copies + core / 2) - edge(copies - core / 2)) / (2 * core)
    return np.asarray(np.tensordot(_WEIGHTS / _WEIGHTS.sum(), boxes, 1))
