"""What a newcomer could misread is said in the output, and stays with the result."""

import json
import re

import numpy as np
import pandas as pd
import pytest

from dgmvp_cirq import InputError, Problem, estimate, read_market, solve
from dgmvp_cirq.report import plot_allocation, solve_report
from dgmvp_cirq.simulate import decode_counts, make_simulator
from dgmvp_cirq.simulate.decoding.counts import DecodingWarning

MARKET = read_market()
FEW = read_market(assets=["AAPL", "JPM", "KO"])


@pytest.fixture(scope="module")
def result():
    return solve(Problem(MARKET, lots=100), qubits=8)


def test_a_limit_that_rounding_changes_much_is_noted():
    (note,) = solve(Problem(FEW, lots=7, min_weight="1%"), 0).notes[:1]
    assert "minimum weight 1% of AAPL (and 2 more) becomes 14.3%" in note
    assert "becomes 14.3%" in Problem(FEW, lots=7, max_weight="KO=28%").notes[0]
    assert Problem(FEW, lots=100, min_weight="0.6%", max_weight="45.5%").notes == ()


def test_yearly_returns_beside_daily_risk_are_warned_of_on_the_page():
    problem = Problem(FEW, lots=100, expected_returns=[0.1, 0.08, 0.05], risk_aversion=3)
    assert "for one day of the data" in solve_report(solve(problem))
    assert Problem(FEW, lots=100, risk_aversion=3).notes == ()


def test_a_percent_sign_means_the_same_whatever_the_datas_units(dgmvp, tmp_path):
    returns = pd.DataFrame(np.random.default_rng(0).normal(0, 0.02, (60, 3)), columns=[*"ABC"])
    (tmp_path / "mu.csv").write_text("A,0.01%\nB,0.2%\nC,0.05%\n")
    found = []
    for factor, aversion in ((1, 5), (100, 0.05)):
        (factor * returns).to_csv(tmp_path / "data.csv", index=False)
        given = ("--expected-returns", tmp_path / "mu.csv", "--risk-aversion", aversion)
        run = dgmvp("solve", tmp_path / "data.csv", "--lots", 100, *given)
        rows = re.findall(r"^ (?:[ABC]|expected return a period) .*", run.out, re.MULTILINE)
        found.append([row.split() for row in rows])
    assert len(found[0]) == 4 and found[0] == found[1]
    assert "acts as 5 would on fractions" in run.err


def test_the_chance_under_noise_is_given_for_kept_and_for_all_shots(dgmvp, result, tmp_path):
    result.save(tmp_path / "result.json")
    line = ("simulate", "--result", tmp_path, "--noise", "depolarizing", "--shots", 200)
    said, best = dgmvp(*line).out, dgmvp(*line, "--json", "--top", 0).json["outcomes"]
    count = sum(outcome["count"] for outcome in best if outcome["alpha"] == 0)
    assert count and f"of kept shots, {count / 2:.3g}% of all" in said
    assert "assets rounded up" in said


def test_a_wrong_order_is_found_by_the_costs_when_both_keep_the_budget(result):
    ansatz = result.ansatz()
    drawn = make_simulator(ansatz).run(result.gammas, result.betas, 500, np.random.default_rng(0))
    bits = (drawn.lots - np.array(ansatz.encoding.base_lots))[:, ansatz.encoding.qubit_assets]
    shots = np.repeat(bits, np.rint(500 * drawn.probabilities).astype(int), axis=0)
    assert decode_counts(shots, result, "cirq").notes == ()
    with pytest.warns(DecodingWarning, match="far better"):
        decode_counts(shots, result, "qiskit")


def test_a_certain_outcome_is_no_single_shot():
    problem = Problem(np.eye(2), bits=2)
    assert decode_counts({"1001": 1.0}, problem, "cirq").outcomes.shots is None


@pytest.mark.parametrize("lots", [30, 100])
def test_presets_that_lose_to_the_start_are_noted(lots):
    found = solve(Problem(MARKET, lots=lots))
    is_worse = found.metrics.p_global_min < 0.9 * found.controls.no_layers
    assert is_worse == (lots == 30) == any("`train`" in note for note in found.notes)


def test_an_optimum_that_no_angles_reach_is_named():
    problem = Problem(np.diag([9.0] * 4 + [1.0] + [9.0] * 4), 2, assets=[*"ABCDEFGHI"])
    found = solve(problem, 1, train=False, start=([0], [0.4]))
    assert "the optimum needs E, where no angles can bring a lot" in found.notes


def test_a_mixed_estimate_shows_the_couplings_kept():
    found = estimate(4, circuit=["paper", "rounding"], layers=1, drawn=False)
    assert "couplings kept" in found.to_markdown()


def test_roundings_are_drawn_as_lots_from_the_continuous_optimum(result):
    heights = [bar.get_height() for bar in plot_allocation(result, relative=True).containers[0]]
    gaps = np.array(result.best.lots) - 100 * np.array(result.continuous.weights)
    np.testing.assert_allclose(heights, gaps[abs(gaps) > 1e-9])


def test_a_result_or_data_in_the_wrong_place_gets_a_hint(dgmvp, tmp_path):
    (tmp_path / "result.json").write_text(json.dumps({}))
    assert f"write --result {tmp_path}" in dgmvp("simulate", tmp_path).err
    assert f"write --result {tmp_path}" in dgmvp("estimate", tmp_path).err
    (tmp_path / "prices.csv").write_text("A,B\n10,20\n11,21\n10.5,21.5\n10.7,21\n")
    assert dgmvp("solve", tmp_path, "--lots", 10).code == 0


def test_labels_that_count_from_zero_are_still_labels():
    problem = Problem(np.eye(3), assets=[*"210"], lots=10, max_weight=pd.Series([0.2, 1, 1]))
    assert problem.max_lots.tolist() == [10, 10, 2]


@pytest.mark.parametrize("limit", [{0.5, 0.6, 0.7}, 10**400])
def test_limits_without_an_order_or_a_size_are_refused(limit):
    with pytest.raises(InputError, match="3 numbers"):
        Problem(np.eye(3), lots=10, max_weight=limit)
