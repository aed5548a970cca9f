"""Cirq circuits on the device's own qubits."""

import cirq

from transpile.circuit.model import NativeCircuit
from transpile.circuit.native import cirq_operations


def to_cirq(circuit: NativeCircuit, measure: bool = True) -> cirq.Circuit:
    qubits = {number: circuit.device.cirq_qubit(number) for number in circuit.qubits}
    gates = cirq.Circuit(cirq_operations(op, [qubits[q] for q in op.qubits]) for op in circuit.ops)
    return gates + measurement_moments(circuit) if measure else gates


def measurement_moments(circuit: NativeCircuit) -> cirq.Circuit:
    """One moment, unless a qubit or a key is measured twice."""
    ends = [circuit.device.cirq_qubit(number) for number in circuit.final_layout]
    return cirq.Circuit(
        cirq.measure(*(ends[j] for j in qubits), key=cirq.MeasurementKey.parse_serialized(key))
        for key, qubits in circuit.measurements
    )
