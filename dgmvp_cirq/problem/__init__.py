"""What to minimise: the cost, the budget and limits; classical answers; metrics."""

from dgmvp_cirq.problem.binary import Ising
from dgmvp_cirq.problem.branch_and_bound import ClassicalSolution, branch_and_bound
from dgmvp_cirq.problem.local_search import local_search
from dgmvp_cirq.problem.metrics import Metrics, compute_metrics, shots_for_confidence
from dgmvp_cirq.problem.model import Problem
from dgmvp_cirq.problem.portfolio import Portfolio

__all__ = [
    "ClassicalSolution",
    "Ising",
    "Metrics",
    "Portfolio",
    "Problem",
    "branch_and_bound",
    "compute_metrics",
    "local_search",
    "shots_for_confidence",
]
