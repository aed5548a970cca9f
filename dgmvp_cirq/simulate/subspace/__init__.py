"""Exact ideal simulation on the feasible portfolios alone."""

from dgmvp_cirq.simulate.subspace.simulator import SubspaceSimulator

__all__ = ["SubspaceSimulator"]
