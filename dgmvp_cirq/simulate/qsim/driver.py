"""Calls into qsim's compiled module, without the cost of converting a `cirq.Circuit`.

Qubit q is bit q of a state's index. A gate is its qubits and its matrix, first qubit most
significant; the matrix need not be unitary.
"""

from collections.abc import Iterable, Sequence
from functools import cache

import numpy as np
import qsimcirq
from qsimcirq import qsim

from dgmvp_cirq.simulate.qsim.machine import usable_cores

Gate = tuple[Sequence[int], list[float]]
# Below this, starting threads costs more than they save.
_THREADED_QUBITS = 18


def packed(matrix: np.ndarray) -> list[float]:
    """A matrix as qsim takes it: by rows, real and imaginary parts in turn."""
    return np.ascontiguousarray(matrix, complex).view(float).ravel().tolist()


def evolve(
    state: np.ndarray | int,
    num_qubits: int,
    gates: Iterable[Gate],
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


def best_threads(num_qubits: int, cores: int | None = None) -> int:
    return (cores or usable_cores()) if num_qubits >= _THREADED_QUBITS else 1


def best_fusion(num_qubits: int) -> int:
    """Larger fused gates pay once the state no longer fits the processor's cache."""
    return 3 if num_qubits < 22 else 4


@cache
def _options(fusion: int, threads: int) -> dict[str, int]:
    options = qsimcirq.QSimOptions(max_fused_gate_size=fusion, cpu_threads=threads)
    return {**options.as_dict(), "s": 0}
