"""What reading market data gives."""

from dataclasses import dataclass
from typing import Any

import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class MarketData:
    """A covariance matrix, and how it was obtained.

    Attributes:
        covariance: The matrix, labelled by asset on both axes.
        kind: What the source held: "prices", "returns" or "covariance".
        covariance_of: "returns" or "prices"; None if the matrix was given.
        units: The unit of a volatility: "fraction", "percent" or "price"; None if not known.
        observations: The number of dates kept; None if the matrix was given.
        start: The first date kept, in ISO form; None without dates.
        end: The last date kept.
        dropped: The number of dates left out because a chosen asset had no value.
        sources: The files read.
        decisions: Each choice made while reading, with its reason.
        notes: What was left out, and warnings.
    """

    covariance: pd.DataFrame
    kind: str
    covariance_of: str | None = None
    units: str | None = None
    observations: int | None = None
    start: str | None = None
    end: str | None = None
    dropped: int = 0
    sources: tuple[str, ...] = ()
    decisions: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def assets(self) -> tuple[str, ...]:
        return tuple(self.covariance.columns)

    def summary(self) -> str:
        """One line on what the matrix is."""
        count = f"{len(self.assets):,} asset{'s' * (len(self.assets) != 1)}"
        if self.kind == "covariance":
            return f"{count}; a covariance matrix, as given"
        span = f" from {self.start} to {self.end}" if self.start else ""
        return (
            f"{count}; {self.observations:,} observations of {self.kind}{span}; "
            f"covariance of {self.covariance_of}"
        )

    def __repr__(self) -> str:
        return f"<MarketData: {self.summary()}>"

    def to_dict(self) -> dict[str, Any]:
        return {
            "assets": list(self.assets),
            "observations": self.observations,
            "kind": self.kind,
            "covariance_of": self.covariance_of,
            "units": self.units,
            "start": self.start,
            "end": self.end,
            "dropped": self.dropped,
            "sources": list(self.sources),
            "decisions": list(self.decisions),
            "notes": list(self.notes),
            "covariance": self.covariance.to_numpy().tolist(),
        }
