"""Native pulses, folded angles and the vendors' file formats."""

import json
import math

import cirq
import numpy as np
import pytest
import qiskit.qasm2
import qiskit.qasm3
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from pytket.qasm import circuit_from_qasm_str

from tests.transpile.export.test_qasm import in_cirq, in_pytket, in_qiskit
from tests.transpile.vendors.braket_properties import LATTICE
from tests.transpile.vendors.judges import ionq_distribution
from transpile import ExchangeGate, TranspileError, compile_circuit
from transpile.analysis.rotations import count_rotations

A, B, C = QUBITS = cirq.LineQubit.range(3)
S, T = sympy.symbols("s t")
CIRCUIT = cirq.Circuit(
    cirq.H.on_each(QUBITS),
    [(cirq.ZZ**T)(A, B), (cirq.ZZ ** (-T))(B, C), (cirq.ZZ ** (2 * S))(A, C), cirq.rz(S)(A)],
    [ExchangeGate(S)(A, B), (cirq.XX**-0.7)(B, C), cirq.ry(T)(C), cirq.T(B)],
)
VALUES = {"s": -0.83, "t": 2.41}
MACHINES = ["quantinuum:h1", "ionq:aria", "ionq:forte", "iqm:garnet"]
EXPECTED = abs(cirq.resolve_parameters(CIRCUIT, VALUES).final_state_vector(dtype=complex)) ** 2
ANGLES = st.floats(-9, 9) | st.sampled_from([0, 0.25, 0.5, -0.5, 1, -1, 1.5])


@pytest.fixture(scope="module", params=MACHINES)
def compiled(request):
    return compile_circuit(CIRCUIT, request.param, equivalence="unitary")


@settings(max_examples=10)
@given(ANGLES, ANGLES)
def test_binding_folds_every_angle_and_keeps_the_unitary(compiled, s, t):
    bound = compiled.bind({"s": s, "t": t})
    least = 0 if compiled.device.vendor == "ionq" else -math.pi / 2
    entanglers = [op for op in bound.ops if len(op.qubits) == 2]
    assert all(least <= angle <= math.pi / 2 for op in entanglers for angle in op.angles[-1:])
    assert len(entanglers) == compiled.resources().two_qubit_gates
    assert bound.fault() is None
    wires = [cirq.LineQubit(q) for q in bound.initial_layout]
    found = bound.to_cirq(measure=False).unitary(wires).reshape(2, 2, 2, 8)
    found = found.transpose(*map(bound.initial_layout.index, bound.final_layout), 3)
    expected = cirq.resolve_parameters(CIRCUIT, {"s": s, "t": t}).unitary()
    cirq.testing.assert_allclose_up_to_global_phase(found.reshape(8, 8), expected, atol=1e-8)


@pytest.mark.parametrize("machine", MACHINES)
def test_the_general_formats_hold_each_machines_pulses(machine):
    bound = compile_circuit(CIRCUIT, machine).bind(VALUES)
    assert bound.verify()
    assert in_cirq(cirq.read_json(json_text=bound.export("cirq"))) == pytest.approx(
        EXPECTED, abs=1e-6
    )
    if max(bound.qubits) < 10:
        assert in_qiskit(qiskit.qasm2.loads(bound.qasm(), strict=True)) == pytest.approx(EXPECTED)
        assert in_qiskit(qiskit.qasm3.loads(bound.qasm(3))) == pytest.approx(EXPECTED)


@pytest.mark.parametrize("machine", MACHINES[:3])
def test_moving_frames_add_no_arbitrary_rotation(machine):
    circuit = cirq.Circuit(cirq.H(A), cirq.rz(T)(A), cirq.H(A), [cirq.CNOT(A, B), cirq.H(A)] * 3)
    assert count_rotations(compile_circuit(circuit, machine)).arbitrary == 1


@pytest.mark.parametrize(
    ("device", "gateset"),
    [("ionq:aria", None), ("ionq:forte", None), ("line", "ms"), ("line", "rzz")],
)
def test_ionqs_json_runs_as_ionq_defines_its_gates(device, gateset):
    bound = compile_circuit(CIRCUIT, device, gateset=gateset).bind(VALUES)
    found = ionq_distribution(json.loads(bound.export("ionq"))).reshape(2, 2, 2).T
    assert found.ravel() == pytest.approx(EXPECTED)


@pytest.mark.parametrize(("device", "gateset"), [("quantinuum:h2", None), ("line", "rzz")])
def test_quantinuums_qasm_is_read_by_pytket(device, gateset):
    bound = compile_circuit(CIRCUIT, device, gateset=gateset).bind(VALUES)
    assert in_pytket(bound.export("quantinuum")) == pytest.approx(EXPECTED)


def test_a_register_too_wide_for_quantinuum_is_split():
    wide = compile_circuit(
        cirq.Circuit(cirq.X.on_each(cirq.LineQubit.range(70))), "quantinuum:helios"
    )
    loaded = circuit_from_qasm_str(wide.export(), maxwidth=63)
    assert [(r.name, r.size) for r in loaded.c_registers] == [("c", 63), ("c_", 7)]


def test_googles_moments_alternate_and_start_late():
    chain = cirq.Circuit(cirq.H.on_each(QUBITS), [cirq.CZ(A, B), cirq.H(B)] * 3, cirq.CZ(B, C))
    compiled = compile_circuit(chain + cirq.H.on_each(QUBITS), "willow_pink")
    moments = compiled.to_cirq(measure=False).moments
    sizes = [{len(op.qubits) for op in moment} for moment in moments]
    assert sizes == [{1}, {2}] * compiled.resources().two_qubit_depth + [{1}]
    last = compiled.device.cirq_qubit(compiled.final_layout[2])
    assert [moment.operates_on([last]) for moment in moments[-4:]] == [False, True, True, True]
    assert np.allclose(
        in_cirq(compiled.to_cirq()),
        abs((chain + cirq.H.on_each(QUBITS)).final_state_vector()) ** 2,
        atol=1e-6,
    )


@pytest.mark.parametrize(
    ("device", "gateset", "format", "cause"),
    [
        ("line", "cx", "ionq", "compile for ionq:forte or ionq:aria"),
        ("ionq:forte", None, "quantinuum", "compile for quantinuum:h2"),
        ("ionq:aria", "rzz", None, "does not run rzz"),
        ("quantinuum:h1", "cz", None, "own gate set"),
        ("iqm:garnet", None, "braket", "not numbered as a Braket device"),
        (LATTICE, "cx", None, "does not run cx"),
        ("line", "sycamore", "braket", "Braket has no"),
        ("line", None, "quil", "unknown format"),
    ],
)
def test_a_file_that_the_machine_would_refuse_is_not_written(device, gateset, format, cause):
    bound = compile_circuit(CIRCUIT, device, gateset=gateset).bind(VALUES)
    with pytest.raises(TranspileError, match=cause):
        bound.export(format)


@pytest.mark.parametrize("machine", MACHINES[:3])
def test_the_ion_formats_need_bound_angles(machine):
    with pytest.raises(TranspileError, match="bind the angles"):
        compile_circuit(CIRCUIT, machine).export()
