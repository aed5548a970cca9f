"""Running through cirq-ionq and qiskit-ionq, which take IonQ's native gates as their own."""

import copy
import json
from collections.abc import Iterator
from typing import Any

import cirq

from transpile.native_circuit import NativeCircuit
from transpile.vendors.ionq.export import write


def runner(sampler: Any) -> Any:
    if not _is_from(sampler, "cirq_ionq"):
        return None
    corrected = copy.copy(sampler)
    corrected._service = _AngleService(sampler._service)
    return corrected


def program(sampler: Any, backend: Any, circuit: NativeCircuit) -> Any:
    if _is_from(sampler, "cirq_ionq"):
        return _for_cirq(circuit)
    return _for_qiskit(circuit) if _is_from(backend, "qiskit_ionq") else None


class _AngleService:
    """cirq-ionq sends a ZZ gate's angle as `phase`, which IonQ's API has only for GPI and GPI2."""

    def __init__(self, service: Any) -> None:
        self._service = service

    def create_job(self, circuit: cirq.Circuit, **options: Any) -> Any:
        import cirq_ionq

        serialized = cirq_ionq.Serializer().serialize_single_circuit(circuit)
        key = "input" if hasattr(serialized, "input") else "body"  # Its name before 1.7.
        body = getattr(serialized, key)
        for gate in body["circuit"]:
            if gate["gate"] == "zz" and "phase" in gate:
                gate["angle"] = gate.pop("phase")
                options["extra_query_params"] = {key: body}
        return self._service.create_job(circuit=circuit, **options)


def _is_from(thing: Any, package: str) -> bool:
    return any(kind.__module__.partition(".")[0] == package for kind in type(thing).__mro__)


def _gates(circuit: NativeCircuit) -> Iterator[tuple[str, list[float], list[int]]]:
    """Each gate's name, arguments in turns, and qubits. Logical qubit j ends on qubit j."""
    for gate in json.loads(write(circuit))["input"]["circuit"]:
        if "target" in gate:
            yield gate["gate"], [gate["phase"]], [gate["target"]]
        else:
            yield gate["gate"], [*gate.get("phases", ()), gate["angle"]], gate["targets"]


def _for_cirq(circuit: NativeCircuit) -> Any:
    import cirq_ionq

    keywords = {"ms": ("phi0", "phi1", "theta"), "zz": ("theta",)}
    qubits, program = cirq.LineQubit.range(len(circuit.qubits)), cirq.Circuit()
    for name, values, targets in _gates(circuit):
        arguments = dict(zip(keywords.get(name, ("phi",)), values, strict=True))
        gate = getattr(cirq_ionq, f"{name.upper()}Gate")(**arguments)
        program.append(gate.on(*(qubits[target] for target in targets)))
    return program + cirq.Circuit(cirq.measure(*qubits, key="c"))


def _for_qiskit(circuit: NativeCircuit) -> Any:
    import qiskit
    import qiskit_ionq

    size = len(circuit.qubits)
    program = qiskit.QuantumCircuit(size, size)
    for name, values, targets in _gates(circuit):
        program.append(getattr(qiskit_ionq, f"{name.upper()}Gate")(*values), targets)
    program.measure(range(size), range(size))
    return program
