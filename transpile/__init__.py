"""Compile Cirq circuits of exchange, carry and quadratic-phase gates for quantum hardware."""

from typing import TYPE_CHECKING

from transpile.lazy import lazy_exports

if TYPE_CHECKING:
    from transpile.analysis.resources import Resources
    from transpile.circuit.budget import Budget
    from transpile.compiled import CompiledCircuit
    from transpile.compiler import compile_circuit
    from transpile.devices import Device, load_device
    from transpile.errors import TranspileError
    from transpile.gates import JSON_RESOLVERS, CarryGate, ExchangeGate, QuadraticPhaseGate

__all__ = [
    "JSON_RESOLVERS",
    "Budget",
    "CarryGate",
    "CompiledCircuit",
    "Device",
    "ExchangeGate",
    "QuadraticPhaseGate",
    "Resources",
    "TranspileError",
    "compile_circuit",
    "load_device",
]

__getattr__, __dir__ = lazy_exports(
    __name__,
    {
        ".analysis.resources": ["Resources"],
        ".circuit.budget": ["Budget"],
        ".compiled": ["CompiledCircuit"],
        ".compiler": ["compile_circuit"],
        ".devices": ["Device", "load_device"],
        ".errors": ["TranspileError"],
        ".gates": ["JSON_RESOLVERS", "CarryGate", "ExchangeGate", "QuadraticPhaseGate"],
    },
)
