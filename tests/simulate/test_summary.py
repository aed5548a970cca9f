import json

import numpy as np
import pytest

from dgmvp_cirq import Problem
from dgmvp_cirq.simulate import Outcomes, summarize
from tests.support import random_problem

# Variances of 3 lots: (3,0) 1, (2,1) 2/3, (1,2) 1, (0,3) 2. So α is 1/4, 0, 1/4, 1.
PROBLEM = Problem(np.diag([1.0, 2.0]), bits=2)


def outcomes(lots, shares, shots=None, problem=PROBLEM):
    lots = np.array(lots)
    feasible = lots.sum(axis=1) == problem.total_lots
    return Outcomes(lots, np.array(shares, float), problem.variance(lots), feasible, shots)


def test_post_selection_by_hand():
    summary = summarize(outcomes([[2, 1], [0, 3], [0, 0]], [0.1, 0.3, 0.6], 100), PROBLEM)
    assert (summary.kept_shots, summary.best.lots) == (40, (2, 1))
    assert summary.p_postselect_error == pytest.approx(np.sqrt(0.4 * 0.6 / 100))
    assert summary.p_postselect_interval == pytest.approx((0.3094, 0.4980), abs=1e-4)
    assert (summary.metrics.alpha_mean, summary.metrics.p_global_min) == pytest.approx((0.75, 0.25))
    sample = [0] * 10 + [1] * 30
    assert summary.standard_errors["alpha_mean"] == pytest.approx(np.std(sample, ddof=1) / 40**0.5)


def test_without_post_selection_a_broken_budget_counts_in_means_but_is_never_the_best():
    found = outcomes([[3, 0], [2, 1], [0, 0]], [0.3, 0.1, 0.6])
    summary = summarize(found, PROBLEM, postselect=False)
    assert summary.metrics.alpha_mean == pytest.approx(0.3 / 4 - 0.6 / 2)
    assert (summary.metrics.alpha_min, summary.metrics.p_global_min) == pytest.approx((0, 0.1))
    assert (summary.best.lots, summary.standard_errors) == ((2, 1), None)


def test_standard_errors_match_the_scatter_of_repeated_runs():
    problem, rng = random_problem(4, 3), np.random.default_rng(0)
    lots = np.vstack([problem.portfolios(), [0, 0, 0, 0]])
    shares = np.append(np.full(120, 0.5 / 120), 0.5)
    runs = [
        summarize(outcomes(lots, counts / 4000, 4000, problem), problem)
        for counts in rng.multinomial(4000, shares, 300)
    ]
    for name in ("alpha_mean", "alpha_mean_5", "alpha_mean_20", "p_global_min"):
        scatter = np.std([getattr(run.metrics, name) for run in runs])
        assert np.mean([run.standard_errors[name] for run in runs]) == pytest.approx(scatter, 0.15)


@pytest.mark.parametrize("postselect", [True, False])
def test_no_surviving_shot_is_said_and_still_bounds_the_share(postselect):
    summary = summarize(outcomes([[0, 0]], [1], 100), PROBLEM, postselect=postselect)
    assert (summary.metrics, summary.best, summary.p_postselect) == (None, None, 0)
    assert summary.p_postselect_interval == pytest.approx((0, 0.037), abs=1e-3)
    assert "none of 100 shots" in summary.notes[0]
    json.dumps(summary.to_dict(), allow_nan=False)


def test_one_kept_shot_has_no_errors():
    summary = summarize(outcomes([[3, 0], [0, 0]], [0.1, 0.9], 10), PROBLEM)
    assert (summary.standard_errors, summary.metrics.alpha_min) == (None, pytest.approx(0.25))
    assert "only 1 of 10" in summary.notes[0]


def test_an_exact_best_is_likely_enough_to_be_seen():
    assert summarize(outcomes([[2, 1], [3, 0]], [1e-9, 1]), PROBLEM).best.lots == (3, 0)


def test_past_enumeration_the_optimum_comes_from_branch_and_bound():
    problem = Problem(np.eye(15), bits=4)
    assert problem.num_portfolios > 20_000_000
    summary = summarize(outcomes([[15] + [0] * 14], [1], 5, problem), problem)
    assert (summary.f_min, summary.metrics.alpha_mean) == pytest.approx((1 / 15, 1))
