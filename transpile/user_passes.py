"""Running a user's own Cirq transformers on a compiled circuit."""

from collections.abc import Sequence
from dataclasses import replace

import cirq

from transpile.circuit.elementary import moved
from transpile.compiled import CompiledCircuit
from transpile.errors import TranspileError
from transpile.program.reader import read_circuit, read_symbols

# Marks every gate that a pass returns, so that pulses that it added on purpose do not cancel.
_AS_RETURNED = object()


def checked_context(context: object, passes: object = ()) -> cirq.TransformerContext:
    if not isinstance(passes, Sequence) or not all(map(callable, passes)):
        raise TranspileError(f"`passes` must be a list of Cirq transformers, not {passes!r:.80}")
    if not isinstance(context, cirq.TransformerContext | None):
        raise TranspileError(f"`context` must be a cirq.TransformerContext, not {context!r:.80}")
    return context or cirq.TransformerContext()


def with_passes(
    compiled: CompiledCircuit, passes: Sequence[cirq.TRANSFORMER], context: cirq.TransformerContext
) -> CompiledCircuit:
    numbers = {compiled.device.cirq_qubit(number): number for number in compiled.qubits}
    circuit: cirq.AbstractCircuit = compiled.to_cirq(measure=False)
    for transformer in passes:
        circuit = transformer(circuit, context=context)
        if not isinstance(circuit, cirq.AbstractCircuit):
            raise TranspileError(f"a pass must return a circuit, not {type(circuit).__name__}")
    if circuit.has_measurements() or not circuit.all_qubits() <= numbers.keys():
        raise TranspileError("a pass may add neither measurements nor qubits")
    native, places = compiled.native_gates, [numbers[q] for q in sorted(circuit.all_qubits())]
    kept = set(context.tags_to_ignore)
    marked = cirq.Circuit.from_moments(
        *(
            [op.with_tags(_AS_RETURNED) if kept.isdisjoint(op.tags) else op for op in m]
            for m in circuit
        )
    )
    blocks = read_circuit(
        marked, tags_to_ignore={*kept, _AS_RETURNED}, entangler=native.gateset.entangler
    )
    gates = moved((gate for block in blocks for gate in moved(block.gates, block.qubits)), places)
    ops, opened = [], set[tuple[int, ...]]()
    for op in native.translate(gates, compiled.equivalence == "measured"):
        if op.name == "barrier" and (op.qubits in opened or _AS_RETURNED in op.angles[0]):  # type: ignore[operator]
            opened ^= {op.qubits}
        else:
            ops.append(op)
    assert compiled._derivation
    edited = replace(
        compiled,
        ops=tuple(ops),
        parameters=tuple(sorted({*compiled.parameters, *read_symbols(circuit, blocks)})),
        _derivation=replace(compiled._derivation, edited=[g for g in gates if g.name != "barrier"]),
    )
    if fault := edited.fault():
        raise TranspileError(f"after the passes, {fault}")
    return edited
