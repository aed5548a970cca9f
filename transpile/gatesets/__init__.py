"""Translating elementary gates into a device's native ones."""

from transpile.gatesets.entanglers import GATESETS, GateSet, get_gateset
from transpile.gatesets.one_qubit import merge_one_qubit_gates
from transpile.gatesets.runs import native_entanglers

__all__ = ["GATESETS", "GateSet", "get_gateset", "merge_one_qubit_gates", "native_entanglers"]
