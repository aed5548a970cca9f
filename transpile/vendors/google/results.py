"""Cirq's results, from Google's engine or any other sampler."""

import math
import operator
from collections.abc import Mapping
from typing import Any

import numpy as np

from transpile.shots import Finder, Saved, at, by_key

READS = "Cirq's result or its cirq.to_json"


def read(data: Any, find: Finder) -> Saved | None:
    if isinstance(getattr(data, "records", None), Mapping):
        return by_key(data.records, "cirq")
    if at(data, "cirq_type") not in ("Result", "ResultDict", "cirq.google.EngineResult"):
        return None
    packed = data.get("records", data.get("measurements"))
    return by_key({key: _unpacked(record) for key, record in packed.items()}, "cirq")


def _unpacked(record: Mapping[str, Any]) -> np.ndarray:
    if record["binary"] is not True:
        raise ValueError
    bits = np.unpackbits(np.frombuffer(bytes.fromhex(record["packed_digits"]), np.uint8))
    return bits[: math.prod(map(operator.index, record["shape"]))].reshape(record["shape"])
