"""Cirq circuits on the device's own qubits."""

from collections import defaultdict
from typing import Any

import cirq

from transpile.analysis.schedule import alternating_moments
from transpile.circuit.native import cirq_operations
from transpile.native_circuit import NativeCircuit
from transpile.registry import get_vendor


def to_cirq(circuit: NativeCircuit, measure: bool = True) -> cirq.Circuit:
    """A device that runs moments as given gets one- and two-qubit gates in separate ones."""
    qubits = {number: circuit.device.cirq_qubit(number) for number in circuit.qubits}
    operations = []
    tags: dict[int, Any] = defaultdict(tuple)
    for op in circuit.ops:
        if op.name == "barrier":
            tags[op.qubits[0]] = op.angles[0]
        parts = cirq_operations(op, [qubits[q] for q in op.qubits])
        operations.append([part.with_tags(*tags[op.qubits[0]]) for part in parts])
    if get_vendor(circuit.device.vendor).alternating_moments:
        moments: dict[int, list[cirq.Operation]] = defaultdict(list)
        for moment, listed in zip(alternating_moments(circuit), operations, strict=True):
            moments[moment] += listed
        gates = cirq.Circuit.from_moments(
            *(listed for _, listed in sorted(moments.items()) if listed)
        )
    else:
        gates = cirq.Circuit(operations)
    return gates + measurement_moments(circuit) if measure else gates


def to_cirq_json(circuit: NativeCircuit) -> str:
    return cirq.to_json(to_cirq(circuit), indent=None) + "\n"


def measurement_moments(circuit: NativeCircuit) -> cirq.Circuit:
    """One moment, unless a qubit or a key is measured twice."""
    ends = [circuit.device.cirq_qubit(number) for number in circuit.final_layout]
    return cirq.Circuit(
        cirq.measure(*(ends[j] for j in qubits), key=cirq.MeasurementKey.parse_serialized(key))
        for key, qubits in circuit.measurements
    )
