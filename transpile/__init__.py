"""Compile Cirq circuits of exchange, carry and quadratic-phase gates for quantum hardware."""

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
