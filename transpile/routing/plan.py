"""A routed program: moves on the nodes of a region, before any gate is written."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from transpile.gatesets import GateSet
from transpile.program.blocks import Block
from transpile.routing.prices import cnot_price
from transpile.routing.region import Region
from transpile.synthesis.parity import Link, Network

Layout = tuple[int, ...]


class Swap(NamedTuple):
    nodes: tuple[int, ...]
    price: float


class Run(NamedTuple):
    """A block on `nodes`; `shape` and `permutation` index `SHAPE_NAMES` and `PERMUTATIONS`."""

    nodes: tuple[int, ...]
    price: float
    block: Block
    shape: int
    permutation: int


class Phase(NamedTuple):
    """A phase block in one of its forms. With no network its terms are applied one by one.

    Qubits still in |0⟩ may also differ between the two layouts: renaming them takes no gate.
    """

    block: Block
    form: int
    network: Network | None
    before: Layout
    after: Layout


Move = Swap | Run | Phase


@dataclass(frozen=True, eq=False)
class Plan:
    region: Region
    gateset: GateSet = field(repr=False)
    start: Layout
    moves: tuple[Move, ...]

    @cached_property
    def size(self) -> tuple[float, float]:
        """Two-qubit gates and two-qubit depth, before the last small savings."""
        clock = [0.0] * self.region.size
        total = 0.0
        price = cnot_price(self.gateset)
        step_is_cheap = self.gateset.family == "iswap"
        for move in self.moves:
            if not isinstance(move, Phase):
                total += move.price
                end = max(clock[node] for node in move.nodes) + move.price
                for node in move.nodes:
                    clock[node] = end
                continue
            last = None
            for link in move.network or ():
                if isinstance(link, Link):
                    a, b, _ = link
                    if not (step_is_cheap and last == (b, a)):
                        total += price
                        clock[a] = clock[b] = max(clock[a], clock[b]) + price
                    last = a, b
        return total, max(clock)
