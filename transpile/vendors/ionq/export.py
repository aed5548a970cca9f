"""IonQ's job JSON, in native gates with angles in turns."""

import json
import math
from typing import Any

from transpile.circuit.native import Op
from transpile.export.vendor_gates import vendor_ops
from transpile.native_circuit import NativeCircuit

FORMAT = 1
_METADATA_CHARACTERS = 40


def write(circuit: NativeCircuit) -> str:
    """The body of a job, but for its `backend` and `shots`. IonQ measures every qubit.

    Any ion can meet any other, so the qubits are numbered to leave logical qubit j on qubit j.
    Results then need no layout.
    """
    number = {qubit: j for j, qubit in enumerate(circuit.final_layout)}
    gates = [
        _gate(op, [number[q] for q in op.qubits])
        for op in vendor_ops(circuit, "ionq:forte", "ionq:aria")
        if op.name != "barrier"
    ]
    program = {"gateset": "native", "qubits": len(number), "circuit": gates}
    job = {"type": "ionq.circuit.v1", "metadata": _metadata(circuit), "input": program}
    return json.dumps(job) + "\n"


def _gate(op: Op, targets: list[int]) -> dict[str, Any]:
    turns = [float(angle) / math.tau for angle in op.angles]  # type: ignore[arg-type]
    if op.name == "phased_ms":
        return {"gate": "ms", "targets": targets, "phases": turns[:2], "angle": turns[2]}
    if op.name == "rzz":
        return {"gate": "zz", "targets": targets, "angle": turns[0]}
    return {"gate": op.name, "target": targets[0], "phase": turns[0]}


def _metadata(circuit: NativeCircuit) -> dict[str, str]:
    """Each key's qubits, as cirq-ionq stores them and reads them back from a job."""
    text = "\x1e".join(
        f"{key}\x1f{','.join(map(str, qubits))}" for key, qubits in circuit.measurements
    )
    starts = range(0, len(text), _METADATA_CHARACTERS)
    parts = {f"measurement{i}": text[s : s + _METADATA_CHARACTERS] for i, s in enumerate(starts)}
    return {"format": str(FORMAT), **parts}
