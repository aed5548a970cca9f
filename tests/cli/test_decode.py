import json

import pytest
import qiskit
from qiskit_aer import AerSimulator

from dgmvp_cirq.cli import main


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("solved")
    flags = "--assets AAPL,JPM,PG --bits 3 --layers 2 --evaluations 300 --device line --json"
    assert main(["solve", *flags.split(), "--out", str(folder)]) == 0
    return folder


@pytest.fixture(scope="module")
def aer_counts(solved):
    legacy = qiskit.qasm2.LEGACY_CUSTOM_INSTRUCTIONS
    circuit = qiskit.qasm2.load(solved / "circuit.qasm", custom_instructions=legacy)
    simulator = AerSimulator(max_parallel_threads=1)
    return simulator.run(circuit, shots=20_000, seed_simulator=0).result().get_counts()


@pytest.fixture
def decode(dgmvp, solved, tmp_path):
    def run(counts, *flags):
        (tmp_path / "counts.json").write_text(json.dumps(counts))
        return dgmvp("decode", tmp_path / "counts.json", "--result", solved / "result.json", *flags)

    return run


def test_solve_export_run_in_aer_and_decode_find_the_same_portfolio(decode, solved, aer_counts):
    result = json.loads((solved / "result.json").read_text())
    run = decode(aer_counts, "--top", 0, "--json")
    found = run.json
    assert found["outcomes"][0]["lots"] == found["best"]["lots"] == result["best"]["lots"]
    assert (found["p_postselect"], found["shots"], found["bit_order"]) == (1, 20_000, "qiskit")
    variances = [row["variance"] for row in found["outcomes"]]
    assert variances == sorted(variances)
    for name in ("alpha_mean", "p_global_min"):
        miss = found["metrics"][name] - result["metrics"][name]
        assert abs(miss) < 4 * found["standard_errors"][name]
    assert "warning" not in run.err


def test_the_wrong_bit_order_is_warned_of(decode, aer_counts):
    backwards = {key[::-1]: count for key, count in aer_counts.items()}
    assert "try --bit-order cirq" in decode(backwards).err
    run = decode(backwards, "--bit-order", "Cirq")
    assert run.err == ""
    assert "best portfolio" in run.out


def test_braket_bits_follow_the_results_layout_or_the_given_one(decode, solved, aer_counts):
    layout = json.loads((solved / "result.json").read_text())["compilation"]["final_layout"]
    assert layout != sorted(layout)
    by_qubit = {
        "".join(key[::-1][layout.index(qubit)] for qubit in range(9)): count
        for key, count in aer_counts.items()
    }
    expected = decode(aer_counts, "--json").json["outcomes"]
    saved = {"measurement_counts": by_qubit, "measured_qubits": list(range(9))}
    assert decode(saved, "--json").json["outcomes"] == expected
    saved["measured_qubits"] = list(range(10, 19))
    assert (
        decode(saved, "--json", "--layout", [q + 10 for q in layout]).json["outcomes"] == expected
    )


def test_no_kept_shot_is_not_an_error(decode):
    run = decode({"0" * 9: 50}, "--json")
    assert (run.json["outcomes"], run.json["best"]) == ([], None)
    assert "none of 50 shots" in run.err


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--bit-order", "big"), "use qiskit, cirq, braket"),
        (("--layout", "a,b"), "--layout takes"),
        (("--layout", "1,0"), "has no effect"),
    ],
)
def test_bad_flags_exit_2(decode, flags, message):
    run = decode({"0" * 9: 1}, *flags)
    assert (run.code, message in run.err) == (2, True)
