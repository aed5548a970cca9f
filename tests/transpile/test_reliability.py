import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit.quantum_info import average_gate_fidelity
from qiskit_aer.noise import thermal_relaxation_error

from dgmvp_cirq import Ansatz
from dgmvp_cirq.optimize import train
from dgmvp_cirq.simulate import Noise, QsimSimulator, SubspaceSimulator
from tests.support import random_problem
from tests.transpile.handmade import distribution, handmade
from transpile import TranspileError
from transpile.analysis.reliability import Hardware, error_budget, required_two_qubit_error
from transpile.analysis.schedule import schedule
from transpile.analysis.waits import waits
from transpile.circuit.native import Op

# Qubit 0 waits for 300 ns after its gate; qubit 2 waits too, but in |0⟩.
OPS = [Op("sx", (0,)), Op("cx", (0, 1)), Op("rz", (0,), (1.0,)), Op("cx", (2, 1))]


def test_without_calibration_errors_are_those_of_aers_relaxation():
    pulse, gate = (thermal_relaxation_error(50e3, 70e3, ns) for ns in (50, 300))
    budget = error_budget(handmade(OPS))
    chances = {source: math.exp(-loss) for source, loss in budget.losses.items()}
    assert chances == pytest.approx(
        {
            "one_qubit": average_gate_fidelity(pulse),
            "two_qubit": average_gate_fidelity(gate.tensor(gate)) ** 2,
            "idle": (1 + math.exp(-0.3 / 50)) / 2,
            "readout": ((1 + math.exp(-1 / 50)) / 2) ** 3,
        }
    )
    assert budget.two_qubit_error == pytest.approx(1 - average_gate_fidelity(gate.tensor(gate)))
    assert budget.success == pytest.approx(math.prod(chances.values()))
    assert len(budget.assumed) == 5


@pytest.mark.parametrize(
    ("first", "last", "chance"),
    [
        ([Op("x", (0,))] * 2, "sx", 1),
        ([Op("x", (0,))], "sx", math.exp(-0.6 / 50)),
        ([Op("sx", (0,))], "x", (1 + math.exp(-0.6 / 50)) / 2),
        ([Op("sx", (0,))], "sx", average_gate_fidelity(thermal_relaxation_error(50e3, 70e3, 600))),
    ],
    ids=["a 0", "a 1", "a phase that is never used", "a phase that is"],
)
def test_a_wait_is_charged_for_what_can_change_the_outcome(first, last, chance):
    """Qubit 0 waits while the others, which stay 0, run two gates."""
    pair, others = Op("cz", (0, 1)), Op("cz", (1, 2))
    ops = [*first, pair, others, others, pair, Op(last, (0,))]
    assert math.exp(-error_budget(handmade(ops)).losses["idle"]) == pytest.approx(chance)


@given(st.integers(0, 10**6))
def test_a_phase_flip_changes_nothing_where_it_is_called_harmless(seed):
    rng = np.random.default_rng(seed)
    ops = [
        Op(name, tuple(rng.choice(3, 1 + name.startswith("c"), replace=False).tolist()))
        for name in rng.choice(["sx", "x", "cx", "cx", "cz"], 14).tolist()
    ]
    circuit = handmade(ops, "all-to-all", layout=range(3))
    # With these times, every qubit that has started waits before each of its gates.
    starts = tuple(2.0 * place for place in range(len(ops)))
    times = replace(schedule(circuit), starts=starts, durations=(1.0,) * len(ops))
    places = [
        (place, qubit)
        for place, op in enumerate(ops)
        for qubit in op.qubits
        if any(qubit in earlier.qubits for earlier in ops[:place])
    ]
    for (place, qubit), wait in zip(places, waits(circuit, times), strict=False):
        assert wait.qubit == qubit
        if wait.one is not None:
            flipped = (*ops[:place], Op("rz", (qubit,), (math.pi,)), *ops[place:])
            assert distribution(replace(circuit, ops=flipped)) == pytest.approx(
                distribution(circuit)
            )
        if wait.one in (0, 1):
            so_far = distribution(replace(circuit, ops=tuple(ops[:place])))
            assert so_far.take(1, qubit).sum() == pytest.approx(wait.one)


def test_under_relaxation_the_estimate_is_near_the_exact_simulation():
    ansatz = Ansatz(random_problem(3, 2), 3)
    engine = SubspaceSimulator(ansatz)
    angles = train(engine, seed=0).parameters
    simulator = QsimSimulator(ansatz, Noise("thermal", t1=50, t2=70), "line", cores=1)
    ideal = engine.probabilities(angles)
    left = simulator.probabilities(angles)[ideal.argmax()] / ideal.max()
    assert left < 0.2
    assert 2 / 3 < error_budget(simulator.compiled).success / left < 3 / 2


def test_given_values_win_over_calibration_and_calibration_over_defaults():
    device = {"edges": [[0, 1], [1, 2]], "two_qubit_error": [0.08, 0.16], "readout_error": 0.3}
    hardware = Hardware(one_qubit_error=0.2, readout_error=0, t1_us=1e12, t2_us=1e12)
    budget = error_budget(handmade(OPS, device), hardware)
    assert budget.success == pytest.approx(0.9 * 0.8 * 0.7)
    assert budget.assumed == ()


def test_the_required_error_reaches_the_target():
    needed = required_two_qubit_error(2, 0.9)
    budget = error_budget(handmade(OPS), Hardware(needed, 0, 0, 1e12, 1e12))
    assert budget.success == pytest.approx(0.9)


def test_under_depolarizing_noise_the_estimate_is_a_close_lower_bound():
    errors = {"two_qubit_error": 0.01, "one_qubit_error": 0.001, "readout_error": 0.01}
    ansatz, angles = Ansatz(random_problem(3, 2), 2), ([0.4, 1.1], [0.7, 0.3])
    simulator = QsimSimulator(ansatz, Noise("depolarizing", **errors), cores=1)
    ideal = SubspaceSimulator(ansatz).probabilities(*angles)
    left = (simulator.probabilities(*angles) / ideal).min()
    success = error_budget(simulator.compiled, Hardware(**errors, t1_us=1e12, t2_us=1e12)).success
    assert success <= left <= 1.5 * success < 0.9


@pytest.mark.parametrize(
    "values",
    [{"two_qubit_error": 1}, {"readout_error": math.nan}, {"t1_us": 0}, {"t1_us": 1, "t2_us": 3}],
)
def test_impossible_hardware(values):
    with pytest.raises(TranspileError):
        Hardware(**values)
