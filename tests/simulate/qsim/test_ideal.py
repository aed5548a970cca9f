import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dgmvp_cirq import Ansatz, InputError, Problem
from dgmvp_cirq.simulate import QsimSimulator, compiled_probabilities
from dgmvp_cirq.simulate.qsim import driver, ideal
from tests.simulate.support import BETAS, GAMMAS, bound, fits, small_ansatz
from tests.support import random_problem, slow_probabilities


@pytest.mark.parametrize("device", [None, "all-to-all"])
def test_matches_the_reference_states(reference_states, device):
    for case in reference_states:
        problem = Problem(case["covariance"], case["bits"])
        ansatz = Ansatz(
            problem, len(case["gammas"]), case["initial_lots"], case["reach"], case["cost_scale"]
        )
        found = QsimSimulator(ansatz, device=device).probabilities(case["gammas"], case["betas"])
        keys = [",".join(map(str, lots)) for lots in problem.portfolios().tolist()]
        assert found == pytest.approx([case["probabilities"].get(k, 0) for k in keys], abs=1e-5)


@given(st.integers(2, 5), st.integers(1, 2), st.integers(0, 99))
def test_matches_the_slow_simulation(n, bits, seed):
    ansatz = Ansatz(random_problem(n, bits, seed), 2, "random", 1 + seed % (n // 2), seed=seed)
    gammas, betas = np.random.default_rng(seed).uniform(-7, 7, (2, 2))
    found = QsimSimulator(ansatz).probabilities(gammas, betas)
    assert found == pytest.approx(slow_probabilities(ansatz, gammas, betas), abs=1e-5)


def test_huge_angles_lose_nothing_to_single_precision():
    ansatz, angles = small_ansatz(), ([1e6 + 0.3, 2e6], [3e6 + 0.1, -1e6])
    found = QsimSimulator(ansatz).probabilities(*angles)
    assert found == pytest.approx(slow_probabilities(ansatz, *angles), abs=1e-5)


def test_a_batch_gives_a_row_for_each_set_of_angles():
    simulator = QsimSimulator(small_ansatz())
    rows = simulator.probabilities([GAMMAS, BETAS], [BETAS, GAMMAS])
    assert rows.shape == (2, 4)
    assert rows[1] == pytest.approx(slow_probabilities(small_ansatz(), BETAS, GAMMAS), abs=1e-5)
    with pytest.raises(InputError, match="not a batch"):
        simulator.run([GAMMAS], [BETAS])


def test_shots_follow_the_distribution_and_are_not_sorted():
    ansatz = small_ansatz(3)
    simulator, problem = QsimSimulator(ansatz), ansatz.problem
    outcomes = simulator.run(GAMMAS, BETAS, 5000, np.random.default_rng(0))
    counts = np.round(outcomes.probabilities * 5000).astype(int)
    samples = np.repeat(problem.index(outcomes.lots), counts)
    assert fits(samples, slow_probabilities(ansatz, GAMMAS, BETAS))
    costs, feasible = simulator.sample_costs(GAMMAS, BETAS, 5000, np.random.default_rng(0))
    assert feasible.all()
    assert costs.mean() == pytest.approx(outcomes.costs @ outcomes.probabilities)
    assert np.count_nonzero(np.diff(costs)) > 1000


def test_a_routed_circuit_is_read_through_its_final_layout():
    compiled, ansatz = bound("line", 3), small_ansatz(3)
    assert compiled.final_layout != compiled.qubits
    found = compiled_probabilities(compiled, ansatz.problem)
    assert found == pytest.approx(slow_probabilities(ansatz, GAMMAS, BETAS), abs=1e-5)
    with pytest.raises(InputError, match="6 qubits and the encoding 4"):
        compiled_probabilities(compiled, small_ansatz().problem)
    with pytest.raises(InputError, match="bind"):
        compiled_probabilities(ansatz.compile(), ansatz.problem)


def test_a_large_run_goes_in_parts_and_reports_progress(monkeypatch):
    monkeypatch.setattr(ideal, "_SLOW_QUBITS", 4)
    monkeypatch.setattr(ideal, "_GATES_PER_CALL", 5)
    simulator, calls = QsimSimulator(small_ansatz()), []
    simulator.progress = lambda done, total: calls.append(done)
    found = simulator.probabilities(GAMMAS, BETAS)
    assert found == pytest.approx(slow_probabilities(small_ansatz(), GAMMAS, BETAS), abs=1e-5)
    assert calls[:2] == [5, 10]


def test_angles_that_are_not_numbers_never_reach_qsim():
    with pytest.raises(InputError, match="finite"):
        QsimSimulator(small_ansatz()).run([np.nan, 0], BETAS, 10)


def test_the_first_qubit_of_a_gate_is_the_most_significant():
    cnot = driver.packed(np.eye(4)[[0, 1, 3, 2]])
    start = np.eye(8, dtype=np.complex64)[0b001]
    assert abs(driver.evolve(0b001, 3, [([0, 2], cnot)])[0b101]) == 1
    assert abs(driver.evolve(start, 3, [([2, 0], cnot)])[0b001]) == 1
    assert abs(driver.evolve_with_jumps(start, 3, [([0, 2], cnot)], 0)[0b101]) == 1


def test_qsim_takes_a_jump_with_the_chance_that_the_qubit_is_one():
    # Not normalised, as a merged gate with damping in it leaves the state.
    prepare = ([1], driver.packed(0.5 * np.array([[0.8, 0], [0.6, 0]])))
    jump = driver.Jump(1, driver.packed(np.diag([1, 0.5])))
    start = np.eye(4, dtype=np.complex64)[0]
    ends = np.abs([driver.evolve_with_jumps(start, 2, [prepare, jump], s) for s in range(3000)])
    jumped = ends[:, 2] == 0
    assert jumped.mean() == pytest.approx(0.36, abs=0.03)
    assert ends[~jumped, 2] / ends[~jumped, 0] == pytest.approx(0.3 / 0.8)
