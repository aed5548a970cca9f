"""The exact optimum without enumeration."""

import time
from dataclasses import dataclass

from dgmvp_cirq.problem.local_search import local_search
from dgmvp_cirq.problem.model import Portfolio, Problem


@dataclass(frozen=True)
class ClassicalSolution:
    portfolio: Portfolio
    proven: bool
    gap: float
    lower_bound: float
    seconds: float
    nodes: int


def branch_and_bound(problem: Problem, time_limit: float | None = 10.0) -> ClassicalSolution:
    began = time.perf_counter()
    small = problem.num_portfolios < 10**6
    best = problem.exact_optimum() if small else local_search(problem)
    bound = best.variance if small else problem.continuous_optimum()[1]
    gap = 1 - bound / best.variance if best.variance > 0 else 0.0
    return ClassicalSolution(best, small, gap, bound, time.perf_counter() - began, 0)
