"""The circuit for a block on two or three coupled qubits."""

import math

from transpile.circuit.elementary import Gate, Z, cx, cz, moved, ry, swap, u
from transpile.program.blocks import Block
from transpile.synthesis.templates import key, template


def block_gates(block: Block, shape: str, permutation: tuple[int, ...], family: str) -> list[Gate]:
    """Gates on wires 0, 1, 2 that run the block and leave its qubit i on `permutation[i]`."""
    if block.kind in ("carry", "fused"):
        angles = {"exchange": block.angles[0], "carry": block.angles[-1]}
        return template(key(family, block.kind, shape, permutation), angles)
    swaps = permutation[0] != 0
    if block.kind == "gates":
        return [*block.gates, *(swap(0, 1) if swaps else ())]
    (angle,) = block.angles
    if block.kind == "split":
        return [*ry((math.pi / 2 - angle if swaps else angle) * 2.0, 1), cx(1, 0)]
    if not swaps:
        return [Gate("exchange", (0, 1), angle)]
    # On all but |11⟩, a SWAP is itself an exchange by a quarter turn.
    turned = [u(Z, 1), Gate("exchange", (0, 1), math.pi / 2 - angle)]
    if block.exclusive:
        return turned
    if family == "iswap":
        return [*turned, *cz(0, 1)]
    return moved(template("swapped exchange", {"exchange": angle}), (-1, 0, 1))


def swap_gates(zeros: tuple[bool, bool]) -> list[Gate]:
    """A SWAP of wires 0 and 1; it is shorter for each that is known to hold |0⟩."""
    if all(zeros):
        return []
    if any(zeros):
        full, empty = (1, 0) if zeros[0] else (0, 1)
        return [cx(full, empty), cx(empty, full)]
    return swap(0, 1)
