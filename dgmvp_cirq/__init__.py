"""Whole-lot minimum-variance portfolios as QAOA circuits."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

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

# Loaded on first use: importing Cirq takes seconds, and `dgmvp --help` needs none of it.
_HOMES = {
    "Ansatz": "ansatz",
    "InputError": "errors",
    "Noise": "simulate",
    "Problem": "problem",
    "QsimSimulator": "simulate",
    "Result": "report.result",
    "Settings": "optimize",
    "SubspaceSimulator": "simulate",
    "estimate": "report",
    "read_market": "market",
    "solve": "solving",
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("dgmvp-cirq")
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
