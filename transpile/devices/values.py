"""Checked values from a device file."""

import json
import math
from typing import Any

from transpile.errors import TranspileError
from transpile.text import printable

# Least and greatest value by unit. The floors catch times given in seconds.
_RANGES = {
    "error": (0.0, 1.0, "a fraction from 0 to 1"),
    "ns": (0.01, 1e12, "a time in nanoseconds (0, or 0.01 to 1e12)"),
    "us": (0.01, 1e12, "a time in microseconds (0.01 to 1e12)"),
    "delay": (0.01, 1e9, "a time in microseconds (0, or 0.01 to 1e9)"),
}
_SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "µs": 1e-6, "ns": 1e-9}


def by_edge(key: str, given: Any, count: int) -> list[float | None]:
    if isinstance(given, dict) or (isinstance(given, list) and len(given) != count):
        raise TranspileError(f'"{key}" is one number, or a list of {count}: one for each edge')
    return [
        checked_number(key, value)
        for value in (given if isinstance(given, list) else [given] * count)
    ]


def by_qubit(key: str, given: Any, qubits: set[int]) -> dict[int, Any]:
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
                raise TranspileError(f'"{key}" names qubit {shown(name)}, which is on no edge')
        return {by_name[str(name)]: value for name, value in given.items()}
    return dict.fromkeys(qubits, given)


def checked_number(key: str, value: Any) -> float | None:
    if value is None:
        return None
    unit = "delay" if key == "shot_delay_us" else key.rpartition("_")[2]
    least, most, meaning = _RANGES[unit]
    if not (is_number(value) and (least <= value <= most or (unit != "us" and value == 0))):
        raise TranspileError(f'"{key}" holds {shown(value)}; it must be {meaning}')
    return float(value)


def checked_time(key: str, entry: dict[str, Any]) -> float | None:
    """A `value` with its `unit`, in the unit that `key` ends with. Vendors write 0 for unknown."""
    scale = _SECONDS[entry["unit"].lower()] / _SECONDS[key[-2:]]
    return checked_number(key, entry["value"] * scale) if entry["value"] else None


def checked_text(content: dict[str, Any], key: str, default: str) -> str:
    value = content.get(key)
    if value is not None and not isinstance(value, str):
        raise TranspileError(f'"{key}" is text, not {shown(value)}')
    return printable(value or "") or default


def is_number(value: Any) -> bool:
    return type(value) is int or (isinstance(value, float) and math.isfinite(value))


def is_pair(value: Any) -> bool:
    return isinstance(value, list | tuple) and len(value) == 2 and all(map(is_number, value))


def shown(value: Any) -> str:
    text = json.dumps(value, default=repr)
    return text if len(text) <= 40 else text[:37] + "..."
