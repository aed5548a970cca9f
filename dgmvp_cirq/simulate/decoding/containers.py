"""Finding the shots in whatever a vendor's SDK returned, or was saved from it.

No SDK is imported: objects are known by their attributes, and files by their keys.
"""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from dgmvp_cirq.errors import InputError
from dgmvp_cirq.simulate.decoding import packed
from dgmvp_cirq.simulate.decoding.model import BIT_ORDERS, Saved
from transpile.export.qasm_text import measured_qubits

_BRAKET_TABLES = (
    "measurement_counts",
    "measurementCounts",
    "measurements",
    "measurement_probabilities",
    "measurementProbabilities",
)
_IONQ_TABLES = ("histogram", "probabilities")
_TABLES = (
    "counts",
    *_BRAKET_TABLES,
    *_IONQ_TABLES,
    "results",
    "pub_results",
    "data",
    "fields",
    "c",
)
_JOB_ID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")
_MAX_NESTING = 12


def find_outcomes(data: Any, depth: int = 0) -> Saved:
    if depth > _MAX_NESTING:
        raise InputError("found no counts; save a mapping from bit strings to counts")
    data = _from_sdk(data)
    if isinstance(data, Saved):
        return data
    if isinstance(data, Mapping):
        return _from_mapping(data, depth)
    if isinstance(data, str | bytes) or not isinstance(data, Sequence):
        remedy = "; for a job, pass job.result()" if callable(getattr(data, "result", 0)) else ""
        raise InputError(
            "expected a mapping from bit strings to counts, a list of shots, or a vendor's "
            f"result, not {data!r:.40}{remedy}"
        )
    if data and all(map(_holds_shots, data)):
        if len(data) > 1:
            raise InputError(f"these are the results of {len(data)} circuits; save one of them")
        return find_outcomes(data[0], depth + 1)
    return Saved([(shot, 1) for shot in data])


def _holds_shots(part: Any) -> bool:
    if isinstance(part, list | tuple):  # Cirq's run_batch gives a list of lists of results.
        return len(part) > 0 and hasattr(part[0], "records")
    return isinstance(part, Mapping) or not isinstance(
        part, str | int | float | np.generic | np.ndarray | None
    )


def _from_sdk(data: Any) -> Any:
    """An SDK's object as its outcomes, or as plain data that holds them."""

    def has(*names: str) -> bool:
        return all(hasattr(data, name) for name in names)

    if isinstance(data, np.ndarray):
        return data.tolist()
    if isinstance(getattr(data, "records", None), Mapping):
        return packed.cirq_records(data.records)
    if has("array", "num_bits"):
        return packed.bit_array(data.array, data.num_bits)
    if has("int_outcomes", "hex_outcomes"):  # Qiskit's Counts
        return Saved(list(data.items()), "qiskit")
    if has("results", "get_counts"):  # Qiskit's Result
        return [data.get_counts(place) for place in range(len(data.results))]
    if has("join_data"):  # SamplerPubResult
        return _from_sdk(data.data)
    if has("shape", "keys") and type(data).__name__ == "DataBin":
        return _one_register(dict(data.items()))
    if type(data).__name__ == "PrimitiveResult":
        return list(data)
    if has("get_bitlist", "to_dict"):  # pytket's BackendResult
        return data.to_dict()
    if has("measurement_dict", "to_cirq_result"):  # cirq-ionq's results
        key = "c" if "c" in data.measurement_dict() else None
        table = data.counts(key) if has("counts") else data.probabilities(key)
        return Saved(list(table.items()), "cirq", shots=data.repetitions())
    if has("measured_qubits", "measurement_counts"):  # Braket's task result
        program = getattr(getattr(data, "additional_metadata", None), "action", None)
        return {
            "measurement_counts": data.measurement_counts,
            "measured_qubits": list(data.measured_qubits),
            "additionalMetadata": {"action": {"source": getattr(program, "source", None)}},
        }
    if has("braketSchemaHeader", "measuredQubits"):  # Its results.json, parsed by the SDK
        return data.dict()
    return data


def _one_register(registers: Mapping[str, Any]) -> Any:
    if "c" not in registers and len(registers) != 1:
        raise InputError(f"expected a result with the register 'c', not {list(registers)!r:.80}")
    return [registers["c"] if "c" in registers else next(iter(registers.values()))]


def _from_mapping(data: Mapping[Any, Any], depth: int) -> Saved:
    if data.get("cirq_type") in ("Result", "ResultDict", "cirq.google.EngineResult"):
        return packed.cirq_json(data)
    if data.get("__type__") == "BitArray":
        return packed.encoded_bit_array(data.get("__value__"))
    if "__type__" in data:
        return find_outcomes(data.get("__value__"), depth + 1)
    if isinstance(data.get("bits"), list) and "qubits" in data:
        return packed.pytket_dict(data)
    if isinstance(registers := data.get("registers"), Mapping):
        found = find_outcomes(registers.get("c", registers.get("output_all")), depth + 1)
        return found._replace(likely="cirq")
    if data and all(isinstance(key, str) and _JOB_ID.fullmatch(key) for key in data):
        return find_outcomes(list(data.values()), depth + 1)._replace(vendor="ionq")
    name = next((name for name in _TABLES if data.get(name) is not None), None)
    if name is None:
        return Saved(list(data.items()))
    return _with_context(find_outcomes(_table(data, name), depth + 1), data, name)


def _table(data: Mapping[Any, Any], name: str) -> Any:
    if name == "fields" and isinstance(data[name], Mapping):
        return _one_register(data[name])
    if name == "c" and "c_" in data:
        with packed.refusing_damage("Quantinuum"):
            return [high + low for high, low in zip(data["c_"], data["c"], strict=True)]
    return data[name]


def _with_context(found: Saved, data: Mapping[Any, Any], name: str) -> Saved:
    """Adds what the keys beside a table say about it."""
    qubits = data.get("measuredQubits", data.get("measured_qubits"))
    stated = data.get("bit_order")
    if qubits is not None or (name in _BRAKET_TABLES and name != "measurements"):
        source = _at(data, "additionalMetadata", "action", "source")
        layout = measured_qubits(source) if isinstance(source, str) else None
        found = found._replace(vendor="braket", qubits=qubits, layout=layout)
    elif isinstance(stated, str) and stated in BIT_ORDERS:
        found = found._replace(vendor=found.vendor or stated)
    elif name in _IONQ_TABLES:
        found = found._replace(likely=found.likely or "ionq")
    elif name == "c" and found.entries and isinstance(found.entries[0][0], str):
        found = found._replace(likely="quantinuum" if isinstance(data[name], list) else None)
    shots = found.shots or _at(data, "taskMetadata", "shots") or data.get("shots")
    return found._replace(shots=shots)


def _at(data: Any, *keys: str) -> Any:
    for key in keys:
        data = data.get(key) if isinstance(data, Mapping) else None
    return data
