"""IBM's calibration files, read without Qiskit: the platform's CSV and a backend's properties."""

import csv
import io
import math
import re
from collections import defaultdict
from typing import Any

from transpile.devices.calibrated import ListedCoupler, from_gates
from transpile.devices.model import MAX_DEVICE_QUBITS, Device
from transpile.devices.values import checked_number, checked_time, shown
from transpile.errors import TranspileError
from transpile.gatesets import pulses
from transpile.text import printable

_GATES = ("cz", "ecr", "cx", "rzz")
# The fields by qubit: their names in the properties, and their headings in the CSV.
_BY_QUBIT = {
    "t1_us": ("T1", r"t1 \([uµμ]s\)"),
    "t2_us": ("T2", r"t2 \([uµμ]s\)"),
    "readout_error": ("readout_error", "readout (assignment )?error"),
    "readout_ns": ("readout_length", r"readout length \(ns\)"),
    "up_error": ("prob_meas1_prep0", "prob meas1 prep0"),
    "down_error": ("prob_meas0_prep1", "prob meas0 prep1"),
    "one_qubit_error": ("gate_error", r".*\(sx\) error"),
    "one_qubit_ns": ("gate_length", r"single-qubit gate length \(ns\)"),
}
_UNKNOWN = ("", "undefined", "null", "none", "nan", "n/a", "-")
_SWITCH = {"true": True, "yes": True, "1": True, "": True, "false": False, "no": False, "0": False}

_Values = dict[str, dict[int, Any]]


def from_properties(content: dict[str, Any]) -> Device:
    """From `backend.properties().to_dict()`."""
    try:
        return _from_properties(content)
    except TranspileError:
        raise
    except (AttributeError, LookupError, OverflowError, TypeError, ValueError):
        raise TranspileError(
            "these IBM properties are damaged; save backend.properties().to_dict() as JSON"
        ) from None


def _from_properties(content: dict[str, Any]) -> Device:
    values: _Values = defaultdict(dict)
    listed: dict[str, list[ListedCoupler]] = defaultdict(list)
    off = set()

    def keep(qubit: int, entries: Any) -> None:
        for key, (name, _) in _BY_QUBIT.items():
            if (value := _entry(entries, name, key)) is not None:
                values[key][qubit] = value
        if not _works(entries):
            off.add(qubit)

    for qubit, entries in enumerate(content["qubits"]):
        keep(qubit, entries)
    names = {gate["gate"] for gate in content["gates"]}
    pulse = "u3" if "u3" in names and "sx" not in names else "sx"
    for gate in content["gates"]:
        qubits, entries = [_qubit(qubit) for qubit in gate["qubits"]], gate["parameters"]
        if gate["gate"] == pulse:
            keep(qubits[0], entries)
        elif gate["gate"] in _GATES:
            control, target = qubits
            error = _entry(entries, "gate_error", "two_qubit_error") if _works(entries) else 1.0
            ns = _entry(entries, "gate_length", "two_qubit_ns")
            listed[gate["gate"]].append(ListedCoupler(control, target, error, ns))
    date = printable(str(content.get("last_update_date") or "undated"))[:10]
    return _device(
        printable(str(content.get("backend_name") or "IBM backend")),
        listed,
        values,
        off,
        source=f"IBM's backend properties, {date}",
        one_qubit_gates=pulses.U3 if pulse == "u3" else (),
        num_qubits=min(len(content["qubits"]), MAX_DEVICE_QUBITS),
    )


def _entry(entries: list[dict[str, Any]], name: str, key: str) -> float | None:
    entry = next((entry for entry in entries if entry["name"] == name), None)
    if entry is None:
        return None
    return checked_number(key, entry["value"]) if "error" in key else checked_time(key, entry)


def _works(entries: list[dict[str, Any]]) -> bool:
    return all(entry["value"] for entry in entries if entry["name"] == "operational")


def from_csv(text: str, name: str) -> Device | None:
    """A row for each qubit, with cells such as `1_0:0.009;1_2:0.007` for its couplers."""
    rows = _rows(text)
    if rows is None:
        return None
    values: _Values = defaultdict(dict)
    listed: dict[str, list[ListedCoupler]] = defaultdict(list)
    off, seen = set(), set()
    for place, row in enumerate(rows):
        # Some downloads leave qubit 0's number out.
        qubit = _qubit(row["qubit"].lower().removeprefix("q") or ("" if place else "0"))
        if qubit in seen:
            raise TranspileError(f"qubit {qubit} has two rows; keep one day's calibration")
        seen.add(qubit)
        for key, (_, heading) in _BY_QUBIT.items():
            values[key][qubit] = _number(key, _cell(row, heading))
        times = _by_pair(qubit, "two_qubit_ns", _cell(row, r"gate (time|length) \(ns\)"))
        for gate in _GATES:
            cell = _cell(row, "(cx|cnot) error" if gate == "cx" else f"{gate} error")
            for pair, error in _by_pair(qubit, "two_qubit_error", cell).items():
                listed[gate].append(ListedCoupler(*pair, error, times.get(pair)))
        if (switch := _cell(row, "operational").lower()) not in _SWITCH:
            raise TranspileError(f'"Operational" holds {shown(switch)}; it must be yes or no')
        if not _SWITCH[switch]:
            off.add(qubit)
    if lost := {q for links in listed.values() for link in links for q in link[:2]} - seen:
        raise TranspileError(f"qubit {min(lost)} is on a coupler but has no row")
    return _device(printable(name), listed, values, off, source="IBM's calibration table")


def _rows(text: str) -> list[dict[str, str]] | None:
    """Each row's cells by heading; None if no line heads such a table."""
    start = re.search(r"^(?=.*qubit)(?=.*t1 \().*?([,;\t])", text, re.IGNORECASE | re.MULTILINE)
    if start is None:
        return None
    try:
        lines = io.StringIO(text[start.start() :], newline="")
        heading, *rows = csv.reader(lines, delimiter=start[1], skipinitialspace=True)
    except csv.Error as error:
        raise TranspileError(f"this IBM calibration table cannot be read: {error}") from None
    names = [" ".join(cell.lower().split()).strip("'") for cell in heading]
    if "qubit" not in names:
        return None
    rows = [row for row in rows if "".join(row).strip()]
    for row in rows:
        if any(names[len(row) :]) or any(row[len(names) :]):
            raise TranspileError(f"the row {shown(row)} has {len(row)} cells, not {len(names)}")
    return [dict(zip(names, map(str.strip, row), strict=False)) for row in rows]


def _cell(row: dict[str, str], heading: str) -> str:
    return next((cell for name, cell in row.items() if re.fullmatch(heading, name)), "")


def _by_pair(qubit: int, key: str, cell: str) -> dict[tuple[int, int], float | None]:
    """An entry names both qubits, control first, or only the one that this row's controls."""
    found = {}
    for entry in [] if cell.lower() in _UNKNOWN else re.split(r";|,(?=[^,;]*:)", cell.strip(";")):
        if not (match := re.fullmatch(r"\s*[a-z]{0,3}(?:(\d+)_)?(\d+)\s*:(.*)", entry)):
            raise TranspileError(f"qubit {qubit} lists {shown(entry)}; expected as in 1_0:0.009")
        found[_qubit(match[1] or qubit), _qubit(match[2])] = _number(key, match[3])
    return found


def _number(key: str, text: str) -> float | None:
    if text.strip().lower() in _UNKNOWN:
        return None
    if key.endswith("_ns") and re.fullmatch("[1-9][.,][0-9]{3}", text):
        raise TranspileError(f'"{key}" holds {shown(text)}; write it without a thousands mark')
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        return checked_number(key, text)
    return None if number == 0 and key.endswith("_us") else checked_number(key, number)


def _qubit(given: Any) -> int:
    text = str(given).removesuffix(".0")
    if not re.fullmatch("[0-9]{1,9}", text) or int(text) >= MAX_DEVICE_QUBITS:
        raise TranspileError(
            f"a qubit is a whole number from 0 to {MAX_DEVICE_QUBITS - 1:,}, not {shown(given)}"
        )
    return int(text)


def _device(
    name: str, listed: dict[str, list[ListedCoupler]], values: _Values, off: set[int], **fields: Any
) -> Device:
    """`off` holds the qubits that are marked as not operational."""
    if not listed:
        raise TranspileError(f"this IBM calibration lists no {', '.join(_GATES)} gate's errors")
    up, down = values.pop("up_error", {}), values.pop("down_error", {})
    values["readout_flips"] = {q: (up[q], down[q]) for q in up if None not in (up[q], down.get(q))}
    values["readout_error"] |= dict.fromkeys(off, 1.0)
    for gate in listed.keys() & {"cz", "rzz"}:  # These run both ways, however they are listed.
        pairs = {link[:2] for link in listed[gate]}
        listed[gate] += [
            link._replace(control=link.target, target=link.control)
            for link in listed[gate]
            if (link.target, link.control) not in pairs
        ]
    return from_gates(
        name,
        {gate: listed[gate] for gate in _GATES if gate in listed},
        vendor="ibm",
        description="IBM, from its calibration",
        angle_range=(0.0, math.pi / 2),
        **fields,
        **values,
    )
