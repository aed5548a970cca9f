"""The units that are placed on the device whole."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from transpile.circuit.angle import Angle
from transpile.circuit.elementary import Gate, X
from transpile.circuit.native import HOLDS


@dataclass(frozen=True, eq=False)
class Block:
    """One operation on logical qubits.

    | kind | qubits | holds |
    |---|---|---|
    | `gates` | one or two | `gates` on qubits 0 and 1 |
    | `exchange` | a, b | one angle |
    | `split` | a, b | an exchange whose input is known to be 1, 0 |
    | `carry` | h, a, b | one angle |
    | `fused` | h, a, b | the angles of an exchange on a, b and of a carry |
    | `phase` | any | one angle, and `forms`: matrices Q that all give the same phase here |

    `exclusive` marks an exchange whose qubits are never both 1. `sources` are the places, in the
    program as read, of the blocks that this one stands for, and `origin` is the place of the
    Cirq operation that it was read from.
    """

    kind: str
    qubits: tuple[int, ...]
    angles: tuple[Angle, ...] = ()
    gates: tuple[Gate, ...] = ()
    forms: tuple[np.ndarray, ...] = ()
    stage: str = "other"
    exclusive: bool = False
    sources: tuple[int, ...] = ()
    origin: int = 0

    @property
    def is_kept(self) -> bool:
        """Whether it waits, or is tagged to be left alone. It then stays, needed or not."""
        return any(gate.name in HOLDS for gate in self.gates)

    @property
    def values(self) -> tuple[object, ...]:
        """Its angles, and whatever its gates hold."""
        return (*self.angles, *(gate.value for gate in self.gates))

    @property
    def is_flip(self) -> bool:
        return len(self.gates) == 1 and self.gates[0].value == X

    @property
    def is_diagonal(self) -> bool:
        if self.kind != "gates":
            return self.kind == "phase"
        return all(
            gate.name in ("rz", "rzz", *HOLDS) or (gate.name == "u" and abs(gate.value[1]) < 1e-14)
            for gate in self.gates
        )

    @property
    def sparsest_form(self) -> int:
        """Which form of a phase has the fewest two-qubit terms."""
        return int(np.argmin([np.count_nonzero(np.triu(form, 1)) for form in self.forms]))

    @cached_property
    def coupled(self) -> tuple[tuple[int, ...], ...]:
        """For each form of a phase, the logical qubits that have a two-qubit term."""
        return tuple(
            tuple(self.qubits[i] for i in np.flatnonzero((form != np.diag(form.diagonal())).any(0)))
            for form in self.forms
        )
