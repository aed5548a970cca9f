"""Cirq's analytic two-qubit decompositions, as elementary gates."""

from collections.abc import Iterable

import cirq
import numpy as np

from transpile.elementary import Gate, as_matrix2, cz, u

WIRES = tuple(cirq.LineQubit.range(2))


def fewest_cnots(matrix: np.ndarray) -> list[Gate]:
    """A two-qubit unitary on wires 0 and 1."""
    operations = cirq.two_qubit_matrix_to_cz_operations(
        *WIRES, matrix, allow_partial_czs=False, clean_operations=False
    )
    return from_cirq(operations, cz(0, 1))


def from_cirq(operations: Iterable[cirq.Operation], entangler: list[Gate]) -> list[Gate]:
    """Operations on `WIRES` in which every two-qubit gate is `entangler`."""
    gates = []
    for op in operations:
        if len(op.qubits) == 2:
            gates += entangler
        elif op.qubits:
            gates.append(u(as_matrix2(cirq.unitary(op)), WIRES.index(op.qubits[0])))
    return gates
