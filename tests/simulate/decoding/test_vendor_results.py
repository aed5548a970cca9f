"""Results as each SDK returns and saves them, and the readings that must not be guessed."""

import base64
import copy
import io
import json
import zlib
from collections import Counter
from dataclasses import replace
from pathlib import Path

import cirq
import cirq_ionq
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytket import Bit
from pytket.backends.backendresult import BackendResult
from pytket.utils.outcomearray import OutcomeArray
from qiskit.primitives import BitArray, DataBin, PrimitiveResult, SamplerPubResult
from qiskit.result import Counts, Result
from qiskit_ibm_runtime import RuntimeEncoder

from dgmvp_cirq import InputError, Problem, solve
from dgmvp_cirq.simulate import DecodingWarning, decode_counts
from tests.simulate.decoding.test_counts import EXPECTED, PROBLEM, ROWS, tally
from tests.transpile.devices.test_file import JSON

DATA_FOLDER = Path(__file__).parent / "data"
BITS = BitArray.from_bool_array(np.array(ROWS, bool), order="little")
DATA = DataBin(c=BITS)
PRIMITIVE = PrimitiveResult([SamplerPubResult(DATA)])
SHUFFLED = [3, 0, 5, 1, 4, 2]
PYTKET = {"c_bits": [Bit("c", j) for j in SHUFFLED]}
READOUTS = OutcomeArray.from_readouts(np.array(ROWS)[:, SHUFFLED])
EXPERIMENT = {"shots": 4, "success": True, "header": {"memory_slots": 6}}
OBJECTS = {
    "BitArray": BITS,
    "DataBin": DATA,
    "SamplerPubResult": PRIMITIVE[0],
    "PrimitiveResult": PRIMITIVE,
    "Counts": Counts({"0x15": 3, "0x3": 1}, memory_slots=6),
    "Result": Result.from_dict(
        {"results": [EXPERIMENT | {"data": {"counts": {"0x15": 3, "0x3": 1}}}]}
    ),
    "pytket shots": BackendResult(shots=READOUTS, **PYTKET),
    "pytket counts": BackendResult(counts=READOUTS.counts(), **PYTKET),
    "QPUResult": cirq_ionq.QPUResult({42: 3, 48: 1}, 6, {"c": list(range(6))}),
    "SimulatorResult": cirq_ionq.SimulatorResult({42: 0.75, 48: 0.25}, 6, {}, 4),
    "run_batch": [[cirq.ResultDict(measurements={"c": np.array(ROWS)})]],
}


def saved(thing):
    if isinstance(thing, BackendResult):
        return json.loads(json.dumps(thing.to_dict(), default=int))
    return json.loads(json.dumps(thing, cls=RuntimeEncoder))


FILES = [saved(OBJECTS[name]) for name in OBJECTS if name[0] in "BDPp"]
STORED = [json.loads(path.read_text()) for path in sorted(DATA_FOLDER.glob("*.json"))]


@pytest.mark.parametrize(
    "result", [*OBJECTS.values(), *FILES], ids=[*OBJECTS, *["saved"] * len(FILES)]
)
def test_a_result_tells_its_own_bit_order(result):
    decoded = decode_counts(result, PROBLEM)
    assert (tally(decoded), decoded.notes) == (EXPECTED, ())


@pytest.mark.parametrize(
    ("counts", "order"),
    [
        ({"histogram": {"21": 3, "3": 1}}, "ionq"),
        ({"data": {"histogram": {"21": 0.75, "3": 0.25}}, "shots": 4.0}, "ionq"),
        ({"617a1f8b-59d4-435d-aa33-695433d7155e": {"21": 3, "3": 1}}, "ionq"),
        ({"histogram": {"registers": {"output_all": {"101010": 3, "110000": 1}}}}, "cirq"),
        ({"results": {"c": ["010101"] * 3 + ["000011"]}}, "quantinuum"),
        ({"c": ["101"] * 3 + ["011"], "c_": ["010"] * 3 + ["000"]}, "quantinuum"),
    ],
)
def test_ionqs_and_quantinuums_replies(counts, order):
    decoded = decode_counts(counts, PROBLEM)
    assert (tally(decoded), decoded.bit_order) == (EXPECTED, order)


def test_ionqs_ten_is_a_number():
    assert tally(decode_counts({"10": 2, "11": 1}, PROBLEM, "ionq")) == {(2, 2, 0): 2, (3, 2, 0): 1}


@pytest.fixture(scope="module")
def rounded():
    """Every mirrored outcome keeps the budget."""
    result = solve(Problem(np.diag([4.0, 2.0, 1.0, 3.0, 1.5]) + 0.1, lots=12), device="line")
    encoding = result.ansatz().encoding
    bits = [1] * encoding.spare_lots + [0] * (encoding.num_qubits - encoding.spare_lots)
    return result, bits, tuple(encoding.decode(bits).tolist())


@pytest.mark.parametrize("form", ["strings", "rows", "booleans", "histogram"])
@pytest.mark.filterwarnings("error")
def test_an_order_that_cannot_be_told_is_never_assumed_in_silence(rounded, form):
    result, bits, lots = rounded
    text = "".join(map(str, bits[::-1]))
    counts, order = {
        "strings": ({text: 50}, "qiskit"),
        "rows": ([bits] * 50, "cirq"),
        "booleans": (BitArray.from_counts({text: 50}, len(text)).to_bool_array(), "qiskit"),
        "histogram": ({"histogram": {str(int(text, 2)): 50}}, "ionq"),
    }[form]
    with pytest.warns(DecodingWarning, match="both bit orders keep the budget|MIRRORED"):
        decode_counts(counts, result)
    assert tally(decode_counts(counts, result, order)) == {lots: 50}


def test_a_slightly_better_mirrored_reading_is_warned_of():
    counts = Counter({(1, 1, 0, 0, 0, 0): 970, (0, 1, 0, 1, 0, 1): 30})
    with pytest.warns(DecodingWarning, match="97.0% of shots as read, 100.0% mirrored"):
        decode_counts(counts, PROBLEM)


@pytest.mark.filterwarnings("error")
def test_a_stored_layout_is_used_only_where_nothing_speaks_against_it(rounded, tmp_path):
    result, bits, lots = rounded
    stored = [*range(1, len(bits)), 0]
    other = stored[::-1]
    result = replace(result, compilation=replace(result.compilation, final_layout=tuple(stored)))

    def braket(layout, measured, **more):
        text = "".join(str(bits[layout.index(qubit)]) for qubit in measured)
        return {"measurementCounts": {text: 50}, "measuredQubits": measured, **more}

    assert tally(decode_counts(braket(stored, stored), result)) == {lots: 50}
    with pytest.raises(InputError, match="another circuit seems to have run"):
        decode_counts(braket(other, other), result)
    with pytest.warns(DecodingWarning, match="if you compiled again|MIRRORED") as warned:
        decode_counts(braket(other, sorted(other)), result)
    assert len(warned) == 2
    source = "".join(f"c[{j}] = measure ${qubit};\n" for j, qubit in enumerate(other))
    (tmp_path / "ran.qasm").write_text(source, "utf-16")
    (tmp_path / "ran.json").write_text(json.dumps({"final_layout": other}))
    for layout in (other, tmp_path / "ran.qasm", tmp_path / "ran.json"):
        assert tally(decode_counts(braket(other, sorted(other)), result, layout=layout)) == {
            lots: 50
        }
    for text in (source, source.replace("c[", "b[")):  # The SDK renames the register.
        whole = braket(other, sorted(other), additionalMetadata={"action": {"source": text}})
        assert tally(decode_counts(whole, result)) == {lots: 50}
    with pytest.raises(InputError, match="drop `layout`"):
        decode_counts(whole, result, layout=stored)


def encoded(content):
    text = base64.b64encode(zlib.compress(content, 1)).decode()
    return {"__type__": "BitArray", "__value__": {"array": {"__value__": text}, "num_bits": 6}}


def test_a_saved_bit_array_is_never_unpickled_or_unpacked_without_limit(monkeypatch):
    np.save(stream := io.BytesIO(), np.array([[{}]], object), allow_pickle=True)
    with pytest.raises(InputError, match="other than bits"):
        decode_counts(encoded(stream.getvalue()), PROBLEM)
    monkeypatch.setattr("transpile.shots.MAX_UNPACKED_BYTES", 2**20)
    with pytest.raises(InputError, match="more than 1 MiB"):
        decode_counts(encoded(bytes(2**21)), PROBLEM)


@pytest.mark.parametrize(
    ("result", "cause"),
    [
        (PrimitiveResult([PRIMITIVE[0]] * 2), "2 circuits"),
        (BitArray(np.zeros((3, 5, 1), np.uint8), 6), "3 sets of angles"),
        (DataBin(a=BITS, b=BITS), "register 'c'"),
        (type("Job", (), {"result": lambda self: None})(), r"job\.result\(\)"),
    ],
)
def test_what_is_not_one_circuits_shots_is_refused(result, cause):
    with pytest.raises(InputError, match=cause):
        decode_counts(result, PROBLEM)


def places(content, path=()):
    parts = content.items() if isinstance(content, dict) else enumerate(content)
    for key, value in parts:
        yield (*path, key)
        if isinstance(value, dict | list):
            yield from places(value, (*path, key))


# The first two of a list's shots stand for the rest.
PLACES = [
    (content, path)
    for content in (*FILES, *STORED)
    for path in places(content)
    if all(isinstance(key, str) or key < 2 for key in path)
]


@pytest.mark.filterwarnings("ignore::dgmvp_cirq.simulate.DecodingWarning")
@settings(max_examples=200)
@given(st.sampled_from(range(len(PLACES))), JSON)
def test_any_damage_is_decoded_or_refused(index, value):
    content, path = PLACES[index]
    part = damaged = copy.deepcopy(content)
    for key in path[:-1]:
        part = part[key]
    part[path[-1]] = value
    try:
        outcomes = decode_counts(damaged, PROBLEM).outcomes
    except InputError:
        return
    assert outcomes.probabilities.sum() == pytest.approx(1)
