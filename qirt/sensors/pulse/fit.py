"""Which walls could have given a measured response.

Seen from one face with the other held, every layered wall is a conductance 1/R plus decaying
modes, none with a negative weight. A single slab is the special case of Rasooli and Itard's eq. 17.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np
from scipy.optimize import brentq, minimize_scalar, nnls

from qirt._core.accuracy import COVERAGE, independent_samples
from qirt._core.arrays import Floats

from .response import Ramp, Response

# The slowest mode that a wall is assumed able to hide, in s: that of 0.75 m of brick, or that of
# 0.15 m of concrete (in J/(m²·K)) charging through the resistance seen so far, if that is slower.
SLOWEST = 24 * 3600
HIDDEN_MASS = 3e5
# Rises in χ²: the edge of a 95% interval, and one that chance does not explain.
_EDGE = COVERAGE**2
_SIGNIFICANT = 12
# That of dense concrete in m²/s, which few building materials exceed.
DIFFUSIVITY = 1e-6
# The share of the flux that may be lost sideways: small beside the plate's own errors.
SIDEWAYS = 0.03
# In m. The least allows for insulation, in which heat spreads faster than in masonry.
_WIDTHS = np.arange(5, 101) / 10


@dataclass(frozen=True, eq=False)
class Problem:
    """A response with the error of each value, and the disturbances that were found in it.

    `misfit` is the relative error during the pulse. `wander` is how much slow swings outside it
    could add to the sum of the factors.
    """

    response: Response
    errors: Floats
    disturbances: tuple[str, ...]
    time_constants: Floats
    modes: Floats
    misfit: float = 0.0
    wander: float = 0.0

    def solve(self, columns: Floats) -> tuple[Floats, float, Floats]:
        """Weights of `columns`, none negative; their χ²; and the residuals."""
        weights, chi2 = _nonnegative(self.whiten(columns), self.whiten(self.response.values))
        left = self.whiten(self.response.values - columns @ weights)
        return weights, chi2, left * self.errors

    def whiten(self, columns: Floats) -> Floats:
        """In units of the errors, and less whatever a disturbance can explain."""
        scaled = (columns.T / self.errors).T
        if not self.disturbances:
            return scaled
        shapes = [self.response.disturbances[name] / self.errors for name in self.disturbances]
        basis = np.linalg.qr(np.transpose(shapes))[0]
        return np.asarray(scaled - basis @ (basis.T @ scaled))


@dataclass(frozen=True, eq=False)
class PulseFit:
    """A wall that fits: its answer to a ramp, and the time constant of its tail in s.

    `conductance` is the sum of the measured factors and of that tail; `tail` the tail alone.
    """

    ramp: Ramp
    time_constant: float
    conductance: float
    tail: float
    chi2: float
    residuals: Floats


@dataclass(frozen=True, eq=False)
class Slab:
    """The homogeneous slab that fits best: R, its 95% range, and heat capacity per m².

    `misfit` is the share of the response that it leaves unexplained.
    """

    fit: PulseFit
    r: float
    r_range: tuple[float, float]
    capacity: float
    misfit: float

    @property
    def effusivity(self) -> float:
        """√(k·ρC), in which the thickness cancels."""
        return math.sqrt(self.capacity / self.r)


def mode_ramps(time_constants: Floats, seconds: Floats) -> Floats:
    """Flux under a ramp of 1 K/s: a column for a unit conductance, then one for each mode."""
    return np.column_stack(
        [seconds, -time_constants * np.expm1(-seconds[:, None] / time_constants)]
    )


def slab_ramp(diffusion_time: float, seconds: Floats) -> Floats:
    """The same for a slab of unit conductance whose L²/α is `diffusion_time`.

    Its second differences are eq. 17, with the sign in X0 and the missing t in Xj put right.
    """
    fourier = seconds / diffusion_time
    squares = (np.pi * np.arange(1, 10)) ** 2
    series = fourier + 1 / 3 - 2 * np.exp(-fourier[:, None] * squares) @ (1 / squares)
    # Early on the series is slow, and the far face is not yet felt.
    return diffusion_time * np.where(fourier < 0.04, 2 * np.sqrt(fourier / np.pi), series)


def weigh(response: Response) -> Problem:
    """Learn the values' errors, and which disturbances are real, from what no wall explains."""
    seen = 1 / max(float(response.shares @ response.values), 0.1)
    fastest, slowest = response.step / 20, max(SLOWEST, HIDDEN_MASS * seen, response.duration)
    time_constants = np.geomspace(fastest, slowest, math.ceil(12 * math.log10(slowest / fastest)))
    modes = response.predict(partial(mode_ramps, time_constants))
    always = tuple(name for name in response.disturbances if name == "offset")
    problem = _rescale(Problem(response, np.ones(len(modes)), always, time_constants, modes))
    for name in response.disturbances:
        if name not in always and len(modes) > 20:
            trial = _rescale(replace(problem, disturbances=(*problem.disturbances, name)))
            without = replace(trial, disturbances=problem.disturbances)
            if without.solve(modes)[1] - trial.solve(modes)[1] > _SIGNIFICANT:
                problem = trial
    return problem


def _rescale(problem: Problem) -> Problem:
    response = problem.response
    level = np.abs(response.values)
    loud = (response.times > 0) & (response.times < 2.5)
    if response.disturbances:
        # Where a logged flux passes through zero it is changing fastest, and is no better known.
        level = np.where(loud, np.sqrt(np.mean(level[loud] ** 2)), level)
    noise, misfit, wander = response.least_noise, response.least_misfit, 0.0
    for _ in range(4):
        problem = replace(problem, errors=np.hypot(noise, misfit * level))
        weights, _, residuals = problem.solve(problem.modes)
        free = max(len(level) - int((weights > 0).sum()) - len(problem.disturbances), 1)
        squares = residuals**2 * len(level) / free
        if not loud.all():
            # Residuals that wander together are worth fewer readings.
            repeats = (~loud).sum() / independent_samples(residuals[~loud])
            noise = max(response.least_noise, math.sqrt(squares[~loud].mean() * repeats))
            wander = math.sqrt(squares[~loud].mean()) * response.shares.sum() * (repeats > 4)
        # Errors in steering and timing last for about two blocks.
        excess = max(2 * float(squares[loud].mean()) - noise**2, 0) / float(
            np.mean(level[loud] ** 2)
        )
        misfit = max(response.least_misfit, math.sqrt(excess))
    return replace(problem, errors=np.hypot(noise, misfit * level), misfit=misfit, wander=wander)


def fit_layered(problem: Problem) -> PulseFit:
    """The wall with the shortest geometric tail (eq. 16) that the data allow."""
    response, known = problem.response, problem.time_constants

    def with_tail(time_constant: float, column: Floats) -> tuple[Floats, float, Floats]:
        # Faster modes must be clearly faster, or the tail's ratio would not be one number.
        faster = np.searchsorted(known, time_constant / 3)
        return problem.solve(np.column_stack([problem.modes[:, : faster + 1], column]))

    def off_grid(time_constant: float) -> tuple[Floats, float, Floats]:
        modes = response.predict(partial(mode_ramps, np.array([time_constant])))
        return with_tail(time_constant, modes[:, 1])

    costs = np.array([with_tail(time, problem.modes[:, i])[1] for i, time in enumerate(known, 1)])
    index = int(np.argmax(costs <= costs.min() + _SIGNIFICANT / 2))
    while index + 1 < len(known) and costs[index + 1] < costs[index] - 0.5:
        index += 1
    slowest = _refine(lambda time: off_grid(time)[1], known, index)
    weights, chi2, residuals = off_grid(slowest)
    used = np.r_[known[: len(weights) - 2], slowest]

    def ramp(seconds: Floats) -> Floats:
        return mode_ramps(used, seconds) @ weights

    return _closed(response, ramp, slowest, weights[0], chi2, residuals)


def conductance_range(problem: Problem) -> tuple[float, float]:
    """The 95% range of 1/R over all layered walls."""
    return _profile(problem, np.eye(problem.modes.shape[1])[0])


def tail_range(problem: Problem) -> tuple[float, float]:
    """The 95% range of the sum of the factors that lie beyond the end of the test."""
    stored = problem.response.shares @ problem.modes
    stored[0] = 0
    least, most = _profile(problem, np.maximum(stored, 0))
    return -most, -least


def _profile(problem: Problem, measure: Floats) -> tuple[float, float]:
    """How low and how high `measure @ weights` can be held before the fit is rejected."""
    columns, values = problem.whiten(problem.modes), problem.whiten(problem.response.values)
    weights, best = _nonnegative(columns, values)
    centre, scale = float(measure @ weights), float(np.abs(problem.response.values).max())
    stiffness = 1e6 / scale
    held = np.vstack([columns, stiffness * measure])

    def excess(value: float) -> float:
        return _nonnegative(held, np.r_[values, stiffness * value])[1] - best - _EDGE

    far = centre + 100 * scale
    return (
        brentq(excess, 0, centre, xtol=1e-6 * scale) if excess(0) > 0 else 0.0,
        brentq(excess, centre, far, xtol=1e-6 * scale) if excess(far) > 0 else math.inf,
    )


def fit_slab(problem: Problem) -> Slab:
    """Eq. 18, in the only two numbers that the factors depend on: k/L and ρC·L."""
    response = problem.response
    values = problem.whiten(response.values)

    @cache
    def column(diffusion_time: float) -> Floats:
        return response.predict(partial(slab_ramp, diffusion_time))

    def chi2_at(diffusion_time: float) -> float:
        return problem.solve(column(diffusion_time)[:, None])[1]

    grid = np.geomspace(response.interval / 100, 50 * response.duration, 50)
    time = _refine(chi2_at, grid, int(np.argmin([chi2_at(time) for time in grid])))
    (conductance,), chi2, residuals = problem.solve(column(time)[:, None])
    allowed: list[float] = []
    for other in np.r_[grid, time * np.geomspace(0.7, 1 / 0.7, 25), time]:
        shape = problem.whiten(column(other))
        centre = float(shape @ values / (shape @ shape))
        slack = chi2 + _EDGE - np.sum((values - centre * shape) ** 2)
        if slack >= 0:
            reach = math.sqrt(slack / (shape @ shape))
            allowed += [0 if other == grid[-1] else centre - reach, centre + reach]
    fit = _closed(
        response,
        lambda seconds: conductance * slab_ramp(time, seconds),
        time / np.pi**2,
        conductance,
        chi2,
        residuals,
    )
    r_range = reciprocal(max(allowed, default=math.inf)), reciprocal(min(allowed, default=0))
    misfit = float(np.linalg.norm(residuals) / np.linalg.norm(response.values))
    return Slab(fit, reciprocal(conductance), r_range, conductance * time, misfit)


def is_one_slab(problem: Problem, slab: Slab) -> bool:
    """Whether no layered wall fits clearly better."""
    return slab.fit.chi2 - problem.solve(problem.modes)[1] < _SIGNIFICANT


def least_heated_width(problem: Problem, conductance: float) -> float:
    """How many m across a heated patch must be for heat to flow straight through its middle.

    The patch's edge stirs up each of the wall's modes, which dies away sideways over √(α·τ).
    """
    weights = problem.solve(problem.modes)[0][1:]
    lengths = np.sqrt(DIFFUSIVITY * problem.time_constants)
    lost = np.exp(-_WIDTHS[:, None] / 2 / lengths) @ weights
    return float(min(_WIDTHS[lost <= SIDEWAYS * conductance], default=_WIDTHS[-1]))


def fit_effusivity(response: Response, values: Floats) -> tuple[float, float]:
    """√(k·ρC) of the endless solid that best fits `values` during the pulse, and its misfit."""
    early = (response.times > 0) & (response.times <= 2)
    shape = response.predict(lambda seconds: 2 * np.sqrt(seconds / np.pi))[early]
    effusivity = float(shape @ values[early] / (shape @ shape))
    left = values[early] - effusivity * shape
    return effusivity, float(np.linalg.norm(left) / np.linalg.norm(values[early]))


def reciprocal(value: float) -> float:
    """R of a conductance, which is endless where that is not positive."""
    return 1 / float(value) if value > 0 else math.inf


def _closed(
    response: Response,
    ramp: Ramp,
    time_constant: float,
    conductance: float,
    chi2: float,
    residuals: Floats,
) -> PulseFit:
    # The measured factors enter the sum as they are; the model adds only what follows them.
    explained = response.shares @ response.predict(ramp)
    total = float(conductance + response.shares @ residuals)
    return PulseFit(ramp, time_constant, total, float(conductance - explained), chi2, residuals)


def _refine(cost: Callable[[float], float], grid: Floats, index: int) -> float:
    bounds = np.log(grid[[max(index - 1, 0), min(index + 1, len(grid) - 1)]])
    return math.exp(minimize_scalar(lambda x: cost(math.exp(x)), bounds=bounds).x)


def _nonnegative(columns: Floats, values: Floats) -> tuple[Floats, float]:
    norms = np.maximum(np.linalg.norm(columns, axis=0), 1e-300)
    weights, distance = nnls(columns / norms, values, maxiter=100 * columns.shape[1])
    return weights / norms, float(distance) ** 2
