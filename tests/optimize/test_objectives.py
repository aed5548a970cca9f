import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import logsumexp

from dgmvp_cirq import Ansatz, Noise, QsimSimulator, Settings, SubspaceSimulator
from dgmvp_cirq.optimize.defaults import with_defaults
from dgmvp_cirq.optimize.descent import descend
from dgmvp_cirq.optimize.ledger import Ledger
from dgmvp_cirq.optimize.objectives import Objective, SmoothObjective, cvar, gibbs
from tests.support import random_problem, slow_probabilities

POINT = np.array([0.0, 1.7, 0.4, -0.9])
CASES = [{"objective": "mean"}, {"cvar_share": 0.3}, {"temperature": 0.05}]


def objective_for(simulator, kind=Objective, budget=10**6, **settings):
    ledger = Ledger({}, budget, 1)
    ledger.begin_stage(simulator.ansatz)
    chosen = with_defaults(Settings(**settings), simulator)
    objective = kind(simulator, chosen, ledger, np.random.default_rng(0))
    if chosen.objective == "gibbs" and chosen.shots is None:
        objective.cool(POINT[None])
    return objective


def by_definition(costs, mass, objective=None, cvar_share=None, temperature=None):
    if temperature:
        return -temperature * logsumexp(-costs / temperature, b=mass)
    mass = mass / mass.sum()
    if cvar_share:  # Rockafellar and Uryasev's form, which needs no sorting.
        return max(t - mass @ np.maximum(t - costs, 0) / cvar_share for t in costs)
    return mass @ costs


@pytest.fixture(scope="module")
def engine():
    return SubspaceSimulator(Ansatz(random_problem(3, 2), 2))


@pytest.mark.parametrize("case", CASES)
def test_exact_and_sampled_values_follow_the_definition(engine, case):
    ansatz = engine.ansatz
    mass = slow_probabilities(ansatz, POINT[:2], POINT[2:])
    expected = by_definition(ansatz.problem.costs / ansatz.cost_scale, mass, **case)
    assert objective_for(engine, **case).value(POINT) == pytest.approx(expected, abs=1e-9)
    batched = objective_for(engine, SmoothObjective, **case).values(POINT[None])
    assert batched == pytest.approx([expected], abs=1e-9)
    assert objective_for(QsimSimulator(ansatz), **case).value(POINT) == pytest.approx(
        expected, 1e-4
    )
    sampled = objective_for(engine, shots=1000, **case).value(POINT, repeats=200)
    assert sampled == pytest.approx(expected, abs=0.005)


@pytest.mark.parametrize("case", CASES)
def test_gradients_match_finite_differences(engine, case):
    objective = objective_for(engine, SmoothObjective, **case)
    steps = 1e-6 * np.eye(4)
    expected = (objective.values(POINT + steps) - objective.values(POINT - steps)) / 2e-6
    assert np.abs(expected).max() > 1e-3
    assert objective.values_and_gradients(POINT[None])[1][0] == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("postselect", [True, False])
def test_post_selection_decides_which_outcomes_count(engine, case, postselect):
    noisy = QsimSimulator(engine.ansatz, Noise("depolarizing", scale=4))
    outcomes = noisy.run(POINT[:2], POINT[2:])
    assert outcomes.probabilities[outcomes.feasible].sum() < 0.7
    counted = outcomes.feasible | (not postselect)
    costs = outcomes.costs[counted] / engine.ansatz.cost_scale
    expected = by_definition(costs, outcomes.probabilities[counted], **case)
    exact = objective_for(noisy, postselect=postselect, **case)
    assert exact.value(POINT) == pytest.approx(expected, 1e-4)
    sampled = objective_for(noisy, postselect=postselect, shots=3000, **case)
    assert sampled.value(POINT) == pytest.approx(expected, abs=0.06)
    assert sampled.ledger.kept_shots < 0.75 * sampled.ledger.shots


@given(st.lists(st.floats(0, 1e3), min_size=1, max_size=30), st.floats(1e-6, 1))
def test_gibbs_and_cvar_lie_between_the_lowest_cost_and_the_mean(costs, size):
    costs, mass = np.array(costs), np.full(len(costs), 1 / len(costs))
    for value in gibbs(costs, mass, size), cvar(costs, mass, size):
        assert costs.min() - 1e-9 <= value <= costs.mean() + 1e-9


def test_the_temperature_ignores_portfolios_that_the_circuit_rarely_shows():
    engine = SubspaceSimulator(Ansatz(random_problem(4, 3, seed=1), 2))
    objective = objective_for(engine)
    barely_moved = np.array([0, 0, 0.02, 0.02])
    objective.cool(barely_moved[None])
    mass = engine.probabilities(barely_moved[:2], barely_moved[2:])
    costs = engine.ansatz.problem.costs[mass > 1e-12] / engine.ansatz.cost_scale

    def effective_share(temperature):
        weights = np.exp((costs.min() - costs) / temperature)
        return (mass[mass > 1e-12] @ weights) ** 2 / (mass[mass > 1e-12] @ weights**2)

    assert (
        effective_share(objective.temperature / 2) < 1e-4 <= effective_share(objective.temperature)
    )


def test_descent_ends_where_the_gradient_vanishes_and_holds_what_it_is_told_to(engine):
    objective = objective_for(engine, SmoothObjective, objective="mean")
    starts = np.random.default_rng(0).uniform(-1, 1, (6, 4))
    points, values = descend(objective, starts, np.array([0, 1, 0.1, 0]), [(6, 200)], 1e-13)
    checked, gradients = objective.values_and_gradients(points)
    assert np.array_equal(points[:, [0, 3]], starts[:, [0, 3]])
    assert np.abs(gradients[:, 1:3]).max() < 1e-5
    assert np.array_equal(values, checked)
    assert (values < objective.values(starts)).all()
