"""The `gradient` optimiser: rounds of guessing, screening and descent, keeping the best optima."""

import math

import numpy as np

from dgmvp_cirq.optimize.descent import descend
from dgmvp_cirq.optimize.objectives import SmoothObjective
from dgmvp_cirq.optimize.space import Space

# These constants are heuristic, not derived: round values that benchmarks/training.py judges as a
# whole, by the chance of the optimum that they reach. Changing one changes every seeded result.

# Shares of the budget: the round of fresh guesses, each round of variations, the last polish.
_FRESH, _VARIED, _POLISH = 0.35, 0.12, 0.05
# The share of a round that goes to plain evaluations, to choose where descents start.
_SCREENING = 0.35
_ELITES = 12
_LEAST_ROUND = 150
# Limits the memory of a round's points and inverse Hessians.
_MOST_NUMBERS = 2**22
# In the objective's unit: optima this close are one, and a variation this close is its parent.
_SAME_OPTIMUM, _SAME_BASIN = 2e-3, 0.15


def multistart(objective: SmoothObjective, space: Space, rng: np.random.Generator) -> None:
    """Spend the stage's budget. The ledger holds the best point, never worse than the start."""
    ledger, cost = objective.ledger, objective.gradient_evaluations
    budget, size = ledger.left, len(space.start)
    polish = min(int(_POLISH * budget), 40 * size * cost)
    elites = space.start[None]
    values = objective.values(elites)
    fresh = True
    while (left := ledger.left - polish) > 2 * cost:
        share = min(left, max(_LEAST_ROUND, (_FRESH if fresh else _VARIED) * budget))
        count = math.ceil(min(_SCREENING * share, _MOST_NUMBERS / size))
        if fresh:
            points = space.guesses(count, rng)
        else:
            points = space.variations(elites[rng.integers(len(elites), size=count)], rng)
        screened = objective.values(points)
        known = np.abs(screened[:, None] - values).min(axis=1) < _SAME_BASIN * objective.unit
        starts = points[np.lexsort((screened, known))]
        if fresh and space.start.any():
            starts = np.vstack([space.start, starts])
        # By the plan below, a start takes about 8 gradients.
        many = math.ceil(min((share - count) / (8 * cost), _MOST_NUMBERS / size**2))
        plan = [(many, 3), (many // 3 + 1, 6), (many // 10 + 1, 3 * size)]
        found, found_values = descend(objective, starts[:many], space.steps, plan)
        elites, values = _best_distinct(
            np.vstack([elites, found]), np.concatenate([values, found_values]), objective.unit
        )
        if objective.cools and not objective.is_coldest and ledger.left > len(elites):
            values = _cooled(objective, elites, values)
        fresh = False
    if ledger.left >= cost:
        descend(objective, ledger.point[None], space.steps, [(1, ledger.left)], tolerance=1e-9)


def _best_distinct(
    points: np.ndarray, values: np.ndarray, unit: float
) -> tuple[np.ndarray, np.ndarray]:
    order = np.argsort(values, kind="stable")
    best = order[np.diff(values[order], prepend=-np.inf) > _SAME_OPTIMUM * unit][:_ELITES]
    return points[best], values[best]


def _cooled(objective: SmoothObjective, elites: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The elites' values once the temperature is as low as the best of them allows."""
    before = objective.temperature
    objective.cool(elites[:1], ceiling=before)
    if objective.temperature == before:
        return values
    objective.ledger.value = math.inf
    return objective.values(elites)
