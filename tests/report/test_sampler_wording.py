import cirq

from dgmvp_cirq import Result, solve
from dgmvp_cirq.report.result_page import solve_report
from tests.support import random_problem


def test_a_samplers_run_is_not_called_a_simulation(tmp_path):
    given = {"start": ([0.7], [0.6]), "train": False, "final_shots": 20}
    result = solve(random_problem(2, 2), 1, backend=cirq.Simulator(seed=0), **given)
    result.save(tmp_path / "result.json")
    loaded = Result.load(tmp_path / "result.json")
    assert (loaded.format, solve(random_problem(2, 2), 1, **given).format) == (2, 1)
    page = solve_report(loaded)
    assert "Run on a sampler." in page
    assert "Simulated" not in page
