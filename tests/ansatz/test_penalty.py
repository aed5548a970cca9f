import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dgmvp_cirq import InputError, Problem
from dgmvp_cirq.ansatz import PenaltyAnsatz, penalty
from dgmvp_cirq.optimize import Settings, train
from dgmvp_cirq.simulate import QsimSimulator, SubspaceSimulator, make_simulator
from tests.ansatz.standard import all_lots, in_qiskit, market

GAMMAS, BETAS = [0.3, -0.7], [0.4, 1.1]
PROBLEMS = [market(5, 1, choose=2), market(3, 2, bits=2), market(2, 3, lots=5)]


@st.composite
def problems(draw):
    n, seed = draw(st.integers(2, 7)), draw(st.integers(0, 99))
    if n > 3:
        return market(n, seed, choose=draw(st.integers(1, n - 1)))
    return market(n, seed, lots=draw(st.integers(1, 9)))


def least_by_brute_force(ansatz):
    lots, problem = all_lots(ansatz), ansatz.problem
    costs, excess = problem.cost(lots), lots.sum(axis=1) - problem.total_lots
    return max(
        0, ((costs[excess == 0].min() - costs[excess != 0]) / excess[excess != 0] ** 2).max()
    )


@settings(max_examples=60)
@given(problems(), st.sampled_from([0, 10, 60]))
def test_the_default_penalty_is_the_least_that_is_enough_or_else_a_bound(problem, allowance):
    ansatz = PenaltyAnsatz(problem)
    least = least_by_brute_force(ansatz)
    assert least < ansatz.penalty == pytest.approx(1.01 * least, abs=1e-7)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(penalty, "MAX_ENUMERATED", allowance)
        assert PenaltyAnsatz(problem).penalty > least


@pytest.mark.parametrize("device", [None, "line"])
@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_outcomes_are_qiskits_and_some_break_the_budget(problem, device):
    ansatz = PenaltyAnsatz(problem)
    simulator, lots = QsimSimulator(ansatz, device=device), all_lots(ansatz)
    outcomes, expected = simulator.run(GAMMAS, BETAS), abs(in_qiskit(ansatz, GAMMAS, BETAS)) ** 2
    np.testing.assert_allclose(outcomes.probabilities, expected, atol=1e-5)
    np.testing.assert_array_equal(outcomes.lots, lots)
    np.testing.assert_allclose(outcomes.costs, problem.cost(lots), atol=1e-12)
    np.testing.assert_array_equal(outcomes.feasible, lots.sum(axis=1) == problem.total_lots)
    kept = expected[outcomes.feasible].sum()
    assert simulator.probabilities(GAMMAS, BETAS).sum() == pytest.approx(kept, abs=1e-5)
    _, feasible = simulator.sample_costs(GAMMAS, BETAS, 20_000, np.random.default_rng(0))
    assert feasible.mean() == pytest.approx(kept, abs=0.02)
    at_rest = simulator.run([0, 0], [0, 0]).probabilities
    np.testing.assert_allclose(at_rest, np.prod(ansatz.start_marginals()), atol=1e-6)


@pytest.mark.parametrize("shots", [None, 2000])
def test_training_on_the_mean_lowers_the_penalised_cost(shots):
    ansatz = PenaltyAnsatz(PROBLEMS[0], 1, penalty=2.0)
    lots = all_lots(ansatz)
    costs = (ansatz.problem.cost(lots) + 2.0 * (lots.sum(axis=1) - 2) ** 2) / ansatz.cost_scale
    found = train(make_simulator(ansatz), Settings(objective="mean", evaluations=60, shots=shots))
    start, end = (
        abs(in_qiskit(ansatz, *ansatz.split(np.array(angles)))) ** 2 @ costs
        for angles in (ansatz.preset(), found.parameters)
    )
    assert end < start
    assert found.stages[-1].value == pytest.approx(end, abs=0.1 * costs.std() if shots else 1e-4)


def test_only_a_default_penalty_follows_a_new_problem():
    dearer = Problem(4 * PROBLEMS[1].covariance, bits=2)
    default, chosen = PenaltyAnsatz(PROBLEMS[1]), PenaltyAnsatz(PROBLEMS[1], penalty=3)
    assert default.resumed(dearer, {}).penalty == pytest.approx(4 * default.penalty)
    assert chosen.resumed(dearer, {}).penalty == 3


@pytest.mark.parametrize("value", [-1, np.nan, np.inf, 1e300, "1", True])
def test_a_bad_penalty_is_named(value):
    with pytest.raises(InputError, match="penalty"):
        PenaltyAnsatz(PROBLEMS[0], penalty=value)


def test_the_subspace_engine_refuses_it():
    with pytest.raises(InputError, match="budget"):
        SubspaceSimulator(PenaltyAnsatz(PROBLEMS[0]))
