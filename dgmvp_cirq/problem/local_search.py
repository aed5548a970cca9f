"""Local search that moves lots from one asset to another."""

import numpy as np
from numba import njit
from numpy.typing import ArrayLike

from dgmvp_cirq.problem.model import Portfolio, Problem

# A move must gain this share of the terms it is made of, so that rounding cannot make a cycle.
_LEAST_GAIN = 1e-13


def local_search(problem: Problem, lots: ArrayLike | None = None) -> Portfolio:
    """Descend from `lots` (default: the warm start) until no transfer between two assets helps.

    Each step makes the best transfer of any number of lots. The result may miss the optimum.
    """
    start = problem.warm_start() if lots is None else problem.portfolio(lots)
    improved = np.array(start.lots, np.int64)
    exchange_lots(problem.covariance.copy(), improved)
    return problem.portfolio(improved)


@njit(cache=True)
def exchange_lots(covariance: np.ndarray, lots: np.ndarray) -> float:
    """Improve `lots` in place, and return xᵀΣx."""
    n = len(lots)
    slope = np.empty(n)
    while True:
        slope[:] = 0.0
        spread = 0.0
        for i in range(n):
            if lots[i]:
                spread += lots[i] * np.sqrt(covariance[i, i])
                for j in range(n):
                    slope[j] += lots[i] * covariance[i, j]
        best_gain, source, target, size = 0.0, 0, 0, 0
        for i in range(n):
            for j in range(n if lots[i] else 0):
                fall = slope[i] - slope[j]
                if fall <= 0:
                    continue
                curve = covariance[i, i] + covariance[j, j] - 2 * covariance[i, j]
                moved = lots[i] if curve * lots[i] <= fall else int(fall / curve + 0.5)
                gain = moved * (2 * fall - moved * curve)
                if gain > best_gain:
                    pair = np.sqrt(covariance[i, i]) + np.sqrt(covariance[j, j])
                    if gain > _LEAST_GAIN * moved * pair * (spread + moved * pair):
                        best_gain, source, target, size = gain, i, j, moved
        if size == 0:
            return (slope * lots).sum()
        lots[source] -= size
        lots[target] += size
