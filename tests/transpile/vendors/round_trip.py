"""From `solve` through a vendor's judge to `decode`, for the paper's and the rounding circuit."""

import contextlib
import io
import json

import numpy as np
from scipy.stats import chi2

from dgmvp_cirq import Result
from dgmvp_cirq.cli import main
from dgmvp_cirq.simulate import decode_counts, make_simulator

SHOTS = 20_000
CIRCUITS = {
    "paper": "--assets AAPL,JPM,PG --bits 2 --layers 2 --evaluations 60",
    "rounding": "--lots 100 --qubits 6 --layers 2",
}


def dgmvp(*words):
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        assert main([*map(str, words), "--json"]) == 0, err.getvalue()
    return json.loads(out.getvalue()), err.getvalue()


def assert_distribution(found, result):
    """`found` counts each portfolio. Pearson's test at 10⁻⁴, against the uncompiled circuit."""
    ansatz = result.ansatz()
    exact = make_simulator(ansatz).run(result.angles_for(ansatz))
    expected = exact.probabilities * SHOTS
    seen = np.array([found.get(tuple(lots), 0) for lots in exact.lots.tolist()])
    assert round(seen.sum()) == SHOTS
    assert np.count_nonzero(expected > 50) > 1, "one outcome would prove little"
    rare = expected < 5
    seen, expected = (np.append(x[~rare], x[rare].sum()) for x in (seen, expected))
    assert ((seen - expected) ** 2 / np.maximum(expected, 1)).sum() < chi2.isf(1e-4, len(seen))


def check_return(folder, judge):
    """`judge(folder, file)` saves results in the file, and returns the gate count and them."""
    result, saved = Result.load(folder / "result.json"), folder / "shots.json"
    two_qubit_gates, returned = judge(folder, saved)
    assert two_qubit_gates == result.resources["two_qubit_gates"]
    printed, notes = dgmvp("decode", saved, "--result", folder / "result.json", "--top", 0)
    assert "warning" not in notes
    assert_distribution({tuple(row["lots"]): row["count"] for row in printed["outcomes"]}, result)
    outcomes = decode_counts(returned, result).outcomes
    counts = outcomes.probabilities * outcomes.shots
    assert_distribution(dict(zip(map(tuple, outcomes.lots.tolist()), counts, strict=True)), result)


def round_trip(folder, circuit, device, judge, *flags):
    dgmvp("solve", *CIRCUITS[circuit].split(), "--device", device, *flags, "--out", folder)
    check_return(folder, judge)
