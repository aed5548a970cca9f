import math

import pytest
from qiskit.quantum_info import average_gate_fidelity, process_fidelity
from qiskit_aer.noise import thermal_relaxation_error

from dgmvp_cirq import Ansatz
from dgmvp_cirq.simulate import Noise, QsimSimulator, SubspaceSimulator
from tests.support import random_problem
from tests.transpile.handmade import handmade
from transpile import TranspileError
from transpile.analysis.reliability import Hardware, error_budget, required_two_qubit_error
from transpile.circuit.native import Op

# Qubit 0 waits for 300 ns after its gate; qubit 2 waits too, but in |0⟩.
OPS = [Op("sx", (0,)), Op("cx", (0, 1)), Op("rz", (0,), (1.0,)), Op("cx", (2, 1))]


def test_without_calibration_errors_are_those_of_aers_relaxation():
    pulse, gate = (thermal_relaxation_error(50e3, 70e3, ns) for ns in (50, 300))
    budget = error_budget(handmade(OPS))
    chances = {source: math.exp(-loss) for source, loss in budget.losses.items()}
    assert chances == pytest.approx(
        {
            "one_qubit": process_fidelity(pulse),
            "two_qubit": process_fidelity(gate.tensor(gate)) ** 2,
            "idle": process_fidelity(gate),
            "readout": ((1 + math.exp(-1 / 50)) / 2) ** 3,
        }
    )
    assert budget.two_qubit_error == pytest.approx(1 - average_gate_fidelity(gate.tensor(gate)))
    assert budget.success == pytest.approx(math.prod(chances.values()))
    assert len(budget.assumed) == 5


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
