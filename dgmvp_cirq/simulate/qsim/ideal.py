"""Noiseless runs on qsim: of the ansatz as defined, and of a compiled circuit."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from dgmvp_cirq.ansatz import Ansatz
from dgmvp_cirq.ansatz.mixer import mixer_gates
from dgmvp_cirq.errors import InputError
from dgmvp_cirq.problem import Problem
from dgmvp_cirq.simulate.qsim import driver
from dgmvp_cirq.simulate.qsim.driver import Progress
from dgmvp_cirq.simulate.qsim.machine import IDEAL_COPIES, require_memory
from transpile import CarryGate, CompiledCircuit, ExchangeGate
from transpile.circuit.native import matrix

# From this size on a run returns from qsim now and then, to show progress and to notice Ctrl-C.
_SLOW_QUBITS = 25
_GATES_PER_CALL = 100


def ansatz_probabilities(
    ansatz: Ansatz,
    gammas: np.ndarray,
    betas: np.ndarray,
    cores: int | None = None,
    progress: Progress = None,
) -> np.ndarray:
    """The chance of each feasible portfolio, from the uncompiled gates as matrices."""
    problem = ansatz.problem
    require_memory(problem.num_qubits, IDEAL_COPIES)
    wires = range(problem.num_qubits)
    start = int(_basis_indices(problem, np.array([ansatz.initial_lots]), wires)[0])
    return _probabilities(
        problem, start, _ansatz_gates(ansatz, gammas, betas), wires, cores, progress
    )


def compiled_probabilities(
    compiled: CompiledCircuit,
    problem: Problem,
    *,
    cores: int | None = None,
    progress: Progress = None,
) -> np.ndarray:
    """The chance of each feasible portfolio when a bound circuit runs without noise.

    The order is that of `problem.portfolios()`. What is missing from 1 broke the budget.
    """
    if compiled.parameters:
        raise InputError("the circuit still has symbols; bind its angles first")
    if len(compiled.qubits) != problem.num_qubits:
        raise InputError(
            f"the circuit has {len(compiled.qubits)} qubits and the problem {problem.num_qubits}"
        )
    require_memory(problem.num_qubits, IDEAL_COPIES)
    wire = {qubit: place for place, qubit in enumerate(compiled.qubits)}
    gates = (([wire[q] for q in op.qubits], driver.packed(matrix(op))) for op in compiled.ops)
    return _probabilities(
        problem, 0, gates, [wire[q] for q in compiled.final_layout], cores, progress
    )


def _probabilities(
    problem: Problem,
    start: int,
    gates: Iterator[driver.Gate],
    wires: Sequence[int],
    cores: int | None,
    progress: Progress,
) -> np.ndarray:
    n, listed = problem.num_qubits, list(gates)
    size = _GATES_PER_CALL if n >= _SLOW_QUBITS else len(listed) + 1
    options = {"fusion": driver.best_fusion(n), "threads": driver.best_threads(n, cores)}
    state = driver.evolve(start, n, listed[:size], **options)
    for done in range(size, len(listed), size):
        if progress:
            progress(done, len(listed))
        state = driver.evolve(state, n, listed[done : done + size], **options)
    amplitudes = state[_basis_indices(problem, problem.portfolios(), wires)].astype(complex)
    return amplitudes.real**2 + amplitudes.imag**2


def _basis_indices(problem: Problem, lots: np.ndarray, wires: Sequence[int]) -> np.ndarray:
    """The state index of each row of lots, when logical qubit j is on `wires[j]`."""
    bits = np.arange(problem.total_lots + 1)[:, None] >> np.arange(problem.bits) & 1
    by_asset = (1 << np.array(wires)).reshape(problem.num_assets, problem.bits) @ bits.T
    return np.sum([by_asset[t, lots[:, t]] for t in range(problem.num_assets)], axis=0)


def _ansatz_gates(ansatz: Ansatz, gammas: np.ndarray, betas: np.ndarray) -> Iterator[driver.Gate]:
    problem = ansatz.problem
    terms = _cost_terms(problem.qubo() / ansatz.cost_scale)
    mixer = mixer_gates(problem.num_assets, problem.bits, ansatz.reach)
    for gamma, beta in zip(gammas.tolist(), betas.tolist(), strict=True):
        for qubits, values in terms:
            yield qubits, driver.packed(np.diag(np.exp(-1j * gamma * values)))
        matrices = {
            "exchange": driver.packed(ExchangeGate(beta)._unitary_()),  # type: ignore[arg-type]
            "carry": driver.packed(CarryGate(beta)._unitary_()),  # type: ignore[arg-type]
        }
        for kind, qubits in mixer:
            yield qubits, matrices[kind]


def _cost_terms(qubo: np.ndarray) -> list[tuple[tuple[int, ...], np.ndarray]]:
    """The cost as a sum of diagonals on few qubits, each covering as many pairs as it can."""
    n = len(qubo)
    size = min(n, driver.best_fusion(n))
    left = np.triu(qubo + qubo.T) - np.diag(qubo.diagonal())
    uncovered = ~np.eye(n, dtype=bool)
    bits = np.arange(2**size)[:, None] >> np.arange(size)[::-1] & 1
    terms = []
    for pair in combinations(range(n), 2):
        if not uncovered[pair]:
            continue
        group = list(pair)
        while len(group) < size:
            gain = uncovered[group].sum(axis=0)
            gain[group] = -1
            group.append(int(gain.argmax()))
        block = np.ix_(group, group)
        terms.append((tuple(group), (bits @ left[block] * bits).sum(axis=1)))
        left[block], uncovered[block] = 0, False
    return terms
