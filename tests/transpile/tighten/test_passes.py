import cirq
import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from transpile import ExchangeGate, compile_circuit
from transpile.circuit.angle import from_sympy
from transpile.circuit.elementary import SX, Gate, H, S, X, cx, rz, u, unitary
from transpile.gatesets import GATESETS
from transpile.tighten.passes import tighten
from transpile.verify.mismatch import same_up_to_phase
from transpile.verify.reordering import check_reordering

T = sympy.Symbol("t")
A, B, C = cirq.LineQubit.range(3)
ANGLES = st.sampled_from([from_sympy(T), from_sympy(-T), 0.4, -0.4, 1e-9, np.pi / 2])
WIRES = st.sampled_from([(0, 1), (1, 0), (1, 2), (2, 1), (2, 3)])
GATES = st.one_of(
    st.builds(lambda name, on, angle: [Gate(name, on, angle)], st.just("exchange"), WIRES, ANGLES),
    st.builds(lambda on, angle: [Gate("rzz", on, angle)], WIRES, ANGLES),
    st.builds(lambda on: [cx(*on)], WIRES),
    st.builds(
        lambda on, angle, n: [rz(angle, q) for q in on[:n]], WIRES, ANGLES, st.integers(1, 2)
    ),
    st.builds(lambda on, matrix: [u(matrix, on[1])], WIRES, st.sampled_from([H, S, X, SX])),
)


@settings(max_examples=150)
@given(st.lists(GATES, max_size=20), st.sampled_from(["cz", "rzz", "sqrt-iswap"]))
def test_tightening_keeps_the_unitary(parts, gateset):
    gates, values = [gate for part in parts for gate in part], {T: 0.731}
    merged, ordered = tighten(gates, GATESETS[gateset])
    for result in (merged, ordered):
        assert same_up_to_phase(unitary(result, range(4), values), unitary(gates, range(4), values))
    check_reordering(merged, ordered, values)


def counted(operations, gateset="cz"):
    compiled = compile_circuit(cirq.Circuit(operations), gateset=gateset, equivalence="unitary")
    assert (verdict := compiled.verify()), verdict.detail
    return compiled.resources().two_qubit_gates, compiled.resources().two_qubit_depth


def there_and_back(*middle):
    chain = [ExchangeGate(0.3)(B, C), ExchangeGate(0.5)(A, B)]
    return [chain, middle, cirq.inverse(chain)]


@pytest.mark.parametrize(
    ("operations", "gates"),
    [
        (there_and_back(cirq.rz(T).on_each(A, B, C)), 0),
        (there_and_back(cirq.rz(T).on_each(A, B)), 4),
        (there_and_back(cirq.rz(T)(A)), 8),
        (there_and_back(cirq.rz(0.2)(A)), 6),
        (there_and_back(cirq.rz(T)(A), cirq.ZZ(A, B) ** T), 8),
        ([ExchangeGate(T)(A, B), cirq.rz(T)(B), cirq.ZZ(A, B) ** T], 3),
        ([cirq.ZZ(A, B) ** T, cirq.rz(T)(A), ExchangeGate(T)(B, A)], 3),
        ([cirq.ZZ(A, B) ** T, cirq.SWAP(A, B)], 3),
        ([cirq.CNOT(A, B) ** 0.3, cirq.ISWAP(A, B) ** 0.2, cirq.CNOT(B, A) ** 0.7] * 2, 3),
    ],
)
def test_gates_on_one_pair_merge(operations, gates):
    assert counted(operations)[0] == gates


@pytest.mark.parametrize("gateset", ["cx", "cz", "ecr", "rzz", "ms"])
def test_a_chain_of_exchanges_takes_one_step_for_each(gateset):
    qubits = cirq.LineQubit.range(9)
    chain = [ExchangeGate(T)(*qubits[low : low + 2]) for low in range(8)]
    assert counted(chain, gateset) == (16, 10)
