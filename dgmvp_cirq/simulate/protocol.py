"""What every back end offers to optimisers and reports."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol, Self

import numpy as np
from numpy.typing import ArrayLike

from dgmvp_cirq.ansatz import Ansatz


@dataclass(frozen=True, eq=False)
class Outcomes:
    """The K distinct outcomes of a circuit.

    Attributes:
        lots: (K, n) lots by asset. Under noise some rows break the budget.
        probabilities: (K,) exact probabilities, or shares of the shots.
        costs: (K,) wᵀΣw of each row.
        feasible: (K,) whether each row keeps the budget.
        shots: The number of shots, or None if the probabilities are exact.
    """

    lots: np.ndarray
    probabilities: np.ndarray
    costs: np.ndarray
    feasible: np.ndarray
    shots: int | None


class Simulator(Protocol):
    """A back end for one ansatz. Angles have one entry for each layer."""

    ansatz: Ansatz

    def probabilities(self, gammas: ArrayLike, betas: ArrayLike) -> np.ndarray:
        """Exact probabilities in the order of `Problem.portfolios()`, not renormalised.

        The shape is (B,), or (batch, B) for angles of shape (batch, layers).
        """

    def run(
        self,
        gammas: ArrayLike,
        betas: ArrayLike,
        shots: int | None = None,
        rng: np.random.Generator | None = None,
    ) -> Outcomes:
        """The outcomes of `shots` measurements, or the exact distribution without `shots`."""

    def sample_costs(
        self, gammas: ArrayLike, betas: ArrayLike, shots: int, rng: np.random.Generator
    ) -> tuple[np.ndarray, np.ndarray]:
        """Each shot's cost and whether it keeps the budget: the cheap call for optimisers."""

    def with_layers(self, layers: int) -> Self:
        """The same back end at another depth, sharing its set-up."""
