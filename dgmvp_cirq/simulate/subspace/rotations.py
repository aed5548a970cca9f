"""The pair mixer as plane rotations.

Mixing assets t and u keeps x_t + x_u and every other holding. So the state falls into *blocks* of
x_t + x_u + 1 amplitudes, numbered by x_t, and all blocks of one size undergo the same rotations.
"""

from functools import lru_cache

import numpy as np

from dgmvp_cirq.ansatz.mixer import MixerGate, pair_gates

# A gate turns this pattern of its qubits toward the complementary pattern.
_SOURCE = {"exchange": (1, 0), "carry": (0, 1, 1)}


def block_rotations(size: int, bits: int) -> np.ndarray:
    """Rows (source, target, multiple of β) in time order, for a block of `size` amplitudes."""
    first = np.arange(size)
    words = first | (size - 1 - first) << bits
    rows = []
    for gate, multiple in _merged_gates(bits):
        mask = sum(1 << qubit for qubit in gate.qubits)
        pattern = sum(bit << q for bit, q in zip(_SOURCE[gate.kind], gate.qubits, strict=True))
        source = np.flatnonzero(words & mask == pattern)
        target = (words[source] ^ mask) % 2**bits
        rows.append(np.column_stack([source, target, np.full_like(source, multiple)]))
    return np.concatenate(rows, dtype=np.int32)


def most_rotations(size: int, bits: int) -> int:
    """An upper bound on the length of `block_rotations`."""
    return len(_merged_gates(bits)) * (size // 2)


@lru_cache
def _merged_gates(bits: int) -> list[tuple[MixerGate, int]]:
    """The gates on assets 0 and 1; two equal ones that can be brought together turn by 2β."""
    merged: list[tuple[MixerGate, int]] = []
    for gate in pair_gates(0, 1, bits):
        blocking = [place for place, (other, _) in enumerate(merged) if not _commute(gate, other)]
        if blocking and merged[blocking[-1]] == (gate, 1):
            merged[blocking[-1]] = (gate, 2)
        else:
            merged.append((gate, 1))
    return merged


def _commute(one: MixerGate, other: MixerGate) -> bool:
    """Whether two different gates are known to commute."""
    if one.kind != other.kind and one.qubits[-2:] == other.qubits[-2:]:
        return True  # An exchange needs a ≠ b and a carry needs a = b.
    return set(one.qubits).isdisjoint(other.qubits)
