import json

import cirq
import cirq_google
import numpy as np
import pytest
import qiskit
from qiskit.transpiler import InstructionDurations, PassManager
from qiskit.transpiler.passes import ALAPScheduleAnalysis, PadDelay
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, depolarizing_error, thermal_relaxation_error

from dgmvp_cirq import InputError
from dgmvp_cirq.simulate import Noise, noisy_circuit
from dgmvp_cirq.simulate.noise.models import ensemble_times
from tests.simulate.support import bound, by_cirq, exact
from tests.transpile.handmade import handmade
from transpile.circuit.native import Op

NS = {"rz": 0, "sx": 50, "x": 50, "cx": 300}


def from_qasm(compiled):
    """The exported circuit without its measurements, and the qubit that each c[j] reads."""
    legacy = qiskit.qasm2.LEGACY_CUSTOM_INSTRUCTIONS
    circuit = qiskit.qasm2.loads(compiled.qasm(), custom_instructions=legacy)
    reads = {
        circuit.find_bit(step.clbits[0]).index: circuit.find_bit(step.qubits[0]).index
        for step in circuit.get_instructions("measure")
    }
    return circuit.remove_final_measurements(inplace=False), [reads[j] for j in sorted(reads)]


def by_aer(circuit, measured, model=None):
    circuit.save_probabilities(measured)
    simulator = AerSimulator(method="density_matrix", noise_model=model, max_parallel_threads=1)
    return simulator.run(circuit, shots=1).result().data()["probabilities"]


def misread(shares, flips):
    confusion = np.ones((1, 1))
    for up, down in flips:
        confusion = np.kron([[1 - up, down], [up, 1 - down]], confusion)
    return confusion @ shares


@pytest.mark.parametrize("idle", [False, True])
@pytest.mark.parametrize(("t1", "t2"), [(40, 25), (30, 45), (25, 50), (None, None)])
def test_thermal_noise_agrees_with_aer_on_the_exported_qasm(t1, t2, idle):
    compiled = bound("line", 3)
    circuit, measured = from_qasm(compiled)
    if idle:
        durations = InstructionDurations([(name, None, ns) for name, ns in NS.items()], dt=1e-9)
        padding = [ALAPScheduleAnalysis(durations), PadDelay(durations=durations)]
        circuit = PassManager(padding).run(circuit)

    def relax(qubit, ns):
        own = (t1, t2) if t1 else ensemble_times(7, qubit)
        noisy.append(thermal_relaxation_error(*own, ns / 1000).to_instruction(), [qubit])

    noisy = qiskit.QuantumCircuit(circuit.num_qubits)
    for step in circuit:
        qubits = [circuit.find_bit(qubit).index for qubit in step.qubits]
        if step.name != "delay":
            noisy.append(step.operation, qubits)
        for qubit in qubits if step.name != "rz" else ():
            relax(qubit, step.params[0] if step.name == "delay" else NS[step.name])
    for qubit in measured:
        relax(qubit, 1000)
    ours = exact(compiled, Noise("thermal", t1, t2, idle=idle, seed=7))
    assert ours == pytest.approx(by_aer(noisy, measured), abs=2e-6)


def test_depolarizing_noise_agrees_with_aer():
    compiled, model = bound("line"), NoiseModel()
    # Aer's parameter is the chance of full mixing: d/(d − 1) times the average infidelity.
    model.add_all_qubit_quantum_error(depolarizing_error(2 * 0.002, 1), ["sx", "x"])
    model.add_all_qubit_quantum_error(depolarizing_error(4 / 3 * 0.02, 2), ["cx"])
    reference = misread(by_aer(*from_qasm(compiled), model), [(0.03, 0.03)] * 4)
    noise = Noise("depolarizing", two_qubit_error=0.02, one_qubit_error=0.002, readout_error=0.03)
    assert exact(compiled, noise) == pytest.approx(reference, abs=2e-6)


@pytest.mark.parametrize(
    ("processor", "options"),
    [
        ("willow_pink", {}),
        pytest.param("rainbow", {"gateset": "sqrt-iswap"}, marks=pytest.mark.slow),
        pytest.param("weber", {"gateset": "sycamore"}, marks=pytest.mark.slow),
    ],
)
def test_google_devices_agree_with_cirq_under_cirq_googles_model(processor, options):
    compiled = bound(processor, **options)
    properties = cirq_google.engine.load_device_noise_properties(processor)
    if compiled.gateset == "sycamore":
        # Cirq relaxes for the time of the first matching type, FSimGate, not the Sycamore gate's.
        times = properties.gate_times_ns
        assert (times[cirq.FSimGate], times[cirq_google.SycamoreGate]) == (32, 12)
        properties = properties.with_params(gate_times_ns={cirq.FSimGate: 12})
    model = cirq_google.NoiseModelFromGoogleNoiseProperties(properties)
    circuit = cirq.drop_terminal_measurements(compiled.to_cirq().with_noise(model))
    assert exact(compiled, Noise("device")) == pytest.approx(by_cirq(circuit, compiled), abs=2e-6)
    ideal = by_cirq(compiled.to_cirq(measure=False), compiled)
    assert exact(compiled, Noise("device", scale=0)) == pytest.approx(ideal, abs=2e-6)


def test_an_ibm_device_agrees_with_aers_model_of_it():
    from qiskit_ibm_runtime.fake_provider import FakeManilaV2

    backend = FakeManilaV2()
    compiled = bound(backend)
    circuit, measured = from_qasm(compiled)
    shares = by_aer(circuit, measured, NoiseModel.from_backend(backend, readout_error=False))
    errors = [backend.target["measure"][qubit,].error for qubit in measured]
    flips = [
        compiled.device.readout_flips.get(q, (e, e)) for q, e in zip(measured, errors, strict=True)
    ]
    assert np.mean(flips, axis=1) == pytest.approx(errors, abs=1e-3)
    # We keep one duration for a coupler, and this backend's two directions differ by a pulse.
    assert exact(compiled, Noise("device", idle=False)) == pytest.approx(
        misread(shares, flips), abs=1e-3
    )


def test_scale_is_the_same_as_shorter_lifetimes():
    doubled = exact(bound(), Noise("thermal", t1=60, t2=40, scale=2))
    assert doubled == pytest.approx(exact(bound(), Noise("thermal", t1=30, t2=20)), abs=1e-6)


def test_scale_repeats_readout_errors():
    noise = Noise("depolarizing", one_qubit_error=0, readout_error=0.1, scale=2)
    assert exact(handmade([Op("x", (0,))]), noise) == pytest.approx([0.18, 0.82])


def test_the_ensemble_is_the_papers():
    t1, t2 = np.array([ensemble_times(0, qubit) for qubit in range(2000)]).T
    assert (t1.mean(), t1.std(), np.median(t2)) == pytest.approx((50, 10, 69), abs=1)
    assert (t2 <= 2 * t1).all()
    assert ensemble_times(0, 3) != ensemble_times(1, 3)


def test_the_cirq_circuit_has_one_merged_relaxation_between_pulses():
    ops = [Op("sx", (0,)), Op("rz", (0,), (0.4,)), Op("sx", (0,))]
    circuit = noisy_circuit(handmade(ops), Noise("thermal", t1=10, t2=20))
    gates = [op.gate for op in circuit.all_operations()]
    decays = [gate.gamma for gate in gates if isinstance(gate, cirq.AmplitudeDampingChannel)]
    assert decays == pytest.approx(1 - np.exp([-0.005, -0.105]))
    assert cirq.is_measurement(gates[-1])


@pytest.fixture
def on_file(tmp_path):
    def build(gateset="cx", **calibration):
        path = tmp_path / "device.json"
        path.write_text(json.dumps({"edges": [[0, 1]], **calibration}))
        return handmade([Op("x", (0,)), Op(gateset, (0, 1))], str(path), gateset)

    return build


def test_a_device_file_with_only_lifetimes_relaxes(on_file):
    compiled = on_file(t1_us=20, t2_us=30)
    assert exact(compiled, Noise("device")) == pytest.approx(
        exact(compiled, Noise("thermal", 20, 30))
    )
    assert exact(compiled, Noise("device", 5, 5)) == pytest.approx(
        exact(compiled, Noise("thermal", 5, 5))
    )


def test_a_device_file_with_only_errors_depolarizes(on_file):
    errors = {"two_qubit_error": 0.03, "one_qubit_error": 0.01, "readout_error": 0.02}
    compiled = on_file(**errors)
    assert exact(compiled, Noise("device")) == pytest.approx(
        exact(compiled, Noise("depolarizing", **errors))
    )


def test_a_gate_ends_up_with_its_calibrated_infidelity(on_file):
    compiled = on_file(t1_us=20, t2_us=30, two_qubit_error=0.03, readout_error=0)
    only_cx = handmade(compiled.ops[1:], compiled.device)
    channels = noisy_circuit(only_cx, Noise("device"), measure=False)[1:]
    fidelity = np.trace(channels._superoperator_()).real / 16
    assert 1 - (4 * fidelity + 1) / 5 == pytest.approx(0.03)


@pytest.mark.parametrize(
    ("calibration", "message"),
    [
        ({}, "no calibration"),
        ({"two_qubit_error": 0.01, "readout_error": 0}, "qubit 0.*no one_qubit_error"),
        ({"one_qubit_error": 0.01, "readout_error": 0}, "qubits 0 and 1.*no two_qubit_error"),
        ({"two_qubit_error": 0.01, "one_qubit_error": 0}, "no readout_error"),
        ({"t1_us": {"0": 50}, "t2_us": {"0": 50}}, "qubit 1.*no t1_us.*--t1"),
        ({"gateset": "cz", "two_qubit_error": 0.01}, "does not cover cz"),
    ],
)
def test_what_a_calibration_does_not_cover_is_an_error(on_file, calibration, message):
    with pytest.raises(InputError, match=message):
        exact(on_file(**calibration), Noise("device"))


def test_a_gate_that_googles_model_would_leave_ideal_is_an_error():
    willow = bound("willow_pink")
    for gateset, op in (("cz", Op("sx", willow.qubits[:1])), ("cx", Op("cx", willow.qubits[:2]))):
        with pytest.raises(InputError, match=f"does not cover {op.name}"):
            exact(handmade([op], willow.device, gateset, willow.qubits), Noise("device"))
