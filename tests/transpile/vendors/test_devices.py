"""Ion traps, Braket's properties, and Qiskit targets with other gates than IBM's usual ones."""

import copy
import json
import math
from contextlib import suppress
from pathlib import Path

import cirq
import pytest
import qiskit.qasm2
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from pytket.extensions.quantinuum.backends.api_wrappers import OFFLINE_MACHINE_LIST
from qiskit.transpiler import CouplingMap, Target
from qiskit_ibm_runtime import fake_provider
from qiskit_ibm_runtime.utils.utils import is_isa_circuit

from tests.transpile.devices.test_file import JSON
from tests.transpile.vendors.braket_properties import IONS, LATTICE
from transpile import TranspileError, compile_circuit, load_device
from transpile.analysis.reliability import error_budget
from transpile.devices import file

DATA = Path(__file__).parent / "data"
QUBITS = cirq.LineQubit.range(4)
T = sympy.Symbol("t")
CIRCUIT = cirq.Circuit(
    cirq.H.on_each(QUBITS),
    [(cirq.ZZ ** (T * (i - 1.3)))(QUBITS[i - 1], QUBITS[i]) for i in range(4)],
    cirq.rx(0.4).on_each(QUBITS),
)


@pytest.mark.parametrize("name", ["H1-1", "H2-1"])
def test_quantinuums_figures_are_those_of_its_sdk(name):
    listed = next(machine for machine in OFFLINE_MACHINE_LIST if machine["name"] == name)
    specs, device = listed["noise_specs"], load_device(f"quantinuum:{name[:2]}")
    if specs["date"] not in device.source:
        pytest.skip("this release of the SDK has another calibration")
    assert len(device.graph) == listed["n_qubits"]
    assert device.two_qubit_error[0, 1] == specs["2q_gate_error"]["p2"]
    assert device.one_qubit_error[0] == specs["1q_gate_error"]["p1"]
    assert device.memory_error[0] == specs["memory_error"]["memory_error"]
    assert device.readout_flips[0] == tuple(specs["spam_error"][f"p_meas_{b}"] for b in (0, 1))


def test_no_superconducting_default_stands_in_on_an_ion_trap():
    a, b, c = QUBITS[:3]
    chain = cirq.Circuit(cirq.H(a), cirq.CNOT(a, b), cirq.CNOT(b, c), cirq.CNOT(c, a))
    compiled = compile_circuit(chain, "quantinuum:h2", equivalence="unitary")
    budget = error_budget(compiled)
    assert (compiled.resources().duration_us, budget.t1_us, budget.assumed) == (None, None, ())
    assert budget.unknown == ("gate_times", "t1_us", "t2_us")
    # Three layers: a is there for all of them, b and c for two.
    assert budget.losses["idle"] == pytest.approx(-7 * math.log1p(-1.5 * 2.03e-4))
    assert "times are unknown" in compiled.device.caveats()[0]


def test_ionq_runs_one_gate_at_a_time():
    counts = compile_circuit(CIRCUIT, "ionq:aria").resources()
    assert counts.duration_us == 600 * counts.two_qubit_gates + 135 * counts.one_qubit_gates + 300


def test_brakets_properties_as_users_save_them(tmp_path):
    path = tmp_path / "chip.json"
    path.write_text(json.dumps(json.dumps(LATTICE)))
    device = load_device(path)
    assert sorted(device.graph) == [1, 2, 3, 4, 5, 6]
    assert (device.gateset, device.one_qubit_gates, device.file_format) == (
        "cz",
        ("prx",),
        "braket",
    )
    assert device.two_qubit_error[1, 2] == pytest.approx(0.003)
    assert (device.readout_flips[2], device.t1_us[2]) == ((0.01, 0.03), pytest.approx(42))
    ions, forte = load_device(IONS), load_device("ionq:forte")
    assert ions.to_dict()["median"] == pytest.approx(forte.to_dict()["median"])
    assert ions.native_gates() == forte.native_gates()


def test_a_benchmark_that_was_not_run_is_no_dead_part():
    content = json.loads((DATA / "braket_rigetti_zero_rb.json").read_text())
    device = load_device(content)
    assert (len(device.graph), len(device.graph.edges)) == (6, 7)
    assert device.to_dict()["median"]["two_qubit_error"] == pytest.approx(8.9e-3)
    assert device.one_qubit_error[0] == pytest.approx(1 - 0.99748)
    first, *others = content["standardized"]["twoQubitProperties"].values()
    first["twoQubitGateFidelity"][0]["fidelity"] = 0
    assert load_device(content).unusable == {(0, 1)}
    for pair in others:
        pair["twoQubitGateFidelity"][0]["fidelity"] = 0
    device = load_device(content)
    assert (len(device.graph.edges), device.two_qubit_error) == (7, {})


@pytest.mark.parametrize(
    ("name", "retired"),
    [("ionq:aria", True), ("quantinuum:h1", True), ("ibm:manila", True), ("ionq:forte", False)],
)
def test_a_retired_machine_loads_and_says_so(name, retired):
    device = load_device(name)
    assert device.to_dict()["retired"] == ("retired" in " ".join(device.caveats())) == retired


def leaves(content, path=()):
    for key, value in content.items() if isinstance(content, dict) else ():
        yield (*path, key)
        yield from leaves(value, (*path, key))


SAVED = file.to_dict(load_device("iqm:garnet")) | dict.fromkeys(
    ("angle_range", "spellings", "edge_gatesets", "other_gatesets", "memory_error")
)
PLACES = [(c, path) for c in (LATTICE, IONS) for path in leaves(c)] + [(SAVED, (k,)) for k in SAVED]


@settings(max_examples=150)
@given(st.sampled_from(range(len(PLACES))), JSON)
def test_any_damage_is_used_or_refused_cleanly(index, value):
    content, path = PLACES[index]
    part = damaged = copy.deepcopy(content)
    for key in path[:-1]:
        part = part[key]
    part[path[-1]] = value
    with suppress(TranspileError):
        assert json.loads(json.dumps(load_device(damaged).to_dict(), allow_nan=False))["couplers"]


def test_cairo_uses_both_of_its_gates():
    assert len(load_device("ibm:cairo").graph) == 25
    qubits = cirq.LineQubit.range(14)
    ladder = cirq.Circuit(cirq.H(qubits[0]), map(cirq.CNOT, qubits, qubits[1:]))
    compiled = compile_circuit(ladder, "ibm:cairo")
    assert {"cx", "ecr"} <= compiled.resources().gates.keys()
    assert compiled.verify(simulate=False)
    target = fake_provider.FakeCairoV2().target
    assert not is_isa_circuit(qiskit.qasm2.loads(compiled.export()), target)


def test_a_fractional_gate_has_its_own_calibration_and_range():
    backend = fake_provider.FakeFractionalBackend()
    backend.target["rzz"][0, 1].error = backend.target["rzz"][1, 0].error = 0.123
    for pair in ((3, 4), (4, 3)):
        backend.target["rzz"][pair].error = 1.0
    device = load_device(backend)
    assert (
        device.calibrated_for("rzz").two_qubit_error[0, 1] == 0.123 != device.two_qubit_error[0, 1]
    )
    for target in (device, file.to_dict(device)):
        compiled = compile_circuit(CIRCUIT, target, gateset="rzz")
        assert compiled.qubits == (0, 1, 2, 3)
        loaded = qiskit.qasm2.loads(compiled.bind({"t": 1.7}).export())
        assert not is_isa_circuit(loaded, backend.target)
        with pytest.raises(TranspileError, match="bind the angles"):
            compiled.export()


def target_of(gates):
    return Target.from_configuration([*gates, "measure"], 4, CouplingMap.from_line(4))


@pytest.mark.parametrize(
    "gates",
    ["r cz", "r rz rxx", "rx rz cz", "u cx", "u3 cx", "rz sx ecr", "rz sx x rzz", "rz sx x rxx"],
)
def test_a_qiskit_target_gets_only_its_own_gates(gates):
    target = target_of(gates.split())
    for device in (target, file.to_dict(load_device(target))):
        bound = compile_circuit(CIRCUIT, device).bind({"t": 1.7})
        assert bound.verify()
        assert not is_isa_circuit(qiskit.qasm2.loads(bound.export()), target)


@pytest.mark.parametrize("gates", ["h t cx", "r cx", "rz sx x iswap"])
def test_a_target_that_cannot_run_our_gates_is_refused(gates):
    with pytest.raises(TranspileError, match=r"no circuit is written|one of the gates"):
        load_device(target_of(gates.split()))


@pytest.mark.parametrize("spec", ["quantinuum:h1", "ionq:aria", "ibm:cairo", LATTICE])
def test_a_saved_device_is_the_same_device(spec):
    device = load_device(spec)
    again = load_device(json.loads(json.dumps(file.to_dict(device))))
    assert again.native_gates() == device.native_gates()
    for field in (
        "memory_error",
        "readout_flips",
        "two_qubit_error",
        "serial",
        "file_format",
        "shot_delay_us",
    ):
        assert getattr(again, field) == getattr(device, field)
