"""The problem: minimise wᵀΣw over portfolios of 2^bits − 1 whole lots."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dgmvp_cirq.errors import InputError, whole_number
from dgmvp_cirq.market.covariance import labelled_covariance
from dgmvp_cirq.problem import feasible
from dgmvp_cirq.problem.continuous import minimum_variance_weights, round_to_lots

MAX_BITS = 20


@dataclass(frozen=True)
class Portfolio:
    """Whole lots by asset, the weights they stand for, and the variance wᵀΣw."""

    lots: tuple[int, ...]
    weights: tuple[float, ...]
    variance: float

    @property
    def volatility(self) -> float:
        return max(self.variance, 0.0) ** 0.5


@dataclass(frozen=True)
class Ising:
    """f = offset + Σ fields[i]·Z_i + Σ_{i<j} couplings[i, j]·Z_i·Z_j, with Z = +1 on bit 0."""

    offset: float
    fields: np.ndarray
    couplings: np.ndarray


class Problem:
    """A whole-lot, long-only minimum-variance problem.

    Bit k (least significant first) of asset t is logical qubit `t * bits + k`.

    Args:
        covariance: A symmetric positive semi-definite matrix; a DataFrame's labels name the assets.
        bits: Bits for each asset. The budget is 2^bits − 1 lots.
        assets: Names for the rows of an unlabelled matrix.
    """

    def __init__(self, covariance: Any, bits: int = 3, assets: Sequence[str] | None = None) -> None:
        self.assets, self.covariance = labelled_covariance(covariance, assets)
        self.covariance.setflags(write=False)
        self.bits = whole_number("bits", bits, 1, MAX_BITS)
        self.num_assets = len(self.assets)
        if self.num_assets < 2:
            raise InputError("a portfolio needs at least 2 assets, and the data has 1")
        self.total_lots = 2**self.bits - 1
        self.num_qubits = self.num_assets * self.bits
        self.num_portfolios = feasible.count_portfolios(self.num_assets, self.total_lots)

    def __repr__(self) -> str:
        return f"<Problem: {self.num_assets} assets, {self.bits} bits, {self.total_lots} lots>"

    def encode(self, lots: ArrayLike) -> np.ndarray:
        """Lots (last axis) as bits in logical qubit order."""
        whole = self._whole_lots(lots)
        return (whole[..., None] >> np.arange(self.bits) & 1).reshape(*whole.shape[:-1], -1)

    def decode(self, bits: ArrayLike) -> np.ndarray:
        """Bits in logical qubit order (last axis) as lots, whether or not they keep the budget."""
        array = np.asarray(bits)
        if array.shape[-1:] != (self.num_qubits,) or not ((array == 0) | (array == 1)).all():
            raise InputError(f"expected {self.num_qubits} bits, each 0 or 1")
        by_asset = array.astype(np.int64).reshape(*array.shape[:-1], self.num_assets, self.bits)
        return by_asset @ (1 << np.arange(self.bits))

    def variance(self, lots: ArrayLike) -> np.ndarray:
        """wᵀΣw of lots (last axis), whether or not they keep the budget."""
        weights = self._whole_lots(lots) / self.total_lots
        return (weights @ self.covariance * weights).sum(axis=-1)

    def portfolio(self, lots: ArrayLike) -> Portfolio:
        """The portfolio with these lots, which must keep the budget."""
        whole = self._feasible_lots(lots)
        if whole.ndim != 1:
            raise InputError("expected the lots of one portfolio")
        weights = whole / self.total_lots
        return Portfolio(
            tuple(whole.tolist()), tuple(weights.tolist()), float(self.variance(whole))
        )

    def portfolios(self, indices: ArrayLike | None = None) -> np.ndarray:
        """Feasible portfolios as rows of lots: all in lexicographic order, or those at `indices`.

        Every array over feasible portfolios in this package is in this order.
        """
        if indices is None:
            return feasible.enumerate_portfolios(self.num_assets, self.total_lots)
        places = np.asarray(indices)
        if places.size and (
            places.dtype.kind not in "iu" or places.min() < 0 or places.max() >= self.num_portfolios
        ):
            raise InputError("a portfolio's index is a whole number below num_portfolios")
        return feasible.unrank(places, self.num_assets, self.total_lots)

    def index(self, lots: ArrayLike) -> np.ndarray:
        """The place of feasible lots (last axis) in `portfolios()`."""
        return feasible.rank(self._feasible_lots(lots), self.total_lots)

    @cached_property
    def costs(self) -> np.ndarray:
        """The variance of every feasible portfolio."""
        costs = feasible.enumerate_costs(self.covariance, self.total_lots)
        costs.setflags(write=False)
        return costs

    @property
    def max_variance(self) -> float:
        """f_max. The cost is convex, so it peaks with everything in one asset."""
        return float(self.covariance.diagonal().max())

    def qubo(self) -> np.ndarray:
        """The symmetric Q with f = zᵀQz on bits z."""
        values = 2.0 ** np.arange(self.bits) / self.total_lots
        return np.kron(self.covariance, np.outer(values, values))

    def ising(self) -> Ising:
        """The cost in terms of Pauli Z operators."""
        qubo = self.qubo()
        offset = float(qubo.sum() + qubo.trace()) / 4
        return Ising(offset, -qubo.sum(axis=1) / 2, np.triu(qubo, 1) / 2)

    def continuous_optimum(self) -> tuple[np.ndarray, float]:
        """Weights and variance of the long-only optimum when lots may be split."""
        weights = minimum_variance_weights(self.covariance)
        return weights, max(float(weights @ self.covariance @ weights), 0.0)

    def warm_start(self) -> Portfolio:
        """The continuous optimum, rounded to lots by largest remainder."""
        return self.portfolio(round_to_lots(self.continuous_optimum()[0], self.total_lots))

    def exact_optimum(self) -> Portfolio:
        """The best portfolio, by enumeration."""
        return self.portfolio(self.portfolios(np.argmin(self.costs)))

    def _whole_lots(self, lots: Any) -> np.ndarray:
        array = np.asarray(self._in_asset_order(lots))
        if array.shape[-1:] != (self.num_assets,):
            raise InputError(f"expected {self.num_assets} lots, one for each asset")
        if array.dtype.kind not in "iuf" or not (
            ((array >= 0) & (array <= self.total_lots) & (array == np.floor(array))).all()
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
                f"lots must add up to {self.total_lots} at {self.bits} bits, "
                f"not {sums[sums != self.total_lots][0]}"
            )
        return whole
