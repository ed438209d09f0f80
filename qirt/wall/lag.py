"""How the flux through a wall's face lags behind the air on both sides.

A wall is cut into a ladder of resistances and capacities, which falls apart into modes. Each mode
sees only the air's lag: its temperature less its own exponentially weighted past. So

    flux = U·(t_in - t_out) + Σ a(τ)·lag_in(τ) + Σ b(τ)·lag_out(τ)

and any number of walls can share the lags at one set of time constants τ.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np

from qirt._core.arrays import Floats

from .typical import Slabs

# From a coat of plaster to a metre of stone, in s.
TIME_CONSTANTS = np.geomspace(60, 30 * 86400, 48)
_SLICES = 15
# J/(m²·K) of a slice of air, which must not be zero.
_LEAST_CAPACITY = 1.0


def lag_weights(walls: Sequence[Slabs], r_in: float, r_out: float) -> Floats:
    """a and b in W/(m²·K), as `[wall, face, air, time constant]`, with the inside first.

    The walls have equally many slabs, or 1 and 3. The flux is positive outwards.
    """
    slices = np.array([_sliced(slabs) for slabs in walls])
    resistance, root = slices[:, 0], np.sqrt(np.maximum(slices[:, 1], _LEAST_CAPACITY))
    halves = np.pad(resistance / 2, ((0, 0), (1, 1)))
    halves[:, 0], halves[:, -1] = r_in, r_out
    links = halves[:, :-1] + halves[:, 1:]
    outer_share = np.cumsum(links, axis=1)[:, :-1] / links.sum(axis=1, keepdims=True)

    stiffness, i = np.zeros((*root.shape, root.shape[1])), np.arange(root.shape[1])
    stiffness[:, i, i] = (1 / links[:, :-1] + 1 / links[:, 1:]) / root**2
    stiffness[:, i[1:], i[:-1]] = -1 / (links[:, 1:-1] * root[:, 1:] * root[:, :-1])
    rates, modes = np.linalg.eigh(stiffness, UPLO="L")
    driven = np.stack([root * (1 - outer_share), root * outer_share], axis=1) @ modes
    ends = [0, -1]
    felt = modes[:, ends] / (links[:, ends] * root[:, ends] * [1, -1])[..., None]
    return np.asarray((felt[:, :, None] * driven[:, None]) @ _on_grid(1 / rates)[:, None])


def _sliced(slabs: Slabs) -> Floats:
    shares = _shares(max(3, _SLICES // len(slabs)))
    return np.reshape(np.array(slabs).T[:, :, None] * shares, (2, -1))


@cache
def _shares(count: int) -> Floats:
    """Thin towards a slab's faces, which alone follow quick changes."""
    return np.diff(1 - np.cos(np.linspace(0, np.pi, count + 1))) / 2


def _on_grid(time_constants: Floats) -> Floats:
    """Each mode's share in each of `TIME_CONSTANTS`. Below them, a lag is proportional to τ."""
    grid = np.arange(len(TIME_CONSTANTS))
    place = np.interp(np.log(time_constants), np.log(TIME_CONSTANTS), grid)
    shares = np.maximum(1 - np.abs(place[..., None] - grid), 0)
    return np.asarray(shares * np.minimum(time_constants / TIME_CONSTANTS[0], 1)[..., None])
