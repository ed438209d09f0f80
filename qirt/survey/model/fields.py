"""What varies smoothly across the picture: the camera's shading, layered air, a façade's exposure.

Each is a low polynomial with random factors. Boards measure their sum at a few places, and kriging
gives it everywhere else. What the boards or references leave of it goes into the interval.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from qirt._core.accuracy import standard
from qirt._core.arrays import Floats, Mask

# The powers of height and width in each field's terms, with their sizes beside its main one. Real
# cameras' shading is mostly round. Air is layered in height, less evenly near floor and ceiling.
_SHAPES: Mapping[str, Sequence[Mapping[tuple[int, int], float]]] = {
    "shading": (
        {(2, 0): 1, (0, 2): 1},
        {(1, 0): 0.15},
        {(0, 1): 0.15},
        {(1, 1): 0.15},
        {(2, 0): 0.1, (0, 2): -0.1},
    ),
    "layering": ({(1, 0): 1}, {(2, 0): 0.3}, {(3, 0): 0.2}, {(0, 1): 0.1}, {(1, 1): 0.05}),
    "exposure": ({(1, 0): 1}, {(2, 0): 0.7}, {(3, 0): 0.4}, {(0, 1): 0.4}, {(1, 1): 0.2}),
}
_POWERS = 4, 3
# K by which two boards in one environment differ, and a level that only they can tell.
_BOARD_NOISE, _ANY_LEVEL = 0.015, 100.0
# Fields that the user rules out must not keep boards from being interpolated.
_LEAST_SIZE = 0.1


@dataclass(frozen=True)
class Plane:
    """A picture of this `shape`, `span` m high on the wall. A place on it is its `terms`."""

    shape: tuple[int, int]
    span: float

    @property
    def reach(self) -> float:
        """From the centre to a corner, in m."""
        return float(np.hypot(*self.shape)) / 2 * self.span / self.shape[0]

    def terms(self, mask: Mask) -> Floats:
        """The mean of each power of height and width over some pixels."""
        up, across = self._powers(self.shape)
        return np.ravel(up.T @ mask @ across / mask.sum())

    def grid(self, size: int) -> Floats:
        """The terms of `size` by `size` points from edge to edge, row by row."""
        return np.reshape(np.einsum("yi,xj->yxij", *self._powers((size, size))), (size * size, -1))

    def picture(self, factors: Floats) -> Floats:
        """A polynomial's value at each pixel."""
        up, across = self._powers(self.shape)
        return np.asarray(up @ factors.reshape(_POWERS) @ across.T, np.float32)

    def _powers(self, counts: tuple[int, int]) -> list[Floats]:
        """Height upwards and width, as shares of the way from the centre to a corner."""
        ends = (np.array(self.shape) - 1) / np.hypot(*self.shape) * (1, -1)
        return [
            np.vander(np.linspace(end, -end, count), powers, increasing=True)
            for end, count, powers in zip(ends, counts, _POWERS, strict=True)
        ]


@dataclass(frozen=True, eq=False)
class Fields:
    """The random fields as `modes` `[term, mode]` in K, and the `places` of the regions.

    A place's terms times `kriging` are the weights of the boards there. The boards' readings times
    `surprises` are what each reads beyond what the others predict.
    """

    plane: Plane
    modes: Mapping[str, Floats]
    places: Mapping[str, Floats]
    kriging: Floats
    surprises: Floats

    @classmethod
    def of(
        cls,
        plane: Plane,
        limits: Mapping[str, float],
        masks: Mapping[str, Mask],
        boards: Sequence[str],
        tilt: float = 0.0,
    ) -> "Fields":
        """With the fields that have `limits`, and the regions of these `masks`.

        A flat's `tilt` from top to bottom, in K, may be its own surface's in layered air. Two real
        ones, taken a minute apart, tilted opposite ways. So all of it is in doubt.
        """
        sizes = {
            name: standard(limits[name]) * (plane.reach if name == "layering" else 1)
            for name in _SHAPES
            if name in limits
        }
        places = {name: plane.terms(mask) for name, mask in masks.items()}
        level = np.eye(_POWERS[0] * _POWERS[1], 1) * _ANY_LEVEL
        prior = np.hstack([level, *(_modes(n) * max(x, _LEAST_SIZE) for n, x in sizes.items())])
        seen = np.reshape([places[name] for name in boards], (-1, len(prior))) @ prior
        among = seen @ seen.T + _BOARD_NOISE**2 * np.eye(len(boards))
        kriging, inverse = np.linalg.solve(among, seen @ prior.T).T, np.linalg.inv(among)
        modes = {name: _modes(name) * size for name, size in sizes.items()}
        tilted = np.eye(len(prior), 1, -_POWERS[1]) * tilt * plane.reach / plane.span
        modes["shading"] = np.hstack([modes["shading"], tilted])
        return cls(plane, modes, places, kriging, inverse / inverse.diagonal())


def _modes(name: str) -> Floats:
    modes = np.zeros((*_POWERS, len(_SHAPES[name])))
    for number, mode in enumerate(_SHAPES[name]):
        for powers, size in mode.items():
            modes[(*powers, number)] = size
    return modes.reshape(-1, modes.shape[-1])
