"""Checks merged and native gates against those they replace, one coupler's run at a time."""

from collections import Counter, defaultdict, deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from transpile.circuit import elementary, native
from transpile.circuit.angle import TermValues, evaluate
from transpile.circuit.elementary import Gate
from transpile.native_circuit import NativeCircuit
from transpile.verify.mismatch import TOLERANCE, MismatchError, require, same_up_to_phase

_ONE = np.eye(2, dtype=complex)
# Far above rounding error, and no round number: a run's angle should never fall right on it.
_NOT_ENTANGLING = 3.7e-10
_REVERSED = np.ix_([0, 2, 1, 3], [0, 2, 1, 3])


def check_device_rules(compiled: NativeCircuit) -> None:
    if fault := compiled.fault():
        raise MismatchError(fault)


def check_merging(
    before: Iterable[Gate], after: Iterable[Gate], size: int, values: TermValues
) -> None:
    _compare(_runs_of(before, values), _runs_of(after, values), range(size), measured=False)


def check_translation(bound: NativeCircuit, gates: Iterable[Gate], values: TermValues) -> None:
    actual = _Runs((native.matrix(op), op.qubits) for op in bound.ops)
    _compare(_runs_of(gates, values), actual, bound.qubits, bound.equivalence == "measured")


def check_waits(read: Iterable[Gate], bound: NativeCircuit, values: TermValues) -> None:
    wanted = Counter(evaluate(gate.value, values) for gate in read if gate.name == "wait")
    require(
        wanted <= Counter(op.angles[0] for op in bound.ops if op.name == "wait"), "a wait is lost"
    )


def _runs_of(gates: Iterable[Gate], values: TermValues) -> "_Runs":
    return _Runs((elementary.matrix(gate, values), gate.qubits) for gate in gates)


def _compare(routed: "_Runs", actual: "_Runs", qubits: Sequence[int], measured: bool) -> None:
    """The two circuits may only ever differ by one-qubit gates, which must cancel at the end."""
    waiting = {qubit: deque(actual.stacks[qubit]) for qubit in qubits}
    # Actual so far = (⊗ lead) · routed so far.
    lead = {q: actual.opening[q] @ routed.opening[q].conj().T for q in qubits}
    for run in routed.entangling:
        a, b = run.qubits
        twins = [waiting[qubit].popleft() if waiting[qubit] else None for qubit in (a, b)]
        factors = None
        if twins[0] and twins[0] is twins[1]:
            factors = _factors(twins[0].matrix @ _kron(lead[a], lead[b]) @ run.matrix.conj().T)
        if factors is None:
            raise MismatchError(f"the gates on qubits {a} and {b} do something else")
        lead[a], lead[b] = factors
    for qubit, rest in lead.items():
        require(not waiting[qubit], f"qubit {qubit} has two-qubit gates too many")
        rest = np.abs(rest) if measured else rest
        require(same_up_to_phase(rest, _ONE), f"qubit {qubit} ends with a wrong rotation")


@dataclass(eq=False)
class _Run:
    qubits: tuple[int, ...]
    matrix: np.ndarray
    state: Literal["growing", "entangling", "dissolved"] = "growing"


class _Runs:
    """A circuit as one-qubit `opening` gates, then the longest runs of gates on one pair.

    A run that entangles nothing is dissolved, and those on either side of it may then join.
    """

    def __init__(self, gates: Iterable[tuple[np.ndarray, tuple[int, ...]]]) -> None:
        self.opening: dict[int, np.ndarray] = defaultdict(lambda: _ONE)
        self.stacks: dict[int, list[_Run]] = defaultdict(list)
        runs = []
        for matrix, qubits in gates:
            if len(qubits) == 1:
                self._turn(qubits[0], matrix)
                continue
            pair = tuple(sorted(qubits))
            for qubit in pair:
                if (stack := self.stacks[qubit]) and stack[-1].qubits != pair:
                    self._close(stack[-1])
            first, second = (self.stacks[qubit] for qubit in pair)
            if not (first and second and first[-1] is second[-1]):
                runs.append(_Run(pair, np.eye(4)))
                first.append(runs[-1])
                second.append(runs[-1])
            first[-1].state = "growing"
            first[-1].matrix = (matrix if qubits == pair else matrix[_REVERSED]) @ first[-1].matrix
        for run in runs:
            self._close(run)
        self.entangling = [run for run in runs if run.state == "entangling"]

    def _turn(self, qubit: int, matrix: np.ndarray) -> None:
        if not self.stacks[qubit]:
            self.opening[qubit] = matrix @ self.opening[qubit]
            return
        run = self.stacks[qubit][-1]
        wide = _kron(matrix, _ONE) if qubit == run.qubits[0] else _kron(_ONE, matrix)
        run.matrix = wide @ run.matrix

    def _close(self, run: _Run) -> None:
        if run.state != "growing":
            return
        factors = _factors(run.matrix, _NOT_ENTANGLING)
        run.state = "dissolved" if factors else "entangling"
        for qubit, factor in zip(run.qubits, factors or (), strict=False):
            self.stacks[qubit].pop()
            self._turn(qubit, factor)


def _kron(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    return (left[:, None, :, None] * right[None, :, None, :]).reshape(4, 4)


def _factors(
    operator: np.ndarray, tolerance: float = TOLERANCE
) -> tuple[np.ndarray, np.ndarray] | None:
    """The two one-qubit gates of which the operator is the product, if it is one."""
    by_qubit = operator.reshape(2, 2, 2, 2).transpose(0, 2, 1, 3).reshape(4, 4)
    left, weights, right = np.linalg.svd(by_qubit)
    if weights[1] > tolerance:
        return None
    return _nearest_unitary(left[:, 0].reshape(2, 2)), _nearest_unitary(right[0].reshape(2, 2))


def _nearest_unitary(factor: np.ndarray) -> np.ndarray:
    """One Newton step. Without it, rounding errors would multiply from run to run."""
    factor = factor * 2**0.5 / np.linalg.norm(factor)
    return 1.5 * factor - 0.5 * factor @ factor.conj().T @ factor
