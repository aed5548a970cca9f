"""What `--result` brings back besides the problem and the angles."""

import json

import networkx as nx
import pytest

from dgmvp_cirq import solve
from tests.support import random_problem

SMALL = ("--assets", "AAPL,JPM,XOM", "--bits", 2, "--layers", 2, "--evaluations", 50)


def test_a_result_keeps_a_device_file_that_has_since_changed(dgmvp, tmp_path):
    chip, out = tmp_path / "chip.json", tmp_path / "out"
    edges = [[1, 0], [1, 2], [3, 2], [3, 4], [4, 3], [4, 7], [7, 8], [2, 9]]
    errors = [0.01, 0.02, None, 0.01, 0.01, 0.03, 0.01, 0.02]
    content = {"edges": edges, "directed": True, "gateset": "ecr", "name": "line"}
    chip.write_text(json.dumps(content | {"two_qubit_error": errors, "t1_us": {"1": 80}}))
    solved = dgmvp("solve", *SMALL, "--device", chip, "--out", out, "--json").json
    chip.write_text(json.dumps({"edges": [[0, q] for q in range(1, 7)]}))
    assert (
        dgmvp("compile", "--result", out, "--qasm", "-").out == (out / "circuit.qasm").read_text()
    )
    (row,) = dgmvp("estimate", "--result", out, "--json").json["rows"]
    assert row["final_layout"] == solved["compilation"]["final_layout"]
    assert dgmvp("simulate", "--result", out, "--noise", "thermal", "--json").json["circuit"]


def test_a_result_keeps_a_graph_given_in_python(dgmvp, tmp_path):
    result = solve(random_problem(3, 2), 2, device=nx.petersen_graph())
    result.save(tmp_path / "result.json")
    assert dgmvp("compile", "--result", tmp_path, "--qasm", "-").out == result.compiled.qasm()


def test_another_device_keeps_the_promise_and_the_seed_is_kept(dgmvp, tmp_path):
    target = ("--device", "line", "--gateset", "rzz", "--equivalence", "unitary", "--seed", 4)
    assert dgmvp("solve", *SMALL, *target, "--out", tmp_path).code == 0
    for device, gateset in (("line", "rzz"), ("ring", "cx")):
        found = dgmvp("compile", "--result", tmp_path, "--device", device, "--json").json
        assert (found["gateset"], found["equivalence"]) == (gateset, "unitary")
    assert dgmvp("solve", "--result", tmp_path, "--evaluations", 50, "--json").json["seed"] == 4


@pytest.mark.parametrize("flag", ["--device", "--gateset", "--equivalence"])
def test_a_bad_target_is_refused_even_if_nothing_is_compiled(dgmvp, flag):
    run = dgmvp("simulate", "--bits", 1, "--gammas", 1, "--betas", 1, flag, "nonsense")
    assert run.code == 2
    assert "nonsense" in run.err


@pytest.mark.slow
def test_every_command_lays_the_rounding_circuit_out_alike(dgmvp, tmp_path):
    problem = ("--assets", "AAPL,JPM,XOM,KO,PG,MRK,WMT,PEP", "--lots", 100)
    target, out = ("--device", "iqm:garnet"), tmp_path / "out"
    solved = dgmvp("solve", *problem, *target, "--out", out, "--json").json
    assert solved["compilation"]["minimize"] == "error"
    gates = solved["resources"]["two_qubit_gates"]
    for source in ((*problem, *target), ("--result", out)):
        compiled = dgmvp("compile", *source, "--verify", "--json").json
        assert compiled["two_qubit_gates"] == gates
        assert compiled["final_layout"] == solved["compilation"]["final_layout"]
        simulated = dgmvp("simulate", *source, "--noise", "device", "--shots", 5, "--json").json
        assert simulated["circuit"]["two_qubit_gates"] == gates
    assert dgmvp("compile", "--result", out, "--symbolic", "--json").json["two_qubit_gates"] > gates

    plain = tmp_path / "plain"
    dgmvp("solve", *problem, "--out", plain)
    assert "lays it out" in dgmvp("compile", "--result", plain, *target).err
    moved = dgmvp("solve", "--result", plain, *target, "--json").json
    assert moved["circuit_options"] == solved["circuit_options"]
    assert moved["compilation"]["minimize"] == "error"
