from collections import Counter

import cirq
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dgmvp_cirq import Ansatz, InputError, Problem
from dgmvp_cirq.ansatz.paper.mixer import mixer_pairs
from tests.support import random_problem, slow_amplitudes, slow_probabilities


def circuit_state(ansatz, gammas, betas):
    circuit = cirq.resolve_parameters(ansatz.circuit(), ansatz.parameters(gammas, betas))
    return circuit.final_state_vector(dtype=complex).reshape((2,) * ansatz.problem.num_qubits)


def test_pairs_run_in_rounds():
    assert mixer_pairs(2, 1) == [(0, 1)]
    assert mixer_pairs(6, 1) == [(0, 1), (2, 3), (4, 5), (1, 2), (3, 4), (5, 0)]
    assert mixer_pairs(4, 2)[4:] == [(0, 2), (1, 3)]
    assert len({frozenset(pair) for pair in mixer_pairs(7, 3)}) == 21


@given(st.integers(2, 4), st.integers(1, 3), st.integers(0, 99))
def test_the_circuit_gives_the_slow_amplitudes(n, bits, seed):
    ansatz = Ansatz(random_problem(n, bits, seed), 2, "random", 1 + seed % (n // 2), seed=seed)
    gammas, betas = np.random.default_rng(seed).uniform(0, 7, (2, 2))
    state = circuit_state(ansatz, gammas, betas)
    for lots, amplitude in slow_amplitudes(ansatz, gammas, betas).items():
        assert state[tuple(ansatz.problem.encode(lots))] == pytest.approx(amplitude, abs=1e-12)


def test_the_circuit_matches_the_reference_states(reference_states):
    for case in reference_states:
        problem = Problem(case["covariance"], case["bits"])
        layers = len(case["gammas"])
        ansatz = Ansatz(problem, layers, case["initial_lots"], case["reach"], case["cost_scale"])
        assert [list(pair) for pair in mixer_pairs(problem.num_assets, ansatz.reach)] == case[
            "pairs"
        ]
        state = circuit_state(ansatz, case["gammas"], case["betas"])
        for lots, probability in case["probabilities"].items():
            bits = problem.encode([int(part) for part in lots.split(",")])
            assert abs(state[tuple(bits)]) ** 2 == pytest.approx(probability, abs=1e-9)


def test_the_units_of_the_covariance_change_nothing():
    covariance = random_problem(3, 2).covariance
    first, second = (
        slow_probabilities(Ansatz(Problem(covariance * unit, 2), 2), [1, 2], [0.3, 0.9])
        for unit in (1, 1e-7)
    )
    np.testing.assert_allclose(first, second, atol=1e-12)


@pytest.mark.parametrize(
    ("initial", "lots"),
    [
        ("max-bias", (7, 0, 0)),
        ("max-bias:y", (0, 7, 0)),
        ("max-bias:Z", (0, 0, 7)),
        ("equal", (3, 2, 2)),
        ("warm-start", (1, 2, 4)),
        ("0, 6,1", (0, 6, 1)),
        (np.array([2, 0, 5]), (2, 0, 5)),
    ],
)
def test_initial_states(initial, lots):
    problem = Problem(np.diag([4.0, 2.0, 1.0]), 3, assets=["x", "y", "z"])
    assert Ansatz(problem, initial=initial).initial_lots == lots


def test_the_random_start_is_uniform():
    problem = Problem(np.eye(3), 2)
    counts = Counter(Ansatz(problem, initial="random", seed=s).initial_lots for s in range(2000))
    assert len(counts) == 10
    assert 150 < min(counts.values()) <= max(counts.values()) < 250


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"layers": 0}, "layers"),
        ({"reach": 2}, "reach"),
        ({"initial": "best"}, "unknown initial"),
        ({"initial": "max-bias:Q"}, "not among"),
        ({"initial": [1, 1, 0]}, "add up"),
        ({"initial": [3, 0]}, "3 lots"),
        ({"cost_scale": 0}, "positive"),
        ({"cost_scale": float("nan")}, "positive"),
    ],
)
def test_bad_options_are_named(options, cause):
    with pytest.raises(InputError, match=cause):
        Ansatz(Problem(np.eye(3), 2), **options)


def test_an_oversized_circuit_is_refused():
    with pytest.raises(InputError, match="limit"):
        Ansatz(Problem(np.eye(200), 10)).circuit()


@pytest.mark.parametrize(("n", "layers", "reach"), [(4, 1, 1), (9, 1, 1), (10, 2, 1), (11, 1, 2)])
def test_the_light_cone_holds_the_assets_that_get_lots(n, layers, reach):
    ansatz = Ansatz(random_problem(n, 2), layers, reach=reach)
    held = np.array(list(slow_amplitudes(ansatz, [0.3] * layers, [0.4] * layers))).any(axis=0)
    assert ansatz.assets_reached() == set(np.flatnonzero(held))
    assert bool(ansatz.notes()) != held.all()
