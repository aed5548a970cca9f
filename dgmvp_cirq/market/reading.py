"""From sources to a covariance matrix."""

from pathlib import Path
from typing import Any

import pandas as pd

from dgmvp_cirq.market.model import MarketData

EXAMPLE = Path(__file__).parent / "example" / "sp500.csv"


def read_market(
    sources: Any = None,
    *,
    assets: Any = None,
    start: Any = None,
    end: Any = None,
    kind: str = "auto",
    covariance_of: str | None = None,
    **_: Any,
) -> MarketData:
    path = (sources[0] if isinstance(sources, list | tuple) else sources) if sources else EXAMPLE
    frame = pd.read_csv(path, index_col=0)
    names = assets.split(",") if isinstance(assets, str) else list(assets or frame.columns)
    if list(frame.index) == list(frame.columns):
        return MarketData(frame.loc[names, names], "covariance", sources=(str(path),))
    frame = frame.loc[start:end, names].dropna()
    prices = covariance_of == "prices"
    matrix = (frame if prices else frame.pct_change()).cov()
    return MarketData(
        matrix,
        "prices",
        covariance_of or "returns",
        "price" if prices else "fraction",
        len(frame),
        frame.index[0],
        frame.index[-1],
        sources=(str(path),),
    )
