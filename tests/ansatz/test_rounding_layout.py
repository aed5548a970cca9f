import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from dgmvp_cirq import Ansatz, Problem, RoundingAnsatz, SubspaceSimulator, solve
from tests.transpile.graphs import connected_graphs
from transpile import Device, load_device
from transpile.analysis.reliability import error_budget


def rounding(assets=14, seed=0, **options):
    returns = np.random.default_rng(seed).normal(size=(assets, 6 * assets))
    return RoundingAnsatz(Problem(np.cov(returns), lots=100), **options)


def calibrated(graph, error):
    return Device("even", graph, two_qubit_error={tuple(sorted(e)): error for e in graph.edges})


def start(ansatz):
    return SubspaceSimulator(ansatz.with_layers(0)).probabilities([])


@settings(max_examples=25)
@given(st.integers(3, 9), st.integers(0, 99), st.data())
def test_the_start_is_the_same_and_its_exchanges_fit_the_device(assets, seed, data):
    plain = rounding(assets, seed)
    graph = data.draw(connected_graphs(assets + data.draw(st.integers(0, 3))))
    fitted = plain.for_device(graph)
    np.testing.assert_allclose(start(fitted), start(plain), atol=1e-12)
    assert fitted.design.couplings == plain.design.couplings
    assume(fitted is not plain)
    matcher = nx.isomorphism.GraphMatcher(graph, nx.Graph(list(fitted.design.chain)))
    assert matcher.subgraph_is_monomorphic()


@pytest.mark.parametrize(
    "name", ["heavy-hex", pytest.param("ibm:boston", marks=pytest.mark.slow), "quantinuum:h2"]
)
def test_laying_out_shrinks_the_circuit_and_keeps_the_distribution(name):
    plain, device = rounding(couplings=8), load_device(name, 14)
    fitted = plain.for_device(device)
    before, after = (a.compile(device).bind(a.parameters(a.preset())) for a in (plain, fitted))
    if device.two_qubit_error:
        assert error_budget(after).total < 0.95 * error_budget(before).total
    else:
        assert after.resources().two_qubit_gates < 0.95 * before.resources().two_qubit_gates
    assert after.verify(simulate=False)
    chances = [SubspaceSimulator(a).probabilities(a.preset()) for a in (plain, fitted)]
    assert np.abs(chances[0] - chances[1]).sum() < 0.05


def test_noise_decides_how_many_couplings_stay_unless_their_number_was_chosen():
    plain, line = rounding(), nx.path_graph(14)
    kept = [plain.for_device(calibrated(line, e)).design.couplings for e in (1e-9, 0.1)]
    assert kept[0] == plain.design.couplings
    assert set(kept[1]) == set(rounding(couplings=4).design.couplings)
    assert len(rounding(couplings=14).for_device(calibrated(line, 0.1)).design.couplings) == 14


def test_the_layout_is_stored_with_the_design():
    fitted = rounding().for_device("heavy-hex")
    again = RoundingAnsatz(fitted.problem, **fitted.options())
    assert again.circuit() == fitted.circuit() != rounding().circuit()


def test_nothing_changes_where_there_is_nothing_to_fit():
    plain, paper = rounding(), Ansatz(Problem(np.eye(3), 2))
    assert plain.for_device("all-to-all") is plain
    assert paper.for_device("line") is paper


def test_errors_are_the_default_goal_on_a_calibrated_device():
    ansatz, noisy = rounding(5), calibrated(nx.path_graph(5), 0.01)
    for device, asked, goal in (
        (noisy, None, "error"),
        (noisy, "depth", "depth"),
        ("line", None, "gates"),
    ):
        assert solve(ansatz.problem, device=device, minimize=asked).compilation.minimize == goal
