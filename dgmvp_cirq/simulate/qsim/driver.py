"""Calls into qsim's compiled module, without the cost of converting a `cirq.Circuit`.

Qubit q is bit q of a state's index. A gate is its qubits and its matrix, first qubit most
significant; the matrix need not be unitary.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
import qsimcirq
from qsimcirq import qsim

from dgmvp_cirq.simulate.qsim.machine import usable_cores

Progress = Callable[[int, int], None] | None
MatrixGate = tuple[Sequence[int], list[float]]
# Below this, starting threads costs more than they save.
_THREADED_QUBITS = 18
_LOWERING = [0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0]


class Jump(NamedTuple):
    """The qubit decays with the chance that it is 1, and if not gets the packed `otherwise`."""

    qubit: int
    otherwise: list[float]


def packed(matrix: np.ndarray) -> list[float]:
    """A matrix as qsim takes it: by rows, real and imaginary parts in turn."""
    return np.ascontiguousarray(matrix, complex).view(float).ravel().tolist()


def evolve(
    state: np.ndarray | int,
    num_qubits: int,
    gates: Iterable[MatrixGate],
    *,
    fusion: int = 2,
    threads: int = 1,
) -> np.ndarray:
    """`gates` applied to a complex64 state or to the basis state with that index.

    qsim crashes when memory runs out, so call `machine.require_memory` first.
    """
    circuit = qsim.Circuit()
    circuit.num_qubits = num_qubits
    for time, (qubits, matrix) in enumerate(gates):
        qsim.add_matrix_gate(time, qubits, matrix, circuit)
    options = {**_options(fusion, threads), "c": circuit}
    start = state if isinstance(state, int) else state.view(np.float32)
    return qsim.qsim_simulate_fullstate(options, start).view(np.complex64)


def evolve_with_jumps(
    state: np.ndarray, num_qubits: int, gates: Iterable[MatrixGate | Jump], seed: int
) -> np.ndarray:
    """One run of qsim's trajectory simulator, which draws each jump from the state at that time."""
    circuit = qsim.NoisyCircuit()
    circuit.num_qubits = num_qubits
    for time, gate in enumerate(gates):
        if isinstance(gate, Jump):
            # With no lower bounds on their chances, qsim tries Kraus operators in the order given.
            kraus = [(0.0, _LOWERING, False), (0.0, gate.otherwise, False)]
            qsim.add_channel(time, [gate.qubit], kraus, circuit)
        else:
            # Marked as not unitary, so that qsim restores the norm before the next jump.
            qsim.add_channel(time, gate[0], [(1.0, gate[1], False)], circuit)
    options = {**_options(2, 1), "c": circuit, "s": seed}
    return qsim.qtrajectory_simulate_fullstate(options, state.view(np.float32)).view(np.complex64)


def best_threads(num_qubits: int, cores: int | None = None) -> int:
    return (cores or usable_cores()) if num_qubits >= _THREADED_QUBITS else 1


def best_fusion(num_qubits: int) -> int:
    """Larger fused gates pay once the state no longer fits the processor's cache."""
    return 3 if num_qubits < 22 else 4


@cache
def _options(fusion: int, threads: int) -> dict[str, int]:
    options = qsimcirq.QSimOptions(max_fused_gate_size=fusion, cpu_threads=threads)
    return {**options.as_dict(), "s": 0}
