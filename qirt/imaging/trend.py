"""The plain wall's slow drift across a picture: stratified air, and a lens that darkens corners."""

import numpy as np
from numpy.polynomial.legendre import legvander

from qirt._core.arrays import Floats, Mask

from .filters import median_of, shrunk
from .noise import MAD_TO_DEVIATION

_CELLS = 48  # along the longer side
# Air is stratified by height, most sharply at the floor, so that direction gets more freedom.
_DEGREE, _DEGREE_DOWN = 4, 6
_STARTS = 60
# K within which a cell follows the trend even in a picture that has no noise.
_LEAST_TOLERANCE = 0.03
# A bend must earn its place: this keeps the fit straight across a part that it leaves out.
_STIFFNESS = 1e-6
_POWERS = [(n - j, j) for n in range(_DEGREE + 1) for j in range(n + 1)]
_POWERS += [(0, j) for j in range(_DEGREE + 1, _DEGREE_DOWN + 1)]
_PLANE, _QUADRATIC = 3, 6


def trend_of(values: Floats, plain: Mask | None = None) -> Floats:
    """A smooth surface through the `plain` pixels, or else through most of a map in K."""
    step = -(-max(values.shape) // _CELLS)
    cells = shrunk(values if plain is None else np.where(plain, values, np.nan), step)
    rows, columns = np.nonzero(np.isfinite(cells))
    if rows.size < 2 * len(_POWERS):
        return np.full(values.shape, median_of(values), np.float32)
    down, across = (
        _basis(side, step, n) for side, n in zip(values.shape, cells.shape, strict=True)
    )
    terms = np.stack([down[rows, j] * across[columns, i] for i, j in _POWERS], axis=1)
    level = cells[rows, columns].astype(float)
    weights = _fit(terms, level) if plain is not None else _most_of(terms, level)
    square = np.zeros((_DEGREE_DOWN + 1, _DEGREE_DOWN + 1))
    for (i, j), weight in zip(_POWERS, weights, strict=False):
        square[j, i] = weight
    down, across = (_basis(side, 1, side) for side in values.shape)
    return np.asarray(down @ square @ across.T, np.float32)


def _basis(side: int, step: int, count: int) -> Floats:
    return np.asarray(legvander(2 * (np.arange(count) + 0.5) * step / side - 1, _DEGREE_DOWN))


def _fit(terms: Floats, level: Floats) -> Floats:
    order = np.sum(_POWERS[: terms.shape[1]], axis=1)
    penalty = np.diag(len(level) * (_STIFFNESS * (order * (order - 1)) ** 2 / 16 + 1e-9 * order))
    return np.asarray(np.linalg.solve(terms.T @ terms + penalty, terms.T @ level))


def _best_half(terms: Floats, level: Floats) -> tuple[Floats, float]:
    """Least trimmed squares: the fit that suits its own half of the cells best, and its misfit."""
    rng = np.random.default_rng(0)
    half, fits = len(level) // 2 + 1, []
    for _ in range(_STARTS):
        kept = rng.choice(len(level), terms.shape[1] + 1, replace=False)
        for _ in range(5):
            weights = _fit(terms[kept], level[kept])
            misfit = np.abs(level - terms @ weights)
            kept = np.argpartition(misfit, half)[:half]
        fits.append((weights, float(np.sqrt(np.mean(misfit[kept] ** 2)))))
    # The better half of a normal distribution has 0.378 of its standard deviation.
    weights, misfit_of_half = min(fits, key=lambda fit: fit[1])
    return weights, misfit_of_half / 0.378


def _most_of(terms: Floats, level: Floats) -> Floats:
    """From half of the cells the fit spreads over all that joins them smoothly, up to any step."""
    plane, bowl = (_best_half(terms[:, :count], level) for count in (_PLANE, _QUADRATIC))
    weights, scatter = bowl if bowl[1] < 0.8 * plane[1] else plane
    misfit = level - terms[:, : len(weights)] @ weights
    for count in (len(weights), _QUADRATIC, len(_POWERS)):
        for _ in range(12):
            kept = np.abs(misfit) <= max(2.5 * scatter, _LEAST_TOLERANCE)
            weights = _fit(terms[kept, :count], level[kept])
            misfit = level - terms[:, :count] @ weights
            scatter = min(scatter, MAD_TO_DEVIATION * float(np.median(np.abs(misfit))))
    return weights
