import cirq
import numpy as np
import pytest
import sympy
from scipy.linalg import expm

from dgmvp_cirq.studies.bridge import BETA, BRIDGES, bridge_coefficients, operator
from transpile.gates import CarryGate, ExchangeGate

c, s = sympy.cos(BETA), sympy.sin(BETA)
C, S = sympy.cos(BETA / 2), sympy.sin(BETA / 2)
# The coefficients as Yuan et al. print them: k1 to k6, and m1 to m10 twice.
K = [
    C**6 + s**2 * S**2 / 4 - s**2 * C**2 / 2,
    C**2 * s**2,
    s**2 * C**2 / 4 + S**6 + S**2 * s**2 / 2,
    2 * s * C**4 - s**3 / 2,
    s * C**4 - S**4 * s,
    s**2,
]
U, V, W = S**6 / 2 + s**2 * C**2 / 8, S**2 * s**2 / 4, s**3 / 4 - S**4 * s
M1 = (3 + c) / 4 * ((3 + sympy.cos(2 * BETA)) / 4 - s**2 / 2)
M3, M7 = s**2 * (3 + c) / 4, (3 + c) * sympy.sin(2 * BETA) / 4
LOW = [M1, U - V, M3, U + V, -U - V, 2 * V, M7, W, c * s, s**2]
HIGH = [M1, V - U, M3, U + V, U + V, -2 * V, M7, -W, c * s, -(s**2)]


def numeric(label):
    return np.array(operator(label), float)


def same(one, other):
    return sympy.expand((one - other).rewrite(sympy.exp)) == 0


@pytest.mark.parametrize("name", BRIDGES)
def test_the_terms_add_up_to_the_product(name):
    outer, inner, _ = BRIDGES[name]
    terms = bridge_coefficients(name)
    for beta in (0.3, 1.9, -2.6):
        side = expm(beta * numeric(outer))
        total = sum(float(term.subs(BETA, beta)) * numeric(label) for label, term in terms.items())
        np.testing.assert_allclose(total, side @ expm(beta * numeric(inner)) @ side, atol=1e-12)
    assert same(list(terms.values())[-1] ** 2, s**4)


def test_the_paper_exchanges_two_pairs_of_two_qubit_coefficients():
    derived = list(bridge_coefficients("exchange").values())
    assert list(map(same, derived, K)) == [True, False, False, False, False, True]
    assert all(map(same, derived, [K[0], K[2], K[1], K[4], K[3], K[5]]))


@pytest.mark.parametrize(("name", "printed"), [("carry, low bit", LOW), ("carry, high bit", HIGH)])
def test_the_three_qubit_coefficients_are_as_printed(name, printed):
    assert list(map(same, bridge_coefficients(name).values(), printed)) == [True] * 10


def test_exchange_and_carry_on_the_same_bit_make_no_bridge():
    assert operator("S-BC P-ABC").is_zero_matrix and operator("P-ABC S-BC").is_zero_matrix


def test_the_operators_generate_our_gates():
    a, b, c, _ = qubits = cirq.LineQubit.range(4)
    for label, gate in (("S-BA", ExchangeGate(0.4)(a, b)), ("P-ABC", CarryGate(0.4)(a, b, c))):
        expected = cirq.Circuit(gate).unitary(qubit_order=qubits)
        np.testing.assert_allclose(expm(0.4 * numeric(label)), expected, atol=1e-12)
