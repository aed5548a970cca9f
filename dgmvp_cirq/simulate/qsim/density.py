"""Exact noisy distributions: the density matrix of n qubits as a qsim state of 2n."""

import numpy as np

from dgmvp_cirq.simulate.qsim import driver, kernels, plan
from dgmvp_cirq.simulate.qsim.machine import require_memory
from dgmvp_cirq.simulate.qsim.program import Program

# In the units of `plan`: a four-qubit matrix on one amplitude, and merging one Kraus matrix.
_MATRIX_WORK = 5.5
_KRAUS_WORK = 5_000.0
# Long runs return from qsim this often, to show progress and to notice Ctrl-C.
_WORK_PER_CALL = 2e9


class DensityMatrix:
    """Register bit i is ket bit 2i and bra bit 2i + 1, so new wires join at the top."""

    def __init__(self, program: Program) -> None:
        self._program = program
        self._register: tuple[int, ...] = ()
        self._calls: list[tuple[int, list[tuple[np.ndarray, np.ndarray, list[int]]]]] = []
        for register, groups, _ in plan.plan_density_matrix(program):
            blocks = [
                (
                    np.array(group.steps),
                    plan.local_bits(group, program),
                    [2 * q + bra for q in plan.qsim_qubits(group, register) for bra in (1, 0)],
                )
                for group in groups
            ]
            width = 2 * len(register)
            size = max(1, int(_WORK_PER_CALL / _MATRIX_WORK) >> width)
            self._calls += [(width, blocks[at : at + size]) for at in range(0, len(blocks), size)]
            self._register = register
        self._passes = sum(len(blocks) << width for width, blocks in self._calls)
        self.work = _MATRIX_WORK * self._passes + _KRAUS_WORK * float(program.counts.sum())

    def distribution(
        self, table: np.ndarray, cores: int | None, progress: driver.Progress
    ) -> np.ndarray:
        """The chance of each outcome before readout; bit j of the index is wire j."""
        require_memory(2 * len(self._register), 2.5)
        program = self._program
        state, done = np.ones(1, np.complex64), 0
        for width, blocks in self._calls:
            gates = []
            for steps, bits, qubits in blocks:
                first, counts = program.first[steps], program.counts[steps]
                merged = kernels.superoperator(
                    table, program.weights, first, counts, bits, len(qubits) // 2
                )
                gates.append((qubits, merged.tolist()))
            if len(state) < 2**width:
                state = np.pad(state, (0, 2**width - len(state)))
            state = driver.evolve(state, width, gates, threads=driver.best_threads(width, cores))
            done += len(blocks) << width
            if progress:
                progress(done, self._passes)
        diagonal = outcomes = np.zeros(1, np.int64)
        for bit, wire in enumerate(self._register):
            diagonal = np.concatenate([diagonal, diagonal | 3 << 2 * bit])
            outcomes = np.concatenate([outcomes, outcomes | 1 << wire])
        shares = np.zeros(2 ** len(program.confusion))
        shares[outcomes] = np.maximum(state[diagonal].real, 0)
        return shares / shares.sum()
