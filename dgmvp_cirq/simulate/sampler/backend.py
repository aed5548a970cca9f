"""A machine behind the simulator protocol."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dgmvp_cirq.ansatz import BaseAnsatz
from dgmvp_cirq.errors import InputError, whole_number
from dgmvp_cirq.simulate.compiling import CompilingBackend
from dgmvp_cirq.simulate.protocol import Outcomes, measured_outcomes
from dgmvp_cirq.simulate.sampler.adapters import own_backend
from dgmvp_cirq.simulate.sampler.machine import Machine
from transpile import load_device

MAX_SHOTS = 10_000_000


def as_machine(sampler: Any) -> Machine:
    return sampler if isinstance(sampler, Machine) else Machine(sampler)


def device_for(machine: Machine, device: Any) -> Any:
    """The sampler's own backend, unless a device is named."""
    unnamed = device is None or (isinstance(device, str) and device == "all-to-all")
    return (own_backend(machine.sampler) if unnamed else None) or device


class SamplerBackend(CompilingBackend):
    """The ansatz, compiled for a device and run by a sampler. `make_simulator` builds it.

    Args:
        ansatz: What to run.
        machine: A `Machine`, or a bare sampler.
        device: The target to compile for; by default the sampler's Qiskit backend, if it has one.
        **compile_options: Those of `transpile.compile_circuit`.
    """

    name, is_exact = "sampler", False

    def __init__(
        self, ansatz: BaseAnsatz, machine: Any, device: Any = None, **compile_options: Any
    ) -> None:
        ansatz.require_qubits()
        self.machine = as_machine(machine)
        named = device_for(self.machine, device)
        target = load_device("all-to-all" if named is None else named, ansatz.num_qubits)
        super().__init__(ansatz, target, compile_options)

    def probabilities(self, gammas: ArrayLike, betas: ArrayLike | None = None) -> np.ndarray:
        raise InputError("a sampler has no exact probabilities; ask for shots")

    def run(
        self,
        gammas: ArrayLike,
        betas: ArrayLike | None = None,
        shots: int | None = None,
        rng: np.random.Generator | None = None,
    ) -> Outcomes:
        """`rng` is not used: the sampler draws the shots."""
        if shots is None:
            raise InputError("a sampler has no exact probabilities; ask for shots")
        return self._outcomes([self.ansatz.parameters(gammas, betas)], shots)[0]

    def sample_costs(
        self, gammas: ArrayLike, betas: ArrayLike | None, shots: int, rng: np.random.Generator
    ) -> tuple[np.ndarray, np.ndarray]:
        return _by_shot(self.run(gammas, betas, shots))

    def sample_batch(self, points: np.ndarray, shots: int) -> list[tuple[np.ndarray, np.ndarray]]:
        """`sample_costs` for each row of parameters, in as few jobs as the machine allows."""
        values = [self.ansatz.parameters(point) for point in points]
        return [_by_shot(outcomes) for outcomes in self._outcomes(values, shots)]

    def _outcomes(self, values: list[dict[str, float]], shots: int) -> list[Outcomes]:
        shots = whole_number("shots", shots, 1, MAX_SHOTS)
        found = []
        for counts in self.machine.sample(self.compiled, values, shots):
            bits = np.array([list(map(int, text)) for text in counts])
            weights = np.array(list(counts.values()))
            total = int(weights.sum())
            found.append(measured_outcomes(self.ansatz.encoding, bits, weights / total, total))
        return found


def _by_shot(outcomes: Outcomes) -> tuple[np.ndarray, np.ndarray]:
    counts = np.rint(outcomes.probabilities * (outcomes.shots or 0)).astype(int)
    return np.repeat(outcomes.costs, counts), np.repeat(outcomes.feasible, counts)
