import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

from dgmvp_cirq import InputError, Problem
from dgmvp_cirq.problem.continuous import round_to_lots
from tests.support import all_portfolios, random_problem

problems = st.builds(random_problem, st.integers(2, 4), st.integers(1, 3), st.integers(0, 99))


@given(problems)
def test_enumeration_agrees_with_brute_force(problem):
    expected = np.array(all_portfolios(problem.num_assets, problem.total_lots))
    places = np.arange(len(expected))
    assert problem.num_portfolios == len(expected)
    np.testing.assert_array_equal(problem.portfolios(), expected)
    np.testing.assert_array_equal(problem.portfolios(places), expected)
    np.testing.assert_array_equal(problem.index(expected), places)
    np.testing.assert_array_equal(problem.decode(problem.encode(expected)), expected)
    costs = [w @ problem.covariance @ w for w in expected / problem.total_lots]
    np.testing.assert_allclose(problem.costs, costs)
    assert problem.exact_optimum().variance == pytest.approx(min(costs))
    assert problem.max_variance == pytest.approx(max(costs))


def test_bits_are_least_significant_first():
    assert Problem(np.eye(2), 3).encode([6, 1]).tolist() == [0, 1, 1, 1, 0, 0]


@pytest.mark.parametrize("bits", [7, 8, 16])
def test_many_lots_do_not_overflow(bits):
    problem = Problem(np.eye(2), bits)
    assert problem.portfolios()[0].tolist() == [0, 2**bits - 1]
    assert problem.index(problem.portfolios()[-1]) == 2**bits - 1


def test_the_ising_form_gives_the_cost_of_every_bit_string():
    problem = random_problem(3, 2)
    ising = problem.ising()
    for bits in itertools.product((0, 1), repeat=6):
        z = 1 - 2 * np.array(bits)
        energy = ising.offset + ising.fields @ z + z @ ising.couplings @ z
        assert energy == pytest.approx(problem.variance(problem.decode(bits)), abs=1e-12)


@given(st.integers(2, 8), st.integers(1, 9), st.integers(0, 99), st.sampled_from([1e-12, 1, 1e9]))
def test_the_continuous_optimum_agrees_with_slsqp_singular_or_not(n, rank, seed, unit):
    factors = np.random.default_rng(seed).normal(size=(n, rank)) + 0.5
    covariance = factors @ factors.T
    weights, variance = Problem(covariance * unit).continuous_optimum()
    fit = minimize(
        lambda w: w @ covariance @ w,
        np.full(n, 1 / n),
        bounds=[(0, 1)] * n,
        constraints={"type": "eq", "fun": lambda w: w.sum() - 1},
        tol=1e-14,
    )
    assert weights.min() >= 0
    assert weights.sum() == pytest.approx(1)
    assert variance / unit == pytest.approx(fit.fun, abs=1e-7)


def test_rounding_is_by_largest_remainder():
    assert round_to_lots(np.array([0.5, 0.3, 0.2]), 7).tolist() == [4, 2, 1]
    assert round_to_lots(np.full(3, 1 / 3), 7).tolist() == [3, 2, 2]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: Problem(np.eye(1)), "at least 2"),
        (lambda: Problem(np.eye(2), 0), "bits"),
        (lambda: Problem(np.eye(2), 2.5), "bits"),
        (lambda: Problem(np.eye(2), 2).portfolio([1, 1]), "add up to 3"),
        (lambda: Problem(np.eye(2), 2).portfolio([1.5, 1.5]), "whole"),
        (lambda: Problem(np.eye(2), 2).portfolio([4, -1]), "whole"),
        (lambda: Problem(np.eye(2), 2).decode([0, 1, 2, 0]), "bits"),
        (lambda: Problem(np.eye(2), 2).portfolios([4]), "index"),
        (lambda: Problem(np.eye(400), 20).costs, "limit"),
    ],
)
def test_bad_input_is_named(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


def test_labelled_lots_go_by_name():
    problem = Problem(np.diag([1.0, 2.0, 3.0]), 2, assets=["a", "b", "c"])
    lots = {"c": 3, "a": 0, "b": 0}
    assert problem.portfolio(lots).lots == problem.portfolio(pd.Series(lots)).lots == (0, 0, 3)
    assert problem.variance(pd.DataFrame([lots, lots])).tolist() == [3, 3]
    assert problem.portfolio(pd.Series([1, 2, 0])).lots == (1, 2, 0)
    with pytest.raises(InputError, match="name each"):
        problem.portfolio({"a": 3, "b": 0, "x": 0})
