"""What the dynamic methods share: readings in blocks, a wall's memory, and a fit's own error."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from qirt.accuracy import independent_samples
from qirt.units import format_duration
from radiometry import InputError, Notice

from .record import Floats, Mask, long_gaps

HOUR, DAY = 3600.0, 86400.0
# Walls answer in hours. Means over ten minutes lose nothing of U, and calm the derivatives.
BLOCK = 600.0
MOST_BLOCKS = 1100
LEAST_DURATION = DAY
LEAST_EQUATIONS = 40


@dataclass(frozen=True, eq=False)
class Blocks:
    """Means of consecutive readings. `index` gives each reading's block.

    Every block's temperatures drive the wall, but only the flux of those `kept` is fitted.
    """

    seconds: Floats
    flux: Floats
    t_in: Floats
    t_out: Floats
    kept: Mask
    index: NDArray[np.intp]

    @property
    def duration(self) -> float:
        return float(self.seconds[-1] - self.seconds[0])

    @property
    def step(self) -> float:
        return float(np.median(np.diff(self.seconds)))

    @property
    def temperatures(self) -> Floats:
        return np.column_stack([self.t_in, self.t_out])

    @property
    def slopes(self) -> Floats:
        """K/s of both temperatures since the block before; 0 where that is not known."""
        slopes = np.diff(self.temperatures, axis=0) / np.diff(self.seconds)[:, None]
        return np.vstack([np.zeros(2), slopes])

    @property
    def starts(self) -> Mask:
        """The first block, and the first after each gap."""
        return np.concatenate([[True], long_gaps(self.seconds)])


@dataclass(frozen=True, eq=False)
class Fit:
    """A method's conductance between the two temperatures, in W/(m²·K), and its own error.

    `flux` is the model's at `seconds`, beside the `measured`. `doubts` say why not to trust it.
    """

    conductance: float
    standard_error: float
    seconds: Floats = field(repr=False)
    measured: Floats = field(repr=False)
    flux: Floats = field(repr=False)
    time_constants: tuple[float, ...] = ()
    doubts: tuple[Notice, ...] = ()


def in_blocks(
    seconds: Floats,
    flux: Floats,
    t_in: Floats,
    t_out: Floats,
    kept: Mask | None = None,
    *,
    width: float = BLOCK,
) -> Blocks:
    """Average readings over `width` seconds, or longer in a record of more than a week."""
    kept = np.ones(len(seconds), bool) if kept is None else kept
    elapsed = seconds - seconds[0]
    steps = np.diff(elapsed)
    step = float(np.median(steps[steps > 0])) if steps.any() else width
    # A whole number of steps, so that the blocks of an even log are even too.
    width = step * max(1, math.ceil(max(width, elapsed[-1] / MOST_BLOCKS) / step - 0.25))
    slots = (elapsed + step / 2) // width
    index = np.concatenate([[0], np.cumsum((np.diff(slots) > 0) | (kept[1:] != kept[:-1]))])
    counts = np.bincount(index)
    t, q, inside, outside, share = (
        np.bincount(index, values) / counts for values in (elapsed, flux, t_in, t_out, kept)
    )
    return Blocks(t, q, inside, outside, share > 0.5, index)


def require_length(method: str, blocks: Blocks, least: float = LEAST_DURATION) -> None:
    """Refuse a record in which a wall's memory can't be told from its U-value."""
    # The means of the first and last block lie within the record, by up to a block in all.
    span = blocks.duration + 2 * blocks.step if len(blocks.seconds) > 1 else 0
    if span < least:
        raise InputError(
            f"The record covers {format_duration(blocks.duration)}, and {method} needs at least "
            f"{format_duration(least)}; 72 h or more for a heavy wall. Measure for longer."
        )


def require_equations(method: str, count: int, least: int = LEAST_EQUATIONS) -> None:
    """Refuse a fit with too few readings for its unknowns."""
    if count < least:
        raise InputError(
            f"Only {count} readings (as means of ten minutes or more) are left for {method} to "
            f"fit, and it needs {least}. Measure for longer, log more often or relax the filters."
        )


def follow(seconds: Floats, values: Floats, time_constant: float) -> Floats:
    """Each column of `values` through a first-order lag that starts at zero.

    A value holds over the step that ends at its time. Steps may be uneven.
    """
    from scipy.linalg.lapack import dtbtrs

    steps = np.diff(seconds) / time_constant
    bands = np.ones((2, len(seconds)))
    bands[1, :-1] = -np.exp(-steps)
    # x[i] - β[i]·x[i-1] = (1 - β[i])·value[i] is a bidiagonal system.
    lagged: Floats = dtbtrs(bands, np.append(0, -np.expm1(-steps))[:, None] * values, "L")[0]
    return lagged


def pseudo_inverse(columns: Floats) -> Floats:
    """Least squares on scaled columns: coefficients = pseudo_inverse(columns) @ observed."""
    scale = np.linalg.norm(columns, axis=0)
    scale[scale == 0] = 1
    return np.asarray(np.linalg.pinv(columns / scale, rcond=1e-9) / scale[:, None])


def fit_error(jacobian: Floats, gradient: Floats, residuals: Floats, seconds: Floats) -> float:
    """Standard error of a function of fitted parameters, whose `gradient` is given."""
    weights = gradient @ pseudo_inverse(jacobian)
    n, p = jacobian.shape
    variance = residuals @ residuals / max(n - p, 1)
    return math.sqrt(variance * (weights @ weights) * n / independent_samples(residuals))
