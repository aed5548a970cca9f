"""Finding the shots in whatever Qiskit, Cirq or Braket returned, or was saved from them."""

import math
import operator
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from dgmvp_cirq.errors import InputError

_TABLES = (
    "counts",
    "measurement_counts",
    "measurementCounts",
    "measurements",
    "measurement_probabilities",
    "measurementProbabilities",
    "results",
    "data",
    "c",
)
_MAX_NESTING = 8


class Saved(NamedTuple):
    """Outcomes as the vendor wrote them, each with its count or probability.

    Attributes:
        vendor: Whose bit order the layout of the data itself implies, if anyone's.
        qubits: The device qubit behind each bit, where Braket says.
        shots: The number of shots, where it is stated beside the outcomes.
    """

    entries: list[tuple[Any, Any]]
    vendor: str | None = None
    qubits: Any = None
    shots: Any = None


def find_outcomes(data: Any, depth: int = 0) -> Saved:
    if depth > _MAX_NESTING:
        raise InputError("found no counts; save a mapping from bit strings to counts")
    if isinstance(getattr(data, "records", None), Mapping):
        return _cirq_records(data.records)
    if isinstance(data, np.ndarray):
        data = data.tolist()
    if isinstance(data, Mapping):
        return _from_mapping(data, depth)
    if isinstance(data, str | bytes) or not isinstance(data, Sequence):
        raise InputError(
            f"expected a mapping from bit strings to counts, or a list of shots, not {data!r:.40}"
        )
    if data and all(isinstance(part, Mapping) or hasattr(part, "records") for part in data):
        if len(data) > 1:
            raise InputError(f"these are the results of {len(data)} circuits; save one of them")
        return find_outcomes(data[0], depth + 1)
    return Saved([(shot, 1) for shot in data])


def _from_mapping(data: Mapping[Any, Any], depth: int) -> Saved:
    if data.get("cirq_type") in ("Result", "ResultDict", "cirq.google.EngineResult"):
        packed = data.get("records", data.get("measurements"))
        if not isinstance(packed, Mapping):
            raise InputError("this Cirq result has no measurements")
        return _cirq_records({key: _unpacked(record) for key, record in packed.items()})
    name = next((name for name in _TABLES if data.get(name) is not None), None)
    if name is None:
        return Saved(list(data.items()))
    found = find_outcomes(data[name], depth + 1)
    task = data.get("taskMetadata")
    shots = task.get("shots") if isinstance(task, Mapping) else data.get("shots")
    qubits = data.get("measuredQubits", data.get("measured_qubits"))
    braket = qubits is not None or name.startswith(("measurement_", "measurementC", "measurementP"))
    return Saved(
        found.entries,
        "braket" if braket else found.vendor,
        found.qubits if qubits is None else qubits,
        found.shots or shots,
    )


def _unpacked(record: Any) -> np.ndarray:
    """A record of `cirq.to_json`, read here because `cirq.read_json` builds arbitrary objects."""
    try:
        if record["binary"] is True:
            bits = np.unpackbits(np.frombuffer(bytes.fromhex(record["packed_digits"]), np.uint8))
            return bits[: math.prod(map(operator.index, record["shape"]))].reshape(record["shape"])
    except (KeyError, TypeError, ValueError, OverflowError):
        pass
    raise InputError("this Cirq result is damaged or holds something other than bits")


def _cirq_records(records: Mapping[str, np.ndarray]) -> Saved:
    """Key `c` of `compiled.to_cirq()`, or `c_0`, `c_1`, … of Cirq's QASM importer."""
    keys = ["c"] if "c" in records else list(records)
    if len(keys) != 1:
        keys = [f"c_{j}" for j in range(len(keys))]
        if not keys or set(keys) != set(records):
            raise InputError(
                "expected a Cirq result with the key 'c' or the keys 'c_0', 'c_1', …, "
                f"not {list(records)!r:.80}"
            )
    parts = [np.atleast_1d(records[key]) for key in keys]
    if len({len(part) for part in parts}) > 1:
        raise InputError("the keys of this Cirq result have different numbers of shots")
    if not all(part.size for part in parts):
        return Saved([])
    shots = np.hstack([part.reshape(len(part), -1) for part in parts])
    rows, counts = np.unique(shots, axis=0, return_counts=True)
    return Saved(list(zip(rows.tolist(), counts.tolist(), strict=True)), "cirq")
