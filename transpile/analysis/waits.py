"""The times for which qubits wait, and what is known of each qubit meanwhile."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from transpile.analysis.schedule import Schedule
from transpile.circuit.native import HOLDS, Op
from transpile.native_circuit import NativeCircuit

_DIAGONAL = {"rz", "cz", "rzz", *HOLDS}


class Wait(NamedTuple):
    """`one` is the chance that the bit is 1, if its phase cannot change the outcome; else None."""

    qubit: int
    nanoseconds: float
    one: float | None


def waits(compiled: NativeCircuit, times: Schedule) -> Iterator[Wait]:
    """Those after a qubit's first pulse; before that it rests in |0⟩, which does not decay.

    A phase is harmless while the bit is definite, and once no later gate can turn it into a bit.
    """
    bits = dict.fromkeys(compiled.qubits, 0)
    last_use = _last_use_of_phase(compiled.ops, compiled.qubits)
    free_from: dict[int, float] = {}
    for place, op in enumerate(compiled.ops):
        if not op.is_pulse:
            continue
        start = times.starts[place]
        for qubit in op.qubits:
            if start > free_from.get(qubit, math.inf):
                one = bits.get(qubit, 0.5 if place > last_use[qubit] else None)
                yield Wait(qubit, start - free_from[qubit], one)
            free_from[qubit] = start + times.durations[place]
        if bits:
            _follow(bits, op)
    for qubit, end in free_from.items():
        yield Wait(qubit, max(times.readout_start - end, 0.0), bits.get(qubit, 0.5))


def _follow(bits: dict[int, int], op: Op) -> None:
    """Keep in `bits` only those that are still definite after `op`."""
    first, last = op.qubits[0], op.qubits[-1]
    if op.name in ("x", "cx") and first in bits and last in bits:
        bits[last] ^= 1 if op.name == "x" else bits[first]
    elif op.name not in _DIAGONAL:
        for qubit in op.qubits[op.name == "cx" :]:
            bits.pop(qubit, None)


def _last_use_of_phase(ops: Sequence[Op], qubits: Sequence[int]) -> dict[int, int]:
    """By qubit, the place of the last gate through which a phase flip may reach the outcome."""
    last: dict[int, int] = {}
    for place in reversed(range(len(ops))):
        name, on = ops[place].name, ops[place].qubits
        if name == "cx":
            if on[0] in last:  # A phase flip on the target spreads to the control.
                last.setdefault(on[1], place)
        elif name != "x" and name not in _DIAGONAL:
            for qubit in on:
                last.setdefault(qubit, place)
        if len(last) == len(qubits):
            break
    return dict.fromkeys(qubits, -1) | last
