"""A new portfolio beside the one that is held."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from dgmvp_cirq.errors import InputError
from dgmvp_cirq.problem.metrics import tie_width
from dgmvp_cirq.problem.model import Problem


@dataclass(frozen=True)
class Rebalance:
    """What a move from the holdings to a portfolio changes. Tuples follow the problem's assets.

    Attributes:
        held, weights: The weights before and after.
        turnover: The share of the whole that is sold, which is also the share bought.
        fees_paid: The fees on both, as a share of the whole.
        volatility_before, volatility_after: For one period of the data.
        cost_before, cost_after: The problem's cost of doing nothing, and of moving, with its fees.
        held_within_limits: Whether the holdings keep the limits, and any choice of K assets.
        keep: Whether doing nothing is allowed and at least as good. The holdings need not be
            whole lots, so they can beat even the optimum.
    """

    held: tuple[float, ...]
    weights: tuple[float, ...]
    turnover: float
    fees_paid: float
    volatility_before: float
    volatility_after: float
    cost_before: float
    cost_after: float
    held_within_limits: bool
    keep: bool


def rebalance(problem: Problem, lots: ArrayLike) -> Rebalance:
    """Compare a portfolio with the problem's holdings.

    Args:
        problem: One with holdings.
        lots: A feasible portfolio.

    Returns:
        Both portfolios, the trading between them, and whether it pays.

    Raises:
        InputError: If the problem has no holdings, or the lots break the budget or a limit.

    Examples:
        >>> problem = Problem([[4, 0], [0, 1]], lots=10, holdings=[0.5, 0.5])
        >>> round(rebalance(problem, [2, 8]).turnover, 9)
        0.3
    """
    if problem.holdings is None or problem.fees is None:
        raise InputError("a rebalance needs a problem with `holdings`")
    held, new = problem.holdings, problem.portfolio(lots)
    traded, before = np.abs(new.weights - held), float(problem.cost_of_weights(held))
    held_lots = np.round(held * problem.total_lots, 9)
    allowed = bool(((problem.min_lots <= held_lots) & (held_lots <= problem.max_lots)).all())
    if problem.choose:
        allowed = allowed and int(np.count_nonzero(held)) == problem.choose
    return Rebalance(
        held=tuple(held.tolist()),
        weights=new.weights,
        turnover=float(traded.sum() / 2),
        fees_paid=float(traded @ problem.fees),
        volatility_before=max(float(held @ problem.covariance @ held), 0.0) ** 0.5,
        volatility_after=new.volatility,
        cost_before=before,
        cost_after=new.cost,
        held_within_limits=allowed,
        keep=allowed and before <= new.cost + tie_width(new.cost, problem.cost_size),
    )
