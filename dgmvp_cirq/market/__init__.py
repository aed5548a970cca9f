"""Files and data frames to a labelled covariance matrix."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from dgmvp_cirq.market.model import MarketData
    from dgmvp_cirq.market.reading import read_market

__all__ = ["MarketData", "read_market"]

# Loaded on first use: `Problem` needs only `covariance`, and should not pay for pandas.
_HOMES = {"MarketData": "model", "read_market": "reading"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
