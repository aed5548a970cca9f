"""The stages that a circuit went through, kept so that each can be checked against the last."""

from dataclasses import dataclass, field

import cirq

from transpile.circuit.budget import Budget
from transpile.circuit.elementary import Gate
from transpile.program.blocks import Block
from transpile.routing.emit import Step


@dataclass(frozen=True, eq=False)
class Derivation:
    """`source` was `read`, pruned and fused into `program`, and routed as `steps`.

    Their gates were `merged` on each pair, and `ordered` for depth. All are on nodes;
    node i is device qubit `qubits[i]`.
    """

    source: cirq.FrozenCircuit
    budget: Budget | None
    read: list[Block]
    program: list[Block]
    steps: list[Step] = field(default_factory=list)
    merged: list[Gate] = field(default_factory=list)
    ordered: list[Gate] = field(default_factory=list)
    qubits: tuple[int, ...] = ()
