"""The standard error of a least-squares fit whose residuals are correlated."""

import math

import numpy as np

from qirt._core.arrays import Floats

from .fitting import HOUR, pseudo_inverse, scaled

# The kinds of noise that are tried: how long its wander lasts, and its variance over the white's.
LASTING = (HOUR, 4 * HOUR, 16 * HOUR)
SHARES = np.geomspace(1e-2, 1e3, 11)


def fit_error(
    jacobian: Floats, gradient: Floats, residuals: Floats, seconds: Floats
) -> tuple[float, float]:
    """Standard error of a function of the fitted parameters, and its change per unit of offset.

    The noise is white plus a wander. A fit absorbs slow noise and so hides it from the residuals;
    their restricted likelihood allows for that. The variance is averaged over the kinds of noise,
    each weighted by that likelihood.
    """
    from scipy.linalg.lapack import dptsv

    weights = gradient @ pseudo_inverse(jacobian)
    basis, singular, _ = np.linalg.svd(scaled(jacobian)[0], full_matrices=False)
    basis = basis[:, singular > 1e-9 * singular[0]]
    if (free := len(seconds) - basis.shape[1]) < 4:
        return math.inf, float(weights.sum())
    left = residuals - basis @ (residuals @ basis)
    if (size := float(np.linalg.norm(left))) < 1e-12:
        return 0.0, float(weights.sum())
    columns = np.column_stack([basis, left / size])
    deviances, variances = [], []
    for lasting in LASTING:
        # The wander's correlation K = exp(-|Δt| / lasting) has a tridiagonal inverse.
        likeness = np.exp(-np.diff(seconds) / lasting)
        fresh = 1 - likeness**2
        beside = -likeness / fresh
        diagonal = 1 + np.convolve(likeness**2 / fresh, [1, 1])
        passed_on = weights @ dptsv(diagonal, beside, weights[:, None])[2][:, 0]
        for share in SHARES:
            # With C = I + share·K: C⁻¹ = I - share·(share·I + K⁻¹)⁻¹.
            pivots, _, solved, _ = dptsv(diagonal + share, beside, columns)
            squares = np.diag(np.linalg.cholesky(columns.T @ (columns - share * solved))) ** 2
            determinants = sum(np.log(part).sum() for part in (pivots, fresh, squares[:-1]))
            deviances.append(determinants + free * math.log(squares[-1]))
            variances.append(squares[-1] / (free - 2) * (weights @ weights + share * passed_on))
    odds = np.exp((min(deviances) - np.array(deviances)) / 2)
    return size * math.sqrt(np.average(variances, weights=odds)), float(weights.sum())
