"""IQM's counts and measurements, whose keys say which bit is which."""

from collections.abc import Mapping
from typing import Any

from transpile.errors import TranspileError
from transpile.shots import Finder, Saved, at, by_key, has, in_register_order, names_one_bit

READS = "IQM's counts or measurements by key"


def read(data: Any, find: Finder) -> Saved | None:
    if has(data, "measurement_keys", "counts"):
        data = {"measurement_keys": data.measurement_keys, "counts": data.counts}
    if at(data, "measurement_keys") is not None:
        return _from_counts(list(data["measurement_keys"]), data["counts"])._replace(owner="IQM")
    if isinstance(data, Mapping) and data and all(map(names_one_bit, data)):
        are_shots = all(isinstance(shots, list) or has(shots, "shape") for shots in data.values())
        return by_key(data, "cirq") if are_shots else None
    return None


def _from_counts(keys: list[str], counts: Mapping[str, Any]) -> Saved:
    """Each string holds the bits of `keys`, in that order."""
    if len(keys) == 1:
        return Saved(list(counts.items()), "cirq")
    if any(len(text) != len(keys) for text in counts):
        raise TranspileError(
            f"these IQM counts do not have one bit for each of their keys {keys!r:.80}; decode "
            "the job's measurements by key"
        )
    places = [keys.index(key) for key in in_register_order(keys)]
    return Saved([("".join(text[j] for j in places), n) for text, n in counts.items()], "cirq")
