import pandas as pd
import pytest

from dgmvp_cirq import Problem
from dgmvp_cirq.market import read_market
from tests.market.support import assert_covariance


@pytest.mark.parametrize(
    ("name", "assets", "observations", "asset", "variance"),
    [
        ("us32_2023.csv", 32, 85, "AAPL", 1.45626125e-04),
        ("per_ticker", 4, 85, "AAPL", 1.45626125e-04),
        ("layouts/yfinance_multi_3row_header.csv", 5, 609, "AAPL", 2.94286162e-04),
        ("layouts/yahoo_ohlcv_null_rows_GDAXI.csv", 1, 958, None, 1.83807632e-04),
        ("layouts/nasdaq_com_AAPL.csv", 1, 2518, None, 2.64732518e-04),
        ("layouts/stooq_amzn_us_d.csv", 1, 1212, None, 5.00988234e-04),
        ("layouts/investing_com_SP500.csv", 1, 2517, None, 1.26066324e-04),
        ("layouts/european_semicolon_BASF.csv", 1, 1275, None, 3.02368296e-04),
        ("layouts/long_tidy_b3_monthly.csv", 12, 109, "BBAS3.SA", 1.69368716e-02),
        ("layouts/wide_etf_prices.xlsx", 5, 500, "SPY", 1.06297346e-04),
        ("layouts/french_10_Industry_Portfolios.CSV", 10, 405, "NoDur", 14.9117162),
    ],
)
def test_downloads(real_data, name, assets, observations, asset, variance):
    market = read_market(real_data / name)
    asset = asset or market.assets[0]
    assert (len(market.assets), market.observations) == (assets, observations)
    assert market.covariance.loc[asset, asset] == pytest.approx(variance, rel=1e-8)
    assert not market.warnings


def test_a_labelled_matrix(real_data):
    path = real_data / "layouts/covariance_labelled_sp500.csv"
    assert_covariance(read_market(path), pd.read_csv(path, index_col=0))


@pytest.mark.parametrize(("name", "published"), [("port1", 0.0006422572), ("port2", 0.0001368553)])
def test_or_library_minimum_variance(real_data, name, published):
    problem = Problem(read_market(real_data / f"orlib/{name}.txt"))
    assert problem.continuous_optimum()[1] == pytest.approx(published, abs=5e-11)
