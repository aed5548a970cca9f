"""What the compiler must leave alone: waits, tagged gates, edits, and a user's own passes."""

from dataclasses import replace

import cirq
import cirq_google
import numpy as np
import pytest
import qiskit.qasm2
import qiskit.qasm3
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from dgmvp_cirq.simulate import Noise
from dgmvp_cirq.simulate.noise.circuit import noisy_circuit
from tests.transpile.test_compiler import OPERATIONS, QUBITS, T, cirq_probabilities
from transpile import ExchangeGate, TranspileError, compile_circuit
from transpile.analysis.reliability import error_budget
from transpile.analysis.schedule import schedule
from transpile.circuit.native import Op
from transpile.gatesets import GATESETS

KEEP = cirq.TransformerContext(tags_to_ignore=("keep",))
A, B, C = QUBITS[:3]
WAIT = cirq.wait(A, micros=50)
DEVICES = ["line", "willow_pink", "ionq:aria", "quantinuum:h2", "iqm:garnet"]
PAIR = cirq.Circuit(cirq.H(A), cirq.rx(T)(B), cirq.ZZ(A, B) ** T, ExchangeGate(0.4)(A, B))


def entanglers(compiled):
    return compiled.resources().two_qubit_gates


def test_binding_keeps_a_gate_that_was_edited_in():
    compiled = compile_circuit(PAIR, equivalence="unitary", merge_on_bind=True)
    edited = replace(compiled, ops=(*compiled.ops, Op("x", (0,))))
    assert compiled.merges_on_bind and not edited.merges_on_bind
    before, after = (cirq_probabilities(each.bind({"t": 0.3})) for each in (compiled, edited))
    np.testing.assert_allclose(after, before[::-1], atol=1e-12)
    assert not edited.verify()


@pytest.mark.parametrize("device", DEVICES)
@pytest.mark.parametrize("wait", [WAIT, cirq.CircuitOperation(cirq.FrozenCircuit(WAIT))])
def test_a_wait_stays_between_its_gates(device, wait):
    circuit = cirq.Circuit(PAIR, cirq.H(A), wait, cirq.H(A), wait)
    bound = compile_circuit(circuit, device, merge_on_bind=True).bind({"t": -2.3})
    qubit = bound.device.cirq_qubit(bound.final_layout[0])
    gates = [op.gate for op in bound.to_cirq(False).all_operations() if qubit in op.qubits]
    first, second = (place for place, gate in enumerate(gates) if gate == WAIT.gate)
    assert second > first + 1
    assert bound.verify()
    assert not replace(bound, ops=tuple(op for op in bound.ops if op.name != "wait")).verify()


@pytest.mark.parametrize("device", ["line", "quantinuum:h2", "ionq:aria"])
def test_qubits_wait_side_by_side_and_for_as_long_as_asked(device):
    plain, waiting = (
        compile_circuit(cirq.Circuit(cirq.X(A), cirq.X(B), extra), device)
        for extra in ([], cirq.wait(A, B, micros=50))
    )
    assert schedule(waiting).total_ns - schedule(plain).total_ns == pytest.approx(50_000)
    assert waiting.resources().one_qubit_gates == plain.resources().one_qubit_gates


@pytest.mark.parametrize(("device", "model"), [("line", "thermal"), ("willow_pink", "device")])
def test_a_qubit_decays_while_it_waits(device, model):
    def survival(*wait):
        compiled = compile_circuit(cirq.Circuit(cirq.X(A), wait), device)
        noisy = noisy_circuit(compiled, Noise(model, t1=50, t2=50), measure=False)
        return cirq.DensityMatrixSimulator().simulate(noisy).final_density_matrix[
            1, 1
        ].real, compiled

    (at_once, short), (later, long) = survival(), survival(WAIT)
    assert later / at_once == pytest.approx(np.exp(-1), rel=0.05)
    assert long.resources().duration_us - short.resources().duration_us == pytest.approx(50)
    assert error_budget(long).losses["idle"] > error_budget(short).losses["idle"] + 0.3


def test_a_format_holds_a_wait_or_refuses_it():
    wait = cirq.wait(A, micros=sympy.Symbol("length"))
    compiled = compile_circuit(cirq.Circuit(cirq.X(A), wait), gateset="rzz")
    with pytest.raises(TranspileError, match="wait"):
        compiled.export()
    with pytest.raises(TranspileError, match="wait"):
        compiled.bind({"length": -1})
    bound = compiled.bind({"length": 50})
    (delay,) = qiskit.qasm3.loads(bound.export()).get_instructions("delay")
    assert (delay.operation.duration, delay.operation.unit) == (50_000, "ns")
    assert WAIT in cirq.read_json(json_text=bound.export("cirq")).all_operations()
    for name in ("qasm2", "ionq", "quantinuum", "braket"):
        with pytest.raises(TranspileError, match="wait"):
            bound.export(name)


@pytest.mark.parametrize("device", DEVICES)
def test_tagged_gates_are_neither_merged_nor_pruned(device):
    twice = cirq.Circuit(cirq.CZ(A, B), cirq.CZ(A, B))
    each = cirq.Circuit(op.with_tags("keep") for op in twice.all_operations())
    whole = cirq.Circuit(cirq.CircuitOperation(twice.freeze()).with_tags("keep"))
    assert entanglers(compile_circuit(each, device)) == 0
    for circuit in (each, whole, cirq.Circuit(cirq.CircuitOperation(each.freeze()))):
        compiled = compile_circuit(circuit, device, context=KEEP)
        gates = compiled.to_cirq(measure=False).all_operations()
        assert [op.tags for op in gates if len(op.qubits) == 2] == [("keep",)] * 2
        assert compiled.verify() and compiled.export()


def test_barriers_guard_tagged_gates_from_the_next_compiler():
    circuit = cirq.Circuit([cirq.CZ(A, B).with_tags("keep")] * 2)
    loaded = qiskit.qasm2.loads(compile_circuit(circuit, gateset="cz", context=KEEP).qasm())
    assert qiskit.transpile(loaded, optimization_level=2).count_ops()["cz"] == 2


@pytest.mark.parametrize(
    ("gate", "gateset"), [(cirq.SQRT_ISWAP, "sqrt-iswap"), (cirq_google.SYC, "sycamore")]
)
def test_a_tagged_native_gate_stays_that_gate(gate, gateset):
    op = gate(A, B).with_tags("keep")
    compiled = compile_circuit(cirq.Circuit(op), gateset=gateset, context=KEEP)
    assert list(compiled.to_cirq(measure=False).all_operations()) == [op]


@settings(max_examples=20)
@given(
    st.lists(
        OPERATIONS | OPERATIONS.map(lambda op: op.with_tags("keep")) | st.just(WAIT), max_size=6
    ),
    st.sampled_from(list(GATESETS)),
    st.sampled_from(["measured", "unitary"]),
)
def test_circuits_with_kept_gates_verify(operations, gateset, equivalence):
    circuit = cirq.Circuit(cirq.H.on_each(QUBITS), operations)
    compiled = compile_circuit(
        circuit, "line", gateset=gateset, equivalence=equivalence, context=KEEP
    )
    assert (verdict := compiled.verify()), verdict.detail


def appending(*gates):
    def transformer(circuit, *, context=None):
        return circuit + cirq.Circuit(gate(min(circuit.all_qubits())) for gate in gates)

    return transformer


@pytest.mark.parametrize(
    ("device", "gateset"), [*((d, None) for d in DEVICES), *(("line", g) for g in GATESETS)]
)
def test_what_a_users_pass_returns_is_kept_gate_for_gate(device, gateset):
    def counts(*passes):
        compiled = compile_circuit(PAIR, device, gateset=gateset, passes=passes)
        assert (verdict := compiled.verify()), verdict.detail
        return entanglers(compiled), sum(op.is_pulse for op in compiled.ops)

    gates, pulses = counts()
    assert counts(appending(cirq.X), appending(cirq.X)) == (gates, pulses + 2)


def test_a_wrong_pass_fails_verification():
    compiled = compile_circuit(PAIR, passes=[appending(cirq.X)], merge_on_bind=True)
    assert not compiled.verify() and not compiled.verify(simulate=False)
    assert not compiled.bind({"t": 0.3}).verify()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"passes": cirq.eject_z}, "list"),
        ({"context": ("keep",)}, "TransformerContext"),
        ({"passes": [lambda circuit, context: None]}, "NoneType"),
        ({"passes": [appending(cirq.measure)]}, "measurements"),
        ({"passes": [lambda circuit, context: circuit + cirq.X(QUBITS[4])]}, "qubits"),
        ({"passes": [lambda circuit, context: circuit + cirq.CZ(A, C)]}, "not coupled"),
    ],
)
def test_a_bad_pass_is_named(options, cause):
    with pytest.raises(TranspileError, match=cause):
        compile_circuit(cirq.Circuit(cirq.H.on_each(A, B, C)), "line", **options)
