import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dgmvp_cirq import InputError
from dgmvp_cirq.problem import compute_metrics, shots_for_confidence


def test_a_worked_example():
    metrics = compute_metrics([5, 1, 2, 1], [0.87, 0.01, 0.1, 0.02], 1, 5, final_shots=20)
    assert metrics.alpha_mean == pytest.approx(0.87 + 0.1 * 0.25)
    assert metrics.alpha_mean_5 == pytest.approx(0.02 * 0.25 / 0.05)
    assert metrics.alpha_mean_20 == pytest.approx((0.1 * 0.25 + 0.07) / 0.2)
    assert (metrics.alpha_min, metrics.p_min) == pytest.approx((0.25, 0.1))
    assert metrics.p_global_min == pytest.approx(0.03)


@given(st.lists(st.integers(0, 10), min_size=100, max_size=100))
def test_counts_give_the_statistics_of_the_shots(shots):
    costs, counts = np.unique(shots, return_counts=True)
    metrics = compute_metrics(costs, counts, 0, 10, final_shots=100)
    alphas = np.sort(shots) / 10
    assert metrics.alpha_mean == pytest.approx(alphas.mean())
    assert metrics.alpha_mean_5 == pytest.approx(alphas[:5].mean())
    assert metrics.alpha_mean_20 == pytest.approx(alphas[:20].mean())
    assert metrics.alpha_min == alphas[0]
    assert metrics.p_global_min == pytest.approx((alphas == 0).mean())


def test_when_all_costs_tie_every_outcome_is_optimal():
    metrics = compute_metrics([2.0, 2.0], [0.5, 0.5], 2.0, 2.0)
    assert (metrics.alpha_mean, metrics.p_global_min) == (0, 1)


def test_shots_for_confidence():
    shots = shots_for_confidence(0.01)
    assert 0.99**shots <= 0.01 < 0.99 ** (shots - 1)
    assert (shots_for_confidence(1.0), shots_for_confidence(0.0)) == (1, None)
    with pytest.raises(InputError, match="confidence"):
        shots_for_confidence(0.5, 1)
