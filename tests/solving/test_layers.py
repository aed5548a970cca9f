import networkx as nx
import numpy as np
import pytest

from dgmvp_cirq import Noise, Problem, QsimSimulator, Result, solve
from dgmvp_cirq.report.result_facts import layer_facts
from dgmvp_cirq.solving.layers import best_layers
from transpile import Device
from transpile.analysis.reliability import error_budget

PROBLEM = Problem(np.cov(np.random.default_rng(1).normal(size=(7, 30))), lots=50)


def line(error):
    graph = nx.path_graph(7)
    return Device(
        f"line at {error}",
        graph,
        two_qubit_error=dict.fromkeys(graph.edges, error),
        **dict.fromkeys(("t1_us", "t2_us"), dict.fromkeys(graph, 1e9)),
    )


def test_a_clean_device_favours_layers_and_a_poor_one_none():
    clean, poor = (solve(PROBLEM, device=line(error)) for error in (1e-5, 0.1))
    assert best_layers(clean.depths).layers > 0
    assert best_layers(poor.depths).layers == 0
    assert [row.layers for row in poor.depths[:3]] == [0, 1, 2]
    assert "no layers" in layer_facts(poor)[0][1]
    assert solve(PROBLEM).depths == ()


def test_each_row_is_what_a_solve_at_that_depth_gives(tmp_path):
    device = line(2e-4)
    result = solve(PROBLEM, device=device)
    for row in result.depths[:4]:
        other = solve(PROBLEM, row.layers, device=device)
        assert row.ideal == pytest.approx(other.metrics.p_global_min)
        assert row.error_free == pytest.approx(error_budget(other.compiled).success, rel=0.01)
    assert solve(PROBLEM).resume(device=device).depths == result.depths
    result.save(tmp_path / "result.json")
    loaded = Result.load(tmp_path / "result.json")
    assert loaded.depths == result.depths
    assert loaded.compiled.ops == result.compiled.ops


def test_the_estimate_is_a_little_below_the_noisy_simulation():
    device = line(3e-3)
    result = solve(PROBLEM, 1, device=device)
    ansatz = result.ansatz()
    chances = QsimSimulator(ansatz, Noise("device"), device).probabilities(ansatz.preset())
    simulated = chances[ansatz.encoding.reachable.costs.argmin()]
    row = result.depths[1]
    assert row.chance <= simulated <= 1.2 * row.chance


def test_the_papers_circuit_has_no_rows():
    assert solve(Problem(np.eye(2), 2), device=line(1e-3)).depths == ()
