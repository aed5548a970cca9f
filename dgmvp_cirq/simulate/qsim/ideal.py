"""Noiseless runs on qsim: of the ansatz as defined, and of a compiled circuit."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import combinations
from typing import Any

import numpy as np

from dgmvp_cirq.ansatz import BaseAnsatz
from dgmvp_cirq.ansatz.base import checked_steps
from dgmvp_cirq.ansatz.encoding import encoding_of
from dgmvp_cirq.ansatz.steps import CircuitStep, ExchangeStep, FlipStep, PhaseStep, SignStep
from dgmvp_cirq.errors import InputError
from dgmvp_cirq.simulate.qsim import driver
from dgmvp_cirq.simulate.qsim.driver import Progress
from dgmvp_cirq.simulate.qsim.machine import IDEAL_COPIES, require_memory
from transpile import CarryGate, CompiledCircuit, ExchangeGate
from transpile.circuit.native import matrix, rx_matrix

# From this size on a run returns from qsim now and then, to show progress and to notice Ctrl-C.
_SLOW_QUBITS = 25
_GATES_PER_CALL = 100


def ansatz_state(
    ansatz: BaseAnsatz,
    values: Mapping[str, float],
    cores: int | None = None,
    progress: Progress = None,
) -> np.ndarray:
    """The state after the uncompiled steps, as matrices. Qubit j is bit j of an index."""
    require_memory(ansatz.num_qubits, IDEAL_COPIES)
    bits, steps = checked_steps(ansatz)
    start = sum(int(bit) << qubit for qubit, bit in enumerate(bits))
    return _evolved(start, ansatz.num_qubits, _gates(steps, values), cores, progress)


def compiled_probabilities(
    compiled: CompiledCircuit,
    problem: Any,
    *,
    cores: int | None = None,
    progress: Progress = None,
) -> np.ndarray:
    """Run a compiled circuit on qsim without noise.

    Args:
        compiled: A circuit with its angles bound.
        problem: The ansatz or result that it came from; for the paper's circuit, or its problem.
        cores: How many to use; all by default.
        progress: Called with (done, total) gates during a large run.

    Returns:
        The chance of each of `encoding.reachable.portfolios()`. What is missing from 1 broke the
        budget.

    Raises:
        InputError: If symbols are left, the sizes differ, or memory is short.
    """
    encoding = encoding_of(problem)
    if compiled.parameters:
        raise InputError("the circuit still has symbols; bind its angles first")
    if len(compiled.qubits) != encoding.num_qubits:
        raise InputError(
            f"the circuit has {len(compiled.qubits)} qubits and the encoding {encoding.num_qubits}"
        )
    return squared(compiled_state(compiled, cores, progress)[encoding.basis_states()])


def compiled_state(compiled: CompiledCircuit, cores: int | None, progress: Progress) -> np.ndarray:
    """The state after a bound circuit. Logical qubit j is bit j of an index."""
    require_memory(len(compiled.qubits), IDEAL_COPIES)
    wire = {qubit: place for place, qubit in enumerate(compiled.final_layout)}
    gates = (([wire[q] for q in op.qubits], driver.packed(matrix(op))) for op in compiled.ops)
    return _evolved(0, len(wire), gates, cores, progress)


def squared(amplitudes: np.ndarray) -> np.ndarray:
    return np.square(amplitudes.real, dtype=float) + np.square(amplitudes.imag, dtype=float)


def _evolved(
    start: int, n: int, gates: Iterator[driver.MatrixGate], cores: int | None, progress: Progress
) -> np.ndarray:
    listed = list(gates)
    size = _GATES_PER_CALL if n >= _SLOW_QUBITS else len(listed) + 1
    options = {"fusion": driver.best_fusion(n), "threads": driver.best_threads(n, cores)}
    state = driver.evolve(start, n, listed[:size], **options)
    for done in range(size, len(listed), size):
        if progress:
            progress(done, len(listed))
        state = driver.evolve(state, n, listed[done : done + size], **options)
    return state


def _gates(
    steps: Sequence[CircuitStep], values: Mapping[str, float]
) -> Iterator[driver.MatrixGate]:
    @cache
    def rotation(kind: type, angle: float) -> list[float]:
        if issubclass(kind, SignStep):
            return driver.packed(np.diag([1, 1, -1, 1]))
        if issubclass(kind, FlipStep):
            return driver.packed(rx_matrix(2 * angle))
        gate = (ExchangeGate if issubclass(kind, ExchangeStep) else CarryGate)(angle)
        return driver.packed(gate._unitary_())  # type: ignore[arg-type]

    diagonals: dict[int, list[tuple[tuple[int, ...], np.ndarray]]] = {}
    for step in steps:
        angle = step.angle * (values[step.parameter] if step.parameter else 1)
        if not isinstance(step, PhaseStep):
            kind: type = type(step)
            yield step.qubits, rotation(kind, angle)
            continue
        if id(step.matrix) not in diagonals:  # Layers mostly share one matrix.
            diagonals[id(step.matrix)] = _cost_terms(np.asarray(step.matrix, float))
        for qubits, phases in diagonals[id(step.matrix)]:
            yield qubits, driver.packed(np.diag(np.exp(-1j * angle * phases)))


def _cost_terms(qubo: np.ndarray) -> list[tuple[tuple[int, ...], np.ndarray]]:
    """The cost as a sum of diagonals on few qubits, each covering as many terms as it can."""
    n = len(qubo)
    size = min(n, driver.best_fusion(n))
    left = np.triu(qubo + qubo.T) - np.diag(qubo.diagonal())
    uncovered = (left + left.T) != 0
    bits = np.arange(2**size)[:, None] >> np.arange(size)[::-1] & 1
    terms = []
    for term in [*combinations(range(n), 2), *((qubit, qubit) for qubit in range(n))]:
        if not uncovered[term]:
            continue
        group = sorted(set(term))
        while len(group) < size:
            gain = uncovered[group].sum(axis=0)
            gain[group] = -1
            group.append(int(gain.argmax()))
        block = np.ix_(group, group)
        terms.append((tuple(group), (bits @ left[block] * bits).sum(axis=1)))
        left[block], uncovered[block] = 0, False
    return terms
