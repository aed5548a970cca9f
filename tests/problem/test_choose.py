"""K assets of N in equal parts: the problem of qiskit-finance, with λ = risk_factor × budget."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dgmvp_cirq import InputError, Problem
from dgmvp_cirq.problem import branch_and_bound


def basket(seed, n, count, risk_factor):
    rng = np.random.default_rng(seed)
    returns = rng.normal(0.002, 0.1, (30, n)) + rng.normal(0, 0.05, (30, 1))
    mu, sigma = returns.mean(axis=0), np.cov(returns.T)
    problem = Problem(sigma, choose=count, expected_returns=mu, risk_aversion=risk_factor * count)
    return mu, sigma, problem


@settings(max_examples=30)
@given(st.integers(0, 10**6), st.integers(2, 8), st.sampled_from([0.1, 0.5, 5]), st.data())
def test_the_cost_is_the_usual_one_in_other_units(seed, n, q, data):
    count = data.draw(st.integers(1, n))
    mu, sigma, problem = basket(seed, n, count, q)
    ones = np.array([x for x in itertools.product((0, 1), repeat=n) if sum(x) == count])
    usual = q * (ones @ sigma * ones).sum(axis=1) - ones @ mu
    assert np.array_equal(problem.portfolios(), ones)
    np.testing.assert_allclose(problem.costs * q * count**2, usual, atol=1e-12)
    assert branch_and_bound(problem).portfolio.lots == tuple(ones[usual.argmin()])


@pytest.mark.parametrize(("n", "count", "q"), [(4, 2, 0.5), (8, 3, 0.5), (10, 5, 2.0)])
def test_the_optimum_is_that_of_qiskit_optimization(n, count, q):
    package = pytest.importorskip("qiskit_optimization")
    algorithms = pytest.importorskip("qiskit_optimization.algorithms")
    solvers = pytest.importorskip("qiskit_optimization.minimum_eigensolvers")
    mu, sigma, problem = basket(n, n, count, q)
    program = package.QuadraticProgram()
    program.binary_var_list(n)
    program.minimize(linear=-mu, quadratic=q * sigma)
    program.linear_constraint([1] * n, "==", count)
    exact = algorithms.MinimumEigenOptimizer(solvers.NumPyMinimumEigensolver()).solve(program)
    ours = branch_and_bound(problem).portfolio
    assert ours.lots == tuple(exact.x)
    assert ours.cost * q * count**2 == pytest.approx(exact.fval)


def test_the_choice_survives_storing_narrowing_and_rescaling():
    problem = basket(0, 6, 3, 0.5)[2]
    assert problem.terms().keys() == {"lots", "choose", "expected_returns", "risk_aversion"}
    narrow = problem.within([1, 0, 0, 0, 0, 0], [1, 0, 1, 1, 1, 1])
    stored = Problem.from_terms(problem.covariance, problem.assets, narrow.terms())
    assert [one.choose for one in (narrow, stored, problem.rescaled(3))] == [3] * 3
    assert narrow.num_portfolios == stored.num_portfolios == 6
    assert Problem(np.eye(3), lots=2, max_weight=0.5).choose is None


def test_limits_force_an_asset_in_or_keep_it_out():
    problem = Problem(np.diag([1, 2, 3, 4]), choose=2, min_weight="A4=50%", max_weight="A1=0")
    assert problem.exact_optimum().holdings == {"A2": 1, "A4": 1}
    assert problem.notes == ()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"bits": 2}, "`bits` and `choose`"),
        ({"lots": 100}, "leave out `lots`"),
        ({"choose": 5}, "from 1 to 4, not 5"),
        ({"choose": 0}, "not 0"),
        ({"choose": 2.5}, "not 2.5"),
        ({"min_weight": "A2=60%"}, "50%.*minimum weight of A2"),
        ({"min_weight": 0.1}, "4 assets have a minimum"),
        ({"max_weight": "40%,A1=50%"}, "for only 1"),
    ],
)
def test_contradictions_are_named(options, cause):
    with pytest.raises(InputError, match=cause):
        Problem(np.eye(4), **{"choose": 2} | options)
