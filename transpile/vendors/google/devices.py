"""Google's devices, from the specifications and calibrations that cirq-google ships."""

from dataclasses import replace
from datetime import UTC
from functools import cache
from typing import Any

import cirq
import cirq_google

from transpile.devices.calibrated import ListedCoupler, assemble, with_gatesets
from transpile.devices.model import Device
from transpile.errors import TranspileError
from transpile.vendors.google import VENDOR

_GATES: dict[str, cirq.Gate] = {
    "sqrt-iswap": cirq.SQRT_ISWAP,
    "sycamore": cirq_google.SYC,
    "cz": cirq.CZ,
}
# The older specifications give 4 ms for readout and 0 for CZ; their noise properties say these.
_READOUT_NS = 4000.0
_CZ_NS = 32.0


@cache
def load(name: str) -> Device:
    """`sycamore`, which has no calibration, or a processor that has one."""
    if name == "sycamore":
        device = _build(name, cirq_google.Sycamore, None, "sycamore")
        return replace(device, description="Google Sycamore, without calibration")
    properties = cirq_google.engine.load_device_noise_properties(name)
    device = _build(name, _specification(name), properties)
    family = "Willow" if name.startswith("willow") else "Sycamore"
    date = cirq_google.engine.load_median_device_calibration(name).timestamp_str(UTC)[:10]
    return replace(
        device,
        processor_id=name,
        description=f"Google {family}, median calibration",
        source=f"cirq-google {cirq_google.__version__}, calibrated {date}",
    )


def from_object(device: Any) -> Device | None:
    """A `cirq_google.GridDevice`; one that cirq-google ships gets its calibration."""
    if not isinstance(device, cirq.Device):
        return None
    if not isinstance(device.metadata, cirq.GridDeviceMetadata):
        raise TranspileError(
            "this Cirq device lists no grid and gate set; pass its metadata.nx_graph instead"
        )
    for name in VENDOR.machines:
        known = cirq_google.Sycamore if name == "sycamore" else _specification(name)
        if device.metadata == known.metadata:
            return load(name)
    return _build("cirq device", device, None)


@cache
def _specification(name: str) -> cirq.Device:
    return cirq_google.engine.create_device_from_processor_id(name)


def _build(name: str, source: Any, properties: Any, preferred: str = "sqrt-iswap") -> Device:
    metadata = source.metadata
    qubits = dict(enumerate(sorted(metadata.qubit_set)))
    number = {qubit: place for place, qubit in qubits.items()}
    pairs = sorted(tuple(sorted(pair)) for pair in metadata.qubit_pairs)
    native = [gateset for gateset, gate in _GATES.items() if gate in metadata.gateset]
    if not native:
        raise TranspileError(f"device {name!r} runs none of CZ, √iSWAP and the Sycamore gate")
    pauli_errors = {
        (key.gate_type, *key.qubits): error
        for key, error in (properties.gate_pauli_errors if properties else {}).items()
    }

    def duration(gate: cirq.Gate) -> float | None:
        listed = (metadata.gate_durations or {}).items()
        return next((float(t.total_nanos()) for family, t in listed if gate in family), None)

    def infidelity(gate: cirq.Gate, *on: cirq.Qid) -> float | None:
        pauli, dimension = pauli_errors.get((type(gate), *on)), 2 ** len(on)
        return None if pauli is None else pauli * dimension / (dimension + 1)

    pulse = cirq.PhasedXZGate(x_exponent=0.5, z_exponent=0, axis_phase_exponent=0)
    readout = duration(cirq.MeasurementGate(1, "c"))
    fields = {
        "vendor": "google",
        "file_format": "cirq",
        "phased_xz": True,
        "native_gatesets": tuple(native),
        "num_qubits": len(qubits),
        "cirq_qubits": qubits,
        "positions": {place: (qubit.col, qubit.row) for place, qubit in qubits.items()},
        "one_qubit_ns": dict.fromkeys(qubits, duration(pulse)),
        "readout_ns": dict.fromkeys(qubits, readout and min(readout, _READOUT_NS)),
        "one_qubit_error": {place: infidelity(pulse, qubit) for place, qubit in qubits.items()},
        **(_qubit_calibration(properties, number) if properties else {}),
    }
    devices = {}
    for gateset in native:
        gate = _GATES[gateset]
        time = _CZ_NS if duration(gate) == 0 else duration(gate)
        links = [
            ListedCoupler(number[a], number[b], infidelity(gate, a, b), time) for a, b in pairs
        ]
        devices[gateset] = assemble(name, links, directed=False, gateset=gateset, **fields)
    first = devices.pop(preferred if preferred in devices else native[0])
    return replace(with_gatesets([first, *devices.values()]), native_gatesets=tuple(native))


def _qubit_calibration(properties: Any, number: dict[cirq.Qid, int]) -> dict[str, Any]:
    flips = {
        number[q]: (float(up), float(down)) for q, (up, down) in properties.readout_errors.items()
    }
    return {
        "t1_us": {number[q]: t1 / 1000 for q, t1 in properties.t1_ns.items()},
        "t2_us": {
            number[q]: 1 / (1 / (2 * t1) + 1 / properties.tphi_ns[q]) / 1000
            for q, t1 in properties.t1_ns.items()
        },
        "readout_flips": flips,
        "readout_error": {qubit: sum(pair) / 2 for qubit, pair in flips.items()},
    }
