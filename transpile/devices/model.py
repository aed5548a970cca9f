"""A device: its coupling graph, native gates and calibration."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import cirq
import networkx as nx


@dataclass(frozen=True, eq=False)
class Device:
    """Where a circuit runs.

    Attributes:
        name: What reports call it.
        graph: Working qubits, by the device's own numbers, and the working couplers between them.
        gateset: The gate set used unless another is asked for.
        one_way: Couplers (control, target) whose two-qubit gate runs in that direction only.
        phased_xz: Whether one-qubit gates are PhasedXZ, as on Google's devices, not rz, sx and x.
        num_qubits: One more than the highest qubit number, dead qubits included.
        two_qubit_error: Average gate infidelity by coupler, the lower qubit first.
        one_qubit_error: Average infidelity of one pulse, by qubit.
        readout_error: The chance of reading the wrong bit, by qubit.
        cirq_qubits: The vendor's Cirq qubit for each number; `cirq.LineQubit` where absent.
    """

    name: str
    graph: nx.Graph
    gateset: str = "cx"
    one_way: frozenset[tuple[int, int]] = frozenset()
    phased_xz: bool = False
    num_qubits: int = 0
    two_qubit_error: Mapping[tuple[int, int], float] = field(default_factory=dict)
    one_qubit_error: Mapping[int, float] = field(default_factory=dict)
    readout_error: Mapping[int, float] = field(default_factory=dict)
    cirq_qubits: Mapping[int, cirq.Qid] = field(default_factory=dict)

    def __post_init__(self) -> None:
        object.__setattr__(self, "num_qubits", max(self.num_qubits, max(self.graph) + 1))

    def cirq_qubit(self, number: int) -> cirq.Qid:
        return self.cirq_qubits.get(number) or cirq.LineQubit(number)
