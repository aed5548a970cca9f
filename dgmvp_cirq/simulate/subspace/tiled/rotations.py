"""A pair mixer as plane rotations.

Mixing assets t and u keeps x_t + x_u and every other holding. So the state falls into *blocks* of
x_t + x_u + 1 amplitudes, numbered by x_t, and all blocks of one size undergo the same rotations.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from dgmvp_cirq.ansatz.steps import Rotation

PairMixer = Callable[[int], list[Rotation]]


def block_rotations(mixer: PairMixer, size: int, bits: int) -> np.ndarray:
    """Rows (source, target, multiple of β) in time order, for a block of `size` amplitudes."""
    first = np.arange(size)
    words = first | (size - 1 - first) << bits
    rows = [np.empty((0, 3), np.int32)]
    for gate, multiple in _merged_gates(mixer, bits):
        mask = sum(1 << qubit for qubit in gate.qubits)
        pattern = sum(bit << q for bit, q in zip(gate.source, gate.qubits, strict=True))
        source = np.flatnonzero(words & mask == pattern)
        target = (words[source] ^ mask) % 2**bits
        ends = [source, target] if gate.angle > 0 else [target, source]
        rows.append(np.column_stack([*ends, np.full_like(source, multiple)]))
    return np.concatenate(rows, dtype=np.int32)


def most_rotations(mixer: PairMixer, size: int, bits: int) -> int:
    """An upper bound on the length of `block_rotations`."""
    return len(_merged_gates(mixer, bits)) * (size // 2)


@lru_cache
def _merged_gates(mixer: PairMixer, bits: int) -> list[tuple[Rotation, int]]:
    """Two equal gates that can be brought together become one that turns by 2β."""
    merged: list[tuple[Rotation, int]] = []
    for gate in mixer(bits):
        blocking = [place for place, (other, _) in enumerate(merged) if not _commute(gate, other)]
        if blocking and merged[blocking[-1]] == (gate, 1):
            merged[blocking[-1]] = (gate, 2)
        else:
            merged.append((gate, 1))
    return merged


def _commute(one: Rotation, other: Rotation) -> bool:
    """Whether two different gates are known to commute."""
    if type(one) is not type(other) and one.qubits[-2:] == other.qubits[-2:]:
        return True  # An exchange needs a ≠ b and a carry needs a = b.
    return set(one.qubits).isdisjoint(other.qubits)
