import numpy as np
import pandas as pd
import pytest

from dgmvp_cirq import Ansatz, Problem
from tests.support import slow_probabilities

NAMES = ["[red]A", "<b>", "=1+1"]
COVARIANCE = np.array([[2.0, 0.1, 0.3], [0.1, 1.0, -0.2], [0.3, -0.2, 1.5]])
ANGLES = ("--bits", 2, "--gammas", "0.3,1.9", "--betas", "0.5,0.9")


@pytest.fixture
def data(tmp_path):
    path = tmp_path / "covariance.csv"
    pd.DataFrame(COVARIANCE, NAMES, NAMES).to_csv(path)
    return path


@pytest.fixture
def simulate(dgmvp, data):
    return lambda *flags: dgmvp("simulate", data, *ANGLES, *flags)


@pytest.mark.parametrize(
    "flags",
    [
        (),
        ("--backend", "qsim"),
        ("--backend", "qsim", "--device", "line"),
        ("--noise", "thermal", "--noise-scale", 0),
    ],
)
def test_every_ideal_route_lists_the_same_outcomes(simulate, flags):
    found = simulate(*flags, "--top", 0, "--json").json
    problem = Problem(COVARIANCE, 2)
    expected = slow_probabilities(Ansatz(problem, 2), [0.3, 1.9], [0.5, 0.9])
    shares = [row["probability"] for row in found["outcomes"]]
    places = problem.index([row["lots"] for row in found["outcomes"]])
    assert shares == pytest.approx(expected[places], abs=1e-5)
    assert (len(shares), shares) == (10, sorted(shares, reverse=True))
    assert found["p_postselect"] == pytest.approx(1, abs=1e-5)
    assert found["metrics"]["p_global_min"] == pytest.approx(expected[problem.costs.argmin()], 1e-3)
    assert simulate(*flags, "--top", 3, "--json").json["outcomes"] == found["outcomes"][:3]


@pytest.mark.parametrize(
    "flags", [("thermal",), ("depolarizing",), ("device", "--device", "willow_pink")]
)
def test_noisy_shots_agree_with_the_exact_run_within_their_errors(simulate, flags):
    common = ("--noise", *flags, "--top", 0, "--json")
    exact, shots = simulate(*common).json, simulate(*common, "--shots", 4000).json
    assert sum(row["probability"] for row in exact["outcomes"]) == pytest.approx(
        exact["p_postselect"]
    )
    assert sum(row["count"] for row in shots["outcomes"]) == shots["kept_shots"] < 3800
    assert abs(shots["p_postselect"] - exact["p_postselect"]) < 4 * shots["p_postselect_error"]
    miss = shots["metrics"]["alpha_mean"] - exact["metrics"]["alpha_mean"]
    assert abs(miss) < 4 * shots["standard_errors"]["alpha_mean"] < 0.05


def test_the_seed_fixes_the_shots(simulate):
    first, again, other = (
        simulate("--noise", "depolarizing", "--shots", 50, "--seed", seed, "--json").json[
            "outcomes"
        ]
        for seed in (1, 1, 2)
    )
    assert first == again != other


def test_post_selection_changes_the_metrics_and_not_the_list(simulate):
    on, off = (
        simulate("--noise", "thermal", flag, "--json").json
        for flag in ("--postselect", "--no-postselect")
    )
    assert on["outcomes"] == off["outcomes"]
    kept_optimum = on["metrics"]["p_global_min"] * on["p_postselect"]
    assert off["metrics"]["p_global_min"] == pytest.approx(kept_optimum)


@pytest.mark.parametrize("shots", [(), ("--shots", 20)])
def test_when_nothing_survives_the_output_says_so(simulate, shots):
    flags = ("--noise", "thermal", "--t1", 0.01, "--t2", 0.01, *shots)
    run = simulate(*flags)
    assert (run.code, "no portfolio to report" in run.err, "kept share" in run.out) == (
        0,
        True,
        True,
    )
    assert simulate(*flags, "--json").json["metrics"] is None


def test_the_table_keeps_names_as_text(simulate):
    run = simulate("--shots", 100, "--device", "line")
    assert all(name in run.out for name in NAMES)
    assert "nothing was compiled" in run.err


def test_a_result_brings_its_target_and_seed(dgmvp, data, tmp_path):
    noise = ("--noise", "thermal")
    flags = ("--bits", 2, "--layers", 2, "--evaluations", 100, "--device", "line", "--seed", 5)
    solved = dgmvp(
        "solve", data, *flags, *noise, "--train-ideal", "--out", tmp_path / "out", "--json"
    ).json
    found = dgmvp("simulate", "--result", tmp_path / "out" / "result.json", *noise, "--json").json
    assert found["circuit"]["device"] == "line"
    assert found["p_postselect"] == pytest.approx(solved["p_postselect"])
    assert found["metrics"] == pytest.approx(solved["metrics"])


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--t1", 50), "add --noise thermal"),
        (("--noise", "loud"), "unknown noise model"),
        (("--noise", "device"), "all-to-all has no calibration"),
        (("--noise", "thermal", "--backend", "subspace"), "use the qsim back end"),
        (("--noise", "thermal", "--bits", 12, "--backend", "qsim"), "36 qubits is past"),
        (("--noise", "thermal", "--shots", 10**12), "shots must be"),
    ],
)
def test_bad_flags_exit_2_with_the_remedy(simulate, flags, message):
    run = simulate(*flags)
    assert (run.code, run.out) == (2, "")
    assert message in run.err
