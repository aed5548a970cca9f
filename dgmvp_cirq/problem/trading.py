"""Checking the terms of a rebalance: the holdings, the fees and the horizon."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from dgmvp_cirq.errors import InputError
from dgmvp_cirq.problem.terms import is_number, numbers_by_asset, shares_by_asset

# Few markets charge this much, and 0.1 is a likely slip for 0.1%.
_HIGH_FEE = 0.03


class Trading(NamedTuple):
    """`Problem`'s attributes of the same names, and notes on them."""

    holdings: np.ndarray | None = None
    held_value: float | None = None
    held_shares: np.ndarray | None = None
    fees: np.ndarray | None = None
    horizon: float | None = None
    notes: tuple[str, ...] = ()


def checked_trading(
    market: Any, assets: tuple[str, ...], holdings: Any, fees: Any, horizon: Any
) -> Trading:
    """`market` is what `Problem` was given for its covariance."""
    if holdings is None:
        if fees is not None or horizon is not None:
            raise InputError("`fees` and `horizon` have no effect without `holdings`")
        return Trading()
    from dgmvp_cirq.market import Holdings, MarketData, read_holdings

    if not isinstance(holdings, Holdings):
        holdings = read_holdings(holdings, market if isinstance(market, MarketData) else assets)
    if tuple(holdings.assets) != assets:
        raise InputError("the holdings were read for other assets; read them with this market")
    weights = numbers_by_asset("holdings", holdings.weights, assets)
    if weights.min() < 0 or abs(weights.sum() - 1) > 1e-9:
        raise InputError("the weights of the holdings must be 0 or more, and add up to 1")
    value, shares, notes = holdings.value, None, holdings.notes
    if value is not None:
        value = _positive("the value of the holdings", value)
    if holdings.shares is not None:
        shares = numbers_by_asset("shares held", holdings.shares, assets)
    if fees is None and horizon is not None:
        raise InputError("`horizon` has no effect without `fees`")
    rates = shares_by_asset("fee", fees, assets, 0.0)
    if not rates.any():
        return Trading(weights, value, shares, rates, None, notes)
    if rates.max() >= 1:
        raise InputError("a fee must be below 100% of the amount traded; write 1% or 1bp")
    if rates.max() > _HIGH_FEE:
        said = f"the fee for {assets[rates.argmax()]} is {rates.max():.1%} of the amount traded"
        notes += (f"warning: {said}; a usual one is written 10bp or 0.1%",)
    if (units := getattr(market, "units", None)) in ("percent", "price"):
        raise InputError(
            f"fees are fractions, but this covariance is in units of {units}; give prices, or "
            "returns as fractions or with percent signs, and take the covariance of returns"
        )
    if horizon is None and (horizon := getattr(market, "periods_per_year", None)) is None:
        raise InputError(
            "the data has no dates to tell how many periods make a year; say over how many the "
            "fees are spread, such as `horizon=252` for daily returns or `horizon=1` for yearly"
        )
    return Trading(weights, value, shares, rates, _positive("`horizon`", horizon), notes)


def stored_holdings(assets: tuple[str, ...], terms: Mapping[str, Any]) -> Any:
    """The record that `Problem.terms` took apart."""
    from dgmvp_cirq.market import Holdings

    return Holdings(assets, terms["holdings"], terms.get("held_value"), terms.get("held_shares"))


def _positive(what: str, value: Any) -> float:
    if not is_number(value) or not 0 < value < math.inf:
        raise InputError(f"{what} must be a positive number, not {value!r}")
    return float(value)
