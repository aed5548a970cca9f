"""Files whose plain reading would be wrong without any error."""

import pandas as pd
import pytest

from dgmvp_cirq import InputError
from tests.market.support import (
    COVARIANCE,
    PRICES,
    RETURNS,
    assert_covariance,
    only,
    said,
    with_cell,
)

SECONDS = (PRICES.index - pd.Timestamp("1970-01-01")) // pd.Timedelta(seconds=1)


@pytest.mark.parametrize(
    "values",
    [
        SECONDS,
        SECONDS * 1000,
        SECONDS // 86400 + 25569,
        PRICES.index.strftime("%Y%m%d"),
        PRICES.index.strftime("%Y%m"),
    ],
)
def test_a_column_that_repeats_the_dates_is_no_asset(read, values):
    market = read(PRICES.assign(key=values).to_csv())
    assert_covariance(market)
    assert "left out column key: it counts or dates the rows" in said(market)


@pytest.mark.parametrize("first", [1925, 14593, 43449, 202301])
def test_a_covariance_may_have_tickers_that_look_like_dates(read, first):
    names = [str(first + 3 * place) for place in range(len(COVARIANCE))]
    market = read(COVARIANCE.set_axis(names).set_axis(names, axis=1).to_csv())
    assert_covariance(market, names=names)


def test_a_gap_between_spaces_shifts_no_prices(read):
    gapped = PRICES.copy()
    gapped.iloc[5, 0] = None
    chosen = list(PRICES.columns[:2])
    market = read(gapped.to_csv(sep=" "), assets=chosen)
    assert_covariance(market, gapped[chosen].dropna().pct_change().cov())


@pytest.mark.parametrize("code", ["-9", "-99", "-9999"])
def test_a_missing_value_code_is_no_return(read, code):
    with pytest.raises(InputError, match=r"row 7.*too great a loss"):
        read(with_cell(7, 2, code, RETURNS.to_csv()))


def test_one_column_headed_percent_among_fractions_is_refused(read):
    mixed = RETURNS.assign(**{"X (%)": RETURNS.iloc[:, 0] * 100})
    with pytest.raises(InputError, match="one unit"):
        read(mixed.to_csv())


def test_a_name_with_a_comma_is_chosen_in_quotes(read):
    first, second = PRICES.columns[:2]
    text = PRICES.rename(columns={first: "Alfa, Inc."}).to_csv()
    market = read(text, assets=f'"Alfa, Inc.", {second}')
    assert_covariance(market, only(first, second), ["Alfa, Inc.", second])
