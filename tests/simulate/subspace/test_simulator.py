import multiprocessing
import pickle
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import cirq
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import chisquare

from dgmvp_cirq import Ansatz, InputError, Problem
from dgmvp_cirq.simulate.subspace import SubspaceSimulator
from dgmvp_cirq.simulate.subspace.sampling import draw
from tests.support import random_problem, slow_probabilities

# Odd n, one bit, and blocks on both sides of the unrolled size, with every count modulo a tile.
SIZES = [(2, 1), (2, 3), (2, 6), (3, 2), (3, 5), (4, 3), (5, 2), (6, 1), (7, 2), (9, 1)]
ANGLE = st.one_of(st.sampled_from([0.0, np.pi / 2, np.pi]), st.floats(-10, 10))


@st.composite
def circuits(draw):
    n, bits = draw(st.sampled_from(SIZES))
    layers, seed = draw(st.integers(1, 3)), draw(st.integers(0, 99))
    initial = draw(st.sampled_from(["max-bias", "equal", "random"]))
    reach = draw(st.integers(1, n // 2))
    angles = st.lists(ANGLE, min_size=layers, max_size=layers)
    ansatz = Ansatz(random_problem(n, bits, seed), layers, initial, reach, seed=seed)
    return ansatz, np.array(draw(angles)), np.array(draw(angles))


def case(n=4, bits=3, layers=3, batch=(), **options):
    angles = np.random.default_rng(n).uniform(-4, 4, (2, *batch, layers))
    return SubspaceSimulator(Ansatz(random_problem(n, bits), layers, **options)), *angles


def assert_gradient_is_right(simulator, gammas, betas):
    observable = np.random.default_rng(0).normal(size=simulator.ansatz.problem.num_portfolios)
    value, *gradient = simulator.expectation_and_gradient(gammas, betas, observable)
    angles = np.concatenate([gammas, betas])
    steps = 1e-6 * np.eye(len(angles))
    up, down = (
        simulator.probabilities(*np.split(angles + step, 2, axis=1)) @ observable
        for step in (steps, -steps)
    )
    assert value == pytest.approx(simulator.probabilities(gammas, betas) @ observable, abs=1e-12)
    assert value == simulator.expectation(gammas, betas, observable)
    np.testing.assert_allclose(np.concatenate(gradient), (up - down) / 2e-6, atol=1e-7)
    assert gradient[0][0] == 0


def test_reference_states(reference_states):
    for state in reference_states:
        problem = Problem(state["covariance"], state["bits"])
        ansatz = Ansatz(
            problem, len(state["betas"]), state["initial_lots"], state["reach"], state["cost_scale"]
        )
        keys = [",".join(map(str, lots)) for lots in problem.portfolios()]
        expected = [state["probabilities"].get(key, 0) for key in keys]
        found = SubspaceSimulator(ansatz).probabilities(state["gammas"], state["betas"])
        np.testing.assert_allclose(found, expected, rtol=0, atol=1e-9)


@given(circuits())
def test_agrees_with_one_gate_at_a_time(circuit):
    found = SubspaceSimulator(circuit[0]).probabilities(*circuit[1:])
    np.testing.assert_allclose(found, slow_probabilities(*circuit), rtol=0, atol=1e-12)


@given(circuits())
def test_gradient_agrees_with_finite_differences(circuit):
    assert_gradient_is_right(SubspaceSimulator(circuit[0]), *circuit[1:])


@pytest.mark.parametrize(
    ("n", "bits", "layers", "initial"),
    [(4, 5, 2, "random"), (44, 1, 12, "max-bias"), (13, 2, 2, "max-bias"), (2, 9, 2, "equal")],
    ids=["wide tiles", "spreads for more layers than are tracked", "mostly zero", "one block"],
)
def test_sizes_that_take_other_paths(n, bits, layers, initial):
    simulator, gammas, betas = case(n, bits, layers, initial=initial)
    expected = slow_probabilities(simulator.ansatz, gammas, betas)
    found = simulator.probabilities(gammas, betas)
    np.testing.assert_allclose(found, expected, rtol=1e-7, atol=1e-25)
    assert_gradient_is_right(simulator, gammas, betas)


def test_agrees_with_cirq_on_the_circuit():
    simulator, gammas, betas = case(3, 3, 2, initial="equal")
    ansatz, problem = simulator.ansatz, simulator.ansatz.problem
    circuit = cirq.resolve_parameters(ansatz.circuit(), ansatz.parameters(gammas, betas))
    state = circuit.final_state_vector(dtype=np.complex128)
    places = problem.encode(problem.portfolios()) @ (1 << np.arange(9))[::-1]
    np.testing.assert_allclose(simulator.probabilities(gammas, betas), abs(state[places]) ** 2)


def test_large_phases_stay_accurate():
    simulator, gammas, betas = case(3, 2, cost_scale=1e-5)
    expected = slow_probabilities(simulator.ansatz, gammas, betas)
    np.testing.assert_allclose(simulator.probabilities(gammas, betas), expected, atol=1e-9)
    assert simulator.probabilities(gammas * 1e200, betas * 1e307).sum() == pytest.approx(1)


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_a_row_depends_on_neither_batch_nor_threads(threads):
    alone, gammas, betas = case(8, 3, 5, batch=(37,))
    shared = SubspaceSimulator(alone.ansatz, threads=threads)
    observables = np.random.default_rng(0).random((37, 3432))
    probabilities = shared.probabilities(gammas, betas)
    gradients = shared.expectation_and_gradient(gammas, betas, observables)
    values = shared.expectation(gammas, betas, observables[0])
    for row, angles in enumerate(zip(gammas, betas, strict=True)):
        assert np.array_equal(probabilities[row], alone.probabilities(*angles))
        assert values[row] == alone.expectation(*angles, observables[0])
        expected = alone.expectation_and_gradient(*angles, observables[row])
        assert all(np.array_equal(a[row], b) for a, b in zip(gradients, expected, strict=True))


def test_any_array_layout_and_an_empty_batch():
    simulator, gammas, betas = case(batch=(4,))
    expected = simulator.probabilities(gammas, betas)
    assert np.array_equal(
        simulator.probabilities(np.asfortranarray(gammas), betas.tolist()), expected
    )
    assert simulator.probabilities(gammas[:0], betas[:0]).shape == (0, 120)
    chosen = np.arange(240)[::2] < 20
    assert simulator.expectation(gammas, betas, chosen) == pytest.approx(expected[:, :10].sum(1))
    observable = np.ones(120)
    simulator.expectation(gammas, betas, observable)
    assert observable.flags.writeable


def test_one_simulator_serves_several_threads():
    simulator, gammas, betas = case(8, 3, batch=(40,))
    with ThreadPoolExecutor(4) as pool:
        rows = list(pool.map(simulator.probabilities, gammas, betas))
    assert np.array_equal(rows, simulator.probabilities(gammas, betas))


def test_works_in_a_spawned_worker():
    simulator, gammas, betas = case(batch=(2,))
    expected = simulator.probabilities(gammas, betas)
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert np.array_equal(pool.apply(simulator.probabilities, (gammas, betas)), expected)
    assert len(pickle.dumps(simulator)) < 20_000


def test_with_layers_matches_a_fresh_simulator():
    deep, gammas, betas = case(9, 2, layers=4)
    shallow = SubspaceSimulator(deep.ansatz.with_layers(1))
    found = shallow.with_layers(4).probabilities(gammas, betas)
    assert np.array_equal(found, deep.probabilities(gammas, betas))
    assert shallow.ansatz.layers == 1


def test_shots_follow_the_distribution_and_the_seed():
    simulator, gammas, betas = case(3, 2)
    problem, shots = simulator.ansatz.problem, 200_000
    exact = simulator.run(gammas, betas)
    assert exact.shots is None and exact.feasible.all()
    assert np.array_equal(exact.lots, problem.portfolios())

    costs, kept = simulator.sample_costs(gammas, betas, shots, np.random.default_rng(1))
    again, _ = simulator.sample_costs(gammas, betas, shots, np.random.default_rng(1))
    assert kept.shape == (shots,) and kept.all() and np.array_equal(costs, again)
    counts = (costs == exact.costs[:, None]).sum(axis=1)
    assert chisquare(counts, exact.probabilities * shots).pvalue > 1e-3

    sampled = simulator.run(gammas, betas, shots, np.random.default_rng(1))
    assert sampled.shots == shots
    np.testing.assert_allclose(sampled.costs, problem.variance(sampled.lots))
    expected = exact.probabilities[problem.index(sampled.lots)] * shots
    assert chisquare(sampled.probabilities * shots, expected).pvalue > 1e-3


def test_an_impossible_outcome_is_never_drawn():
    uniforms = np.array([0.0, 0.25, 0.5, np.nextafter(1, 0)])
    draw(np.array([0, 0.25, 0, 0, 0.75, 0]), uniforms, np.arange(6.0))
    assert uniforms.tolist() == [1, 4, 4, 4]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda s, a: s.probabilities(a[:2], a), "expected 3 gammas"),
        (lambda s, a: s.probabilities(a[:2], a[:2]), "expected 3 gammas"),
        (lambda s, a: s.probabilities(0.1, 0.2), "expected 3 gammas"),
        (lambda s, a: s.probabilities("abc", a), "real numbers"),
        (lambda s, a: s.probabilities([np.nan, 1, 1], a), "finite"),
        (lambda s, a: s.probabilities([a, a], [a, [1, 1, np.inf]]), "finite"),
        (lambda s, a: s.probabilities([1e308] * 3, a), "too large"),
        (lambda s, a: s.run([a], [a]), "one set of angles"),
        (lambda s, a: s.run(a, a, shots=0), "shots"),
        (lambda s, a: s.sample_costs(a, a, 2.5, None), "shots"),
        (lambda s, a: s.sample_costs(a, a, 10**12, None), "shots"),
        (lambda s, a: s.expectation(a, a, np.ones(119)), "120 real numbers"),
        (lambda s, a: s.expectation(a, a, np.ones(120, complex)), "120 real numbers"),
        (lambda s, a: s.expectation(a, a, np.full(120, np.nan)), "finite"),
        (lambda s, a: s.expectation([a] * 3, [a] * 3, np.ones((2, 120))), "2 observables"),
        (lambda s, a: SubspaceSimulator(s.ansatz.problem), "needs an Ansatz"),
        (lambda s, a: SubspaceSimulator(s.ansatz, threads=0), "threads"),
    ],
)
def test_bad_input_is_named(call, message):
    simulator, angles, _ = case(cost_scale=1e-3)
    with pytest.raises(InputError, match=message):
        call(simulator, angles)


@pytest.mark.parametrize(
    ("n", "bits", "reach", "message"),
    [(40, 3, 1, "53,524,680 portfolios"), (32, 3, 16, "12,620,256 portfolios.*smaller reach")],
)
def test_sizes_past_the_limits_are_refused_before_memory_is_taken(n, bits, reach, message):
    ansatz = Ansatz(random_problem(n, bits), reach=reach)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=message):
            SubspaceSimulator(ansatz)
        assert tracemalloc.get_traced_memory()[1] < 10**6
    finally:
        tracemalloc.stop()


def test_a_batch_past_the_limit_is_refused():
    simulator, gammas, betas = case(8, 3, 1, batch=(200_000,))
    with pytest.raises(InputError, match="200,000 × 3,432"):
        simulator.probabilities(gammas, betas)
