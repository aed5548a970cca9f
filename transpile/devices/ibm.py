"""Devices from Qiskit backends, and the calibration snapshots that qiskit-ibm-runtime ships."""

import math
import warnings
from dataclasses import replace
from functools import cache
from typing import Any

from transpile.devices.calibrated import ListedCoupler, assemble
from transpile.devices.model import Device
from transpile.devices.shapes import all_to_all
from transpile.errors import TranspileError

_GATESETS = {"cz": "cz", "ecr": "ecr", "cx": "cx", "rzz": "rzz", "rxx": "ms", "ms": "ms"}


def snapshots() -> dict[str, Any]:
    """The offline backend classes by the NAME of `ibm:NAME`."""
    try:
        from qiskit_ibm_runtime import fake_provider
    except ImportError:
        raise TranspileError(
            "IBM's devices need the extra `ibm`: pip install 'dgmvp-cirq[ibm]'"
        ) from None
    return {
        name.removeprefix("fake_"): backend
        for backend in vars(fake_provider).values()
        if isinstance(backend, type)
        and isinstance(name := getattr(backend, "backend_name", 0), str)
    }


@cache
def load_ibm(name: str) -> Device:
    known = snapshots()
    short = name.removeprefix("ibm_").removeprefix("fake").removeprefix("_")
    if short not in known:
        raise TranspileError(f"unknown IBM device {name!r}; use one of {', '.join(sorted(known))}")
    with warnings.catch_warnings(record=True) as warned:
        warnings.simplefilter("always", UserWarning)
        device = from_qiskit(known[short](), f"ibm:{short}")
    caveats = tuple(str(w.message) for w in warned if w.category is UserWarning)
    return replace(device, description="IBM, calibration snapshot", notes=device.notes + caveats)


def from_qiskit(backend: Any, name: str | None = None) -> Device:
    """A Qiskit `BackendV2` or `Target`."""
    target = getattr(backend, "target", backend)
    name = name or str(getattr(backend, "name", "qiskit target"))
    gates = [gate for gate in _GATESETS if gate in target.operation_names]
    if not gates or not target.num_qubits:
        raise TranspileError(
            f"backend {name!r} must list its qubits and one of the gates {', '.join(_GATESETS)}"
        )
    # A few backends mix gates; the one on the most couplers is the device's.
    gate = max(gates, key=lambda gate: math.inf if None in target[gate] else len(target[gate]))
    fields = {
        "gateset": _GATESETS[gate],
        "native_gatesets": tuple(
            _GATESETS[other]
            for other in gates
            if None in target[other] or set(target[other]) >= set(target[gate])
        ),
        "num_qubits": target.num_qubits,
    }
    if None in target[gate]:
        return replace(all_to_all(target.num_qubits), name=name, **fields)
    links = [
        ListedCoupler(int(a), int(b), _value(entry, "error"), _value(entry, "duration", 1e9))
        for (a, b), entry in target[gate].items()
    ]
    qubits = dict(enumerate(target.qubit_properties or ()))
    pulses = _by_qubit(target, "sx") or _by_qubit(target, "x")
    readouts = _by_qubit(target, "measure")
    return assemble(
        name,
        links,
        directed=gate in ("cx", "ecr"),
        t1_us={q: _value(entry, "t1", 1e6) or None for q, entry in qubits.items()},
        t2_us={q: _value(entry, "t2", 1e6) or None for q, entry in qubits.items()},
        one_qubit_error={q: _value(entry, "error") for q, entry in pulses.items()},
        one_qubit_ns={q: _value(entry, "duration", 1e9) for q, entry in pulses.items()},
        readout_error={q: _value(entry, "error") for q, entry in readouts.items()},
        readout_ns={q: _value(entry, "duration", 1e9) for q, entry in readouts.items()},
        readout_flips=_readout_flips(backend),
        positions=_positions(backend, target.num_qubits),
        **fields,
    )


def _value(entry: Any, attribute: str, unit: float = 1.0) -> float | None:
    value = getattr(entry, attribute, None)
    return float(value * unit) if value is not None and 0 <= value < math.inf else None


def _by_qubit(target: Any, gate: str) -> dict[int, Any]:
    listed = target[gate] if gate in target.operation_names else {}
    return {qubits[0]: entry for qubits, entry in listed.items() if qubits}


def _readout_flips(backend: Any) -> dict[int, tuple[float, float]]:
    """Only IBM's own backends tell the two directions apart."""
    properties = backend.properties() if hasattr(backend, "properties") else None
    flips = {}
    for qubit, entries in enumerate(getattr(properties, "qubits", ())):
        values = {entry.name: entry.value for entry in entries}
        if {"prob_meas1_prep0", "prob_meas0_prep1"} <= values.keys():
            flips[qubit] = (float(values["prob_meas1_prep0"]), float(values["prob_meas0_prep1"]))
    return flips


def _positions(backend: Any, count: int) -> dict[int, tuple[float, float]]:
    configuration = backend.configuration() if hasattr(backend, "configuration") else None
    places = [tuple(place) for place in getattr(configuration, "coords", None) or ()]
    return dict(enumerate(places)) if len(set(places)) == count else {}
