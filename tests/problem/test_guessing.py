import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import chisquare

from dgmvp_cirq.problem.guessing import uniform_draws
from tests.support import limited_problem


@given(st.integers(0, 10_000))
def test_every_portfolio_is_drawn_equally_often(seed):
    problem = limited_problem(seed, lots=5)
    places = problem.index(uniform_draws(problem.feasible, 3000, np.random.default_rng(seed)))
    counts = np.bincount(places, minlength=problem.num_portfolios)
    assert len(counts) == 1 or chisquare(counts).pvalue > 1e-5
