"""The paper's two optimisers: SciPy's, held to a hard budget."""

import contextlib
import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

Function = Callable[[np.ndarray], float]


class _BudgetSpent(Exception):
    pass


class _Budgeted:
    """A function that may be called `evaluations` times, and the lowest point offered so far."""

    def __init__(self, function: Function, start: np.ndarray, evaluations: int) -> None:
        self.function = function
        self.left = evaluations
        self.point, self.value = start, math.inf

    def __call__(self, point: np.ndarray) -> float:
        if not self.left:
            raise _BudgetSpent
        self.left -= 1
        value = self.function(point)
        if self.value == math.inf:
            self.offer(point, value)
        return value

    def offer(self, point: np.ndarray, value: float, _context: int = 0) -> None:
        if value < self.value:
            self.point, self.value = point.copy(), float(value)


def dual_annealing(
    function: Function, start: ArrayLike, evaluations: int, rng: np.random.Generator
) -> tuple[np.ndarray, float]:
    """SciPy's dual annealing at its defaults, local search included.

    Args:
        function: What to minimise; it takes one vector.
        start: The first point. The search covers [0, 2π] on each axis, widened to hold it.
        evaluations: The calls to make: all of them, and no more.
        rng: Draws the search's moves.

    Returns:
        The best point and its value.
    """
    point = np.array(start, float)
    bounds = np.column_stack([np.minimum(point, 0), np.maximum(point, 2 * np.pi)])
    budgeted = _Budgeted(function, point, evaluations)
    # SciPy's own `maxfun` lets a local search run on, and its default `maxiter` stops early.
    with contextlib.suppress(_BudgetSpent):
        optimize.dual_annealing(
            budgeted, bounds, x0=point, maxiter=evaluations, callback=budgeted.offer, rng=rng
        )
    return budgeted.point, budgeted.value


def cobyla(
    function: Function, start: ArrayLike, evaluations: int, rng: np.random.Generator | None = None
) -> tuple[np.ndarray, float]:
    """SciPy's COBYLA at its defaults.

    It has no bounds, and stops when its trust region has shrunk, which shot noise hastens.

    Args:
        function: What to minimise; it takes one vector.
        start: The first point.
        evaluations: The most calls to make.
        rng: Unused; it gives both optimisers one signature.

    Returns:
        The best point and its value.
    """
    point = np.array(start, float)
    budgeted = _Budgeted(function, point, evaluations)

    def offering(point: np.ndarray) -> float:
        value = budgeted(point)
        budgeted.offer(point, value)
        return value

    with contextlib.suppress(_BudgetSpent):
        options = {"maxiter": max(evaluations, len(point) + 2)}
        optimize.minimize(offering, point, method="COBYLA", options=options)
    return budgeted.point, budgeted.value
