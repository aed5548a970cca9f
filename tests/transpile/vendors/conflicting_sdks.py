"""IQM, Braket and hugr. `test_round_trips.py` runs this file where their SDKs are installed."""

import json
import os
import re
from collections import Counter
from functools import partial
from pathlib import Path

import cirq
import numpy as np
import pytest
from braket.circuits import Circuit
from braket.circuits.serialization import IRType
from braket.device_schema.iqm import IqmDeviceCapabilities
from braket.devices import LocalSimulator
from braket.emulation.local_emulator import LocalEmulator
from braket.ir.openqasm import Program
from braket.program_sets import ProgramSet
from braket.task_result import GateModelTaskResult
from hugr.qsystem.result import QsysResult
from iqm.qiskit_iqm import IQMFakeDeneb
from iqm.qiskit_iqm.fake_backends.fake_garnet import IQMFakeGarnet
from iqm.qiskit_iqm.iqm_circuit_validation import validate_circuit
from iqm.qiskit_iqm.iqm_job import IQMJob
from iqm.qiskit_iqm.qiskit_to_iqm import MeasurementKey
from iqm.station_control.interface.models import CircuitMeasurementCounts
from qiskit import qasm2
from qiskit.primitives import BackendSamplerV2
from qiskit.quantum_info import average_gate_fidelity
from qiskit_aer import AerSimulator

from dgmvp_cirq import InputError, Problem, Result, solve
from dgmvp_cirq.simulate import JobError, decode_counts
from tests.transpile.vendors.braket_properties import IONS, LATTICE
from tests.transpile.vendors.round_trip import CIRCUITS, SHOTS, check_return, dgmvp, round_trip
from transpile import TranspileError, compile_circuit, load_device

PROBLEM = Problem(np.diag([4.0, 2.0, 1.0, 3.0]) + 0.1, lots=10)


def by_iqm(folder, scratch):
    circuit = qasm2.load(folder / "circuit.qasm")
    validate_circuit(circuit, IQMFakeGarnet())
    result = AerSimulator().run(circuit, shots=SHOTS, seed_simulator=0).result()
    scratch.write_text(json.dumps(result.to_dict(), default=str))
    return circuit.num_nonlocal_gates(), result


def by_braket(folder, scratch, properties):
    text = (folder / "circuit.qasm").read_text()
    circuit = Circuit.from_ir(text)
    LocalEmulator.from_json(properties).validate(circuit)
    np.random.seed(0)
    result = LocalSimulator().run(Program(source=text), shots=SHOTS).result()
    saved = {
        "measurements": result.measurements.tolist(),
        "measuredQubits": result.measured_qubits,
        "additionalMetadata": json.loads(result.additional_metadata.json()),
    }
    scratch.write_text(json.dumps(saved))
    return sum(len(step.target) == 2 for step in circuit.instructions), result


def properties_of(name):
    if name in ("lattice", "ions"):
        return json.dumps(LATTICE if name == "lattice" else IONS)
    path = Path(os.environ.get("DGMVP_TEST_DATA", ""), "devices", f"braket_{name}.json")
    if not path.is_file():
        pytest.skip("DGMVP_TEST_DATA names no folder with real device properties")
    content = json.loads(path.read_text())
    return content if isinstance(content, str) else json.dumps(content)


@pytest.mark.parametrize("circuit", CIRCUITS)
def test_iqm_there_and_back(tmp_path, circuit):
    round_trip(tmp_path, circuit, "iqm:garnet", by_iqm)


@pytest.mark.parametrize("circuit", CIRCUITS)
@pytest.mark.parametrize("name", ["lattice", "ions", "iqm_garnet", "ionq_forte"])
def test_braket_there_and_back(tmp_path, name, circuit):
    (tmp_path / "qpu.json").write_text(properties := properties_of(name))
    round_trip(tmp_path, circuit, tmp_path / "qpu.json", partial(by_braket, properties=properties))


def test_a_circuit_compiled_again_is_read_by_its_own_layout(tmp_path):
    (tmp_path / "qpu.json").write_text(properties := properties_of("lattice"))
    dgmvp("solve", *CIRCUITS["rounding"].split(), "--device", "line", "--out", tmp_path)
    first, path = Result.load(tmp_path / "result.json"), tmp_path / "circuit.qasm"
    target = ("--device", tmp_path / "qpu.json", "--output", path)
    again, _ = dgmvp("compile", "--result", tmp_path / "result.json", *target)
    assert again["final_layout"] != list(first.compilation.final_layout)

    def judge(folder, scratch):
        return first.resources["two_qubit_gates"], by_braket(folder, scratch, properties)[1]

    check_return(tmp_path, judge)
    # Rebuilding the program renames its register.
    rebuilt = Circuit.from_ir(path.read_text())
    task = LocalSimulator().run(rebuilt, shots=100).result()
    assert decode_counts(task, first).layout == tuple(again["final_layout"])
    assert decode_counts(task, first).outcomes.feasible.all()
    bare = {"measurement_counts": task.measurement_counts, "measured_qubits": task.measured_qubits}
    with pytest.raises(InputError, match="give `layout`"):
        decode_counts(bare, first)
    path.write_text(rebuilt.to_ir(IRType.OPENQASM).source)
    assert decode_counts(bare, first, layout=path).layout == tuple(again["final_layout"])


def test_a_program_set_of_one_circuit():
    result = solve(PROBLEM, device="line")
    circuit = Circuit.from_ir(result.compiled.export("braket"))
    found = LocalSimulator().run(ProgramSet([circuit]), shots=200).result()
    decoded = decode_counts(found, result)
    assert (decoded.outcomes.shots, decoded.layout) == (200, result.compiled.final_layout)
    assert not any("warning" in note for note in decoded.notes)


@pytest.mark.parametrize("tags", ["c", "c[{}]"])
def test_helios_results_agree_with_hugrs_own_conversion(tags):
    result = solve(PROBLEM, device="quantinuum:helios")
    rows = cirq.Simulator(seed=0).run(result.compiled.to_cirq(), repetitions=100).measurements["c"]
    shots = QsysResult(
        [("c", row)] if tags == "c" else [(tags.format(j), bit) for j, bit in enumerate(row)]
        for row in rows.tolist()
    )
    expected = tally(decode_counts(shots.to_pytket(), result))
    assert expected == tally(decode_counts(rows, result, "cirq"))
    forms = [shots, shots.register_bitstrings(), shots.register_counts(), shots.collated_counts()]
    for form in (*forms, [shot.entries for shot in shots], shots.register_counts()["c"]):
        for order in (None, "quantinuum", "helios"):
            assert tally(decode_counts(form, result, order)) == expected


def test_iqms_keys_mean_what_its_sdk_says():
    result = solve(PROBLEM, device="iqm:garnet")
    circuit = qasm2.loads(result.compiled.export())
    rows = cirq.Simulator(seed=0).run(result.compiled.to_cirq(), repetitions=100).measurements["c"]
    places = np.random.default_rng(0).permutation(rows.shape[1])
    keys = [str(MeasurementKey.from_clbit(circuit.clbits[j], circuit)) for j in places]
    by_key = {key: rows[:, [j]].tolist() for key, j in zip(keys, places, strict=True)}
    counts = Counter("".join(map(str, row)) for row in rows[:, places])
    theirs = Counter(IQMJob._iqm_format_measurement_results(by_key, 100))
    expected = tally(decode_counts(theirs, result, "qiskit"))
    for form in (by_key, [CircuitMeasurementCounts(measurement_keys=keys, counts=counts)]):
        assert tally(decode_counts(form, result)) == expected


def tally(decoded):
    return sorted(zip(decoded.outcomes.lots.tolist(), decoded.outcomes.probabilities, strict=True))


@pytest.mark.parametrize(
    ("device", "gateset"),
    [*(("line", name) for name in ("cx", "cz", "ecr", "rzz", "ms")), ("ionq:aria", "ms")],
)
def test_brakets_gates_mean_what_ours_do(device, gateset):
    source = cirq.testing.random_circuit(3, 8, 0.9, random_state=1)
    compiled = compile_circuit(source, device, gateset=gateset, equivalence="unitary")
    text = re.sub(r".* = measure .*\n", "", compiled.export("braket"))
    expected = compiled.to_cirq(measure=False).unitary()
    cirq.testing.assert_allclose_up_to_global_phase(
        Circuit.from_ir(text).to_unitary(), expected, atol=1e-8
    )


def test_brakets_results_json_as_its_schema_parses_it():
    result = solve(PROBLEM, device=LATTICE)
    task = LocalSimulator().run(Program(source=result.compiled.export()), shots=50).result()
    parsed = GateModelTaskResult(
        measurements=task.measurements.tolist(),
        measuredQubits=task.measured_qubits,
        taskMetadata=task.task_metadata,
        additionalMetadata=task.additional_metadata,
    )
    expected = decode_counts(task, result).outcomes.lots.tolist()
    for form in (parsed, json.loads(parsed.json())):
        assert decode_counts(form, result.ansatz()).outcomes.lots.tolist() == expected


def test_brakets_properties_as_an_object():
    device = load_device(IqmDeviceCapabilities.parse_obj(LATTICE))
    assert device.two_qubit_error == load_device(LATTICE).two_qubit_error


def test_iqms_error_profile_gives_the_infidelities_of_its_noise_model():
    backend = IQMFakeGarnet()
    device, errors = load_device(backend), backend.noise_model._local_quantum_errors
    assert len(device.two_qubit_error) == 30
    for pair in list(device.two_qubit_error)[:5]:
        theirs = 1 - average_gate_fidelity(errors["cz"][pair].to_quantumchannel())
        assert device.two_qubit_error[pair] == pytest.approx(theirs)
    theirs = 1 - average_gate_fidelity(errors["r"][3,].to_quantumchannel())
    assert device.one_qubit_error[3] == pytest.approx(theirs)


def test_iqms_backend_serves_as_a_sampler():
    with pytest.raises(JobError, match="pass the backend itself"):
        solve(PROBLEM, backend=BackendSamplerV2(backend=IQMFakeGarnet()), final_shots=20)
    result = solve(PROBLEM, backend=IQMFakeGarnet(), final_shots=500)
    assert result.resources.gates.keys() == {"prx", "cz"}
    assert result.best == result.exact


def test_a_machine_with_a_resonator_is_refused():
    with pytest.raises(TranspileError, match="MOVE gates"):
        load_device(IQMFakeDeneb())


def test_the_manuals_recipes_run(tmp_path, monkeypatch):
    page = (Path(__file__).parents[3] / "docs" / "hardware.md").read_text()
    recipes = re.findall(r"^```py\n(.*?)^```$", page, re.MULTILINE | re.DOTALL)
    assert len(recipes) == 2
    monkeypatch.chdir(tmp_path)
    Path("qpu.json").write_text(properties_of("lattice"))
    exec("\n".join(recipes), {})
