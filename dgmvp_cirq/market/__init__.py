"""Files and data frames to a labelled covariance matrix, and to holdings.

`cells` turns bytes into cells, `tables` finds each asset's column, and `checks` joins and judges
the values. Languages and vendors' conventions are data in `cells/words.py`.
"""

from typing import TYPE_CHECKING

from transpile.lazy import lazy_exports

if TYPE_CHECKING:
    from dgmvp_cirq.market.expected import read_expected_returns as read_expected_returns
    from dgmvp_cirq.market.holdings import Holdings, read_holdings
    from dgmvp_cirq.market.model import MarketData
    from dgmvp_cirq.market.reading import read_market

__all__ = ["Holdings", "MarketData", "read_holdings", "read_market"]

_HOMES = {
    ".expected": ["read_expected_returns"],
    ".holdings": ["Holdings", "read_holdings"],
    ".model": ["MarketData"],
    ".reading": ["read_market"],
}
__getattr__, __dir__ = lazy_exports(__name__, _HOMES)
