"""The stages that a circuit went through, kept so that each can be checked against the last."""

from dataclasses import dataclass

import cirq

from transpile.circuit.budget import Budget
from transpile.program.blocks import Block
from transpile.routing.emit import Step


@dataclass(frozen=True, eq=False)
class Derivation:
    """`source` was `read`, pruned and fused into `program`, and routed as `steps`.

    Steps are on nodes; node i is device qubit `qubits[i]`.
    """

    source: cirq.FrozenCircuit
    budget: Budget | None
    read: list[Block]
    program: list[Block]
    steps: list[Step]
    qubits: tuple[int, ...]
