"""Translating elementary gates into a device's native ones."""

from transpile.gatesets.entanglers import GATESETS as GATESETS
from transpile.gatesets.entanglers import GateSet as GateSet
from transpile.gatesets.entanglers import get_gateset as get_gateset
from transpile.gatesets.one_qubit import merge_one_qubit_gates as merge_one_qubit_gates
from transpile.gatesets.runs import native_entanglers as native_entanglers
