"""The mixer: which pairs of assets trade, and the gates that move lots within a pair."""

from dgmvp_cirq.ansatz.steps import CarryStep, ExchangeStep, Rotation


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


def exchanges_and_carries(bits: int, sign: float = 1.0) -> tuple[list[Rotation], list[Rotation]]:
    """Both kinds of gate at each bit, for assets on qubits 0 … bits − 1 and on the next `bits`.

    `sign` is the exchanges' direction.
    """
    return (
        [ExchangeStep((k, bits + k), sign) for k in range(bits)],
        [CarryStep((k + 1, k, bits + k)) for k in range(bits - 1)],
    )
