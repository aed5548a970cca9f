"""Local search that moves lots from one asset to another."""

import numpy as np
from numba import njit
from numpy.typing import ArrayLike

from dgmvp_cirq.problem.model import Problem
from dgmvp_cirq.problem.portfolio import Portfolio

# A move must gain this share of the terms it is made of, so that rounding cannot make a cycle.
_LEAST_GAIN = 1e-13


def local_search(problem: Problem, lots: ArrayLike | None = None) -> Portfolio:
    """Descend from `lots` (default: the warm start) until no transfer between two assets helps.

    Each step makes the best transfer of any number of lots. The result may miss the optimum.

    Args:
        problem: What to minimise. Every step keeps its limits.
        lots: A feasible portfolio to start from.

    Returns:
        A portfolio that no single transfer improves.

    Raises:
        InputError: If `lots` breaks the budget or a limit.
    """
    start = problem.warm_start() if lots is None else problem.portfolio(lots)
    improved = np.array(start.lots, np.int64)
    exchange_lots(*problem.in_lots(), improved)
    return problem.portfolio(improved)


@njit(cache=True)
def exchange_lots(
    covariance: np.ndarray,
    linear: np.ndarray,
    least: np.ndarray,
    most: np.ndarray,
    lots: np.ndarray,
) -> float:
    """Improve `lots` in place, and return xᵀΣx + linear·x."""
    n = len(lots)
    slope = np.empty(n)
    while True:
        for i in range(n):
            slope[i] = linear[i] / 2
        spread = 0.0
        for i in range(n):
            if lots[i]:
                spread += lots[i] * np.sqrt(covariance[i, i])
                for j in range(n):
                    slope[j] += lots[i] * covariance[i, j]
        best_gain, source, target, size = 0.0, 0, 0, 0
        for i in range(n):
            for j in range(n if lots[i] > least[i] else 0):
                fall = slope[i] - slope[j]
                room = min(lots[i] - least[i], most[j] - lots[j])
                if fall <= 0 or room <= 0:
                    continue
                curve = covariance[i, i] + covariance[j, j] - 2 * covariance[i, j]
                moved = room if curve * room <= fall else int(fall / curve + 0.5)
                gain = moved * (2 * fall - moved * curve)
                if gain > best_gain:
                    pair = np.sqrt(covariance[i, i]) + np.sqrt(covariance[j, j])
                    terms = pair * (spread + moved * pair) + abs(linear[i]) + abs(linear[j])
                    if gain > _LEAST_GAIN * moved * terms:
                        best_gain, source, target, size = gain, i, j, moved
        if size == 0:
            value = 0.0
            for i in range(n):
                value += (slope[i] + linear[i] / 2) * lots[i]
            return value
        lots[source] -= size
        lots[target] += size
