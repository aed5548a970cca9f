"""BFGS in a trust region, from many starts at once.

SciPy's minimisers take one start at a time, and a step of theirs costs more than a gradient of a
small problem. Here a step of all the starts is one call of the engine.
"""

from collections.abc import Sequence

import numpy as np

from dgmvp_cirq.optimize.objectives import SmoothObjective

# In natural steps: about as far as a guess lies from the bottom of its own basin.
_FIRST_RADIUS = 1.5


def descend(
    objective: SmoothObjective,
    starts: np.ndarray,
    steps: np.ndarray,
    plan: Sequence[tuple[int, int]],
    tolerance: float = 1e-3,
) -> tuple[np.ndarray, np.ndarray]:
    """Where each start ends, and its value. It stops early if the stage's budget runs out.

    Args:
        objective: What to minimise.
        starts: One point a row; the budget must allow a gradient at each.
        steps: The natural step of each angle; 0 holds it.
        plan: Pairs (count, iterations): the best `count` so far take that many more steps.
        tolerance: A start stops when its next step promises less, in the objective's unit.
    """

    def evaluate(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        values, gradients = objective.values_and_gradients(points)
        return values, gradients * (steps / objective.unit)

    points = starts.copy()
    values, slopes = evaluate(points)
    inverses = np.tile(np.eye(len(steps)) / 2, (len(points), 1, 1))
    radii = np.full(len(points), _FIRST_RADIUS)
    active = np.ones(len(points), bool)
    for count, iterations in plan:
        active[np.argsort(values, kind="stable")[count:]] = False
        for _ in range(iterations):
            rows = np.flatnonzero(active)[: objective.ledger.left // objective.gradient_evaluations]
            if not len(rows):
                break
            moves = -np.einsum("nij,nj->ni", inverses[rows], slopes[rows])
            lengths = np.linalg.norm(moves, axis=1) + 1e-100
            moves *= np.minimum(1, radii[rows] / lengths)[:, None]
            lengths = np.minimum(lengths, radii[rows])
            trials = points[rows] + moves * steps
            new_values, new_slopes = evaluate(trials)
            better = new_values < values[rows]
            inverses[rows] = _updated(inverses[rows], moves, new_slopes - slopes[rows], better)
            radii[rows] = np.where(better, np.maximum(radii[rows], 2 * lengths), lengths / 2.5)
            active[rows] = -(moves * slopes[rows]).sum(axis=1) >= tolerance
            moved = rows[better]
            points[moved], values[moved] = trials[better], new_values[better]
            slopes[moved] = new_slopes[better]
    return points, values


def _updated(
    inverses: np.ndarray, moves: np.ndarray, changes: np.ndarray, better: np.ndarray
) -> np.ndarray:
    """The BFGS update of each inverse Hessian. A good step with no upward curve doubles it."""
    curvature = (moves * changes).sum(axis=1)
    sizes = np.linalg.norm(moves, axis=1) * np.linalg.norm(changes, axis=1)
    curved = curvature > 1e-8 * sizes + 1e-50
    rho = (curved / np.where(curved, curvature, 1))[:, None, None]
    pulled = np.einsum("nij,nj->ni", inverses, changes)
    cross = moves[:, :, None] * pulled[:, None, :]
    along = 1 + rho * (changes * pulled).sum(axis=1)[:, None, None]
    square = moves[:, :, None] * moves[:, None, :]
    updated = inverses + rho * (along * square - cross - cross.transpose(0, 2, 1))
    updated[better & ~curved] *= 2
    return updated
