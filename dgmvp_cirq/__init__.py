"""Whole-lot minimum-variance portfolios as QAOA circuits."""

from typing import TYPE_CHECKING

from dgmvp_cirq.lazy import lazy_exports

if TYPE_CHECKING:
    from dgmvp_cirq.ansatz import Ansatz
    from dgmvp_cirq.errors import InputError
    from dgmvp_cirq.market import read_market
    from dgmvp_cirq.optimize import Settings
    from dgmvp_cirq.problem import Problem
    from dgmvp_cirq.report import estimate
    from dgmvp_cirq.report.result import Result
    from dgmvp_cirq.simulate import Noise, QsimSimulator, SubspaceSimulator
    from dgmvp_cirq.solving import solve

__all__ = [
    "Ansatz",
    "InputError",
    "Noise",
    "Problem",
    "QsimSimulator",
    "Result",
    "Settings",
    "SubspaceSimulator",
    "estimate",
    "read_market",
    "solve",
]

__version__ = "0.1.0"

__getattr__, __dir__ = lazy_exports(
    __name__,
    {
        ".ansatz": ["Ansatz"],
        ".errors": ["InputError"],
        ".market": ["read_market"],
        ".optimize": ["Settings"],
        ".problem": ["Problem"],
        ".report": ["estimate"],
        ".report.result": ["Result"],
        ".simulate": ["Noise", "QsimSimulator", "SubspaceSimulator"],
        ".solving": ["solve"],
    },
)
