"""Budgets, limits and returns, against brute force."""

import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize

from dgmvp_cirq import InputError, Problem, read_market
from dgmvp_cirq.problem import branch_and_bound, local_search
from tests.support import brute_force, limited_problem

SEEDS = st.integers(0, 10**6)


@settings(max_examples=60)
@given(SEEDS)
def test_the_feasible_set_and_its_costs(seed):
    problem = limited_problem(seed)
    lots, costs = brute_force(problem)
    assert problem.num_portfolios == len(lots)
    assert np.array_equal(problem.portfolios(), lots)
    assert np.array_equal(problem.portfolios(np.arange(len(lots))), lots)
    assert np.array_equal(problem.index(lots), np.arange(len(lots)))
    np.testing.assert_allclose(problem.costs, costs, atol=1e-12)
    np.testing.assert_allclose(problem.cost(lots), costs, atol=1e-12)
    assert problem.max_cost == pytest.approx(costs.max(), abs=1e-12)


@settings(max_examples=150)
@given(SEEDS)
def test_classical_answers_keep_the_limits_and_find_the_optimum(seed):
    problem = limited_problem(seed)
    lots, costs = brute_force(problem)
    search = branch_and_bound(problem)
    assert search.proven and search.portfolio.cost == pytest.approx(costs.min(), abs=1e-10)
    found = local_search(problem)
    one_transfer = (lots != found.lots).sum(axis=1) <= 2
    assert found.cost == pytest.approx(costs[one_transfer].min(), abs=1e-10)
    assert list(problem.warm_start().lots) in lots.tolist()


@settings(max_examples=60)
@given(SEEDS, st.integers(2, 30))
def test_the_continuous_optimum_is_as_good_as_slsqp(seed, n):
    problem = limited_problem(seed, n, lots=100)
    low, high, mu = problem.min_lots / 100, problem.max_lots / 100, problem.expected_returns
    linear = np.zeros(n) if mu is None else -mu / problem.risk_aversion

    def cost(w):
        return w @ problem.covariance @ w + linear @ w

    weights = problem.continuous_optimum()[0]
    assert weights.sum() == pytest.approx(1) and (low - 1e-12 <= weights).all()
    assert (weights <= high + 1e-12).all()
    other = minimize(
        cost,
        low + (high - low) * (1 - low.sum()) / max((high - low).sum(), 1e-9),
        jac=lambda w: 2 * problem.covariance @ w + linear,
        bounds=list(zip(low, high, strict=True)),
        constraints={"type": "eq", "fun": lambda w: w.sum() - 1},
        method="SLSQP",
        options={"ftol": 1e-13},
    )
    assert cost(weights) <= cost(other.x) + 1e-8


@given(SEEDS)
def test_the_stored_form_and_the_units_change_nothing(seed):
    problem = limited_problem(seed)
    again = Problem.from_terms(problem.covariance, problem.assets, problem.terms())
    assert np.array_equal(again.costs, problem.costs)
    np.testing.assert_allclose(problem.rescaled(1e-7).costs * 1e-7, problem.costs, atol=1e-9)


@given(SEEDS)
def test_the_qubo_and_the_ising_form_give_the_cost(seed):
    problem = limited_problem(seed)
    bits, ising = problem.encode(problem.portfolios()), problem.ising()
    assert np.array_equal(problem.decode(bits), problem.portfolios())
    from_qubo = (bits @ problem.qubo() * bits).sum(axis=1) + problem.cost(problem.min_lots)
    spins = 1 - 2 * bits
    from_ising = ising.offset + spins @ ising.fields + (spins @ ising.couplings * spins).sum(axis=1)
    np.testing.assert_allclose([from_qubo, from_ising], [problem.costs] * 2, atol=1e-10)


def test_tight_limits_on_many_assets_do_not_overflow():
    problem = Problem(np.eye(100), lots=98, max_weight=1.5 / 98)
    assert problem.num_portfolios == 4950
    assert problem.index(problem.portfolios([0, 77, 4949])).tolist() == [0, 77, 4949]


def test_the_worst_portfolio_under_caps_is_found_without_enumeration():
    variances = np.arange(1.0, 31)
    problem = Problem(np.diag(variances), lots=100, max_weight=0.25)
    assert problem.max_cost == pytest.approx(variances[-4:].sum() / 16)


@pytest.mark.parametrize(
    "given_as",
    [
        "7%,b=25.9%",
        " 0.07 , B = 0.259",
        "B=0.25,7%",
        [0.07, 0.25, 0.07],
        {"A": 0.07, "B": 0.25, "C": 0.07},
        pd.Series({"C": 0.07, "B": 0.25, "A": 0.07}),
    ],
)
def test_weights_round_inward_however_they_are_written(given_as):
    names = ["A", "B", "C"]
    least = Problem(np.eye(3), assets=names, lots=100, min_weight=given_as).min_lots
    assert least.tolist() == [7, 26 if "9" in str(given_as) else 25, 7]
    assert Problem(np.eye(3), lots=100, max_weight="35.9%").max_lots.tolist() == [35] * 3


def test_returns_for_another_period_than_the_covariance_draw_a_warning():
    market = read_market()
    for returns, risk, warned in (1, 1, False), (252, 252, False), (252, 1, True), (1, 252, True):
        mu = market.mean_returns * returns
        problem = Problem(market.covariance * risk, expected_returns=mu, risk_aversion=1)
        assert any("expected returns" in note for note in problem.notes) == warned


def test_market_data_brings_its_mean_returns():
    market = read_market(assets=["AAPL", "XOM", "KO"])
    problem = Problem(market, lots=20, risk_aversion=0.01)
    assert problem.expected_returns.tolist() == market.mean_returns.tolist()
    assert problem.exact_optimum().holdings == {"XOM": 20}
    assert Problem(market, lots=20).expected_returns is None


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"max_weight": 0.2}, "maximum weights add up to 60%"),
        ({"max_weight": 0.34}, "allow only 9 of the 10.*another number of lots"),
        ({"min_weight": 0.4}, "minimum weights add up to 120%"),
        ({"min_weight": 0.31}, "need 12 of the 10"),
        ({"min_weight": "A2=50%", "max_weight": 0.4}, "A2 has minimum weight 50% and maximum"),
        ({"min_weight": "A1=11%", "max_weight": "A1=19%"}, "no whole number.*A1"),
        ({"max_weight": 40}, "write 40%"),
        ({"min_weight": -0.1}, "between 0 and 1"),
        ({"max_weight": "ZZ=5%"}, "'ZZ', which is not among"),
        ({"max_weight": "A1=50%,a1=60%"}, "A1 twice"),
        ({"max_weight": "0,5"}, "decimal point"),
        ({"max_weight": "half"}, "cannot read"),
        ({"max_weight": ""}, "cannot read"),
        ({"max_weight": [0.5, 0.5]}, "3 numbers"),
        ({"max_weight": float("nan")}, "finite"),
        ({"bits": 3}, "only one"),
        ({"lots": 0}, "lots must be"),
        ({"risk_aversion": 2}, "needs expected returns"),
        ({"expected_returns": [1, 2, 3]}, "without a risk aversion"),
        ({"expected_returns": [1, 2, 3], "risk_aversion": 0}, "positive"),
        ({"expected_returns": {"A1": 1}, "risk_aversion": 1}, "no expected return for A2, A3"),
        ({"expected_returns": [1, np.inf, 3], "risk_aversion": 1}, "A2 has inf"),
    ],
)
def test_impossible_terms_are_named(options, cause):
    with pytest.raises(InputError, match=cause):
        Problem(np.eye(3), **{"lots": 10} | options)


def test_a_portfolio_outside_the_limits_is_refused():
    problem = Problem(np.eye(3), lots=4, max_weight=0.5)
    for lots in itertools.permutations([3, 1, 0]):
        assert not problem.is_feasible(lots)
        with pytest.raises(InputError, match=f"A{lots.index(3) + 1} must hold 0 to 2"):
            problem.portfolio(lots)
