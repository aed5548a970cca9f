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
