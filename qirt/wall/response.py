"""How a wall answers a triangular pulse of temperature on one face, the other being held.

After Rasooli and Itard (2019), Applied Energy 253, 113539. A layer is its resistance R in m²·K/W
and its heat capacity C in J/(m²·K); their product is the paper's L²/α.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from qirt._core.arrays import Floats
from radiometry import InputError

Complexes = NDArray[np.complex128]

MAX_FACTORS = 20_000
# More nodes lose more to rounding than they gain.
_NODES = 20


@dataclass(frozen=True, eq=False)
class ResponseFactors:
    """A wall's flux per kelvin of a triangular pulse's height, 1, 2, 3... intervals after it
    starts.

    Attributes
    ----------
    interval : float
        Half the triangle's base, in s.
    x, y, z : array
        In W/(m²·K): into the pulsed inner face, out of the far face, and into the outer face
        when that one is pulsed. Each sums to 1/R.
    """

    interval: float
    x: Floats
    y: Floats
    z: Floats


def response_time(r: float, capacity: float) -> float:
    """Seconds until 1% of a step in flux shows on a layer's far face: eq. 8 with λ = 0.99."""
    return 4 * r * capacity / math.pi**2 * math.log(4 / (0.99 * math.pi))


def response_factors(
    resistances: Sequence[float], capacities: Sequence[float], interval: float, count: int | None
) -> ResponseFactors:
    """The factors of layers listed from inside to outside; for one layer, eq. 17."""
    if not 1 <= interval < math.inf:
        raise InputError("The interval of response factors must be 1 s or more, such as 60min.")
    if count is not None and not 1 <= count <= MAX_FACTORS:
        raise InputError(f"Ask for 1 to {MAX_FACTORS} response factors, not {count}.")
    total = sum(resistances)
    # No mode is slower than R·C/4, that of all the mass in the middle.
    enough = min(MAX_FACTORS, 4 + math.ceil(5 * total * sum(capacities) / interval))
    times = interval * np.arange(-1.0, (count or enough) + 1)
    inner, through = ramp_response(resistances, capacities, times)
    outer, _ = ramp_response(resistances[::-1], capacities[::-1], times)
    # A triangle is three ramps, of slopes 1, -2 and 1.
    factors = np.diff([inner, through, outer], 2) / interval
    if count is None:
        open_sums = np.flatnonzero((abs(factors.cumsum(axis=1) * total - 1) > 0.01).any(axis=0))
        factors = factors[:, : max(3, open_sums.max(initial=0) + 2)]
    return ResponseFactors(interval, *factors)


def ramp_response(
    resistances: Sequence[float], capacities: Sequence[float], times: Floats
) -> tuple[Floats, Floats]:
    """Flux into the first face and out of the last, as the first warms by 1 K/s from time 0.

    The layers' exact solution in the Laplace domain is inverted along Talbot's contour, which
    needs no search for poles and so can't miss one.
    """
    angles = np.pi * np.arange(1, _NODES) / _NODES
    cot = 1 / np.tan(angles)
    nodes = 0.4 * _NODES * np.r_[1, angles * (cot + 1j)]
    weights = 0.4 * np.exp(nodes) * np.r_[0.5, 1 + 1j * (angles * (1 + cot**2) - cot)]
    started = times > 0
    t = times[started]
    s = nodes / t[:, None]
    steady = 1 / sum(resistances)
    near, far = np.zeros((2, len(times)))
    for flux, admittance in zip((near, far), _admittances(resistances, capacities, s), strict=True):
        # The steady part grows without bound, so it is inverted by hand.
        flux[started] = steady * t + ((admittance - steady) / s**2 * weights).real.sum(axis=1) / t
    return near, far


def _admittances(
    resistances: Sequence[float], capacities: Sequence[float], s: Complexes
) -> tuple[Complexes, Complexes]:
    """Flux at the first and last face per kelvin on the first, built up from the held face."""
    impedance, passed = np.zeros_like(s), np.ones_like(s)
    for r, capacity in zip(resistances[::-1], capacities[::-1], strict=True):
        if not r * capacity:
            # A sheet with no resistance, or a gap with no mass.
            passed = passed / (1 + s * capacity * impedance)
            impedance = impedance / (1 + s * capacity * impedance) + r
            continue
        depth = np.sqrt(s * r * capacity)
        own = r / depth
        # Written with decaying exponentials, since cosh overflows in a thick layer.
        less_one = np.expm1(-2 * depth)
        tanh, sech = -less_one / (2 + less_one), 2 * np.exp(-depth) / (2 + less_one)
        passed = passed * sech / (1 + impedance * tanh / own)
        impedance = (impedance + own * tanh) / (1 + impedance * tanh / own)
    return 1 / impedance, passed / impedance
