import numpy as np
import pytest
from scipy import stats

from dgmvp_cirq.studies.statistics import fit_power_law, gather_points

SIZES = [36, 120, 330, 792, 1716]


def test_the_fit_is_scipys_regression_and_its_interval_holds_the_truth():
    rng = np.random.default_rng(0)
    samples = [rng.lognormal(0, 0.5, 100) / (3 * size**0.7) for size in SIZES]
    for average in ("mean", "median"):
        fit = fit_power_law(SIZES, samples, average)
        line = stats.linregress(np.log(SIZES), -np.log(getattr(np, average)(samples, axis=1)))
        expected = (np.exp(line.intercept), line.slope, line.stderr)
        assert (fit["a"], fit["b"], fit["b_error"]) == pytest.approx(expected)
        low, high = fit["b_interval"]
        assert 0.6 < low < 0.7 < high < 0.8


def test_a_few_easy_instances_flatter_the_mean_but_not_the_median():
    samples = [np.array([1 / size] * 9 + [1.0]) for size in SIZES]
    assert fit_power_law(SIZES, samples, "mean")["b"] < 0.1
    assert fit_power_law(SIZES, samples, "median")["b"] == pytest.approx(1)


def test_what_cannot_be_fitted_is_none():
    zero = fit_power_law([4, 10], [np.array([0.0, 0.0, 0.5]), np.array([0.1])], "median")
    two = fit_power_law([4, 16], [np.array([0.5]), np.array([0.25])], "mean")
    assert zero["b"] is None
    assert (two["b"], two["b_error"], two["b_interval"]) == (pytest.approx(0.5), None, None)


def test_points_pool_instances_by_labels_and_depth():
    first, second = gather_points(
        [
            ({"series": "a"}, [{"layers": 2, "x": 9}, {"layers": 1, "x": 1, "betas": [0.1]}]),
            ({"series": "a"}, [{"layers": 1, "x": 3}]),
            ({"series": "a"}, [{"layers": 1}]),
        ]
    )
    x = {"count": 2, "mean": 2, "error": 1, "q25": 1.5, "median": 2, "q75": 2.5, "q80": 2.6}
    assert first.to_dict() == {"series": "a", "layers": 1, "instances": 3, "metrics": {"x": x}}
    assert second.statistics("x")["error"] is None
