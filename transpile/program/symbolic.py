"""Symbolic gates, controlled or not, that Cirq cannot take apart."""

from collections.abc import Iterator, Sequence

import cirq
import numpy as np
import sympy

_MAX_QUBITS = 8


def symbolic_parts(op: cirq.Operation) -> list[cirq.Operation] | None:
    """An operation exp(i·t·G), with G fixed, as fixed gates and Z rotations by multiples of t.

    In G's eigenbasis it is diagonal, and stays so under controls. A diagonal is a product of one
    rotation for each parity of its qubits. None if the operation is not of that form.
    """
    if len(op.qubits) > _MAX_QUBITS or not cirq.is_parameterized(op):
        return None
    gate = op.gate
    active: np.ndarray = np.ones(1)
    while isinstance(gate, cirq.ControlledGate):
        on = np.zeros(gate.control_qid_shape)
        for values in gate.control_values.expand():
            on[values] = 1
        gate, active = gate.sub_gate, np.kron(active, on.ravel())
    if (form := _exponential_form(gate)) is None:
        return None
    angle, generator = form
    targets = op.qubits[len(active).bit_length() - 1 :]
    if np.allclose(generator, np.diag(generator.diagonal()), rtol=0, atol=1e-14):
        return list(_diagonal(np.kron(active, generator.diagonal().real), angle, op.qubits))
    levels, basis = np.linalg.eigh(generator)
    return [
        cirq.MatrixGate(basis.conj().T).on(*targets),
        *_diagonal(np.kron(active, levels), angle, op.qubits),
        cirq.MatrixGate(basis).on(*targets),
    ]


def _exponential_form(gate: cirq.Gate | None) -> tuple[sympy.Expr, np.ndarray] | None:
    """(t, G) with gate = exp(i·t·G), global phase included."""
    if isinstance(gate, cirq.EigenGate):
        if cirq.is_parameterized(gate._with_exponent(1.0)):
            return None
        parts = gate._eigen_components()
        generator = sum((level + gate.global_shift) * projector for level, projector in parts)
        return sympy.sympify(gate.exponent), np.pi * np.asarray(generator)
    if isinstance(gate, cirq.GlobalPhaseGate):
        angle = sympy.expand(-sympy.I * sympy.expand_log(sympy.log(gate.coefficient), force=True))
        return None if angle.has(sympy.I) else (angle, np.ones((1, 1)))
    return None


def _diagonal(
    levels: np.ndarray, angle: sympy.Expr, qubits: Sequence[cirq.Qid]
) -> Iterator[cirq.Operation]:
    """|z⟩ → exp(i·angle·levels[z])|z⟩ up to a global phase, the first qubit most significant."""
    weights = levels.reshape((2,) * len(qubits))
    for axis in range(len(qubits)):
        zero, one = np.moveaxis(weights, axis, 0)
        weights = np.stack([zero + one, zero - one], axis) / 2
    for bits, weight in np.ndenumerate(weights):
        members = [qubit for qubit, bit in zip(qubits, bits, strict=True) if bit]
        if not members or abs(weight) < 1e-14:
            continue
        ladder = [cirq.CNOT(qubit, members[-1]) for qubit in members[:-2]]
        rotation = cirq.Z if len(members) == 1 else cirq.ZZ
        yield from ladder
        yield (rotation ** (float(-2 * weight / np.pi) * angle)).on(*members[-2:])
        yield from ladder
