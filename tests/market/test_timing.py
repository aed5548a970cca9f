"""Smoothed and misdated returns are warned of; ordinary and crashing markets are not."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dgmvp_cirq.market import read_market


def correlated(steps=250, assets=4, seed=0, freq="B", tails=30):
    rng = np.random.default_rng(seed)
    returns = 0.008 * (
        rng.standard_t(tails, (steps, 1)) + rng.standard_t(tails, (steps, assets)) / 2
    )
    dates = pd.date_range("2022-01-03", periods=steps, freq=freq)
    return pd.DataFrame(100 * np.exp(returns.cumsum(0)), dates, [f"S{k}" for k in range(assets)])


def warned(market, words):
    return {name for name, texts in market.warnings.items() if words in " ".join(texts)}


@pytest.mark.parametrize("window", [3, 5, 20, 50])
@pytest.mark.parametrize("average", ["rolling", "ewm"])
@pytest.mark.parametrize("as_returns", [False, True])
def test_a_moving_average_is_warned_of(window, average, as_returns):
    prices = correlated(500)
    prices["avg"] = getattr(prices["S0"], average)(window).mean()
    market = read_market(prices.pct_change() if as_returns else prices)
    assert warned(market, "moving average") == {"avg"}


def test_seven_day_data_stamped_at_an_eastern_midnight_is_warned_of():
    coins = correlated(freq="D")
    zones = ["UTC", "UTC", "Asia/Seoul", "Asia/Seoul"]
    parts = [coins[c].tz_localize(z).tz_convert("UTC") for c, z in zip(coins, zones, strict=True)]
    market = read_market(parts)
    assert warned(market, "one step late") == set(coins)
    assert "so do 3 more pairs" in " ".join(market.notes)


def test_the_late_asset_is_named_first():
    prices = correlated(assets=2)
    market = read_market(prices.assign(S1=prices["S1"].shift()))
    assert "S1 follows S0 one step late" in " ".join(market.notes)


@settings(max_examples=60)
@given(st.sampled_from([31, 40, 90, 400]), st.integers(0, 10**6), st.sampled_from([2, 30]))
def test_ordinary_markets_raise_no_alarm(steps, seed, tails):
    prices = correlated(steps, 12, seed, tails=tails)
    prices.iloc[10:] *= 0.85
    prices.iloc[11:] *= 0.85
    prices["cash"] = np.cumprod(1 + np.linspace(1e-4, 2e-4, steps))
    market = read_market(prices)
    assert not warned(market, "moving average") | warned(market, "one step late")
