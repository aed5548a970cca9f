"""Files and data frames to a labelled covariance matrix."""

from typing import TYPE_CHECKING

from transpile.lazy import lazy_exports

if TYPE_CHECKING:
    from dgmvp_cirq.market.expected import read_expected_returns as read_expected_returns
    from dgmvp_cirq.market.model import MarketData
    from dgmvp_cirq.market.reading import read_market

__all__ = ["MarketData", "read_market"]

_HOMES = {".model": "MarketData", ".reading": "read_market", ".expected": "read_expected_returns"}
__getattr__, __dir__ = lazy_exports(__name__, {home: [name] for home, name in _HOMES.items()})
