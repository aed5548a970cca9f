import json
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

from dgmvp_cirq import Ansatz, Problem
from dgmvp_cirq.market import read_market
from dgmvp_cirq.studies.baskets import Baskets
from dgmvp_cirq.studies.design import STUDIES, choose_design
from dgmvp_cirq.studies.plans import PLANS
from dgmvp_cirq.studies.study import Study, study_files
from dgmvp_cirq.studies.tasks import Task
from dgmvp_cirq.studies.work import count_valleys, run_task
from tests.support import all_portfolios, slow_probabilities

TINY = {"instances": 1, "bits": (2,), "layers": (2,), "budget_divisor": 50}
OWN = {
    "traces": {"shots": (16,)},
    "scaling": {"n": (3, 4), "training": ("paper",)},
    "noise": {"n": (2,), "layers": (1,), "shots": (16,), "final_shots": 256},
}


@pytest.fixture(scope="module")
def market():
    return read_market(None, covariance_of="prices")


def tiny(name, **changes):
    return replace(choose_design(name, "quick"), **(TINY | OWN.get(name, {}) | changes))


def here(tasks):
    for task in tasks:
        yield run_task(task)


def planned(name, design, market):
    return list(PLANS[name](design, Baskets(market, 0, design.instances)))


@pytest.mark.parametrize("name", STUDIES)
def test_every_study_runs_and_draws(name, market, tmp_path):
    study = Study(name, tiny(name), market, 0, tmp_path)
    study.run(here)
    summary = study.write()
    assert summary["errors"] == {} and summary["tasks"]["done"] == len(study.tasks) > 0
    assert sorted(tmp_path.iterdir()) == sorted(study_files(name, tmp_path))
    assert json.loads((tmp_path / f"{name}.json").read_text())["points"] == summary["points"]
    assert len(Image.open(tmp_path / f"{name}.png").getcolors()) > 20
    assert Study(name, tiny(name), market, 0, tmp_path).missing() == []


def test_a_layerwise_row_holds_the_metrics_of_its_angles(market):
    _, task = planned("scaling", tiny("scaling"), market)[1]
    inputs, rows = task.inputs, run_task(task).rows
    problem = Problem(market.covariance.loc[inputs["assets"], inputs["assets"]], inputs["bits"])
    costs = problem.variance(problem.portfolios())
    alpha = (costs - costs.min()) / np.ptp(costs)
    assert [(row["layers"], row["shots_spent"]) for row in rows] == [(1, 40 * 16), (2, 80 * 16)]
    for row in rows:
        ansatz = Ansatz(problem, row["layers"], inputs["initial_lots"], cost_scale=1)
        chances = slow_probabilities(ansatz, row["gammas"], row["betas"])
        assert row["alpha_mean"] == pytest.approx(chances @ alpha, abs=1e-7)
        assert row["p_global_min"] == pytest.approx(chances[costs.argmin()], abs=1e-7)


def test_a_scan_is_the_landscape_of_the_fifth_beta(market):
    _, task = planned("landscape", tiny("landscape"), market)[0]
    problem = Problem(task.inputs["covariance"], 2)
    (row,) = run_task(task).rows
    gammas, betas = np.full((2, 10), np.pi / 4)
    betas[4] = 2 * np.pi * 3 / 20
    mean = slow_probabilities(Ansatz(problem, 10, cost_scale=1), gammas, betas) @ problem.costs
    expected = (mean - problem.costs.min()) / np.ptp(problem.costs)
    assert row["curve"][3] == pytest.approx(expected, abs=1e-6)
    assert row["mean_gradient"] == pytest.approx(abs(np.diff(row["curve"])).sum() / 2 / np.pi, 1e-3)


@pytest.mark.parametrize("reach", [1, 2])
def test_at_the_scanned_angles_all_lots_stay_in_one_asset(reach):
    problem = Problem(np.diag([1.0, 2.0, 3.0, 4.0]), 3)
    gammas, betas = np.full((2, 3), np.pi / 4)
    chances = slow_probabilities(Ansatz(problem, 3, reach=reach), gammas, betas)
    assert chances.max() == pytest.approx(1)
    assert sorted(problem.portfolios()[chances.argmax()]) == [0, 0, 0, 7]


def test_valleys_are_counted_around_the_circle():
    x = np.linspace(0, 2 * np.pi, 201)
    curves = [np.sin(3 * x), -np.cos(2 * x), np.cos(x).clip(-0.5), 1e-15 * np.sin(9 * x)]
    assert list(map(count_valleys, curves)) == [3, 2, 1, 0]


def test_warm_starts_that_are_optimal_are_passed_over(market):
    baskets = Baskets(market, 0, 3)
    for basket in baskets.with_imperfect_warm_start(4, 2):
        problem = basket.problem()
        assert problem.warm_start().variance > problem.variance(all_portfolios(4, 3)).min()
    (search,) = baskets.warm_starts
    assert search["drawn"] - search["optimal"] == 3
    # With two assets, rounding is always right.
    assert baskets.with_imperfect_warm_start(2, 2) == []
    assert "optimal in 1,000 of 1,000 baskets, which leaves it 0 of 3" in baskets.notes[0]


def test_tasks_come_instance_by_instance_and_a_larger_study_reuses_them(market):
    design = tiny("scaling", instances=3, training=("paper", "default"))
    plan = planned("scaling", design, market)
    order = [(labels["training"] == "default", task.inputs["instance"]) for labels, task in plan]
    assert order == sorted(order)
    fewer = planned("scaling", replace(design, instances=2, n=(4,)), market)
    assert {task.name for _, task in fewer} < {task.name for _, task in plan}


def test_a_failure_is_recorded_and_tried_again(market, tmp_path):
    def first_fails(tasks):
        yield replace(run_task(Task("train", {})), task=tasks[0])
        yield from here(tasks[1:])

    study = Study("initial-states", tiny("initial-states", bits=(3,)), market, 0, tmp_path)
    study.run(first_fails)
    summary = study.write()
    assert summary["tasks"] == {"total": 4, "done": 3, "failed": 1}
    assert summary["errors"] == {"KeyError: 'covariance'": 1}
    again = Study("initial-states", tiny("initial-states", bits=(3,)), market, 0, tmp_path)
    assert again.missing() == again.tasks[:1]
