"""Bound circuits to a sampler, and results back. An SDK is imported only for its own sampler."""

from __future__ import annotations

import inspect
import json
import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from transpile import CompiledCircuit

_TOO_MANY_ZEROS = 16
# Gates that our OpenQASM defines and that Qiskit has classes for.
_QISKIT_GATES = ("sx", "r", "u", "ecr", "rzz", "rxx")


def is_sampler(thing: Any) -> bool:
    return not isinstance(thing, type) and (
        _is_cirq(thing) or _is_backend(thing) or _is_qiskit(thing)
    )


def sampler_name(sampler: Any) -> str:
    """Enough to tell a rehearsal on a simulator from a run on a device."""
    backend = getattr(own_backend(sampler), "name", None)
    return type(sampler).__name__ + (f" on {backend}" if isinstance(backend, str) else "")


def _is_cirq(thing: Any) -> bool:
    return hasattr(thing, "run_sweep") and hasattr(thing, "run_batch")


def _is_backend(thing: Any) -> bool:
    """A Qiskit `BackendV2`. Some vendors, such as IQM and IonQ, offer no sampler of their own."""
    return hasattr(thing, "target") and hasattr(thing, "max_circuits") and hasattr(thing, "run")


def _is_qiskit(thing: Any) -> bool:
    run = getattr(thing, "run", None)
    return callable(run) and {"pubs", "shots"} <= inspect.signature(run).parameters.keys()


def own_backend(sampler: Any) -> Any:
    """The Qiskit backend that the sampler runs on, or None."""
    if _is_backend(sampler):
        return sampler
    backend = None if _is_cirq(sampler) else getattr(sampler, "backend", None)
    backend = backend() if callable(backend) else backend
    return backend if hasattr(backend, "target") else None


def most_circuits(sampler: Any) -> float:
    """In one job. Cirq's default `run_batch` makes a job of each, and loses all if one fails."""
    import cirq

    if _is_backend(sampler):
        return sampler.max_circuits or math.inf
    batches = not _is_cirq(sampler) or any(
        getattr(type(sampler), name, None) is not getattr(cirq.Sampler, name)
        for name in ("run_batch", "run_batch_async")
    )
    return math.inf if batches else 1


def programs(sampler: Any, circuits: Sequence[CompiledCircuit]) -> list[Any]:
    """The circuits in the form that the sampler takes."""
    if _is_cirq(sampler):
        native = _package(sampler) == "cirq_ionq"
        return [_for_cirq_ionq(circuit) if native else circuit.to_cirq() for circuit in circuits]
    native = _package(own_backend(sampler)) == "qiskit_ionq"
    return [_for_qiskit_ionq(circuit) if native else _for_qiskit(circuit) for circuit in circuits]


def run_job(sampler: Any, listed: Sequence[Any], shots: int) -> list[Any]:
    """One result for each program."""
    if _is_backend(sampler):
        result = sampler.run(list(listed), shots=shots).result()
        return [result.get_counts(place) for place in range(len(listed))]
    if not _is_cirq(sampler):
        results = list(sampler.run([(program,) for program in listed], shots=shots).result())
        wraps = type(sampler).__name__ == "BackendSamplerV2" and shots >= _TOO_MANY_ZEROS
        if wraps and not any(result.data.c.array.any() for result in results):
            raise ValueError(
                "every bit is 0, as BackendSamplerV2 reports when its backend returns no single "
                "shots; pass the backend itself"
            )
        return results
    if len(listed) == 1:
        return [sampler.run(listed[0], repetitions=shots)]
    return [results[0] for results in sampler.run_batch(listed, repetitions=shots)]


def _package(thing: Any) -> str:
    return type(thing).__module__.partition(".")[0]


def _for_qiskit(circuit: CompiledCircuit) -> Any:
    from qiskit import qasm2
    from qiskit.circuit.library import get_standard_gate_name_mapping

    gates = [get_standard_gate_name_mapping()[name] for name in _QISKIT_GATES]
    own = [
        qasm2.CustomInstruction(g.name, len(g.params), g.num_qubits, g.base_class) for g in gates
    ]
    return qasm2.loads(circuit.qasm(), custom_instructions=own)


def _ionq_gates(circuit: CompiledCircuit) -> Iterator[tuple[str, list[float], list[int]]]:
    """Each gate's name, arguments in turns, and qubits. Logical qubit j ends on qubit j."""
    for gate in json.loads(circuit.export("ionq"))["input"]["circuit"]:
        if "target" in gate:
            yield gate["gate"], [gate["phase"]], [gate["target"]]
        else:
            yield gate["gate"], [*gate.get("phases", ()), gate["angle"]], gate["targets"]


def _for_cirq_ionq(circuit: CompiledCircuit) -> Any:
    import cirq
    import cirq_ionq

    keywords = {"ms": ("phi0", "phi1", "theta"), "zz": ("theta",)}
    qubits, program = cirq.LineQubit.range(len(circuit.qubits)), cirq.Circuit()
    for name, values, targets in _ionq_gates(circuit):
        arguments = dict(zip(keywords.get(name, ("phi",)), values, strict=True))
        gate = getattr(cirq_ionq, f"{name.upper()}Gate")(**arguments)
        program.append(gate.on(*(qubits[target] for target in targets)))
    return program + cirq.Circuit(cirq.measure(*qubits, key="c"))


def _for_qiskit_ionq(circuit: CompiledCircuit) -> Any:
    import qiskit
    import qiskit_ionq

    size = len(circuit.qubits)
    program = qiskit.QuantumCircuit(size, size)
    for name, values, targets in _ionq_gates(circuit):
        program.append(getattr(qiskit_ionq, f"{name.upper()}Gate")(*values), targets)
    program.measure(range(size), range(size))
    return program
