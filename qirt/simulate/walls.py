"""Typical walls from light to heavy, and weather to put them in."""

import numpy as np
from numpy.typing import NDArray

from qirt._core.arrays import Floats
from qirt.wall import Layer

_PLASTER = Layer("plaster", 0.015, 0.57, 1300, 1000)
_BOARD = Layer("plasterboard", 0.0125, 0.25, 900, 1000)
_RENDER = Layer("render", 0.01, 0.8, 1600, 1000)

WALLS: dict[str, tuple[Layer, ...]] = {
    "timber frame": (
        _BOARD,
        Layer("mineral wool", 0.1, 0.04, 30, 1030),
        Layer("sheathing", 0.018, 0.13, 600, 1700),
    ),
    "solid brick": (_PLASTER, Layer("brick", 0.22, 0.77, 1700, 840)),
    "cavity wall": (
        _PLASTER,
        Layer("block", 0.1, 0.5, 1400, 1000),
        Layer("cavity", 0.05, resistance=0.18, air=True),
        Layer("brick", 0.1, 0.77, 1700, 840),
    ),
    "internally insulated brick": (
        _BOARD,
        Layer("mineral wool", 0.06, 0.04, 30, 1030),
        Layer("brick", 0.22, 0.77, 1700, 840),
    ),
    "stone": (_PLASTER, Layer("stone", 0.5, 1.7, 2200, 900)),
    "externally insulated masonry": (
        _PLASTER,
        Layer("masonry", 0.25, 0.6, 1400, 900),
        Layer("EPS", 0.13, 0.037, 20, 1450),
        _RENDER,
    ),
}


def weather(
    seconds: Floats,
    *,
    seed: int = 0,
    t_in: float = 20.0,
    t_out: float = 3.0,
    swing_in: float = 1.0,
    swing_out: float = 4.0,
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Air with a daily cycle, passing fronts and short ripples.

    Parameters
    ----------
    seconds : array
        The times, from midnight.
    seed : int
        The same seed gives the same weather.
    t_in, t_out : float
        The mean °C.
    swing_in, swing_out : float
        The daily amplitudes in K. The rest scales with them, so 0 gives steady air.

    Returns
    -------
    (array, array)
        The °C inside and outside.
    """
    rng = np.random.default_rng(seed)
    days = seconds[:, None] / 86400

    def wander(shortest: float, longest: float) -> NDArray[np.float64]:
        periods = np.exp(rng.uniform(np.log(shortest), np.log(longest), 12))
        waves = np.sin(2 * np.pi * (days / periods + rng.random(12)))
        return np.asarray(waves.sum(axis=1) / np.sqrt(6))

    def air(mean: float, swing: float, warmest: float) -> NDArray[np.float64]:
        daily = np.cos(2 * np.pi * (days[:, 0] - warmest / 24))
        return mean + swing * (daily + 0.6 * wander(1.5, 9) + 0.15 * wander(0.08, 0.7))

    return air(t_in, swing_in, 19), air(t_out, swing_out, 15)
