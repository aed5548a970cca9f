"""Bringing the qubits of a phase together on connected nodes."""

from collections.abc import Sequence
from functools import lru_cache

from transpile.routing.region import Region, members


@lru_cache(maxsize=4096)
def gathering_swaps(region: Region, nodes: int) -> list[tuple[int, int]]:
    """Swaps that make the marked nodes connected, by walking strays up to the largest piece."""
    swaps: list[tuple[int, int]] = []
    while True:
        pieces, left = [], nodes
        while left:
            pieces.append(sum(region.rings(left & -left, nodes)))
            left ^= pieces[-1]
        if len(pieces) < 2:
            return swaps
        main = max(pieces, key=int.bit_count)
        rings = region.rings(main, (1 << region.size) - 1)
        steps = next(steps for steps in range(2, len(rings)) if rings[steps] & nodes)
        stray = next(members(rings[steps] & nodes))
        nodes ^= 1 << stray
        for ring in rings[steps - 1 : 0 : -1]:
            swaps.append((stray, next(members(region.masks[stray] & ring))))
            stray = swaps[-1][1]
        nodes |= 1 << stray


def node_mask(layout: Sequence[int], qubits: Sequence[int]) -> int:
    return sum(1 << layout[qubit] for qubit in qubits)
