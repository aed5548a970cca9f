"""A circuit family defined here, outside the packages, goes through the whole product."""

import numpy as np
import pytest
from qiskit import qasm2
from qiskit_aer import AerSimulator

from dgmvp_cirq import (
    Ansatz,
    InputError,
    Noise,
    Problem,
    QsimSimulator,
    Result,
    Settings,
    SubspaceSimulator,
    solve,
)
from dgmvp_cirq.ansatz import BaseAnsatz, CarryStep, Encoding, ExchangeStep, Parameter, PhaseStep
from dgmvp_cirq.optimize import train
from dgmvp_cirq.report import solve_report
from dgmvp_cirq.simulate import decode_counts, summarize
from tests.support import cirq_probabilities, random_problem


class Ladder(BaseAnsatz):
    """One lot or none for each asset. Every rung has its own angle, and all layers share a γ."""

    name = "ladder"

    def __init__(self, problem, layers=2, cost_scale=None):
        super().__init__(problem, layers, cost_scale)
        n = problem.num_assets
        self.encoding = Encoding(problem, [0] * n, range(n)[::-1])

    def start_bits(self):
        return [q < self.problem.total_lots for q in range(self.num_qubits)]

    def parameter_list(self):
        layers, rungs = range(1, self.layers + 1), range(self.num_qubits - 1)
        return [Parameter("g"), *(Parameter(f"t_{p}_{q}", p) for p in layers for q in rungs)]

    def steps(self):
        for layer in range(1, self.layers + 1):
            for q in reversed(range(self.num_qubits - 1)):
                yield ExchangeStep((q, q + 1), -0.5, f"t_{layer}_{q}")
            yield PhaseStep(self.encoding.qubo() / self.cost_scale, 3.0, "g")
            yield ExchangeStep((0, self.num_qubits - 1), 0.3)


PROBLEM = Problem(np.diag([1.0, 1.5, 5.0, 6.0]) + 0.2, lots=2, max_weight=0.5)
ANGLES = np.random.default_rng(0).uniform(-3, 3, 7)


def test_it_simulates_on_both_back_ends_as_cirq_does():
    ansatz = Ladder(PROBLEM)
    expected = cirq_probabilities(ansatz, ANGLES)
    assert expected.min() > 1e-4
    for simulator in (
        SubspaceSimulator(ansatz),
        QsimSimulator(ansatz),
        QsimSimulator(ansatz, device="line"),
        QsimSimulator(ansatz, Noise("depolarizing", scale=1e-9)),
    ):
        np.testing.assert_allclose(simulator.probabilities(ANGLES), expected, atol=1e-5)


def test_its_gradient_and_batches_are_exact():
    simulator, costs = SubspaceSimulator(Ladder(PROBLEM)), PROBLEM.costs
    _, slopes = simulator.expectation_and_gradient(ANGLES, None, costs)
    up, down = (simulator.expectation(ANGLES + h * np.eye(7), None, costs) for h in (1e-6, -1e-6))
    np.testing.assert_allclose(slopes, (up - down) / 2e-6, atol=1e-7)
    assert up[3] == simulator.expectation(ANGLES + 1e-6 * np.eye(7)[3], None, costs)


@pytest.mark.parametrize(
    "settings",
    [
        Settings(evaluations=1500),
        Settings(evaluations=600, shots=64),
        Settings(evaluations=600, schedule="unfrozen"),
        Settings(evaluations=300, optimizer="dual-annealing", objective="mean", schedule="fixed"),
    ],
)
def test_it_trains(settings):
    simulator = SubspaceSimulator(Ladder(PROBLEM))
    training = train(simulator, settings)
    assert len(training.parameters) == 7 and training.gammas == ()
    assert (
        simulator.probabilities(training.parameters)[PROBLEM.costs.argmin()] > 0.6
    )  # Guessing has 1/6.


def test_it_solves_compiles_is_stored_and_decodes(tmp_path):
    solved = solve(PROBLEM, circuit=Ladder, device="grid", settings=Settings(evaluations=1500))
    assert solved.holdings == {"A1": 1, "A2": 1} and solved.compilation.agreement > 0.9999
    solved.save(tmp_path / "result.json")
    result = Result.load(tmp_path / "result.json")
    assert result == solved and (result.format, result.layers) == (2, 2)
    assert result.compiled.qasm() == solved.compiled.qasm() and result.compiled.verify().passed
    assert "t_2_1" in solve_report(result)
    run = AerSimulator().run(qasm2.loads(result.compiled.qasm()), shots=4000, seed_simulator=0)
    summary = summarize(decode_counts(run.result().get_counts(), result).outcomes, PROBLEM)
    assert summary.p_postselect == 1
    assert summary.metrics.p_global_min == pytest.approx(result.metrics.p_global_min, abs=0.03)


def test_a_subclass_that_changes_the_steps_is_simulated_as_changed():
    class Reversed(Ansatz):
        def steps(self):
            return super().steps()[::-1]

    problem, angles = random_problem(3, 2), [0.4, 0.9, 0.3, 1.1]
    expected = cirq_probabilities(Reversed(problem, 2), angles)
    assert abs(expected - cirq_probabilities(Ansatz(problem, 2), angles)).max() > 0.05
    for kind in (SubspaceSimulator, QsimSimulator):
        found = kind(Reversed(problem, 2)).probabilities(angles)
        np.testing.assert_allclose(found, expected, atol=1e-5)


def test_a_subclass_that_changes_only_the_cirq_circuit_is_refused():
    class Halved(Ansatz):
        def circuit(self):
            return super().circuit()[:3]

    for kind in (SubspaceSimulator, QsimSimulator):
        with pytest.raises(InputError, match=r"overrides circuit\(\)"):
            kind(Halved(random_problem(3, 2)))


@pytest.mark.parametrize(
    ("step", "cause"),
    [
        (CarryStep((0, 1, 2)), "step 1 of Broken breaks the budget"),
        (ExchangeStep((0, 0)), "2 different qubits"),
        (ExchangeStep((0, 9)), "below 4"),
        (ExchangeStep((0, 1), parameter="x"), "not in parameter_list"),
        (PhaseStep(np.eye(2)), "4 × 4"),
        ("H", "is a str"),
    ],
)
def test_a_step_that_cannot_run_is_named(step, cause):
    class Broken(Ladder):
        def steps(self):
            return [step]

    with pytest.raises(InputError, match=cause):
        SubspaceSimulator(Broken(PROBLEM))
