"""The end-to-end check: simulate the source and the native gates, and compare."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

import cirq
import numpy as np

from transpile.circuit import native
from transpile.circuit.elementary import apply
from transpile.native_circuit import NativeCircuit
from transpile.verify.derivation import Derivation
from transpile.verify.mismatch import require

MAX_SIMULATED_QUBITS = 20


def check_by_simulation(
    bound: NativeCircuit,
    derivation: Derivation,
    values: Mapping[str, float],
    rng: np.random.Generator,
) -> float:
    """The distance between the two outputs, which is required to be rounding error."""
    source = cirq.resolve_parameters(derivation.source, dict(values))
    start = _input_state(bound, derivation, rng)
    operations = [op for op in source.all_operations() if not cirq.is_measurement(op)]
    arguments = cirq.ApplyUnitaryArgs(start.copy(), np.empty_like(start), range(start.ndim))
    expected = cirq.apply_unitaries(operations, sorted(source.all_qubits()), arguments)
    state = start
    for operator, qubits in _fused(bound.ops):
        state = apply(operator, [bound.initial_layout.index(q) for q in qubits], state)
    state = state.transpose([bound.initial_layout.index(q) for q in bound.final_layout])
    assert expected is not None
    if bound.equivalence == "measured":
        distance = float(np.linalg.norm(np.abs(state) - np.abs(expected)))
    else:
        phase = np.exp(1j * np.angle(np.vdot(expected, state)))
        distance = float(np.linalg.norm(state - phase * expected))
    require(distance < 1e-6, f"in simulation the outputs are {distance:.2g} apart")
    return distance


def _input_state(
    compiled: NativeCircuit, derivation: Derivation, rng: np.random.Generator
) -> np.ndarray:
    """A random state among those that the equivalence covers."""
    shape = (2,) * len(compiled.initial_layout)
    state = rng.normal(size=shape) + 1j * rng.normal(size=shape)
    if compiled.equivalence == "measured":
        state.ravel()[1:] = 0
    elif compiled.equivalence == "feasible" and derivation.budget:
        flipped = {block.qubits[0] for block in derivation.read if block.stage == "preparation"}
        sums = np.zeros((), np.int64)
        for qubit, weight in enumerate(derivation.budget.weights(len(shape))):
            sums = np.add.outer(sums, [weight, 0] if qubit in flipped else [0, weight])
        state[sums != derivation.budget.total] = 0
    return state / np.linalg.norm(state)


def _fused(ops: Iterable[native.Op]) -> Iterator[tuple[np.ndarray, Sequence[int]]]:
    """The same circuit with one-qubit gates multiplied into the next two-qubit gate."""
    waiting: dict[int, np.ndarray] = {}
    for op in ops:
        before = [waiting.pop(qubit, np.eye(2)) for qubit in op.qubits]
        if len(before) == 1:
            waiting[op.qubits[0]] = native.matrix(op) @ before[0]
        else:
            yield native.matrix(op) @ np.kron(*before), op.qubits
    yield from ((operator, (qubit,)) for qubit, operator in waiting.items())
