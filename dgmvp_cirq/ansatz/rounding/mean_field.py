"""The cost of a rounding as fields and couplings, and a first guess of who is rounded up.

Everything here takes time polynomial in the number of qubits, and visits no portfolio.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit, softmax

_SWEEPS = 30


class SpinCost(NamedTuple):
    """fields·y + yᵀ·couplings·y, up to a constant, on bits y of which `ups` are 1."""

    fields: np.ndarray
    couplings: np.ndarray
    ups: int


class StartShape(NamedTuple):
    """How the start is spread. The script that fits the preset angles fits these too.

    Attributes:
        temperature: That of the mean-field solve, in units of the cost scale.
        swap_temperature: Turns the mean-field cost of a swap into its log-odds.
        softness: Flattens large log-odds, so that a wrong guess leaves the optimum some chance.
        most_swapped: The largest chance that the start is not the mean field's own rounding.
    """

    temperature: float
    swap_temperature: float
    softness: float
    most_swapped: float


def spin_cost(qubo: np.ndarray, ups: int) -> SpinCost:
    """Under the budget, Q_tu may lose a_t + a_u for nothing; least squares takes out the market."""
    k = len(qubo)
    pairs = qubo - np.diag(qubo.diagonal())
    sums = pairs.sum(axis=1)
    shifts = (sums - sums.sum() / (2 * (k - 1))) / (k - 2) if k > 2 else sums / 2
    couplings = pairs - shifts[:, None] - shifts
    np.fill_diagonal(couplings, 0)
    couplings[np.abs(couplings) < 1e-12 * np.abs(pairs).max()] = 0
    fields = qubo.diagonal() + 2 * (ups - 1) * shifts
    return SpinCost(fields - fields.mean(), couplings, ups)


def start_marginals(
    cost: SpinCost, fractions: np.ndarray, shape: StartShape
) -> tuple[np.ndarray, np.ndarray]:
    """The qubits, likeliest to be 1 first, and the chance that each is 1 in the start.

    1. From the continuous optimum, relax each bit's mean m in the field h of the others' means.
    2. Round up the `ups` bits of lowest field.
    3. Weight each swap of such a bit i for another, j, by its cost in that field. That is
       h_j − h_i, less their own coupling, without which two close substitutes look far apart.
    """
    means = fractions
    for _ in range(_SWEEPS):
        fields = cost.fields + 2 * cost.couplings @ means
        means = (means + _filled(-fields / shape.temperature, cost.ups)) / 2
    order = np.argsort(np.round(fields, 9), kind="stable")
    up, down = order[: cost.ups], order[cost.ups :]
    moved = means[up, None] - means[down]
    swaps = fields[down] - fields[up, None] - 2 * cost.couplings[np.ix_(up, down)] * moved**2
    odds = np.arcsinh(-swaps / shape.swap_temperature * shape.softness) / shape.softness
    shares = softmax(odds)
    swapped = min(expit(odds.max() - np.log(shares.max())), shape.most_swapped)
    return order, np.append(1 - swapped * shares.sum(axis=1), swapped * shares.sum(axis=0))


def _filled(odds: np.ndarray, ups: int) -> np.ndarray:
    """Chances with these log-odds, all shifted alike so that they add up to `ups`."""
    ends = -odds.max() - 40, -odds.min() + 40
    return expit(odds + brentq(lambda shift: expit(odds + shift).sum() - ups, *ends, maxiter=500))
