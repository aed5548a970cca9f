"""One compiled circuit under one noise model: set up once, then run at any angles."""

import math
from collections.abc import Mapping
from functools import cached_property, partial

import numpy as np

from dgmvp_cirq.simulate.noise.circuit import add_noise
from dgmvp_cirq.simulate.noise.settings import Noise
from dgmvp_cirq.simulate.qsim import machine, workers
from dgmvp_cirq.simulate.qsim.density import DensityMatrix
from dgmvp_cirq.simulate.qsim.driver import Progress
from dgmvp_cirq.simulate.qsim.program import lower
from dgmvp_cirq.simulate.qsim.trajectories import Sampler, Trajectories, eventful_shots
from transpile import CompiledCircuit

# In the units of `plan`: about half a second, and about 20 ms.
_MAX_TASK_WORK = 1e9
_MIN_TASK_WORK = 4e7
_WORKER_BYTES = 400 * 2**20


class NoisyRun:
    """An outcome is an integer whose bit j is what logical qubit j read."""

    def __init__(self, compiled: CompiledCircuit, noise: Noise, cores: int | None = None) -> None:
        self._compiled = compiled
        self._program = lower(add_noise(compiled, noise))
        self._noise = noise
        self._cores = cores
        # Folding angles into range, or merging, changes the gates and so where the noise falls.
        changes = compiled.native_gates.angle_range or compiled.merges_on_bind
        self._refolds = bool(compiled.parameters and changes)

    def distribution(self, values: Mapping[str, float], progress: Progress = None) -> np.ndarray:
        """The exact chance of every outcome."""
        if self._refolds:
            return self._bound(values).distribution({}, progress)
        shares = self._density.distribution(self._table(values), self._cores, progress)
        for wire, confusion in enumerate(self._program.confusion):
            shares = (confusion @ shares.reshape(-1, 2, 2**wire)).ravel()
        return shares

    def sample(
        self,
        values: Mapping[str, float],
        shots: int,
        rng: np.random.Generator,
        progress: Progress = None,
    ) -> np.ndarray:
        """Independent shots, from the exact distribution where that is less work."""
        if self._refolds:
            return self._bound(values).sample({}, shots, rng, progress)
        if len(self._compiled.qubits) <= machine.MAX_EXACT_NOISY_QUBITS:
            eventful = shots * self._trajectories.event_chance
            if self._density.work < (1 + eventful) * self._trajectories.work:
                shares = self.distribution(values, progress)
                return rng.choice(len(shares), shots, p=shares)
        return self.sample_trajectories(values, shots, rng, progress)

    def sample_trajectories(
        self,
        values: Mapping[str, float],
        shots: int,
        rng: np.random.Generator,
        progress: Progress = None,
    ) -> np.ndarray:
        if self._refolds:
            return self._bound(values).sample_trajectories({}, shots, rng, progress)
        trajectories, table = self._trajectories, self._table(values)
        eventful = int(rng.binomial(shots, trajectories.event_chance))
        task = partial(eventful_shots, trajectories, table, int(rng.integers(2**63)))
        found = []
        if eventful < shots:
            found = Sampler(trajectories, table).quiet_shots(shots - eventful, rng)
        tasks, processes = self._divide(eventful)
        done = 0
        for part in workers.run_tasks(task, tasks, processes):
            found += part
            done += len(part)
            if progress:
                progress(done, eventful)
        outcomes = rng.permutation(np.array(found, np.int64))
        for wire, confusion in enumerate(self._program.confusion):
            bit = outcomes >> wire & 1
            outcomes ^= (rng.random(shots) < confusion[1 - bit, bit]).astype(np.int64) << wire
        return outcomes

    def _divide(self, shots: int) -> tuple[list[range], int]:
        """Tasks short enough for a lively progress bar, and the processes to run them on."""
        if not shots:
            return [], 1
        work = shots * self._trajectories.work
        processes = self._processes if workers.worth_workers(work) else 1
        busy = max(1, min(processes, int(work / _MIN_TASK_WORK)))
        count = min(shots, busy * math.ceil(work / busy / _MAX_TASK_WORK))
        tasks = [range(shots * k // count, shots * (k + 1) // count) for k in range(count)]
        return tasks, processes if count > 1 else 1

    def _bound(self, values: Mapping[str, float]) -> "NoisyRun":
        return NoisyRun(self._compiled.bind(values), self._noise, self._cores)

    def _table(self, values: Mapping[str, float]) -> np.ndarray:
        return self._program.bound_table(self._compiled.bind(values).ops)

    @cached_property
    def _processes(self) -> int:
        """One for each core, as far as memory allows."""
        each = machine.state_bytes(len(self._compiled.qubits), machine.NOISY_COPIES)
        room = int(machine.free_memory() / (each + _WORKER_BYTES))
        return max(1, min(self._cores or machine.usable_cores(), room))

    @cached_property
    def _density(self) -> DensityMatrix:
        return DensityMatrix(self._program)

    @cached_property
    def _trajectories(self) -> Trajectories:
        return Trajectories(self._program)
