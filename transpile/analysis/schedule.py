"""When each gate of a compiled circuit runs."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from transpile.circuit.angle import Linear
from transpile.circuit.native import HOLDS, Op
from transpile.devices.model import coupler
from transpile.native_circuit import NativeCircuit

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

    Starting late keeps a qubit in |0⟩, where it cannot decay, until it is needed. The defaults are
    those of superconducting chips, so on an ion trap an unknown time counts as 0.
    """
    device = compiled.device.calibrated_for(compiled.gateset)
    pulse, entangler, readout = (
        ({}, {}, {})
        if default_times
        else (device.one_qubit_ns, device.two_qubit_ns, device.readout_ns)
    )
    stand_in = 0.0 if device.trapped_ions and not default_times else 1.0

    def duration(op: Op) -> float:
        if not op.is_pulse:
            return idle_ns(op)
        if len(op.qubits) == 2:
            return entangler.get(coupler(*op.qubits), stand_in * DEFAULT_TWO_QUBIT_NS)
        return pulse.get(op.qubits[0], stand_in * DEFAULT_ONE_QUBIT_NS)

    durations = [duration(op) for op in compiled.ops]
    # A machine that runs one gate at a time has one queue for all its qubits.
    ahead = dict.fromkeys(compiled.qubits, 0.0)
    leads, queue = [], 0.0
    for op, ns in zip(reversed(compiled.ops), reversed(durations), strict=True):
        first, last = op.qubits[0], op.qubits[-1]
        lead = max(ahead[first], ahead[last]) + ns
        if device.serial and op.name not in HOLDS:
            lead = queue = max(lead, queue + ns)
        ahead[first] = ahead[last] = lead
        leads.append(lead)
    length = max(ahead.values())
    return Schedule(
        starts=tuple(length - lead for lead in reversed(leads)),
        durations=tuple(durations),
        readout_start=length,
        readout_ns={q: readout.get(q, stand_in * DEFAULT_READOUT_NS) for q in compiled.qubits},
    )


def idle_ns(op: Op) -> float:
    """The length of an operation that is no pulse. A wait counts once its length is bound."""
    return op.angles[0] if op.name == "wait" and not isinstance(op.angles[0], Linear) else 0.0


def layers_waited(compiled: NativeCircuit) -> Iterator[tuple[int, int, int]]:
    """(place, qubit, layers) for each two-qubit gate: the layers since that qubit's last one.

    The gate's own layer counts, because its ions must be brought together first.
    """
    previous: dict[int, int] = {}
    for place, (op, after) in enumerate(zip(compiled.ops, _layers_after(compiled), strict=True)):
        for qubit in op.qubits if len(op.qubits) == 2 else ():
            yield place, qubit, previous.get(qubit, after + 1) - after
            previous[qubit] = after


def alternating_moments(compiled: NativeCircuit) -> list[int]:
    """Each gate's moment, as late as possible, with one- and two-qubit gates in separate ones."""
    slots = []
    stacked = dict.fromkeys(compiled.qubits, 0)
    for op, after in zip(reversed(compiled.ops), reversed(_layers_after(compiled)), strict=True):
        if len(op.qubits) == 2:
            slots.append((after + 1, 0))
            stacked.update(dict.fromkeys(op.qubits, 0))
        else:
            stacked[op.qubits[0]] += 1
            slots.append((after, stacked[op.qubits[0]]))
    moment = {slot: number for number, slot in enumerate(sorted(set(slots), reverse=True))}
    return [moment[slot] for slot in reversed(slots)]


def _layers_after(compiled: NativeCircuit) -> list[int]:
    """How many layers of two-qubit gates follow each gate, when all run as late as possible."""
    ahead = dict.fromkeys(compiled.qubits, 0)
    found = []
    for op in reversed(compiled.ops):
        found.append(max(ahead[op.qubits[0]], ahead[op.qubits[-1]]))
        if len(op.qubits) == 2:
            ahead.update(dict.fromkeys(op.qubits, found[-1] + 1))
    return found[::-1]
