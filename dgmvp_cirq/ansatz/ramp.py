"""Angles that change evenly from layer to layer, as in an anneal, for any number of layers."""

from typing import NamedTuple

import numpy as np

from dgmvp_cirq.ansatz.steps import Parameter

_GAMMA_STEP = 0.2


class Ramp(NamedTuple):
    """The angles at a circuit's two ends, with γ in units of 1/`flip_cost`.

    A family's values are those that `benchmarks/standard.py ramps` prints.
    """

    first_gamma: float
    last_gamma: float
    first_beta: float
    last_beta: float

    def angles(self, layers: int, flip_cost: float) -> np.ndarray:
        elapsed = (np.arange(layers) + 0.5) / layers
        gammas, betas = (np.interp(elapsed, (0, 1), ends) for ends in (self[:2], self[2:]))
        return np.append(gammas / flip_cost, betas)

    def parameters(self, layers: int, flip_cost: float) -> list[Parameter]:
        numbers = range(1, layers + 1)
        gammas = [Parameter(f"gamma_{k}", k, _GAMMA_STEP / flip_cost) for k in numbers]
        return gammas + [Parameter(f"beta_{k}", k) for k in numbers]


def flip_cost(cost: np.ndarray, chances: np.ndarray, keeps_count: bool) -> float:
    """The root mean square change of zᵀ·cost·z when one of these independent bits flips.

    With `keeps_count`, what all bits or all pairs have in common does not count.
    """
    if not (n := len(cost)):
        return 1.0
    pairs = 2 * (cost - np.diag(cost.diagonal()))
    fields = cost.diagonal() + pairs @ chances
    if keeps_count:
        fields = fields - fields.mean()
        pairs = (pairs - pairs.sum(axis=0) / (n - 1)) * (1 - np.eye(n))
    found = float(np.sqrt(np.mean(fields**2 + pairs**2 @ (chances * (1 - chances)))))
    # When every portfolio costs the same, any scale will do.
    return found if found > 1e-9 * np.abs(cost).max() else 1.0
