"""The mixer's gate list, which circuits and the subspace engine both read."""

from typing import Literal, NamedTuple


class MixerGate(NamedTuple):
    """An exchange on qubits (a, b) or a carry on (h, a, b); every gate turns by the layer's β."""

    kind: Literal["exchange", "carry"]
    qubits: tuple[int, ...]


def mixer_pairs(n: int, reach: int) -> list[tuple[int, int]]:
    """Asset pairs up to `reach` apart on a ring, in time order: rounds of disjoint pairs."""
    ordered = []
    for distance in range(1, reach + 1):
        waiting = [(t, (t + distance) % n) for t in range(distance if 2 * distance == n else n)]
        while waiting:
            busy: set[int] = set()
            later = []
            for pair in waiting:
                if busy.isdisjoint(pair):
                    ordered.append(pair)
                    busy.update(pair)
                else:
                    later.append(pair)
            waiting = later
    return ordered


def pair_gates(t: int, u: int, bits: int) -> list[MixerGate]:
    """The gates that move lots between assets t and u, in time order."""
    exchanges = [MixerGate("exchange", (t * bits + k, u * bits + k)) for k in range(bits)]
    carries = [
        MixerGate("carry", (t * bits + k + 1, t * bits + k, u * bits + k)) for k in range(bits - 1)
    ]
    return exchanges + carries[0::2] + carries[1::2] + exchanges


def mixer_gates(n: int, bits: int, reach: int) -> list[MixerGate]:
    """One whole mixer, in time order."""
    return [gate for t, u in mixer_pairs(n, reach) for gate in pair_gates(t, u, bits)]
