"""Vendors' conventions, as data. No other module knows a vendor."""

from typing import NamedTuple

from dgmvp_cirq.market.cells.words import plain


class Convention(NamedTuple):
    """What a vendor means by a column with one of `headings`, and the words that tell the user."""

    says: str = ""
    headings: str = ""
    missing: tuple[float, ...] = ()
    """Numbers that stand for no value, as a single letter does if `letters` is set."""
    letters: bool = False
    unsigned: bool = False
    identity: bool = False
    """Whether the column tells assets apart, while their tickers change."""
    main: tuple[str, ...] = ()
    """The cells that mark an asset's main rows."""
    first_row: str = ""
    """A pattern for a file that has no header, and whose columns are `headings`."""


_FRENCH = (-99.99, -999)
CONVENTIONS = (
    Convention("Kenneth French's -99.99 and -999 mark missing values", missing=_FRENCH),
    Convention(
        "CRSP marks a missing return by a letter or a code from -44 to -99",
        "ret retx dlyret dlyretx mthret mthretx",
        (-44, -55, -66, -77, -88, -99, *_FRENCH),
        letters=True,
    ),
    Convention(
        "CRSP marks a mean of bid and ask by a minus sign, and a missing price by 0",
        "prc altprc dlyprc mthprc",
        (0,),
        unsigned=True,
    ),
    Convention("the latest ticker names it", "permno lpermno", identity=True),
    Convention("NSE's main series", "series sctysrs", main=("EQ", "BE", "BZ", "SM", "ST")),
    Convention(
        "the columns are those of Binance's klines",
        "Time Open High Low Close Volume Time Turnover Trades Volume Turnover Ignore",
        first_row=r"\d{10}0{3,6}(,[\d.]+){5},\d{10}9{3,6}(,[\d.]+){5}",
    ),
)


def convention_for(heading: str) -> Convention:
    """The convention of a column with this heading; the first holds wherever no other does."""
    word = plain(heading)
    return next((rule for rule in CONVENTIONS if word in rule.headings.split()), CONVENTIONS[0])
