"""Repaired shots, and the classical samplers that get the same repair."""

from typing import NamedTuple

import numpy as np

from dgmvp_cirq.ansatz import BaseAnsatz, Encoding
from dgmvp_cirq.problem import Problem
from dgmvp_cirq.problem.metrics import FINAL_SHOTS, approximation_ratio, is_optimal
from dgmvp_cirq.problem.repair import repaired_lots
from dgmvp_cirq.simulate.protocol import Outcomes, measured_outcomes, slices
from dgmvp_cirq.simulate.records import BestByShots, Repaired, RepairedControls
from dgmvp_cirq.simulate.summary import share_error

CONTROL_DRAWS = 2**16
_MOST_LISTED_BITS = 14
_LONGEST_CURVE = 1024

Bounds = tuple[float, float]


class Mended(NamedTuple):
    """The costs of outcomes after their repair, with their shares."""

    costs: np.ndarray
    shares: np.ndarray
    shots: int | None

    def chance(self, bounds: Bounds) -> tuple[float, float]:
        """That of the optimum, and its standard error."""
        chance = min(float(self.shares[is_optimal(self.costs, *bounds)].sum()), 1.0)
        return chance, share_error(chance, self.shots) if self.shots else 0.0

    def mean_best(self, counts: np.ndarray, bounds: Bounds) -> tuple[float, ...]:
        """The mean α of the best among each count of draws."""
        order = np.argsort(self.costs)
        alpha = approximation_ratio(self.costs[order], *bounds).clip(min=0)
        at_least = np.cumsum(self.shares[order][::-1])[::-1].clip(max=1)
        rises = np.diff(alpha, prepend=0)
        return tuple(float(rises @ at_least**count) for count in counts.tolist())


def mended(outcomes: Outcomes, problem: Problem) -> Mended:
    costs, broken = outcomes.costs.copy(), np.flatnonzero(~outcomes.feasible)
    lots = repaired_lots(problem, outcomes.lots[broken])
    for part in slices(len(broken)):
        costs[broken[part]] = problem.cost(lots[part])
    shares = outcomes.probabilities.clip(min=0)
    return Mended(costs, shares / shares.sum(), outcomes.shots)


def independent_bits(encoding: Encoding, marginals: np.ndarray) -> Outcomes:
    """Exact if few bits are in doubt. The draws are always the same, so all commands agree."""
    doubtful = np.flatnonzero((marginals > 0) & (marginals < 1))
    if len(doubtful) <= _MOST_LISTED_BITS:
        bits = np.tile(marginals == 1, (2 ** len(doubtful), 1))
        bits[:, doubtful] = np.arange(len(bits))[:, None] >> np.arange(len(doubtful)) & 1
        shares = np.where(bits, marginals, 1 - marginals).prod(axis=1)
        return measured_outcomes(encoding, bits, shares, None)
    bits = np.random.default_rng(0).random((CONTROL_DRAWS, len(marginals)), np.float32) < marginals
    packed = np.packbits(bits, axis=1)
    keys = packed.view(f"V{packed.shape[1]}").ravel()
    _, first, counts = np.unique(keys, return_index=True, return_counts=True)
    return measured_outcomes(encoding, bits[first], counts / CONTROL_DRAWS, CONTROL_DRAWS)


def start_control(ansatz: BaseAnsatz) -> Mended:
    return mended(independent_bits(ansatz.encoding, ansatz.start_marginals()), ansatz.problem)


def repaired_figures(
    ansatz: BaseAnsatz, outcomes: Outcomes, start: Mended, bounds: Bounds
) -> Repaired:
    problem, coins = ansatz.problem, np.full(ansatz.num_qubits, 0.5)
    own = mended(outcomes, problem)
    uniform = mended(independent_bits(ansatz.encoding, coins), problem)
    chances, errors = zip(*(one.chance(bounds) for one in (own, start, uniform)), strict=True)
    likely = min(0.0 if own.shots else 1 / FINAL_SHOTS, own.shares.max())
    best = np.where(own.shares >= likely, own.costs, np.inf).argmin(0, keepdims=True)
    most = min(own.shots or _LONGEST_CURVE, _LONGEST_CURVE)
    counts = np.unique(np.geomspace(1, most, 21).round().astype(int))
    curves = (one.mean_best(counts, bounds) for one in (own, start, uniform))
    return Repaired(
        p_global_min=chances[0],
        controls=RepairedControls(*chances[1:]),
        standard_errors=dict(zip(("p_global_min", "start", "uniform"), errors, strict=True)),
        mean_cost=float(own.costs @ own.shares),
        best=problem.portfolio(repaired_lots(problem, outcomes.lots[best])[0]),
        best_by_shots=BestByShots(tuple(counts.tolist()), *curves),
    )
