import cirq
import numpy as np
import pytest
import sympy

import transpile
from transpile import CarryGate, ExchangeGate, QuadraticPhaseGate, TranspileError

MATRIX = [[0.3, -0.7, 0.0], [-0.1, 1.1, 0.4], [0.9, 0.4, -0.2]]
MAKERS = [ExchangeGate, CarryGate, lambda angle: QuadraticPhaseGate(MATRIX, angle)]


def test_exchange_and_carry_turn_the_stated_states():
    cos, sin = np.cos(0.4), np.sin(0.4)
    exchange, carry = np.eye(4), np.eye(8)
    exchange[:, 0b10], exchange[:, 0b01] = [0, sin, cos, 0], [0, cos, -sin, 0]
    carry[[0b011, 0b100], 0b011] = cos, sin
    carry[[0b100, 0b011], 0b100] = cos, -sin
    np.testing.assert_allclose(cirq.unitary(ExchangeGate(0.4)), exchange)
    np.testing.assert_allclose(cirq.unitary(CarryGate(0.4)), carry)


def test_quadratic_phase_is_the_stated_diagonal():
    bits = np.array([cirq.big_endian_int_to_bits(state, bit_count=3) for state in range(8)])
    expected = np.exp(-0.8j * np.array([z @ MATRIX @ z for z in bits]))
    np.testing.assert_allclose(cirq.unitary(QuadraticPhaseGate(MATRIX, 0.8)), np.diag(expected))


@pytest.mark.parametrize("make", MAKERS)
@pytest.mark.parametrize("angle", [0.0, 0.7, -4.0, sympy.Symbol("t"), 2 * sympy.Symbol("t")])
def test_cirq_protocols_are_consistent(make, angle):
    cirq.testing.assert_implements_consistent_protocols(
        make(angle), exponents=(1, -1, 0.5), global_vals={"transpile": transpile}
    )


@pytest.mark.parametrize("make", MAKERS)
def test_symbolic_decomposition_inverse_and_json(make):
    gate = make(sympy.Symbol("t"))
    qubits = cirq.LineQubit.range(gate.num_qubits())
    expected = cirq.unitary(make(0.6))
    decomposed = cirq.Circuit(cirq.decompose_once(gate.on(*qubits)))
    resolved = cirq.resolve_parameters(decomposed, {"t": 0.6})
    np.testing.assert_allclose(cirq.unitary(resolved), expected, atol=1e-12)
    inverse = cirq.resolve_parameters(cirq.inverse(gate), {"t": 0.6})
    np.testing.assert_allclose(cirq.unitary(inverse), expected.conj().T, atol=1e-12)
    assert cirq.read_json(json_text=cirq.to_json(gate), resolvers=transpile.JSON_RESOLVERS) == gate
    assert "(t)" in str(cirq.Circuit(gate.on(*qubits)))


@pytest.mark.parametrize(("gate", "cnots"), [(ExchangeGate(0.9), 4), (CarryGate(0.9), 8)])
def test_drawn_circuits_are_the_same_gates(gate, cnots):
    drawn = cirq.Circuit(gate.drawn(*cirq.LineQubit.range(gate.num_qubits())))
    np.testing.assert_allclose(cirq.unitary(drawn), cirq.unitary(gate), atol=1e-12)
    assert sum(op.gate == cirq.CNOT for op in drawn.all_operations()) == cnots


def test_sympy_constants_are_numbers():
    assert not cirq.is_parameterized(ExchangeGate(sympy.pi / 3))


@pytest.mark.parametrize(
    "make",
    [
        lambda: ExchangeGate(float("nan")),
        lambda: CarryGate("beta"),
        lambda: QuadraticPhaseGate([[1, 2]], 0.1),
        lambda: QuadraticPhaseGate([[np.inf]], 0.1),
        lambda: cirq.unitary(QuadraticPhaseGate(np.eye(20), 0.1)),
    ],
)
def test_bad_gates_are_refused(make):
    with pytest.raises(TranspileError):
        make()
