"""Packed bits from Cirq, Qiskit and pytket. Their own JSON readers build arbitrary objects."""

import base64
import io
import math
import operator
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from dgmvp_cirq.errors import InputError
from dgmvp_cirq.simulate.decoding.model import Saved

MAX_UNPACKED_BYTES = 128 * 2**20


@contextmanager
def refusing_damage(owner: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (
        AttributeError,
        LookupError,
        OverflowError,
        SyntaxError,
        TypeError,
        ValueError,
        zlib.error,
    ):
        raise InputError(
            f"this {owner} result is damaged or holds something other than bits"
        ) from None


def tallied(rows: np.ndarray, vendor: str) -> Saved:
    if not rows.size:
        return Saved([])
    distinct, counts = np.unique(rows, axis=0, return_counts=True)
    return Saved(list(zip(distinct.tolist(), counts.tolist(), strict=True)), vendor)


def cirq_json(data: Mapping[str, Any]) -> Saved:
    packed = data.get("records", data.get("measurements"))
    if not isinstance(packed, Mapping):
        raise InputError("this Cirq result has no measurements")
    records = {}
    with refusing_damage("Cirq"):
        for key, record in packed.items():
            if record["binary"] is not True:
                raise ValueError
            bits = np.unpackbits(np.frombuffer(bytes.fromhex(record["packed_digits"]), np.uint8))
            shape = record["shape"]
            records[key] = bits[: math.prod(map(operator.index, shape))].reshape(shape)
    return cirq_records(records)


def cirq_records(records: Mapping[str, np.ndarray]) -> Saved:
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
    return tallied(np.hstack([part.reshape(len(part), -1) for part in parts]), "cirq")


def bit_array(array: np.ndarray, bits: int) -> Saved:
    """Qiskit's `BitArray`: (…, shots, bytes), with bit 0 last in the last byte."""
    if (sets := math.prod(array.shape[:-2])) != 1:
        raise InputError(f"these are the results of {sets} sets of angles; pass one of them")
    with refusing_damage("Qiskit"):
        if not 0 < operator.index(bits) <= 8 * array.shape[-1]:
            raise ValueError
        rows, counts = np.unique(array.reshape(array.shape[-2:]), axis=0, return_counts=True)
        outcomes = np.unpackbits(rows, axis=1)[:, -bits:]
    return Saved(list(zip(outcomes.tolist(), counts.tolist(), strict=True)), "qiskit")


def encoded_bit_array(value: Any) -> Saved:
    """A `BitArray` as qiskit-ibm-runtime's `RuntimeEncoder` saves it: a zipped .npy file."""
    with refusing_damage("Qiskit"):
        unzipper = zlib.decompressobj()
        content = unzipper.decompress(
            base64.b64decode(value["array"]["__value__"]), MAX_UNPACKED_BYTES
        )
        if unzipper.unconsumed_tail:
            raise InputError(f"its shots unpack to more than {MAX_UNPACKED_BYTES >> 20} MiB")
        stream = io.BytesIO(content)
        np.lib.format.read_magic(stream)
        shape, by_column, kind = np.lib.format.read_array_header_1_0(stream)
        if kind != np.uint8:
            raise ValueError
        array = np.frombuffer(stream.read(), np.uint8).reshape(
            shape, order="F" if by_column else "C"
        )
        return bit_array(array, value["num_bits"])


def pytket_dict(data: Mapping[str, Any]) -> Saved:
    """`BackendResult.to_dict()`, whose `bits` name the columns in any order."""
    with refusing_damage("pytket"):
        names = [(name, operator.index(index)) for name, (index,) in data["bits"]]
        # A register too wide for Quantinuum goes on in c_, c__, ….
        ours = [name for name in names if name[0].rstrip("_") == "c"] or names
        columns = [names.index(name) for name in sorted(ours)]

        def rows(outcomes: Mapping[str, Any]) -> np.ndarray:
            return np.unpackbits(np.array(outcomes["array"], np.uint8), axis=1)[:, columns]

        if data.get("shots") is not None:
            return tallied(rows(data["shots"]), "pytket")
        return Saved(
            [(rows(e["outcome"])[0].tolist(), e["count"]) for e in data["counts"]], "pytket"
        )
