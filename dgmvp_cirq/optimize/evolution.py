"""The `evolution` optimiser, which stands shot noise.

It uses ranks only, measures every survivor afresh so that luck does not last, averages related
survivors, and spends more shots on fewer candidates as it goes.
"""

import math

import numpy as np

from dgmvp_cirq.optimize.objectives import Objective
from dgmvp_cirq.optimize.space import Space

# These constants, and the factors in `evolution`, are heuristic: benchmarks/training.py judges them
# as a whole. Keeping a quarter of each generation and averaging survivors is the usual (μ/μ, λ)
# evolution strategy, and the races are successive halving with a factor of 4.

# Shares of the budget for the opening race among guesses, and for the closing one.
_OPENING, _CLOSING = 0.35, 0.05
# Shots that tell two good candidates apart, at the start of the generations and at their end.
_FIRST_SHOTS, _LAST_SHOTS = 48, 128
_LARGEST_POPULATION = 64
_MOST_NUMBERS = 2**22


def evolution(objective: Objective, space: Space, rng: np.random.Generator) -> None:
    """Spend the stage's budget. The ledger holds the answer."""
    ledger, shots = objective.ledger, objective.settings.shots
    budget = ledger.left
    closing = 0 if shots is None else int(_CLOSING * budget)

    def repeats(elapsed: float) -> int:
        wanted = _FIRST_SHOTS * (_LAST_SHOTS / _FIRST_SHOTS) ** elapsed / (shots or math.inf)
        return max(1, min(round(wanted), budget // 500))

    size = min(_LARGEST_POPULATION, max(4, round(math.sqrt(budget / repeats(0.5)))))
    survivors = max(2, size // 4)
    opening = math.ceil(_OPENING * budget)
    heats = 1 if shots is None else min(3, math.ceil(_FIRST_SHOTS / shots))
    count = min(opening // heats, _MOST_NUMBERS // len(space.start))
    points = np.vstack([space.start, space.guesses(max(count - 1, 0), rng)])
    points, values = _race(objective, points, opening, survivors)
    families = np.arange(len(points))
    while ledger.left - closing >= size * repeats(elapsed := 1 - ledger.left / budget):
        parents = (np.linspace(0, 1, size, endpoint=False) ** 1.5 * len(points)).astype(int)
        noise = rng.normal(size=(size, len(space.start)))
        noise *= rng.random(noise.shape) < max(0.5, 1 / np.count_nonzero(space.free))
        children = points[parents] + noise * space.steps * 0.7 * 0.4**elapsed
        jumps = rng.random(size) < 0.3 * (1 - elapsed)
        children[jumps] = space.with_new_layer(children[jumps], rng)
        kin = np.where(jumps, families.max() + 1 + np.arange(size), families[parents])
        scores = objective.values(children, repeats(elapsed))
        if shots is None:  # Exact values are never lucky, so the parents stay in the running.
            children, scores = np.vstack([points, children]), np.concatenate([values, scores])
            kin = np.concatenate([families, kin])
        best = np.argsort(scores, kind="stable")[:survivors]
        if scores[best[0]] >= objective.worst:
            continue  # No shot was kept, so nothing was learnt.
        points, values, families = children[best], scores[best], kin[best]
        if shots is not None:
            related = families[:, None] == families
            centres = related @ points / related.sum(axis=1, keepdims=True)
            points = np.where(space.free, (points + centres) / 2, points)
            ledger.replace(points[0], values[0])
    if shots is not None and ledger.left > 1:
        _race(objective, np.vstack([points[: ledger.left - 1], space.start]), ledger.left, 1)


def _race(
    objective: Objective, points: np.ndarray, budget: int, winners: int
) -> tuple[np.ndarray, np.ndarray]:
    """The best `winners`, best first. Each heat drops the worst and measures the rest better."""
    exact, ledger = objective.settings.shots is None, objective.ledger
    winners = min(winners, len(points))
    wanted = 1 if exact else math.ceil(math.log(len(points) / winners, 4))
    heats = max(1, min(wanted, budget // len(points)))
    for count in np.geomspace(len(points), winners, heats + 1).round().astype(int)[1:]:
        repeats = 1 if exact else min(budget // heats // len(points), objective.most_repeats)
        # Until there are trained angles, even a lucky guess is worth keeping for Ctrl-C.
        values = objective.values(points, repeats, trust=not ledger.point.any())
        best = np.argsort(values, kind="stable")[:count]
        points, values = points[best], values[best]
        ledger.replace(points[0], values[0])
    return points, values
