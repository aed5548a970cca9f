"""Circuit families. Each is an encoding and a list of steps."""

from dgmvp_cirq.ansatz.base import BaseAnsatz
from dgmvp_cirq.ansatz.encoding import Encoding
from dgmvp_cirq.ansatz.paper.authors import AuthorsAnsatz
from dgmvp_cirq.ansatz.paper.model import Ansatz
from dgmvp_cirq.ansatz.penalty import PenaltyAnsatz
from dgmvp_cirq.ansatz.rounding.model import RoundingAnsatz
from dgmvp_cirq.ansatz.steps import CarryStep, ExchangeStep, Parameter, PhaseStep
from dgmvp_cirq.ansatz.xy import XYAnsatz

__all__ = [
    "Ansatz",
    "AuthorsAnsatz",
    "BaseAnsatz",
    "CarryStep",
    "Encoding",
    "ExchangeStep",
    "Parameter",
    "PenaltyAnsatz",
    "PhaseStep",
    "RoundingAnsatz",
    "XYAnsatz",
]
