"""Exported files, checked and run by the vendors' own SDKs, offline."""

import cirq
import cirq_ionq
import numpy as np
from qiskit import QuantumCircuit
from qiskit.quantum_info import Statevector
from qiskit_ionq import GPI2Gate, GPIGate, MSGate, ZZGate


def ionq_circuits(job):
    """The job's gates as cirq-ionq's and as qiskit-ionq's, once its angles are found in range."""
    in_cirq, in_qiskit = cirq.Circuit(), QuantumCircuit(job["input"]["qubits"])
    for gate in job["input"]["circuit"]:
        targets = gate["targets"] if "targets" in gate else [gate["target"]]
        phases = gate["phases"] if "phases" in gate else [gate["phase"]] if "phase" in gate else []
        assert all(-1 <= phase <= 1 for phase in phases)
        assert 0 <= gate.get("angle", 0) <= 0.25
        values = [*phases, *([gate["angle"]] if "angle" in gate else [])]
        names, cirq_gate, qiskit_gate = {
            "gpi": (["phi"], cirq_ionq.GPIGate, GPIGate),
            "gpi2": (["phi"], cirq_ionq.GPI2Gate, GPI2Gate),
            "ms": (["phi0", "phi1", "theta"], cirq_ionq.MSGate, MSGate),
            "zz": (["theta"], cirq_ionq.ZZGate, ZZGate),
        }[gate["gate"]]
        operation = cirq_gate(**dict(zip(names, values, strict=True)))
        in_cirq.append(operation.on(*map(cirq.LineQubit, targets)), cirq.InsertStrategy.NEW)
        in_qiskit.append(qiskit_gate(*values), targets)
    return in_cirq, in_qiskit


def ionq_distribution(job):
    """Probabilities by IonQ's outcome number, in which qubit 0 is least significant."""
    in_cirq, in_qiskit = ionq_circuits(job)
    order = cirq.LineQubit.range(job["input"]["qubits"])[::-1]
    found = abs(in_cirq.final_state_vector(qubit_order=order, dtype=complex)) ** 2
    assert np.allclose(found, Statevector(in_qiskit).probabilities())
    return found
