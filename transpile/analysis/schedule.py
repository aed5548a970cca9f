"""When each gate of a compiled circuit runs."""

from __future__ import annotations

from dataclasses import dataclass

from transpile.circuit.model import NativeCircuit
from transpile.circuit.native import Op
from transpile.devices.model import Device, coupler

DEFAULT_ONE_QUBIT_NS = 50.0
DEFAULT_TWO_QUBIT_NS = 300.0
DEFAULT_READOUT_NS = 1000.0


@dataclass(frozen=True)
class Schedule:
    """Times in ns. Gates run as late as possible, and all qubits are read out together.

    Attributes:
        starts: When each of the circuit's `ops` begins.
        durations: How long each takes.
        readout_start: When the last gate ends.
        readout_ns: How long readout takes, by device qubit.
    """

    starts: tuple[float, ...]
    durations: tuple[float, ...]
    readout_start: float
    readout_ns: dict[int, float]

    @property
    def total_ns(self) -> float:
        """One shot, from the first gate to the end of readout."""
        return self.readout_start + max(self.readout_ns.values())


def schedule(compiled: NativeCircuit, default_times: bool = False) -> Schedule:
    """Schedule with the device's times, and the defaults where it has none or if asked.

    Starting late keeps a qubit in |0⟩, where it cannot decay, until it is needed.
    """
    device = None if default_times else compiled.device.calibrated_for(compiled.gateset)
    durations = [_duration(op, device) for op in compiled.ops]
    ahead = dict.fromkeys(compiled.qubits, 0.0)
    leads = []
    for op, duration in zip(reversed(compiled.ops), reversed(durations), strict=True):
        first, last = op.qubits[0], op.qubits[-1]
        lead = ahead[first] = ahead[last] = max(ahead[first], ahead[last]) + duration
        leads.append(lead)
    length = max(ahead.values())
    readout = device.readout_ns if device else {}
    return Schedule(
        starts=tuple(length - lead for lead in reversed(leads)),
        durations=tuple(durations),
        readout_start=length,
        readout_ns={qubit: readout.get(qubit, DEFAULT_READOUT_NS) for qubit in compiled.qubits},
    )


def _duration(op: Op, device: Device | None) -> float:
    if op.name == "rz":
        return 0.0
    if len(op.qubits) == 1:
        return (device.one_qubit_ns if device else {}).get(op.qubits[0], DEFAULT_ONE_QUBIT_NS)
    return (device.two_qubit_ns if device else {}).get(coupler(*op.qubits), DEFAULT_TWO_QUBIT_NS)
