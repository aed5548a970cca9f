"""Files and data frames to a labelled covariance matrix."""

from typing import TYPE_CHECKING

from dgmvp_cirq.lazy import lazy_exports

if TYPE_CHECKING:
    from dgmvp_cirq.market.model import MarketData
    from dgmvp_cirq.market.reading import read_market

__all__ = ["MarketData", "read_market"]

__getattr__, __dir__ = lazy_exports(
    __name__, {".model": ["MarketData"], ".reading": ["read_market"]}
)
