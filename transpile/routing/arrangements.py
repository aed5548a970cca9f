"""Orders of the logical qubits that suit a mixer on a line or a grid."""

from collections.abc import Sequence

import networkx as nx

from transpile.program.blocks import Block


def folded_order(
    blocks: Sequence[Block], registers: Sequence[Sequence[int]], first: int, interleaved: bool
) -> list[int]:
    """Qubits with their registers in the pairs that interact first, starting at register `first`.

    A breadth-first walk folds a ring of registers flat, so that later partners are near too.
    On a line a pair is `interleaved` bit by bit; on a grid each register is a row.
    """
    owner = {qubit: number for number, register in enumerate(registers) for qubit in register}
    graph = nx.empty_graph(len(registers))
    pair_of: dict[int, tuple[int, ...]] = {}
    for block in blocks:
        pair = tuple(dict.fromkeys(owner[qubit] for qubit in block.qubits if qubit in owner))
        if len(pair) == 2:
            graph.add_edge(*pair)
            if pair_of.keys().isdisjoint(pair):
                pair_of.update(dict.fromkeys(pair, pair))
    qubits: list[int] = []
    placed: list[int] = []

    def place(register: int) -> None:
        if register not in placed:
            pair = pair_of.get(register, (register,))
            rows = sorted(pair, key=lambda member: member != register)
            placed.extend(rows)
            if interleaved:
                bits = sorted(
                    (bit, pair.index(r)) for r in pair for bit in range(len(registers[r]))
                )
                qubits.extend(registers[pair[side]][bit] for bit, side in bits)
            else:
                qubits.extend(qubit for row in rows for qubit in registers[row])

    place(first)
    for register in placed:
        for neighbour in graph[register]:
            place(neighbour)
    for register in graph:
        place(register)
    return qubits
