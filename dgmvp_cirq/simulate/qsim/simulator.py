"""qsim behind the simulator protocol."""

from __future__ import annotations

import copy
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from dgmvp_cirq.ansatz import Ansatz
from dgmvp_cirq.ansatz.model import checked_angles
from dgmvp_cirq.errors import InputError, whole_number
from dgmvp_cirq.simulate.noise.settings import Noise
from dgmvp_cirq.simulate.protocol import Outcomes
from dgmvp_cirq.simulate.qsim import ideal
from dgmvp_cirq.simulate.qsim.machine import (
    IDEAL_COPIES,
    MAX_EXACT_NOISY_QUBITS,
    NOISY_COPIES,
    require_memory,
)
from transpile import CompiledCircuit

if TYPE_CHECKING:
    from dgmvp_cirq.simulate.qsim.noisy import NoisyRun

MAX_SHOTS = 100_000_000


class QsimSimulator:
    """The ansatz on qsim's full state vector, with or without noise.

    Args:
        ansatz: What to run.
        noise: Without it the run is ideal.
        device: The target to compile for. Under noise the default is `all-to-all`; an ideal run
            with neither a device nor options takes the ansatz's gates uncompiled.
        cores: How many to use; all by default. Results do not depend on it.
        compile_options: Those of `transpile.compile_circuit`.

    Attributes:
        progress: If set, it is called with (done, total) during each noisy or large run.
    """

    def __init__(
        self,
        ansatz: Ansatz,
        noise: Noise | None = None,
        device: Any = None,
        *,
        cores: int | None = None,
        **compile_options: Any,
    ) -> None:
        if not isinstance(ansatz, Ansatz):
            raise InputError("a simulator needs an Ansatz")
        if noise is not None and not isinstance(noise, Noise):
            raise InputError(f"noise must be None or such as Noise('thermal'), not {noise!r}")
        require_memory(ansatz.problem.num_qubits, NOISY_COPIES if noise else IDEAL_COPIES)
        self.ansatz = ansatz
        self.noise = noise
        self.progress: Callable[[int, int], None] | None = None
        self._cores = None if cores is None else whole_number("cores", cores, 1)
        self._compiles = noise is not None or device is not None or bool(compile_options)
        self._device = "all-to-all" if device is None else device
        self._options = compile_options
        # By depth, and shared with the simulators that `with_layers` returns.
        self._circuits: dict[int, CompiledCircuit] = {}
        self._runs: dict[int, NoisyRun] = {}

    @property
    def compiled(self) -> CompiledCircuit:
        """The symbolic circuit on the device."""
        layers = self.ansatz.layers
        if layers not in self._circuits:
            self._circuits[layers] = self.ansatz.compile(self._device, **self._options)
        return self._circuits[layers]

    def with_layers(self, layers: int) -> Self:
        """The same back end at another depth. Each depth is compiled once."""
        other = copy.copy(self)
        other.ansatz = self.ansatz.with_layers(layers)
        return other

    def probabilities(self, gammas: ArrayLike, betas: ArrayLike) -> np.ndarray:
        """Exact probabilities in the order of `Problem.portfolios()`, not renormalised."""
        gamma, beta = checked_angles(gammas, betas, self.ansatz.layers)
        problem = self.ansatz.problem
        if gamma.ndim == 2:
            rows = [self.probabilities(*angles) for angles in zip(gamma, beta, strict=True)]
            return np.reshape(rows, (len(gamma), problem.num_portfolios))
        if self.noise is not None:
            places = 1 << problem.bits * np.arange(problem.num_assets)
            return self._noisy_distribution(gamma, beta)[problem.portfolios() @ places]
        if self._compiles:
            bound = self.compiled.bind(self.ansatz.parameters(gamma, beta))
            return ideal.compiled_probabilities(
                bound, problem, cores=self._cores, progress=self.progress
            )
        return ideal.ansatz_probabilities(self.ansatz, gamma, beta, self._cores, self.progress)

    def run(
        self,
        gammas: ArrayLike,
        betas: ArrayLike,
        shots: int | None = None,
        rng: np.random.Generator | None = None,
    ) -> Outcomes:
        """The outcomes of `shots` measurements, or the exact distribution without `shots`."""
        if shots is not None:
            drawn = self._draw(gammas, betas, shots, np.random.default_rng(rng))
            codes, counts = np.unique(drawn, return_counts=True)
            shares = counts / shots
        else:
            exact = self._noisy_distribution if self.noise else self._ideal_distribution
            shares = exact(gammas, betas)
            codes = np.arange(len(shares))
        lots, costs, feasible = self._describe(codes)
        return Outcomes(lots, shares, costs, feasible, shots)

    def sample_costs(
        self, gammas: ArrayLike, betas: ArrayLike, shots: int, rng: np.random.Generator
    ) -> tuple[np.ndarray, np.ndarray]:
        """Each shot's cost and whether it keeps the budget."""
        codes, shot_codes = np.unique(self._draw(gammas, betas, shots, rng), return_inverse=True)
        _, costs, feasible = self._describe(codes)
        return costs[shot_codes], feasible[shot_codes]

    def _draw(
        self, gammas: ArrayLike, betas: ArrayLike, shots: int, rng: np.random.Generator
    ) -> np.ndarray:
        """A code for each shot: a portfolio's index or, under noise, the measured bits."""
        shots = whole_number("shots", shots, 1, MAX_SHOTS)
        if self.noise is not None:
            values = self.ansatz.parameters(gammas, betas)
            return self._noisy_run().sample(values, shots, rng, self.progress)
        shares = self._ideal_distribution(gammas, betas)
        return rng.choice(len(shares), shots, p=shares)

    def _describe(self, codes: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        problem = self.ansatz.problem
        if self.noise is None:
            lots = problem.portfolios(codes)
        else:
            shifts = problem.bits * np.arange(problem.num_assets)
            lots = codes[:, None] >> shifts & problem.total_lots
        return lots, problem.variance(lots), lots.sum(axis=1) == problem.total_lots

    def _ideal_distribution(self, gammas: ArrayLike, betas: ArrayLike) -> np.ndarray:
        self.ansatz.parameters(gammas, betas)  # Refuses a batch.
        shares = self.probabilities(gammas, betas)
        return shares / shares.sum()

    def _noisy_distribution(self, gammas: ArrayLike, betas: ArrayLike) -> np.ndarray:
        if (qubits := self.ansatz.problem.num_qubits) > MAX_EXACT_NOISY_QUBITS:
            raise InputError(
                f"an exact noisy run takes at most {MAX_EXACT_NOISY_QUBITS} qubits, and this "
                f"circuit has {qubits}; give a number of shots, such as --shots 1024"
            )
        values = self.ansatz.parameters(gammas, betas)
        return self._noisy_run().distribution(values, self.progress)

    def _noisy_run(self) -> NoisyRun:
        from dgmvp_cirq.simulate.qsim.noisy import NoisyRun

        assert self.noise is not None
        layers = self.ansatz.layers
        if layers not in self._runs:
            self._runs[layers] = NoisyRun(self.compiled, self.noise, self._cores)
        return self._runs[layers]
