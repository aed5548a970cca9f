"""The invented prices behind every fixture, read without the reader under test."""

from pathlib import Path

import numpy as np
import pandas as pd

FIXTURES = Path(__file__).parent / "fixtures"
PRICES = pd.read_csv(FIXTURES / "wide.csv", index_col=0, parse_dates=True)
RETURNS = PRICES.pct_change().dropna()
COVARIANCE = RETURNS.cov()
WIDE = (FIXTURES / "wide.csv").read_text()


def assert_covariance(market, expected=COVARIANCE, names=None):
    assert list(market.assets) == list(expected.columns if names is None else names)
    np.testing.assert_allclose(market.covariance, expected, rtol=1e-8)


def only(*assets):
    return COVARIANCE.loc[list(assets), list(assets)]


def said(market):
    return "\n".join(market.notes)


def with_cell(row, column, text, table=WIDE):
    """The table with one cell replaced; rows and columns count from 1, as messages do."""
    rows = [line.split(",") for line in table.splitlines()]
    rows[row - 1][column - 1] = text
    return "".join(",".join(cells) + "\n" for cells in rows)


def walks(names="ABC", periods=120, freq="B", deviation=0.015, seed=0):
    """Invented prices that move together, to four decimals."""
    rng = np.random.default_rng(seed)
    moves = rng.normal(0, deviation, (periods, len(names))) + rng.normal(0, deviation, (periods, 1))
    dates = pd.date_range("2019-01-07", periods=periods, freq=freq, name="Date")
    return pd.DataFrame(80 * np.exp(moves.cumsum(axis=0) / 2**0.5), dates, list(names)).round(4)


def assert_prices(market, prices, names=None):
    assert_covariance(market, prices.pct_change().cov(), names)
