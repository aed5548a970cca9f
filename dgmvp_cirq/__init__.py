"""Whole-lot minimum-variance portfolios as QAOA circuits."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from dgmvp_cirq.ansatz import Ansatz
    from dgmvp_cirq.errors import InputError
    from dgmvp_cirq.problem import Problem

__all__ = ["Ansatz", "InputError", "Problem"]

# Loaded on first use: importing Cirq takes seconds, and `dgmvp --help` needs none of it.
_HOMES = {
    "Ansatz": "ansatz",
    "InputError": "errors",
    "Problem": "problem",
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("dgmvp-cirq")
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
