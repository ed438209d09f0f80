"""The `dynamic` and `modal` methods: flux as U·ΔT plus the wall's memory of past changes.

Both are linear in the flux once their time constants are fixed.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from qirt.accuracy import independent_samples

from .fitting import (
    Blocks,
    Fit,
    fit_error,
    follow,
    pseudo_inverse,
    require_equations,
    require_length,
)
from .record import Floats, Mask

Memory = Callable[[float], Floats]


def dynamic(blocks: Blocks) -> tuple[Fit, Floats]:
    """ISO 9869-1 Annex B, as eqs. 5-8 of Gaspar et al. (2016), and its weights on the blocks."""
    require_length("dynamic", blocks)
    t, slopes, window = blocks.seconds, blocks.slopes, blocks.duration / 2
    rows = blocks.kept & (t >= t[0] + window)
    require_equations("dynamic", int(rows.sum()))

    @cache
    def memory(tau: float) -> Floats:
        whole = follow(t, slopes, tau)
        before = np.column_stack([np.interp(t[rows] - window, t, x) for x in whole.T])
        return np.asarray(whole[rows] - math.exp(-window / tau) * before)

    longest = np.geomspace(blocks.step, window / 2, 16)
    candidates = [
        [tau / ratio ** np.arange(m) for tau in longest for ratio in (3, 5, 10)] for m in (1, 2, 3)
    ]
    return _choose(blocks, rows, memory, candidates)


def modal(blocks: Blocks) -> tuple[Fit, Floats]:
    """As `dynamic`, with a free term for the heat stored before the test instead of a window."""
    require_length("modal", blocks)
    t, slopes = blocks.seconds, blocks.slopes
    rows = blocks.kept & ~blocks.starts
    require_equations("modal", int(rows.sum()))

    @cache
    def memory(tau: float) -> Floats:
        return np.column_stack([follow(t, slopes, tau), np.exp(-t / tau)])[rows]

    grid = np.geomspace(blocks.step, blocks.duration / 2, 12)
    candidates = [[np.array(c) for c in itertools.combinations(grid[::-1], m)] for m in (1, 2, 3)]
    return _choose(blocks, rows, memory, candidates)


def _choose(
    blocks: Blocks, rows: Mask, memory: Memory, candidates: Sequence[Sequence[Floats]]
) -> tuple[Fit, Floats]:
    flux = blocks.flux[rows]
    base = np.column_stack([blocks.t_in - blocks.t_out, blocks.slopes])[rows]

    def design(taus: Floats) -> Floats:
        return np.hstack([base, *map(memory, taus)])

    def residuals(taus: Floats) -> Floats:
        columns = design(taus)
        return flux - columns @ (pseudo_inverse(columns) @ flux)

    best = [min(group, key=lambda taus: np.sum(residuals(taus) ** 2)) for group in candidates]
    n = independent_samples(residuals(best[-1]))
    taus = min(
        best,
        key=lambda taus: (
            n * math.log(np.sum(residuals(taus) ** 2) + 1e-20) + design(taus).shape[1] * math.log(n)
        ),
    )
    columns, left = design(taus), residuals(taus)
    weights = np.zeros(len(rows))
    weights[rows] = pseudo_inverse(columns)[0]
    t = blocks.seconds[rows]
    error = fit_error(columns, np.eye(columns.shape[1])[0], left, t)
    u = float(weights @ blocks.flux)
    return Fit(u, error, t, flux, flux - left, tuple(taus.tolist())), weights
