"""The continuous long-only optimum and its rounding to whole lots."""

import numpy as np
from scipy.optimize import nnls


def minimum_variance_weights(covariance: np.ndarray) -> np.ndarray:
    """The weights w ≥ 0, Σw = 1 of least variance. Singular matrices are fine.

    With Σ = RᵀR, the non-negative y that minimises |Ry|² + (Σy − 1)² is a multiple of w.
    """
    n = len(covariance)
    variances = np.diag(covariance)
    if variances.min() <= 0:
        return np.eye(n)[np.argmin(variances)]
    # Factoring the correlations keeps precision when variances differ by orders of magnitude.
    deviations = np.sqrt(variances)
    values, vectors = np.linalg.eigh(covariance / np.outer(deviations, deviations))
    root = np.sqrt(values.clip(min=0))[:, None] * vectors.T
    budget = deviations.min() / deviations
    scaled, _ = nnls(np.vstack([root, budget]), np.eye(n + 1)[n], maxiter=100 * n)
    weights = scaled * budget
    return weights / weights.sum()


def round_to_lots(weights: np.ndarray, total: int) -> np.ndarray:
    """Largest-remainder rounding; equal remainders go to the earlier asset."""
    exact = np.round(weights * total, 9)  # Rounding error must not decide a tie.
    lots = np.floor(exact).astype(np.int64)
    by_remainder = np.argsort(np.round(lots - exact, 9), kind="stable")
    lots[by_remainder[: total - lots.sum()]] += 1
    return lots
