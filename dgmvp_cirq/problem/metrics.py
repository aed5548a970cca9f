"""How good a distribution over portfolios is, in the terms of Yuan et al."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from dgmvp_cirq.errors import InputError, whole_number

FINAL_SHOTS = 65_536
# Costs this close, relative to their size, differ only by rounding.
_TIE = 1e-10
_ROUNDING = 1e-15


@dataclass(frozen=True)
class Metrics:
    """Statistics of α = (f − f_min)/(f_max − f_min), for which lower is better.

    Attributes:
        alpha_mean: The mean of α.
        alpha_mean_5: The mean of α over the best 5% of the probability.
        alpha_mean_20: The same over the best 20%.
        alpha_min: The lowest α with a probability of at least 1/`final_shots`.
        p_min: The probability of that α.
        p_global_min: The probability of an optimum, summed over ties.
    """

    alpha_mean: float
    alpha_mean_5: float
    alpha_mean_20: float
    alpha_min: float
    p_min: float
    p_global_min: float


def is_optimal(costs: ArrayLike, f_min: float, f_max: float) -> np.ndarray:
    """Which costs tie with the optimum."""
    return np.asarray(costs) <= f_min + tie_width(f_min, f_max)


def approximation_ratio(costs: ArrayLike, f_min: float, f_max: float) -> np.ndarray:
    """α of each cost; all zero when every portfolio has the same cost."""
    excess = np.asarray(costs, float) - f_min
    if is_optimal(f_max, f_min, f_max):
        return np.zeros_like(excess)
    return np.where(np.abs(excess) <= tie_width(f_min, f_max), 0.0, excess / (f_max - f_min))


def compute_metrics(
    costs: ArrayLike,
    probabilities: ArrayLike,
    f_min: float,
    f_max: float,
    final_shots: int = FINAL_SHOTS,
) -> Metrics:
    """The metrics of outcomes with these costs and probabilities (or counts), renormalised.

    Args:
        costs: The cost f of each outcome.
        probabilities: Their probabilities or counts.
        f_min: The optimum's cost, at which α = (f − f_min)/(f_max − f_min) is 0.
        f_max: The worst portfolio's cost.
        final_shots: For sampled outcomes their number, so that each one seen counts toward α_min.
            If no α is as likely as 1/`final_shots`, α_min is the one at which the cumulative
            probability reaches that.

    Returns:
        The statistics of α.

    Raises:
        InputError: If the lists differ in length or the probabilities are unusable.

    Examples:
        >>> compute_metrics([1.0, 3.0], [0.25, 0.75], f_min=1, f_max=3).p_global_min
        0.25
    """
    cost, mass = np.asarray(costs, float), np.asarray(probabilities, float)
    if cost.ndim != 1 or cost.shape != mass.shape:
        raise InputError("costs and probabilities must be two lists of the same length")
    if not (np.isfinite(mass).all() and (mass >= 0).all() and mass.sum() > 0):
        raise InputError("probabilities must be finite, non-negative and not all zero")
    floor = (1 - 1e-9) / whole_number("final_shots", final_shots, 1)
    order = np.argsort(cost)
    cost, mass = cost[order], mass[order] / mass.sum()
    starts = np.flatnonzero(np.diff(cost, prepend=-np.inf) > tie_width(f_min, f_max))
    alpha = approximation_ratio(cost[starts], f_min, f_max)
    level_mass = np.add.reduceat(mass, starts)
    cumulative = np.cumsum(level_mass)
    likely = level_mass >= floor
    lowest = int(np.argmax(likely if likely.any() else cumulative >= floor))

    def mean_of_best(share: float) -> float:
        taken = np.clip(share - (cumulative - level_mass), 0, level_mass)
        return float(taken @ alpha / share)

    return Metrics(
        alpha_mean=float(level_mass @ alpha),
        alpha_mean_5=mean_of_best(0.05),
        alpha_mean_20=mean_of_best(0.20),
        alpha_min=float(alpha[lowest]),
        p_min=min(float(level_mass[lowest]), 1.0),
        p_global_min=min(float(level_mass[alpha == 0].sum()), 1.0),
    )


def shots_for_confidence(p_global_min: float, confidence: float = 0.99) -> int | None:
    """Shots that show an optimum at least once: ⌈log(1 − confidence) / log(1 − p_global_min)⌉.

    Args:
        p_global_min: The chance that one shot is an optimum.
        confidence: The chance wanted that at least one shot is.

    Returns:
        The number of shots; None if no number would do.

    Raises:
        InputError: If the confidence is not strictly between 0 and 1.

    Examples:
        >>> shots_for_confidence(0.5)
        7
    """
    if not 0 < confidence < 1:
        raise InputError(f"confidence must lie strictly between 0 and 1, not {confidence}")
    if p_global_min >= 1:
        return 1
    if not p_global_min > 1e-300:
        return None
    return max(1, math.ceil(math.log1p(-confidence) / math.log1p(-p_global_min)))


def tie_width(f_min: float, f_max: float) -> float:
    return _TIE * abs(f_min) + _ROUNDING * abs(f_max)
