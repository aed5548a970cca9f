"""The discrete minimum-variance problem: encoding, feasible set, classical answers, metrics."""

from dgmvp_cirq.problem.metrics import Metrics, compute_metrics, shots_for_confidence
from dgmvp_cirq.problem.model import Ising, Portfolio, Problem

__all__ = ["Ising", "Metrics", "Portfolio", "Problem", "compute_metrics", "shots_for_confidence"]
