"""Checks that two-qubit gates have changed places only where they commute."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from transpile.circuit import elementary
from transpile.circuit.angle import TermValues
from transpile.circuit.elementary import Gate
from transpile.verify.mismatch import TOLERANCE, MismatchError, require, same_up_to_phase


class _Framed(NamedTuple):
    """A two-qubit gate as seen from the start, through the one-qubit gates before it."""

    matrix: np.ndarray
    qubits: tuple[int, ...]


def check_reordering(before: Iterable[Gate], after: Iterable[Gate], values: TermValues) -> None:
    """Each circuit is its framed gates, then all its one-qubit gates. Both parts must agree."""
    (old, old_frames), (new, new_frames) = _framed(before, values), _framed(after, values)
    waiting: dict[int, list[_Framed]] = defaultdict(list)
    for gate in reversed(old):
        for qubit in gate.qubits:
            waiting[qubit].append(gate)
    for gate in new:
        for qubit in gate.qubits:
            _take(gate, waiting[qubit])
    require(not any(waiting.values()), "a gate is lost in reordering")
    for qubit in {*old_frames, *new_frames}:
        same = same_up_to_phase(old_frames[qubit], new_frames[qubit])
        require(same, f"reordering leaves qubit {qubit} turned")


def _take(gate: _Framed, waiting: list[_Framed]) -> None:
    """Removes the gate from those waiting on a qubit, last first, past any it commutes with."""
    for place in reversed(range(len(waiting))):
        other = waiting[place]
        if other.qubits == gate.qubits and same_up_to_phase(other.matrix, gate.matrix):
            del waiting[place]
            return
        qubits = sorted({*gate.qubits, *other.qubits})
        one, two = (elementary.product(pair, qubits) for pair in ((gate, other), (other, gate)))
        if np.abs(one - two).max() > TOLERANCE:
            break
    raise MismatchError(f"a gate on qubits {gate.qubits} passes one that it does not commute with")


def _framed(
    gates: Iterable[Gate], values: TermValues
) -> tuple[list[_Framed], dict[int, np.ndarray]]:
    frames: dict[int, np.ndarray] = defaultdict(lambda: np.eye(2, dtype=complex))
    framed = []
    for gate in gates:
        matrix = elementary.matrix(gate, values)
        if len(gate.qubits) == 1:
            frames[gate.qubits[0]] = matrix @ frames[gate.qubits[0]]
        else:
            frame = np.kron(*(frames[qubit] for qubit in gate.qubits))
            framed.append(_Framed(frame.conj().T @ matrix @ frame, gate.qubits))
    return framed, frames
