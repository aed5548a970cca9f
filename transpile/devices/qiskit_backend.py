"""Devices from Qiskit backends and targets, whoever makes them."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from transpile.devices.calibrated import ListedCoupler, from_gates
from transpile.devices.model import Device
from transpile.devices.shapes import all_to_all
from transpile.errors import TranspileError
from transpile.gatesets import pulses

_GATESETS = {
    "cz": "cz",
    "ecr": "ecr",
    "cx": "cx",
    "rzz": "rzz",
    "rxx": "ms",
    "ms": "ms",
    "zz": "rzz",
}
# The target's one-qubit gates, its pulse first; the family that we emit; how it spells ours.
_ONE_QUBIT_GATES: list[tuple[tuple[str, ...], tuple[str, ...], dict[str, str]]] = [
    (("sx", "rz", "x"), pulses.RZ_SX, {}),
    (("sx", "rz"), pulses.RZ_SX_ALONE, {}),
    (("r", "rz"), pulses.PRX_RZ, {}),
    (("rx", "rz"), pulses.RZ_SX, pulses.AS_RX),
    (("u3",), pulses.U3, {}),
    (("u",), pulses.U3, {"u3": "u"}),
    (("r",), pulses.PRX, {}),
    (("gpi2", "gpi"), pulses.GPI, {}),
]


def qiskit_target(thing: Any) -> Any:
    """That of a Qiskit `BackendV2` or `Target`; None for anything else."""
    target = getattr(thing, "target", thing)
    return target if hasattr(target, "qubit_properties") else None


def from_qiskit(
    backend: Any, name: str | None = None, calibrate: Callable[..., Any] | None = None, **own: Any
) -> Device:
    """`own` holds a vendor's `Device` fields; `calibrate` may revise fields and couplers."""
    target = qiskit_target(backend)
    name = name or str(getattr(backend, "name", "qiskit target"))
    pulse, gates, fields = _native_gates(target, name)
    fields |= {"num_qubits": target.num_qubits, "source": _calibration_date(backend), **own}
    gates.sort(key=lambda gate: -math.inf if None in target[gate] else -len(target[gate]))
    if None in target[gates[0]]:
        native = tuple(dict.fromkeys(_GATESETS[g] for g in gates if None in target[g]))
        shape = all_to_all(target.num_qubits)
        return replace(shape, name=name, gateset=native[0], native_gatesets=native, **fields)
    fields |= _qubit_calibration(backend, target, pulse)
    fields.setdefault("angle_range", (0.0, math.pi / 2))
    listed = {gate: _couplers(target, gate) for gate in gates if None not in target[gate]}
    if calibrate:
        fields, listed[gates[0]] = calibrate(backend, fields, listed[gates[0]])
    by_gateset = {_GATESETS[gate]: links for gate, links in listed.items()}
    return from_gates(name, by_gateset, **fields)


def _native_gates(target: Any, name: str) -> tuple[str, list[str], dict[str, Any]]:
    """The target's pulse, its two-qubit gates that we can emit, and the fields that say how."""
    names = set(target.operation_names)
    gates = [gate for gate in _GATESETS if gate in names]
    if not gates or not target.num_qubits:
        raise TranspileError(
            f"backend {name!r} must list its qubits and one of the gates {', '.join(_GATESETS)}"
        )
    for needed, family, spellings in _ONE_QUBIT_GATES:
        usable = [gate for gate in gates if pulses.goes_with(family, _GATESETS[gate])]
        if usable and names.issuperset(needed):
            fields: dict[str, Any] = {
                "one_qubit_gates": () if family == pulses.RZ_SX else family,
                "spellings": spellings | ({"ms": "rxx"} if "rxx" in names else {}),
            }
            return needed[0], usable, fields
    choices = "; ".join(", ".join(needed) for needed, _, _ in _ONE_QUBIT_GATES)
    raise TranspileError(
        f"backend {name!r} runs {', '.join(sorted(names))}, and no circuit is written in those; "
        f"beside its two-qubit gate it needs one of: {choices}"
    )


def _couplers(target: Any, gate: str) -> list[ListedCoupler]:
    return [
        ListedCoupler(int(a), int(b), _value(entry, "error"), _value(entry, "duration", 1e9))
        for (a, b), entry in target[gate].items()
    ]


def _qubit_calibration(backend: Any, target: Any, pulse: str) -> dict[str, Any]:
    qubits = dict(enumerate(target.qubit_properties or ()))
    configuration = backend.configuration() if hasattr(backend, "configuration") else None
    places = [tuple(place) for place in getattr(configuration, "coords", None) or ()]
    driven, readouts = _by_qubit(target, pulse), _by_qubit(target, "measure")
    return {
        "t1_us": {q: _value(entry, "t1", 1e6) or None for q, entry in qubits.items()},
        "t2_us": {q: _value(entry, "t2", 1e6) or None for q, entry in qubits.items()},
        "one_qubit_error": {q: _value(entry, "error") for q, entry in driven.items()},
        "one_qubit_ns": {q: _value(entry, "duration", 1e9) for q, entry in driven.items()},
        "readout_error": {q: _value(entry, "error") for q, entry in readouts.items()},
        "readout_ns": {q: _value(entry, "duration", 1e9) for q, entry in readouts.items()},
        "readout_flips": _readout_flips(backend),
        "positions": dict(enumerate(places)) if len(set(places)) == target.num_qubits else {},
        "shot_delay_us": _value(configuration, "default_rep_delay", 1e6),
    }


def _calibration_date(backend: Any) -> str:
    properties = backend.properties() if hasattr(backend, "properties") else None
    date = getattr(properties, "last_update_date", None)
    return f"calibrated {str(date)[:10]}" if date else ""


def _value(entry: Any, attribute: str, unit: float = 1.0) -> float | None:
    value = getattr(entry, attribute, None)
    return float(value * unit) if value is not None and 0 <= value < math.inf else None


def _by_qubit(target: Any, gate: str) -> dict[int, Any]:
    listed = target[gate] if gate in target.operation_names else {}
    return {qubits[0]: entry for qubits, entry in listed.items() if qubits}


def _readout_flips(backend: Any) -> dict[int, tuple[float, float]]:
    """Only a backend's `properties()` tell the two directions apart."""
    properties = backend.properties() if hasattr(backend, "properties") else None
    flips = {}
    for qubit, entries in enumerate(getattr(properties, "qubits", ())):
        values = {entry.name: entry.value for entry in entries}
        if {"prob_meas1_prep0", "prob_meas0_prep1"} <= values.keys():
            flips[qubit] = (float(values["prob_meas1_prep0"]), float(values["prob_meas0_prep1"]))
    return flips
