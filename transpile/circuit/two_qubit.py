"""Cirq's analytic two-qubit decomposition, as elementary gates."""

import cirq
import numpy as np

from transpile.circuit.elementary import Gate, as_matrix2, cz, u


def fewest_cnots(matrix: np.ndarray) -> list[Gate]:
    """A two-qubit unitary on wires 0 and 1."""
    a, b = cirq.LineQubit.range(2)
    gates = []
    for op in cirq.two_qubit_matrix_to_cz_operations(a, b, matrix, False, clean_operations=False):
        if len(op.qubits) == 2:
            gates += cz(0, 1)
        else:
            gates.append(u(as_matrix2(cirq.unitary(op)), int(op.qubits[0] == b)))
    return gates
