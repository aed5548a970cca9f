"""Invented markets, and random baskets of a market, for the rounding circuit's scripts."""

import numpy as np

from dgmvp_cirq import Problem
from dgmvp_cirq.ansatz.rounding.undecided import undecided_holdings


def invented_covariance(n, rng, days=None):
    """A sample covariance of returns with a market factor, sectors and unequal own risks."""
    sectors = rng.integers(3, 11)
    market = rng.normal(1, 0.3, n) * rng.uniform(0.3, 0.9)
    sector = np.eye(sectors)[rng.integers(sectors, size=n)] * rng.uniform(0.2, 0.9)
    own = np.exp(rng.normal(0, rng.uniform(0.15, 0.4), n))
    loadings = np.column_stack([market, sector, np.diag(own)])
    days = days or rng.choice([90, 120, 250, 500, 1000])
    return np.cov(loadings @ rng.normal(size=(loadings.shape[1], days))) * 1e-4


def random_basket(covariance, rng, least, most=None):
    size = min(rng.integers(least, (most or len(covariance)) + 1), len(covariance))
    chosen = np.sort(rng.choice(len(covariance), size, replace=False))
    return covariance[np.ix_(chosen, chosen)]


def problems_of_size(draw, qubits, rng):
    """Problems of 50 to 200 lots on `draw()`'s covariances that need `qubits` (a range).

    They are endless, unless the market hardly has any of that size.
    """
    misses = 0
    while misses < 2000:
        problem = Problem(draw(), lots=int(rng.integers(50, 201)))
        misses += 1
        if len(undecided_holdings(problem, None).assets) in qubits:
            misses = 0
            yield problem
