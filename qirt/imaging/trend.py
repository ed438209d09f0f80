"""The plain wall's slow drift across a picture: stratified air, and a lens that darkens corners."""

import numpy as np
from numpy.polynomial.legendre import legvander

from qirt._core.arrays import Floats, Mask

from .filters import median_of, shrunk
from .noise import MAD_TO_DEVIATION

_CELLS = 48  # along the longer side
_DEGREE = 4  # as a lens's shading needs. With more it would follow a junction at the wall's edge
_STARTS, _SAMPLES = 40, 300  # random starts, and the cells that they are tried on
# K within which a cell follows the trend even in a picture that has no noise.
_LEAST_TOLERANCE = 0.03
_SETTLED = 0.005  # of the cells, that may still come and go
# A bend must earn its place: this keeps the fit straight across a part that it leaves out.
_STIFFNESS = 1e-6
_POWERS = [(n - j, j) for n in range(_DEGREE + 1) for j in range(n + 1)]
_PLANE, _QUADRATIC = 3, 6


def trend_of(values: Floats) -> Floats:
    """A smooth surface through most of a map in K."""
    step = -(-max(values.shape) // _CELLS)
    cells = shrunk(values, step)
    rows, columns = np.nonzero(np.isfinite(cells))
    if rows.size < 2 * len(_POWERS):
        return np.full(values.shape, median_of(values), np.float32)
    down, across = (
        _basis(side, step, n) for side, n in zip(values.shape, cells.shape, strict=True)
    )
    terms = np.stack([down[rows, j] * across[columns, i] for i, j in _POWERS], axis=1)
    level = cells[rows, columns].astype(float)
    weights = _most_of(terms, level)
    square = np.zeros((_DEGREE + 1, _DEGREE + 1))
    for (i, j), weight in zip(_POWERS, weights, strict=False):
        square[j, i] = weight
    down, across = (_basis(side, 1, side) for side in values.shape)
    return np.asarray(down @ square @ across.T, np.float32)


def ripple_of(trend: Floats, known: Mask) -> float:
    """The K between a trend's highest and lowest departure from the nearest bowl, where `known`."""
    step = -(-max(trend.shape) // _CELLS)
    y, x = np.nonzero(known[::step, ::step])
    if len(y) <= _QUADRATIC:
        return 0.0
    terms = np.stack([x**i * y**j for i, j in _POWERS[:_QUADRATIC]], axis=1).astype(float)
    level = trend[::step, ::step][y, x].astype(float)
    return float(np.ptp(level - terms @ np.linalg.lstsq(terms, level, rcond=None)[0]))


def _basis(side: int, step: int, count: int) -> Floats:
    return np.asarray(legvander(2 * (np.arange(count) + 0.5) * step / side - 1, _DEGREE))


def _fit(terms: Floats, level: Floats, kept: Mask) -> Floats:
    """The weights of the terms for each row of `kept` cells, or for its only one."""
    order = np.sum(_POWERS[: terms.shape[1]], axis=1)
    penalty = np.diag(_STIFFNESS * (order * (order - 1)) ** 2 / 16 + 1e-9)
    used = terms.T * kept[..., None, :]
    normal = used @ terms + np.maximum(kept.sum(axis=-1), 1)[..., None, None] * penalty
    return np.asarray(np.linalg.solve(normal, (used @ level)[..., None])[..., 0])


def _best_half(terms: Floats, level: Floats) -> tuple[Floats, float]:
    """Least trimmed squares: the fit that suits its own half of the cells best, and its misfit."""
    # Evenly spaced cells would keep to a few columns, which may all be studs.
    rng = np.random.default_rng(0)
    some = rng.permutation(len(level))[:_SAMPLES]
    terms, level = terms[some], level[some]
    misfit = rng.random((_STARTS, len(level)))
    for count in (terms.shape[1], *[len(level) // 2] * 4):
        kept = misfit <= np.partition(misfit, count, axis=1)[:, count, None]
        weights = _fit(terms, level, kept)
        misfit = np.abs(level - weights @ terms.T)
    errors = np.sqrt(np.mean(np.sort(misfit, axis=1)[:, : len(level) // 2 + 1] ** 2, axis=1))
    # The better half of a normal distribution has 0.378 of its standard deviation.
    return weights[errors.argmin()], float(errors.min()) / 0.378


def _most_of(terms: Floats, level: Floats) -> Floats:
    """From half of the cells the fit spreads over all that joins them smoothly, up to any step."""
    plane, bowl = (_best_half(terms[:, :count], level) for count in (_PLANE, _QUADRATIC))
    weights, scatter = bowl if bowl[1] < 0.8 * plane[1] else plane
    misfit = level - terms[:, : len(weights)] @ weights
    for count in (len(weights), _QUADRATIC, len(_POWERS)):
        kept = np.zeros(len(level), bool)
        for _ in range(12):
            before, kept = kept, np.abs(misfit) <= max(2.5 * scatter, _LEAST_TOLERANCE)
            if np.mean(kept != before) < _SETTLED:
                break
            weights = _fit(terms[:, :count], level, kept)
            misfit = level - terms[:, :count] @ weights
            scatter = min(scatter, MAD_TO_DEVIATION * float(np.median(np.abs(misfit))))
    return weights
