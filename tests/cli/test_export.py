"""The vendors' files from `compile` and `solve --out`."""

import json

import pytest

CIRCUIT = ("--assets", "AAPL,JPM", "--bits", 2, "--layers", 1)
ANGLES = (*CIRCUIT, "--gammas", 0.3, "--betas", 0.4)


@pytest.mark.parametrize(
    ("flags", "mark"),
    [
        (("--device", "line"), "qelib1.inc"),
        (("--device", "line", "--format", "qasm3"), "stdgates.inc"),
        (("--device", "line", "--format", "braket"), "cnot q["),
        (("--device", "willow_pink"), '"cirq_type":'),
        (("--device", "quantinuum:h1"), "RZZ("),
        (("--device", "ionq:aria"), '"gate": "ms"'),
        (("--device", "ionq:aria", "--format", "braket"), "#pragma braket verbatim"),
    ],
)
def test_the_format_is_the_devices_unless_named(dgmvp, flags, mark):
    assert mark in dgmvp("compile", *ANGLES, *flags, "--output", "-").out


def test_the_counts_are_those_of_the_file(dgmvp, tmp_path):
    run = dgmvp(
        "compile", *ANGLES, "--device", "ionq:forte", "--output", tmp_path / "job", "--json"
    )
    gates = json.loads((tmp_path / "job").read_text())["input"]["circuit"]
    assert len(gates) == run.json["one_qubit_gates"] + run.json["two_qubit_gates"]


def test_a_general_file_for_a_machine_that_takes_another_gets_a_note(dgmvp):
    run = dgmvp("compile", *ANGLES, "--device", "quantinuum:h1", "--qasm", "-")
    assert "takes the quantinuum format" in run.err


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ((*ANGLES, "--format", "quil"), "unknown format"),
        ((*ANGLES, "--format", "ionq"), "compile for ionq:forte"),
        ((*CIRCUIT, "--device", "ionq:forte"), "bind the angles"),
        ((*CIRCUIT, "--format", "qasm2"), "--format qasm3"),
    ],
)
def test_no_file_is_written_if_one_cannot_be(dgmvp, tmp_path, flags, cause):
    files = ("--output", tmp_path / "a" / "first", "--cirq-json", tmp_path / "a" / "second")
    run = dgmvp("compile", *flags, *files)
    assert (run.code, cause in run.err, (tmp_path / "a").exists()) == (2, True, False)


def test_solve_refuses_a_gate_set_that_the_file_cannot_hold(dgmvp, tmp_path):
    run = dgmvp(
        "solve", *CIRCUIT, "--device", "ionq:aria", "--gateset", "cx", "--out", tmp_path / "a"
    )
    assert (run.code, "does not run cx" in run.err, (tmp_path / "a").exists()) == (2, True, False)
