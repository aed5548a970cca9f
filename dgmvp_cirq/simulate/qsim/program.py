"""A noisy circuit as flat arrays of steps and their Kraus matrices. Wire j is logical qubit j."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cache

import cirq
import numpy as np

from dgmvp_cirq.simulate.noise.circuit import Channel, NoisyCircuit
from dgmvp_cirq.simulate.qsim.kernels import DAMPING, GATE, MIXTURE
from transpile.circuit.angle import Linear
from transpile.circuit.native import Op, matrix

# Gates that send each basis state to one basis state.
_CLASSICAL = ("cx", "cz", "rz", "rzz", "x")
_LOWER = np.array([[0, 1], [0, 0]])


@dataclass(frozen=True, eq=False)
class Program:
    """Steps in time order. A step acts as ρ → Σ weight·KρK† over its rows of the table.

    Attributes:
        wires: Each step's one or two wires.
        kinds: GATE, MIXTURE (of unitaries) or DAMPING (no jump, then the jump).
        first: Each step's first row, which is the one that applies when nothing happens.
        counts: Each step's number of rows.
        chances: The chance that a mixture errs, or that damping would make a |1⟩ jump.
        stages: For a step that sends basis states to basis states, its stage or `noise`.
        table: (rows, 4, 4) matrices, a one-qubit one in the top left corner.
        weights: The weight of each row.
        symbolic: (row, place in the compiled circuit) of the matrices that depend on angles.
        confusion: (wires, 2, 2), the chance of reading the row's bit from the column's.
    """

    wires: list[tuple[int, ...]]
    kinds: np.ndarray
    first: np.ndarray
    counts: np.ndarray
    chances: np.ndarray
    stages: list[str | None]
    table: np.ndarray
    weights: np.ndarray
    symbolic: list[tuple[int, int]]
    confusion: np.ndarray

    def bound_table(self, ops: Sequence[Op]) -> np.ndarray:
        """The table for the compiled circuit's `ops` once they are bound."""
        table = self.table.copy()
        for row, place in self.symbolic:
            unitary = matrix(ops[place])
            table[row, : len(unitary), : len(unitary)] = unitary
        return table


def lower(circuit: NoisyCircuit) -> Program:
    ops, layout = circuit.compiled.ops, circuit.compiled.final_layout
    wire = {qubit: j for j, qubit in enumerate(layout)}
    confusion = np.array([_flips(*circuit.readout.get(qubit, (0, 0))) for qubit in layout])
    steps = _without_classical_end(circuit, wire, confusion)
    rows: list[tuple[float, np.ndarray]] = []
    symbolic: list[tuple[int, int]] = []
    known: dict[Hashable, tuple[int, int, int, float]] = {}
    wires, stages, entries = [], [], []
    for step in steps:
        what = step if isinstance(step, Channel) else ops[step]
        key = what.gate if isinstance(what, Channel) else (what.name, what.angles)
        if key not in known:
            if isinstance(step, Channel):
                kind, chance, own = _kraus_rows(step.gate)
            elif any(isinstance(angle, Linear) for angle in ops[step].angles):
                symbolic.append((len(rows), step))
                kind, chance, own = GATE, 0.0, [(1.0, np.eye(2))]
            else:
                kind, chance, own = GATE, 0.0, [(1.0, matrix(ops[step]))]
            known[key] = kind, len(rows), len(own), chance
            rows += own
        entries.append(known[key])
        wires.append(tuple(wire[qubit] for qubit in what.qubits))
        if isinstance(what, Channel):
            stages.append(None if known[key][0] == GATE else "noise")
        else:
            stages.append(what.stage if what.name in _CLASSICAL else None)
    table = np.zeros((len(rows), 4, 4), complex)
    for row, (_, kraus) in enumerate(rows):
        table[row, : len(kraus), : len(kraus)] = kraus
    columns = np.array(entries, float).reshape(-1, 4).T
    kinds, first, counts = columns[:3].astype(np.int64, order="C")
    weights = np.array([weight for weight, _ in rows], float)
    chances = columns[3].copy()
    return Program(
        wires, kinds, first, counts, chances, stages, table, weights, symbolic, confusion
    )


def _without_classical_end(
    circuit: NoisyCircuit, wire: dict[int, int], confusion: np.ndarray
) -> list[int | Channel]:
    """The steps, less those after a qubit's last gate: they only flip bits, as readout does."""
    kept = []
    ended = set(wire)
    for step in reversed(circuit.steps):
        what = step if isinstance(step, Channel) else circuit.compiled.ops[step]
        if len(what.qubits) == 1 and what.qubits[0] in ended:
            if isinstance(what, Channel):
                own = wire[what.qubits[0]]
                confusion[own] = confusion[own] @ (np.abs(cirq.kraus(what.gate)) ** 2).sum(axis=0)
                continue
            if what.name == "rz":
                continue
        ended.difference_update(what.qubits)
        kept.append(step)
    return kept[::-1]


def _flips(up: float, down: float) -> list[list[float]]:
    return [[1.0 - up, down], [up, 1.0 - down]]


def _kraus_rows(gate: cirq.Gate) -> tuple[int, float, list[tuple[float, np.ndarray]]]:
    if isinstance(gate, cirq.AmplitudeDampingChannel):
        return DAMPING, gate.gamma, [(1.0, cirq.kraus(gate)[0]), (gate.gamma, _LOWER)]
    if isinstance(gate, cirq.DepolarizingChannel | cirq.PhaseFlipChannel):
        paulis = _paulis(type(gate), cirq.num_qubits(gate))
        each = gate.p / (len(paulis) - 1)
        return MIXTURE, gate.p, [(1 - gate.p, paulis[0]), *((each, m) for m in paulis[1:])]
    return GATE, 0.0, [(1.0, cirq.unitary(gate))]


@cache
def _paulis(channel: type, qubits: int) -> list[np.ndarray]:
    """The channel's equally likely errors, after the identity. Cirq takes long to list them."""
    example = (
        cirq.phase_flip(0.5) if channel is cirq.PhaseFlipChannel else cirq.depolarize(0.5, qubits)
    )
    return [unitary for _, unitary in cirq.mixture(example)]
