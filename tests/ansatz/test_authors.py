import csv
import json

import numpy as np
import pandas as pd
import pytest
from qiskit import QuantumCircuit, qasm2
from qiskit.quantum_info import Statevector

from dgmvp_cirq import Problem, QsimSimulator, SubspaceSimulator
from dgmvp_cirq.ansatz import Ansatz, AuthorsAnsatz
from tests.support import random_problem, slow_probabilities


@pytest.fixture(scope="module")
def covariance(real_data):
    return 200 * pd.read_csv(real_data / "authors" / "covariance.csv", index_col=0)


@pytest.fixture(scope="module")
def cases(real_data, covariance):
    """The ansatz, its angles and the distribution of the authors' own Qiskit circuit."""
    found = []
    for case in json.loads((real_data / "authors" / "reference_states.json").read_text()):
        problem = Problem(covariance.loc[case["assets"], case["assets"]], case["bits"])
        ansatz = AuthorsAnsatz(problem, len(case["gammas"]), case["initial"], case["reach"])
        chances = dict(zip(map(tuple, case["lots"]), case["probabilities"], strict=True))
        expected = np.array([chances[tuple(lots)] for lots in problem.portfolios().tolist()])
        found.append((ansatz, (case["gammas"], case["betas"]), expected))
    assert len(found) == 5
    return found


@pytest.mark.parametrize(("backend", "error"), [(SubspaceSimulator, 1e-10), (QsimSimulator, 1e-5)])
def test_both_back_ends_match_the_authors_circuits(cases, backend, error):
    for ansatz, angles, expected in cases:
        assert backend(ansatz).probabilities(*angles) == pytest.approx(expected, abs=error)


@pytest.mark.parametrize("synthesis", [None, "drawn"])
def test_exported_qasm_matches_the_authors_circuits(cases, synthesis):
    for ansatz, angles, expected in cases:
        compiled = ansatz.compile(**({"synthesis": synthesis} if synthesis else {}))
        text = compiled.bind(ansatz.parameters(*angles)).export("qasm2")
        circuit = qasm2.loads(text, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
        gates, read = QuantumCircuit(circuit.qubits), {}
        for step in circuit.data:
            if step.name == "measure":
                read[circuit.find_bit(step.clbits[0]).index] = circuit.find_bit(
                    step.qubits[0]
                ).index
            else:
                gates.append(step)
        chances = Statevector(gates).probabilities([read[bit] for bit in sorted(read)])
        bits = [ansatz.problem.encode(lots) for lots in ansatz.problem.portfolios()]
        places = np.array(bits, int) @ 2 ** np.arange(ansatz.num_qubits)
        assert chances[places] == pytest.approx(expected, abs=1e-8)


@pytest.mark.slow
def test_optima_and_warm_starts_are_the_authors(real_data, covariance):
    with (real_data / "authors" / "baskets.csv").open() as stream:
        rows = list(csv.DictReader(stream))
    differing = []
    for row in rows:
        assets = row["assets"].split()
        problem = Problem(covariance.loc[assets, assets], int(row["bits"]))
        assert " ".join(map(str, problem.exact_optimum().lots)) == row["optimum"]
        if " ".join(map(str, problem.warm_start().lots)) != row["warm_start"]:
            differing.append((row["assets"], row["bits"]))
    assert len(rows) == 2200 and differing == [("BRK-B XOM PFE", "6")]


@pytest.mark.parametrize(("n", "bits", "reach"), [(3, 1, 1), (4, 2, 2), (3, 3, 1), (2, 5, 1)])
def test_the_engine_matches_cirq_and_its_gradient_finite_differences(n, bits, reach):
    problem = random_problem(n, bits)
    ansatz = AuthorsAnsatz(problem, 2, "random", reach, seed=1)
    simulator, point = SubspaceSimulator(ansatz), np.random.default_rng(n).uniform(-7, 7, 4)
    assert simulator.probabilities(point) == pytest.approx(
        QsimSimulator(ansatz).probabilities(point), abs=1e-5
    )
    _, slopes = simulator.expectation_and_gradient(point, None, problem.costs)
    above, below = (
        simulator.expectation(point + step * np.eye(4), None, problem.costs)
        for step in (1e-6, -1e-6)
    )
    assert abs(slopes).max() > 1e-3
    assert slopes == pytest.approx((above - below) / 2e-6, abs=1e-7)


def test_at_one_bit_it_is_the_papers_circuit_at_other_angles():
    # The only gate is then an exchange, which the authors apply once and the text twice.
    problem, (gammas, betas) = random_problem(4, 1), np.array([[0.4, 2.0], [1.1, 2.7]])
    expected = slow_probabilities(Ansatz(problem, 2, cost_scale=1), gammas / 2, -betas / 4)
    found = SubspaceSimulator(AuthorsAnsatz(problem, 2)).probabilities(gammas, betas)
    assert found == pytest.approx(expected, abs=1e-12)


def test_a_stored_result_keeps_the_circuit(dgmvp, tmp_path):
    problem = ("--assets", "AAPL,JPM,PG", "--bits", 2, "--layers", 2, "--circuit", "authors")
    solved = dgmvp("solve", *problem, "--out", tmp_path, "--json").json
    again = dgmvp("simulate", "--result", tmp_path / "result.json", "--json").json
    ansatz = AuthorsAnsatz(Problem(solved["covariance"], 2), 2)
    chances = SubspaceSimulator(ansatz).probabilities(solved["gammas"], solved["betas"])
    assert solved["circuit"] == "authors"
    assert again["metrics"]["p_global_min"] == pytest.approx(
        chances[ansatz.problem.costs.argmin()], abs=1e-4
    )
    assert dgmvp("compile", "--result", tmp_path / "result.json", "--verify").code == 0
