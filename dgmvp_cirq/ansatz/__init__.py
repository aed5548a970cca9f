"""The QAOA circuit: initial state, cost layers and mixers."""

from dgmvp_cirq.ansatz.model import Ansatz

__all__ = ["Ansatz"]
