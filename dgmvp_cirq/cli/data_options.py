"""The flags of every command that reads market data. Nothing heavy is imported here."""

from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from dgmvp_cirq.cli.output import note

if TYPE_CHECKING:
    from dgmvp_cirq.market import MarketData

# Five sectors, few enough to solve and to simulate in seconds.
EXAMPLE_BASKET = ("AAPL", "JPM", "MRK", "WMT", "XOM")


def flag(metavar: str, text: str) -> Any:
    return Option(metavar=metavar, help=text, show_default=False)


@dataclass(frozen=True)
class DataOptions:
    """The data flags as given; each but `files` is the argument of `read_market` of that name."""

    files: Annotated[
        list[Path] | None,
        Argument(
            metavar="FILE",
            help="Prices, returns or a covariance: files or folders.  [default: the example]",
            show_default=False,
            readable=False,
        ),
    ] = None
    assets: Annotated[str | None, flag("A,B", "The assets to use, in this order.")] = None
    start: Annotated[str | None, flag("DATE", "The first date to use: 2023-03-01.")] = None
    end: Annotated[str | None, flag("DATE", "The last date to use, itself included.")] = None
    kind: Annotated[
        str | None,
        flag("KIND", "What the data is: auto, prices, returns or covariance.  [default: auto]"),
    ] = None
    covariance_of: Annotated[
        str | None, flag("WHAT", "returns, or prices as in the paper's text.  [default: returns]")
    ] = None
    column: Annotated[
        str | None, flag("NAME", "The column to read.  [default: adjusted close, else close]")
    ] = None
    sheet: Annotated[str | None, flag("NAME", "A workbook's sheet, by name or number.")] = None
    table: Annotated[int | None, flag("N", "Which of a file's tables to read, from 1.")] = None
    date_order: Annotated[
        str | None, flag("ORDER", "dmy, mdy or ymd, where the dates do not show it.")
    ] = None
    decimal: Annotated[
        str | None, flag("MARK", "point or comma, where the numbers do not show it.")
    ] = None
    encoding: Annotated[
        str | None, flag("NAME", "The code page of a file that is not Unicode: cp1251.")
    ] = None
    shrinkage: Annotated[
        str | None,
        flag(
            "ledoit-wolf|X", "Shrink the covariance toward a multiple of the identity, by 0 to 1."
        ),
    ] = None

    def given(self) -> list[str]:
        """The flags that the user set, as typed."""
        return [
            "FILE" if field.name == "files" else "--" + field.name.replace("_", "-")
            for field in fields(self)
            if getattr(self, field.name) not in (None, [])
        ]

    def load(self, basket: bool = False) -> "MarketData":
        """Read the data and print its notes.

        With `basket`, no file and no --assets give a few of the example's assets, not all 20.
        """
        from dgmvp_cirq.market import read_market

        options = {name: value for name, value in vars(self).items() if value is not None}
        options.pop("files", None)
        small = basket and not self.files and self.assets is None
        if small:
            options["assets"] = EXAMPLE_BASKET
        market = read_market(self.files or None, **options)
        if not self.files:
            chosen = f"{', '.join(EXAMPLE_BASKET)} from " if small else ""
            remedy = "; --assets picks others" if small else ""
            said = f"no file given: using {chosen}the bundled example (S&P 500, 2022){remedy}"
            market = replace(market, notes=(said, *market.notes))
        for line in market.notes:
            note(f"note: {line}")
        return market
