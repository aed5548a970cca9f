"""Devices from JSON files; docs/devices.md describes the format."""

import difflib
import json
import math
from collections import Counter
from pathlib import Path
from typing import Any

import networkx as nx

from transpile.devices.calibrated import ListedCoupler, assemble
from transpile.devices.model import (
    COUPLER_VALUES,
    MAX_DEVICE_QUBITS,
    QUBIT_VALUES,
    Device,
    coupler,
    require_connected,
)
from transpile.errors import TranspileError
from transpile.gatesets import GATESETS
from transpile.text import printable

FORMAT = 1
MAX_BYTES = 16 * 2**20
_KEYS = ("format", "name", "description", "edges", "directed", "gateset", "positions")
_KEYS_WITH_VALUES = (*COUPLER_VALUES, *QUBIT_VALUES)
# Least and greatest value by unit. The floors catch times given in seconds.
_RANGES = {
    "error": (0.0, 1.0, "a fraction from 0 to 1"),
    "ns": (0.01, 1e12, "a time in nanoseconds (0, or 0.01 to 1e12)"),
    "us": (0.01, 1e12, "a time in microseconds (0.01 to 1e12)"),
}


def read_device(path: Path) -> Device:
    try:
        with path.open("rb") as stream:
            data = stream.read(MAX_BYTES + 1)
    except OSError as error:
        raise TranspileError(f"cannot read the device file {path}: {error.strerror}") from error
    try:
        if len(data) > MAX_BYTES:
            raise TranspileError(f"it is larger than the limit of {MAX_BYTES >> 20} MiB")
        return from_dict(json.loads(data, object_pairs_hook=_unique_keys), path.name)
    except TranspileError as error:
        raise TranspileError(f"device file {path}: {error}") from None
    except UnicodeDecodeError:
        raise TranspileError(f"device file {path} is not Unicode text; save it as UTF-8") from None
    except (ValueError, RecursionError) as error:
        raise TranspileError(f"device file {path} is not valid JSON: {error}") from None


def from_dict(content: Any, name: str = "device") -> Device:
    """The device that a file's parsed content describes."""
    _check_keys(content)
    edges = _edges(content["edges"])
    qubits = {qubit for edge in edges for qubit in edge}
    directed = content.get("directed", False)
    if not isinstance(directed, bool):
        raise TranspileError(f'"directed" is true or false, not {_shown(directed)}')
    gateset = _text(content, "gateset", "cx").lower()
    if not isinstance(gateset, str) or gateset not in GATESETS:
        raise TranspileError(f'"gateset" is one of {", ".join(GATESETS)}, not {_shown(gateset)}')
    errors, times = (_by_edge(key, content.get(key), len(edges)) for key in COUPLER_VALUES)
    values = {
        key: {q: _number(key, v) for q, v in _by_qubit(key, content.get(key), qubits).items()}
        for key in QUBIT_VALUES
    }
    name = _text(content, "name", printable(name))
    # Vendors drop dead couplers from their lists; in a file, separate pieces are a slip.
    require_connected(nx.Graph(edges), name)
    return assemble(
        name,
        (
            ListedCoupler(*edge, error, time)
            for edge, error, time in zip(edges, errors, times, strict=True)
        ),
        directed=directed,
        gateset=gateset,
        native_gatesets=(gateset,) if content.get("gateset") else (),
        description=_text(content, "description", "from a file"),
        positions=_positions(content.get("positions"), qubits),
        **values,
    )


def to_dict(device: Device) -> dict[str, Any]:
    """A device file's content for the working part of the device."""
    edges = list(device.graph.edges)
    if device.one_way:
        edges = [e for a, b in edges for e in ((a, b), (b, a)) if e[::-1] not in device.one_way]
    content: dict[str, Any] = {"format": FORMAT, "name": device.name}
    content |= {"edges": [[int(a), int(b)] for a, b in edges], "directed": bool(device.one_way)}
    if device.native_gatesets or device.gateset != "cx":
        content["gateset"] = device.gateset
    for key in COUPLER_VALUES:
        if values := getattr(device, key):
            content[key] = [values.get(coupler(*edge)) for edge in edges]
    for key in (*QUBIT_VALUES, "positions"):
        if values := getattr(device, key):
            content[key] = {str(q): values[q] for q in device.graph if q in values}
    return content


def _unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    for key, count in Counter(key for key, _ in pairs).items():
        if count > 1:
            raise TranspileError(f"the key {_shown(key)} appears twice")
    return dict(pairs)


def _check_keys(content: Any) -> None:
    example = '{"edges": [[0, 1], [1, 2]]}'
    if not isinstance(content, dict):
        raise TranspileError(f"expected an object such as {example}")
    version = content.get("format", FORMAT)
    if not _is_number(version):
        raise TranspileError(f'"format" is the number {FORMAT}, not {_shown(version)}')
    if version != FORMAT:
        raise TranspileError(
            f"its format is {_shown(version)}, and this version reads format {FORMAT}; "
            "for a newer format, upgrade dgmvp-cirq"
        )
    known = (*_KEYS, *_KEYS_WITH_VALUES)
    for key in content:
        if key not in known:
            near = difflib.get_close_matches(str(key).lower(), known, 1, 0.5)
            remedy = f'did you mean "{near[0]}"?' if near else f"the keys are {', '.join(known)}"
            raise TranspileError(f"unknown key {_shown(key)}; {remedy}")
    if "edges" not in content:
        raise TranspileError(f'"edges" is missing; the least a device needs is {example}')


def _edges(listed: Any) -> list[tuple[int, int]]:
    if not isinstance(listed, list | tuple) or not listed:
        raise TranspileError('"edges" must list at least one pair of qubits, as in [[0, 1]]')
    for place, edge in enumerate(listed, 1):
        if not (_is_pair(edge) and all(0 <= q < MAX_DEVICE_QUBITS and q == int(q) for q in edge)):
            raise TranspileError(
                f"edge {place} is {_shown(edge)}; an edge is two whole numbers from 0 to "
                f"{MAX_DEVICE_QUBITS - 1:,}"
            )
        if edge[0] == edge[1]:
            raise TranspileError(f"edge {place} couples qubit {edge[0]} to itself")
    return [(int(a), int(b)) for a, b in listed]


def _by_edge(key: str, given: Any, count: int) -> list[float | None]:
    if isinstance(given, dict) or (isinstance(given, list) and len(given) != count):
        raise TranspileError(f'"{key}" is one number, or a list of {count}: one for each edge')
    return [
        _number(key, value) for value in (given if isinstance(given, list) else [given] * count)
    ]


def _by_qubit(key: str, given: Any, qubits: set[int]) -> dict[int, Any]:
    if isinstance(given, list):
        if len(given) != max(qubits) + 1:
            raise TranspileError(
                f'"{key}" lists {len(given)} values; it needs one for each qubit from 0 to '
                f"{max(qubits)} (null where unknown)"
            )
        return dict(enumerate(given))
    if isinstance(given, dict):
        by_name = {str(qubit): qubit for qubit in qubits}
        for name in given:
            if str(name) not in by_name:
                raise TranspileError(f'"{key}" names qubit {_shown(name)}, which is on no edge')
        return {by_name[str(name)]: value for name, value in given.items()}
    return dict.fromkeys(qubits, given)


def _number(key: str, value: Any) -> float | None:
    if value is None:
        return None
    unit = key.rpartition("_")[2]
    least, most, meaning = _RANGES[unit]
    if not (_is_number(value) and (least <= value <= most or (unit == "ns" and value == 0))):
        raise TranspileError(f'"{key}" holds {_shown(value)}; it must be {meaning}')
    return float(value)


def _positions(given: Any, qubits: set[int]) -> dict[int, tuple[float, float]]:
    if given is None:
        return {}
    places = _by_qubit("positions", given, qubits)
    for qubit in qubits:
        if not (_is_pair(places.get(qubit)) and all(abs(x) < 1e9 for x in places[qubit])):
            raise TranspileError(f'"positions" needs [column, row] for qubit {qubit}')
    return {qubit: (float(places[qubit][0]), float(places[qubit][1])) for qubit in qubits}


def _text(content: dict[str, Any], key: str, default: str) -> str:
    value = content.get(key)
    if value is not None and not isinstance(value, str):
        raise TranspileError(f'"{key}" is text, not {_shown(value)}')
    return printable(value or "") or default


def _is_number(value: Any) -> bool:
    return type(value) is int or (isinstance(value, float) and math.isfinite(value))


def _is_pair(value: Any) -> bool:
    return isinstance(value, list | tuple) and len(value) == 2 and all(map(_is_number, value))


def _shown(value: Any) -> str:
    text = json.dumps(value, default=repr)
    return text if len(text) <= 40 else text[:37] + "..."
