import math

import cirq
import numpy as np
import pytest

from dgmvp_cirq import InputError, Problem
from dgmvp_cirq.ansatz import XYAnsatz
from dgmvp_cirq.simulate import QsimSimulator, SubspaceSimulator
from tests.ansatz.standard import all_lots, in_qiskit, market

GAMMAS, BETAS = [2.3, -4.1], [0.4, 1.1]


class GateByGate(XYAnsatz):
    def even_start(self):
        return []

    def steps(self):
        return XYAnsatz(self.problem, self.layers, halves=self.halves).steps()


@pytest.mark.parametrize("halves", [False, True])
@pytest.mark.parametrize("n", [2, 3, 4, 7, 10])
def test_the_gates_of_the_start_give_every_portfolio_alike(n, halves):
    for k in range(1, n):
        ansatz = GateByGate(market(n, choose=k), 1, halves=halves)
        found = SubspaceSimulator(ansatz).probabilities([0], [0])
        np.testing.assert_allclose(found, 1 / math.comb(n, k))
        np.testing.assert_allclose(found @ ansatz.problem.portfolios(), ansatz.start_marginals())


@pytest.mark.parametrize("halves", [False, True])
@pytest.mark.parametrize(("n", "k"), [(2, 1), (3, 1), (5, 3), (6, 3), (7, 3), (8, 6)])
def test_the_state_and_the_distributions_are_qiskits(n, k, halves):
    ansatz = XYAnsatz(market(n, n, choose=k), halves=halves)
    expected = in_qiskit(ansatz, GAMMAS, BETAS)
    bound = cirq.resolve_parameters(ansatz.circuit(), ansatz.parameters(GAMMAS, BETAS))
    state = bound.final_state_vector(qubit_order=cirq.LineQubit.range(n)[::-1], dtype=complex)
    assert abs(np.vdot(expected, state)) == pytest.approx(1)
    rows = [all_lots(ansatz).tolist().index(p) for p in ansatz.problem.portfolios().tolist()]
    for simulator in (SubspaceSimulator(ansatz), QsimSimulator(ansatz)):
        found = simulator.probabilities(GAMMAS, BETAS)
        np.testing.assert_allclose(found, abs(expected[rows]) ** 2, atol=1e-5)


def test_the_gradient_is_the_slope():
    ansatz = XYAnsatz(market(7, choose=3))
    simulator, costs, point = SubspaceSimulator(ansatz), ansatz.problem.costs, ansatz.preset()
    up, down = (simulator.expectation(point + h * np.eye(4), None, costs) for h in (1e-6, -1e-6))
    slopes = simulator.expectation_and_gradient(point, None, costs)[1]
    np.testing.assert_allclose(slopes, (up - down) / 2e-6, atol=1e-8)


def test_more_layers_of_presets_do_better_in_any_units():
    problem = market(12, 2, choose=4)

    def chance(problem, layers, **options):
        ansatz = XYAnsatz(problem, layers, **options)
        return SubspaceSimulator(ansatz).probabilities(ansatz.preset())[problem.costs.argmin()]

    assert 3 / problem.num_portfolios < chance(problem, 1) < chance(problem, 3) < chance(problem, 9)
    small = Problem(problem.covariance * 1e-6, choose=4)
    assert chance(small, 3, cost_scale=1.0) == pytest.approx(chance(problem, 3))


@pytest.mark.parametrize(
    ("device", "most"),
    [("all-to-all", 0.7 * 1154), pytest.param("heavy-hex", 0.56 * 2073, marks=pytest.mark.slow)],
)
def test_it_takes_fewer_gates_than_qokits_circuit_under_qiskit(device, most):
    ansatz = XYAnsatz(market(20, choose=5)).for_device(device)
    assert ansatz.halves == (device == "all-to-all")
    assert ansatz.compile(device).resources().two_qubit_gates <= most


def test_an_asset_without_a_choice_takes_no_qubit():
    problem = Problem(np.eye(4), lots=2, max_weight=0.5, min_weight=[0.5, 0, 0, 0])
    assert XYAnsatz(problem).encoding.qubit_assets == (1, 2, 3)


def test_several_lots_of_an_asset_are_refused():
    with pytest.raises(InputError, match="choose"):
        XYAnsatz(market(4, lots=5))
