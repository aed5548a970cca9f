"""Which lots make a portfolio: checking them, and listing the feasible ones."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dgmvp_cirq.errors import InputError
from dgmvp_cirq.problem.feasible import FeasibleSet


class Allocations:
    """The part of a `Problem` that knows the budget and the limits, and nothing of the cost."""

    def __init__(
        self, assets: tuple[str, ...], total: int, least: np.ndarray, most: np.ndarray
    ) -> None:
        self.assets, self.num_assets = assets, len(assets)
        self.total_lots, self.min_lots, self.max_lots = total, least, most
        self.feasible = FeasibleSet(least, most, total)
        self.bits = max(int(total - least.sum()).bit_length(), 1)

    @property
    def num_portfolios(self) -> int:
        """How many portfolios keep the budget and the limits."""
        return self.feasible.count

    @property
    def has_limits(self) -> bool:
        """Whether any asset has a minimum or a maximum weight."""
        return bool(self.min_lots.any() or (self.max_lots < self.total_lots).any())

    def is_feasible(self, lots: ArrayLike) -> np.ndarray:
        """Whether lots keep the budget and the limits.

        Args:
            lots: As for `variance`.

        Returns:
            A truth value for each portfolio.
        """
        whole = self._whole_lots(lots)
        within = ((whole >= self.min_lots) & (whole <= self.max_lots)).all(axis=-1)
        return within & (whole.sum(axis=-1) == self.total_lots)

    def portfolios(self, indices: ArrayLike | None = None) -> np.ndarray:
        """Feasible portfolios in lexicographic order, which all arrays over them follow.

        Args:
            indices: Places in that order; by default all.

        Returns:
            Rows of lots.

        Raises:
            InputError: Past 20 million portfolios.
        """
        if indices is None:
            return self.feasible.table()
        places = np.asarray(indices)
        if places.size and (
            places.dtype.kind not in "iu" or places.min() < 0 or places.max() >= self.num_portfolios
        ):
            raise InputError("a portfolio's index is a whole number below num_portfolios")
        return self.feasible.unrank(places)

    def index(self, lots: ArrayLike) -> np.ndarray:
        """The inverse of `portfolios`.

        Args:
            lots: Feasible lots, along the last axis.

        Returns:
            Their places.
        """
        return self.feasible.rank(self._feasible_lots(lots))

    def _whole_lots(self, lots: Any) -> np.ndarray:
        array = np.asarray(self._in_asset_order(lots))
        if array.shape[-1:] != (self.num_assets,):
            raise InputError(f"expected {self.num_assets} lots, one for each asset")
        # A noisy shot can fill every bit of an asset, which may be more than the budget.
        most = max(self.total_lots + 1, int(self.min_lots.max()) + 2**self.bits) - 1
        if array.dtype.kind not in "iuf" or not (
            ((array >= 0) & (array <= most) & (array == np.floor(array))).all()
        ):
            raise InputError(f"lots must be whole numbers from 0 to {self.total_lots}")
        return array.astype(np.int64)

    def _in_asset_order(self, lots: Any) -> Any:
        """A dict, Series or DataFrame goes by its labels, unless they only count from 0."""
        labels = list(lots.keys()) if hasattr(lots, "keys") else []
        if labels == list(range(len(labels))) and not isinstance(lots, dict):
            return lots
        by_name = {str(label): label for label in labels}
        if len(labels) != self.num_assets or by_name.keys() != set(self.assets):
            raise InputError(f"labelled lots must name each of {', '.join(self.assets)} once")
        return np.transpose([lots[by_name[asset]] for asset in self.assets])

    def _feasible_lots(self, lots: ArrayLike) -> np.ndarray:
        whole = self._whole_lots(lots)
        sums = np.atleast_1d(whole.sum(axis=-1))
        if (sums != self.total_lots).any():
            raise InputError(
                f"lots must add up to {self.total_lots}, not {sums[sums != self.total_lots][0]}"
            )
        for *_, t in np.argwhere((whole < self.min_lots) | (whole > self.max_lots)):
            raise InputError(
                f"{self.assets[t]} must hold {self.min_lots[t]} to {self.max_lots[t]} lots"
            )
        return whole
