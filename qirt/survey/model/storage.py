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
from qirt.wall.typical import Family, plausible_walls, walls_like

from .past import Past

# From a passive house to single glazing, in W/(m²·K).
_LEVELS = np.geomspace(0.08, 4.5, 15)
# m²·K/W: a room's, and a sheltered outer face's in light wind.
_R_IN, _R_OUT = 0.13, 0.09
_WALLS, _WALLS_OF_KNOWN_LAYERS = 30, 7
# A room's other surfaces follow its air only in part, so the face feels this much of a swing.
_FELT = 0.7, 1.05
# The outer face's coefficient sets how much of the outside air's swing enters it.
_FELT_OUTSIDE = 0.75, 1.25
# Keeps a reading rising with U where the stored heat is all that it shows.
_LEAST_SLOPE = 0.3

Layers = tuple[tuple[float, ...], tuple[float, ...]]


@dataclass(frozen=True, eq=False)
class Storage:
    """The U-values `us` behind some `readings`, and their independent standard `errors`.

    All are in W/(m²·K). The errors are `[error, reading]`.
    """

    readings: Floats
    us: Floats
    errors: Floats

    @classmethod
    def of(
        cls, side: Side, past: Mapping[str, Past], construction: str | None, wall: Wall | None
    ) -> "Storage":
        """For frames whose weights make the temperature difference sum to 1."""
        layers = (wall.resistances, wall.capacities) if wall and has_masses(wall) else None
        families, lags = _walls(construction, layers)
        read, unknown = _read(lags[:, :, int(side == "outside")], side, past)
        read = _rising(read, _LEAST_SLOPE * _LEVELS)
        usual = np.median(read, axis=0)
        readings = np.unique(np.r_[usual[0] - _LEVELS[:4], usual, (usual[1:] + usual[:-1]) / 2])
        behind = np.array([_along(readings, each, _LEVELS) for each in read])
        # A reading is likelier from a kind of wall that is common at the U it would then have.
        shares = np.array([x.frequency(u) for x, u in zip(families, behind, strict=True)])
        shares *= np.gradient(behind, readings, axis=1) / np.maximum(behind, _LEVELS[0])
        shares /= shares.sum(axis=0)
        us = _rising(_middle(behind, shares), _LEAST_SLOPE * readings)
        guessed = np.sum(
            shares
            * np.square([np.interp(u, _LEVELS, x) for u, x in zip(behind, unknown, strict=True)]),
            axis=0,
        )
        errors = np.vstack(
            [np.sqrt(shares) * (behind - us), np.sqrt(guessed) * np.gradient(us, readings)]
        )
        return cls(readings, us, errors)

    def reading(self, u: Floats | float) -> Floats:
        """What the survey would read on a wall of this U."""
        return _along(u, self.us, self.readings)

    def u(self, reading: NDArray[Any] | float) -> Floats:
        """The U behind a reading."""
        return _along(reading, self.readings, self.us)

    def slope(self, reading: Floats) -> Floats:
        """By how much U changes with the reading."""
        step = 0.05 + 0.1 * np.abs(reading)
        return (self.u(reading + step) - self.u(reading - step)) / (2 * step)

    def deviations(self, u: Floats) -> Floats:
        """The `errors` of these U-values, as `[error, ...]`."""
        return np.array([np.interp(u, self.us, row) for row in self.errors])


def _read(lags: Floats, side: Side, past: Mapping[str, Past]) -> tuple[Floats, Floats]:
    """What the survey would read on each `[wall, level]`, and the deviation from unknown air."""
    readings = np.tile(_LEVELS, (len(lags), 1))
    variance = np.zeros_like(readings)
    for air, (name, sign) in enumerate((("t_in", 1), ("t_out", -1))):
        felt = _FELT if air == 0 else _FELT_OUTSIDE if side == "outside" else (1, 1)
        # In another order than the walls', so that the two do not go together.
        order = (0.5 + np.arange(len(lags)) * np.sqrt(11 + 2 * air)) % 1
        weights = lags[:, :, air] * np.interp(order, (0, 1), felt)[:, None, None]
        readings += weights @ past[name].expected
        weights = np.dstack([np.broadcast_to(sign * _LEVELS, readings.shape), weights])
        variance += np.sum(weights @ past[name].covariance * weights, axis=2)
    return readings, np.sqrt(np.maximum(variance, 0))


def _middle(values: Floats, shares: Floats) -> Floats:
    """The mean of each column's middle half: as robust as a median, and smooth."""
    order = np.argsort(values, axis=0)
    values, shares = (np.take_along_axis(each, order, 0) for each in (values, shares))
    kept = np.diff(np.clip(np.cumsum(shares, axis=0), 0.25, 0.75), axis=0, prepend=0.25)
    return np.asarray(2 * np.sum(kept * values, axis=0))


def has_masses(wall: Wall) -> bool:
    """Whether a wall's layers say how much heat it stores."""
    return all(layer.capacity is not None for layer in wall.layers)


@lru_cache(maxsize=16)
def _walls(construction: str | None, layers: Layers | None) -> tuple[list[Family], Floats]:
    """The walls to try, and their lags as `[wall, level, face, air, time constant]`."""
    families = (
        walls_like(*layers, _WALLS_OF_KNOWN_LAYERS)
        if layers
        else plausible_walls(construction, _WALLS)
    )
    resistances = (1 / _LEVELS - _R_IN - _R_OUT).tolist()
    weights = lag_weights([wall.slabs(r) for wall in families for r in resistances], _R_IN, _R_OUT)
    return families, weights.reshape(len(families), len(_LEVELS), *weights.shape[1:])


def _rising(values: Floats, least: Floats) -> Floats:
    """Raised where they would rise by less than `least` does."""
    return np.asarray(np.maximum.accumulate(values - least, axis=-1) + least)


def _along(x: NDArray[Any] | float, known: Floats, wanted: Floats) -> Floats:
    """Interpolated, and beyond the ends a step for a step."""
    return np.asarray(x + np.interp(x, known, wanted - known))
