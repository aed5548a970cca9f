"""Writing a sparse phase as separate terms, which the router can take one at a time."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

import numpy as np

from transpile.circuit.angle import Angle
from transpile.circuit.elementary import Gate, cx, rz
from transpile.gates.quadratic_phase import round_robin
from transpile.program.blocks import Block

# A sweep visits every pair, so swapping for each term pays only if few pairs have one.
_SPARSE_SHARE = 0.25


def split_sparse_phases(read: list[Block], on_a_line: bool) -> list[Block]:
    """The blocks, with each sparse phase as R_z and ZZ gates; `read` itself if there is none.

    `on_a_line` takes the terms in nested-loop order, which needs fewer swaps there than rounds.
    """
    if not any(map(_is_sparse, read)):
        return read
    parts: list[Block] = []
    for block in read:
        if _is_sparse(block):
            parts += separate_terms(block.forms[0], block.angles[0], block.qubits, on_a_line)
        else:
            parts.append(block)
    return [replace(block, sources=(place,)) for place, block in enumerate(parts)]


def _is_sparse(block: Block) -> bool:
    if block.kind != "phase":
        return False
    pairs = len(block.qubits) * (len(block.qubits) - 1) / 2
    return int(np.count_nonzero(np.triu(block.forms[0], 1))) <= _SPARSE_SHARE * pairs


def separate_terms(
    form: np.ndarray, angle: Angle, qubits: tuple[int, ...], on_a_line: bool, as_cnots: bool = False
) -> Iterator[Block]:
    """A phase as one block for each qubit, and one for each pair that has a term."""
    for qubit, row in zip(qubits, form, strict=True):
        yield Block("gates", (qubit,), gates=(rz(angle * -float(row.sum()), 0),), stage="cost")
    for i, j in combinations(range(len(qubits)), 2) if on_a_line else round_robin(len(qubits)):
        if form[i, j]:
            turn = angle * float(form[i, j])
            gates = (cx(0, 1), rz(turn, 1), cx(0, 1)) if as_cnots else (Gate("rzz", (0, 1), turn),)
            yield Block("gates", (qubits[i], qubits[j]), gates=gates, stage="cost")
