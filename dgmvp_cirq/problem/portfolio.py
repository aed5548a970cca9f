"""One answer to a problem."""

from dataclasses import dataclass, field
from typing import Any

from dgmvp_cirq.files import UNSTORED


@dataclass(frozen=True)
class Portfolio:
    """Whole lots by asset, and what they amount to.

    Attributes:
        lots: The lots of each asset.
        weights: Their shares w of the budget.
        variance: wᵀΣw.
        expected_return: μᵀw, if the problem has expected returns.
        cost: What the problem minimises: the variance, less any μᵀw/λ and plus any fees.
        assets: The assets' names.

    Examples:
        >>> Portfolio((3, 0, 1), (0.75, 0.0, 0.25), 0.04, assets=("A", "B", "C")).holdings
        {'A': 3, 'C': 1}
    """

    lots: tuple[int, ...]
    weights: tuple[float, ...]
    variance: float
    expected_return: float | None = None
    cost: float = None  # type: ignore[assignment]
    assets: tuple[str, ...] = field(default=(), compare=False, repr=False, metadata=UNSTORED)

    def __post_init__(self) -> None:
        if self.cost is None:
            object.__setattr__(self, "cost", self.variance)

    @property
    def volatility(self) -> float:
        """The square root of the variance, for one period of the data."""
        return max(self.variance, 0.0) ** 0.5

    @property
    def holdings(self) -> dict[str, int]:
        """The lots of the assets that are held, by name."""
        return {name: lots for name, lots in zip(self._names, self.lots, strict=True) if lots}

    def to_series(self, weights: bool = False) -> Any:
        """Every asset's holding, labelled by its name.

        Args:
            weights: Give shares of the budget in place of lots.

        Returns:
            A `pandas.Series` named `lots` or `weight`.
        """
        import pandas as pd

        values, name = (self.weights, "weight") if weights else (self.lots, "lots")
        return pd.Series(values, pd.Index(self._names, name="asset"), name=name)

    @property
    def _names(self) -> tuple[str, ...]:
        return self.assets or tuple(f"A{t + 1}" for t in range(len(self.lots)))
