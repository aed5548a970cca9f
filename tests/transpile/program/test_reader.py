"""Users' own Cirq circuits: symbols, controls and measurements."""

import cirq
import numpy as np
import pytest
import qiskit.qasm2
import qiskit.qasm3
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit.primitives import StatevectorSampler

from transpile import (
    CarryGate,
    ExchangeGate,
    QuadraticPhaseGate,
    TranspileError,
    compile_circuit,
)

A, B, C, D = QUBITS = cirq.LineQubit.range(4)
S, T = sympy.symbols("s t")
VALUES = {"s": -1.234, "t": 0.377}
FAMILIES = {
    "rx": lambda t, s: cirq.rx(t),
    "ry": lambda t, s: cirq.ry(t),
    "rz": lambda t, s: cirq.rz(t + s),
    "X": lambda t, s: cirq.X**t,
    "Y": lambda t, s: cirq.YPowGate(exponent=t, global_shift=0.3),
    "phase": lambda t, s: cirq.Z**t,
    "H": lambda t, s: cirq.H**t,
    "PhasedX": lambda t, s: cirq.PhasedXPowGate(exponent=t, phase_exponent=s),
    "PhasedXZ": lambda t, s: cirq.PhasedXZGate(x_exponent=t, z_exponent=s, axis_phase_exponent=t),
    "global": lambda t, s: cirq.GlobalPhaseGate(1j**t),
    "CZ": lambda t, s: cirq.CZ**t,
    "CNOT": lambda t, s: cirq.CNOT**t,
    "XX": lambda t, s: cirq.XX**t,
    "YY": lambda t, s: cirq.YY**t,
    "ZZ": lambda t, s: cirq.ZZ ** (t * s),
    "ms": lambda t, s: cirq.ms(t),
    "SWAP": lambda t, s: cirq.SWAP**t,
    "ISWAP": lambda t, s: cirq.ISWAP**t,
    "givens": lambda t, s: cirq.givens(t),
    "PhasedISWAP": lambda t, s: cirq.PhasedISwapPowGate(exponent=t, phase_exponent=s),
    "FSim": cirq.FSimGate,
    "PhasedFSim": lambda t, s: cirq.PhasedFSimGate(t, s, 0.2, t, s),
    "diagonal": lambda t, s: cirq.TwoQubitDiagonalGate([t, s, 0.1, 0.0]),
    "CCZ": lambda t, s: cirq.CCZ**t,
    "CCX": lambda t, s: cirq.CCX**t,
    "phasor": lambda t, s: cirq.PauliStringPhasorGate(cirq.DensePauliString("XZ"), exponent_neg=t),
    "exchange": lambda t, s: ExchangeGate(t),
    "carry": lambda t, s: CarryGate(t),
    "quadratic": lambda t, s: QuadraticPhaseGate([[1, 0.5], [0.5, -2]], t),
}


def operation(family, symbolic, controls, order=QUBITS):
    gate = FAMILIES[family](*((T, S) if symbolic else (VALUES["t"], VALUES["s"])))
    size = cirq.num_qubits(gate)
    controls = controls[: len(order) - size]
    on = order[size : size + len(controls)]
    return gate.on(*order[:size]).controlled_by(*on, control_values=controls or None)


def assert_same_unitary(described):
    circuit, numeric = (
        cirq.Circuit(
            cirq.I.on_each(QUBITS), [operation(f, s and k, *rest) for f, s, *rest in described]
        )
        for k in (True, False)
    )
    compiled = compile_circuit(circuit, equivalence="unitary")
    bound = compiled.bind({name: VALUES[name] for name in compiled.parameters})
    assert not cirq.is_parameterized(bound.to_cirq())
    order = cirq.LineQubit.range(4)
    found = bound.to_cirq(measure=False).unitary(order).reshape((2,) * 8)
    found = found.transpose(*bound.final_layout, *(4 + q for q in bound.initial_layout))
    cirq.testing.assert_allclose_up_to_global_phase(
        found.reshape(16, 16), numeric.unitary(), atol=1e-7
    )
    return compiled


@pytest.mark.parametrize(
    "controls", [[], [1], pytest.param([0, 1], marks=pytest.mark.slow)], ids=str
)
@pytest.mark.parametrize("family", FAMILIES)
def test_each_symbolic_gate_compiles_under_controls(family, controls):
    compiled = assert_same_unitary([(family, True, controls)])
    assert "t" in compiled.parameters


@settings(max_examples=15)
@given(
    st.lists(
        st.tuples(
            st.sampled_from(list(FAMILIES)),
            st.booleans(),
            st.lists(st.integers(0, 1), max_size=1),
            st.permutations(QUBITS),
        ),
        max_size=3,
    )
)
def test_any_mix_of_common_gates_keeps_its_unitary(described):
    assert (verdict := assert_same_unitary(described).verify()), verdict.detail


def test_a_symbolic_controlled_rotation_takes_two_cnots():
    circuit = cirq.Circuit(cirq.ry(T)(A).controlled_by(B))
    assert compile_circuit(circuit, equivalence="unitary").resources().two_qubit_gates == 2


def test_symbols_that_cirq_does_not_list_are_parameters():
    compiled = compile_circuit(cirq.Circuit(cirq.H(A), cirq.PhasedFSimGate(T, phi=S)(A, B)))
    assert compiled.parameters == ("s", "t")
    assert compiled.verify()
    with pytest.raises(TranspileError, match="no symbols"):
        compiled.qasm()


@settings(max_examples=15)
@given(
    st.lists(st.booleans(), min_size=4, max_size=4),
    st.permutations(QUBITS),
    st.lists(
        st.sampled_from(["c", "out", "x", "Two words", "q"]), min_size=1, max_size=3, unique=True
    ),
    st.booleans(),
)
def test_measurements_keep_their_keys_and_order(flips, order, keys, nested):
    gates = [cirq.X(q) for q, flip in zip(QUBITS, flips, strict=True) if flip]
    gates += [cirq.CNOT(A, D), cirq.CNOT(D, B), cirq.CNOT(C, A)]
    reads = [cirq.measure(*order[i :: len(keys) + 1], key=key) for i, key in enumerate(keys)]
    circuit = cirq.Circuit(gates, cirq.Moment(reads))
    if nested:
        circuit = cirq.Circuit(cirq.CircuitOperation(circuit.freeze()).with_tags("inner"))
    compiled = compile_circuit(circuit, "line")
    expected, found = (cirq.Simulator().run(c).measurements for c in (circuit, compiled.to_cirq()))
    assert list(found) == keys
    assert all(np.array_equal(found[key], expected[key]) for key in keys)
    assert compiled.verify()
    for loaded in (qiskit.qasm2.loads(compiled.qasm()), qiskit.qasm3.loads(compiled.qasm(3))):
        data = StatevectorSampler().run([loaded], shots=1).result()[0].data
        for key, register in zip(keys, loaded.cregs, strict=True):
            assert register.name == key or key not in ("c", "out")
            bits = data[register.name].get_bitstrings()[0][::-1]
            assert bits == "".join(map(str, expected[key][0]))


def test_a_subcircuits_keys_are_mapped_as_cirq_maps_them():
    inner = cirq.CircuitOperation(cirq.FrozenCircuit(cirq.rx(T)(A), cirq.measure(A, B, key="m")))
    outer = inner.with_qubits(C, A).with_key_path(("left",)).with_params({T: np.pi})
    found = cirq.Simulator().run(compile_circuit(cirq.Circuit(outer)).to_cirq()).measurements
    assert {key: bits.tolist() for key, bits in found.items()} == {"left:m": [[1, 0]]}
    with pytest.raises(TranspileError, match="follows a measurement"):
        compile_circuit(cirq.Circuit(inner.repeat(2)))
