"""The heat that a wall was storing or releasing while it was surveyed.

The air's history is run through many plausible walls of each U-value. That says what a survey
would read on them, and so which U lies behind a reading. Their median corrects it, and their
spread joins the interval, with that of whatever the logs leave unknown.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qirt._core.arrays import Floats
from qirt.physics.convection import Side
from qirt.wall import Wall
from qirt.wall.lag import lag_weights
from qirt.wall.typical import plausible_walls, walls_like

from .past import Past

# From a passive house to single glazing, in W/(m²·K).
_LEVELS = np.geomspace(0.08, 4.5, 15)
# m²·K/W: a room's, and a sheltered outer face's in light wind.
_R_IN, _R_OUT = 0.13, 0.07
_WALLS, _WALLS_OF_KNOWN_LAYERS = 25, 7
# A room's other surfaces follow its air only in part, so the face feels this much of a swing.
_FELT = 0.7, 1.05
# The outer face's coefficient sets how much of the outside air's swing enters it.
_FELT_OUTSIDE = 0.75, 1.25
# Keeps a reading rising with U where the stored heat is all that it shows.
_LEAST_SLOPE = 0.3

Layers = tuple[tuple[float, ...], tuple[float, ...]]


@dataclass(frozen=True, eq=False)
class Storage:
    """What a survey would read on each `[wall, level]`, and the `unknown` deviation of each level.

    All are in W/(m²·K).
    """

    readings: Floats
    unknown: Floats

    @classmethod
    def of(
        cls, side: Side, past: Mapping[str, Past], construction: str | None, wall: Wall | None
    ) -> "Storage":
        """For frames whose weights make the temperature difference sum to 1."""
        layers = (wall.resistances, wall.capacities) if wall and has_masses(wall) else None
        lags = _lag_weights(construction, layers)[:, :, int(side == "outside")]
        readings, variance = np.tile(_LEVELS, (len(lags), 1)), np.zeros(len(_LEVELS))
        for air, (name, sign) in enumerate((("t_in", 1), ("t_out", -1))):
            felt = _FELT if air == 0 else _FELT_OUTSIDE if side == "outside" else (1, 1)
            # In another order than the walls', so that the two do not go together.
            order = (0.5 + np.arange(len(lags)) * np.sqrt(11 + 2 * air)) % 1
            weights = lags[:, :, air] * np.interp(order, (0, 1), felt)[:, None, None]
            readings += weights @ past[name].expected
            weights = np.dstack([np.broadcast_to(sign * _LEVELS, readings.shape), weights])
            variance += np.mean(np.sum(weights @ past[name].covariance * weights, axis=2), axis=0)
        return cls(readings, np.sqrt(np.maximum(variance, 0)))

    def reading(self, u: Floats | float) -> Floats:
        """What the survey would read on the median wall of this U."""
        return _along(u, _LEVELS, _rising(np.median(self.readings, axis=0)))

    def u(self, reading: NDArray[Any] | float) -> Floats:
        """The U behind a reading."""
        return _along(reading, self.reading(_LEVELS), _LEVELS)

    def slope(self, reading: Floats) -> Floats:
        """By how much U changes with the reading."""
        step = 0.05 + 0.1 * np.abs(reading)
        return (self.u(reading + step) - self.u(reading - step)) / (2 * step)

    def deviation(self, u: Floats, anchor: float | None = None) -> Floats:
        """The standard deviation of the reading on walls of this U, or of it less an `anchor`'s."""
        errors = np.vstack([self.readings - self.reading(_LEVELS), self.unknown])
        at = np.array([np.interp(u, _LEVELS, row) for row in errors])
        if anchor is not None:
            at -= np.array([np.interp(anchor, _LEVELS, row) for row in errors])[:, None]
        return np.asarray(np.sqrt(np.mean(at[:-1] ** 2, axis=0) + at[-1] ** 2))


def has_masses(wall: Wall) -> bool:
    """Whether a wall's layers say how much heat it stores."""
    return all(layer.capacity is not None for layer in wall.layers)


@lru_cache(maxsize=16)
def _lag_weights(construction: str | None, layers: Layers | None) -> Floats:
    """`[wall, level, face, air, time constant]`."""
    families = (
        walls_like(*layers, _WALLS_OF_KNOWN_LAYERS)
        if layers
        else plausible_walls(construction, _WALLS)
    )
    resistances = (1 / _LEVELS - _R_IN - _R_OUT).tolist()
    weights = lag_weights([wall(r) for wall in families for r in resistances], _R_IN, _R_OUT)
    return weights.reshape(len(families), len(_LEVELS), *weights.shape[1:])


def _rising(readings: Floats) -> Floats:
    least = _LEAST_SLOPE * _LEVELS
    return np.asarray(np.maximum.accumulate(readings - least) + least)


def _along(x: NDArray[Any] | float, known: Floats, wanted: Floats) -> Floats:
    """Interpolated, and beyond the ends a step for a step."""
    return np.asarray(x + np.interp(x, known, wanted - known))
