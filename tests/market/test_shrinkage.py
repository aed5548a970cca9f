"""Shrinkage, against the paper's sums and against scikit-learn."""

import numpy as np
import pytest

from dgmvp_cirq import InputError
from dgmvp_cirq.market import read_market
from tests.market.support import COVARIANCE, walks

PRICES = walks("ABCDEFGH", 12)
RETURNS = PRICES.pct_change().dropna().to_numpy()


def test_ledoit_wolf_by_its_definition():
    rows = RETURNS - RETURNS.mean(axis=0)
    sample = rows.T @ rows / len(rows)
    target = np.trace(sample) / 8 * np.eye(8)
    error = sum(((np.outer(row, row) - sample) ** 2).sum() for row in rows) / len(rows) ** 2
    share = error / ((sample - target) ** 2).sum()
    market = read_market(PRICES, shrinkage="Ledoit-Wolf")
    assert 0 < share < 1 and market.shrinkage == pytest.approx(share)
    np.testing.assert_allclose(market.covariance, (1 - share) * sample + share * target)


@pytest.mark.parametrize("shape", [("A", 9), ("AB", 3), ("ABCDEFGH", 5), ("ABCDEFGH", 200)])
def test_it_is_scikit_learns(shape):
    theirs = pytest.importorskip("sklearn.covariance")
    prices = walks(*shape)
    returns = prices.pct_change().dropna()
    ours = read_market(prices, kind="prices", shrinkage="ledoit-wolf").covariance
    np.testing.assert_allclose(ours, theirs.LedoitWolf().fit(returns).covariance_, rtol=1e-10)
    ours = read_market(prices, kind="prices", shrinkage=0.3).covariance
    np.testing.assert_allclose(ours, theirs.shrunk_covariance(returns.cov(), 0.3), rtol=1e-10)


def test_a_given_covariance_takes_only_a_share():
    shrunk = read_market(COVARIANCE, shrinkage="1").covariance
    np.testing.assert_allclose(shrunk, np.trace(COVARIANCE) / 3 * np.eye(3))
    with pytest.raises(InputError, match="needs the prices or returns"):
        read_market(COVARIANCE, shrinkage="ledoit-wolf")


@pytest.mark.parametrize("wrong", [-0.1, 2, "oas", float("nan"), True])
def test_other_values_are_refused(wrong):
    with pytest.raises(InputError, match="from 0 to 1"):
        read_market(PRICES, shrinkage=wrong)
