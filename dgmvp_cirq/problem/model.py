"""The problem: a cost, a budget of whole lots, and limits on each asset."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, is_dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from dgmvp_cirq.errors import InputError, whole_number
from dgmvp_cirq.market.covariance import labelled_covariance
from dgmvp_cirq.problem import continuous
from dgmvp_cirq.problem.feasible import FeasibleSet
from dgmvp_cirq.problem.portfolio import Portfolio
from dgmvp_cirq.problem.terms import checked_returns, doubts_about_returns, lot_limits
from dgmvp_cirq.problem.worst import highest_cost

MAX_BITS = 20
MAX_LOTS = 2**MAX_BITS - 1
_TERMS = {"bits", "lots", "min_weight", "max_weight", "expected_returns", "risk_aversion"}


@dataclass(frozen=True)
class Ising:
    """f = offset + Σ fields[i]·Z_i + Σ_{i<j} couplings[i, j]·Z_i·Z_j, with Z = +1 on bit 0.

    Attributes:
        offset: The constant.
        fields: One coefficient for each qubit.
        couplings: An upper triangular matrix.
    """

    offset: float
    fields: np.ndarray
    couplings: np.ndarray


class LotTerms(NamedTuple):
    """cost × total² = xᵀ·covariance·x + linear·x, for lots x from `least` to `most`."""

    covariance: np.ndarray
    linear: np.ndarray
    least: np.ndarray
    most: np.ndarray


class Problem:
    """Minimise the cost f = wᵀΣw − μᵀw/λ over long-only portfolios of whole lots.

    A portfolio's weights are w = lots / `total_lots`. Without expected returns the cost is the
    variance.

    Args:
        covariance: Σ, symmetric and positive semi-definite. A DataFrame's labels name the assets.
            What `read_market` returns will also do, and brings its mean returns and warnings.
        bits: Sets the budget to 2^bits − 1 lots, as the paper does. The default is 3.
        assets: Names for the rows of an unlabelled matrix.
        lots: The budget, in place of `bits`. `solve` then takes the rounding circuit by default.
        min_weight: The least weight: one number, one for each asset, a mapping by name, or text
            such as `"1%,AAPL=5%"`. It is rounded up to whole lots.
        max_weight: The largest weight, given the same way and rounded down.
        expected_returns: μ, for the covariance's period and in its units: a list, or by name.
        risk_aversion: λ, above 0. The larger it is, the less the returns count.

    Attributes:
        data: How the market data was read, if the problem was given what `read_market` returns.
        notes: Doubts about the limits and returns that were given. A result repeats them.
        total_lots: The budget.
        min_lots, max_lots: The limits of each asset, in lots.
        feasible: The portfolios that keep the budget and those limits.
        bits: What the paper's encoding needs for an asset's lots above its minimum. Bit k (least
            significant first) of asset t is its qubit `t * bits + k`.
        num_assets, num_qubits: The number of assets, and of qubits in the paper's encoding.

    Raises:
        InputError: If the matrix is unusable or no portfolio meets the limits.

    Examples:
        >>> problem = Problem([[4, 0], [0, 1]], assets=["A", "B"], lots=10, max_weight="B=70%")
        >>> problem.exact_optimum().holdings
        {'A': 3, 'B': 7}
    """

    def __init__(
        self,
        covariance: Any,
        bits: int | None = None,
        assets: Sequence[str] | None = None,
        *,
        lots: int | None = None,
        min_weight: Any = None,
        max_weight: Any = None,
        expected_returns: Any = None,
        risk_aversion: float | None = None,
    ) -> None:
        self.assets, self.covariance = labelled_covariance(covariance, assets)
        self.num_assets = len(self.assets)
        self.data: dict[str, Any] | None = None
        if is_dataclass(covariance) and hasattr(covariance, "to_dict"):
            self.data = {k: v for k, v in covariance.to_dict().items() if k != "covariance"}
        if self.num_assets < 2:
            raise InputError("a portfolio needs at least 2 assets, and the data has 1")
        if bits is not None and lots is not None:
            raise InputError("bits and lots both set the budget; give only one of them")
        self._given_lots = lots is not None
        if lots is None:
            lots = 2 ** whole_number("bits", 3 if bits is None else bits, 1, MAX_BITS) - 1
        self.total_lots = whole_number("lots", lots, 1, MAX_LOTS)
        if expected_returns is None and risk_aversion is not None:
            expected_returns = getattr(covariance, "mean_returns", None)
        mu, self.risk_aversion = checked_returns(self.assets, expected_returns, risk_aversion)
        self.expected_returns = mu
        self._linear = np.zeros(self.num_assets) if mu is None else -mu / self.risk_aversion
        least, most, notes = lot_limits(self.assets, self.total_lots, min_weight, max_weight)
        self.min_lots, self.max_lots = limits = least, most
        if mu is not None:
            notes += doubts_about_returns(mu, self.covariance, (self.data or {}).get("period"))
        self.notes = tuple(notes)
        for array in (self.covariance, *limits, self._linear if mu is None else mu):
            array.setflags(write=False)
        self.feasible = FeasibleSet(*limits, self.total_lots)
        self.bits = max(int(self.total_lots - self.min_lots.sum()).bit_length(), 1)
        self.num_qubits = self.num_assets * self.bits

    def __repr__(self) -> str:
        bits = f"{self.bits} bits, " * (not self._given_lots)
        extras = ", limits" * self.has_limits + ", returns" * (self.risk_aversion is not None)
        return f"<Problem: {self.num_assets} assets, {bits}{self.total_lots} lots{extras}>"

    @property
    def num_portfolios(self) -> int:
        """How many portfolios keep the budget and the limits."""
        return self.feasible.count

    @property
    def has_limits(self) -> bool:
        """Whether any asset has a minimum or a maximum weight."""
        return bool(self.min_lots.any() or (self.max_lots < self.total_lots).any())

    def terms(self) -> dict[str, Any]:
        """The stored form of all but the covariance.

        Returns:
            Keyword arguments of `Problem` as plain JSON values, without those at their defaults.
        """
        total = self.total_lots
        terms: dict[str, Any] = (
            {"lots": total} if self._given_lots else {"bits": total.bit_length()}
        )
        if self.min_lots.any():
            terms["min_weight"] = (self.min_lots / total).tolist()
        if (self.max_lots < total).any():
            terms["max_weight"] = (self.max_lots / total).tolist()
        if self.expected_returns is not None:
            terms["expected_returns"] = self.expected_returns.tolist()
            terms["risk_aversion"] = self.risk_aversion
        return terms

    @classmethod
    def from_terms(
        cls, covariance: Any, assets: Sequence[str], terms: Mapping[str, Any]
    ) -> "Problem":
        """The inverse of `terms`.

        Args:
            covariance, assets: As for `Problem`.
            terms: What `terms` gave.

        Returns:
            The same problem.

        Raises:
            InputError: If a term is unknown or unusable: leaving it out would change the problem.
        """
        for name in terms.keys() - _TERMS:
            raise InputError(f"the problem has a term {name!r}, which this version does not know")
        given = dict(terms)
        for name in ("bits", "lots"):  # Some tools write every number with a point.
            if isinstance(given.get(name), float) and given[name].is_integer():
                given[name] = int(given[name])
        return cls(covariance, assets=assets, **given)

    def within(self, least: ArrayLike, most: ArrayLike) -> "Problem":
        """The same cost and budget under tighter limits.

        Args:
            least: The fewest lots of each asset.
            most: The most.

        Returns:
            A problem whose portfolios are some of this one's.
        """
        low, high = np.maximum(least, self.min_lots), np.minimum(most, self.max_lots)
        total = self.total_lots
        return self._with(self.covariance, {"min_weight": low / total, "max_weight": high / total})

    def rescaled(self, divisor: float) -> "Problem":
        """The same problem with its cost divided, and its coefficients kept to 11 digits.

        The rounding removes the last bits, which depend on the units of the data.

        Args:
            divisor: A positive number.

        Returns:
            A problem with the same portfolios.
        """

        def rounded(values: np.ndarray) -> np.ndarray:
            mantissas, exponents = np.frexp(values / divisor)
            return np.ldexp(np.rint(mantissas * 2**36), exponents - 36)

        returns = {"expected_returns": rounded(-self._linear), "risk_aversion": 1.0}
        return self._with(rounded(self.covariance), returns if self.risk_aversion else {})

    def in_lots(self) -> LotTerms:
        """The terms as solvers take them.

        Returns:
            Fresh arrays for the cost times `total_lots`², in terms of lots, and the limits.
        """
        linear = self._linear * self.total_lots
        return LotTerms(self.covariance.copy(), linear, self.min_lots.copy(), self.max_lots.copy())

    def variance(self, lots: ArrayLike) -> np.ndarray:
        """wᵀΣw.

        Args:
            lots: One entry for each asset along the last axis, or labelled by asset. They need
                not keep the budget.

        Returns:
            A value for each portfolio.
        """
        weights = self._whole_lots(lots) / self.total_lots
        return (weights @ self.covariance * weights).sum(axis=-1)

    def cost(self, lots: ArrayLike) -> np.ndarray:
        """f = wᵀΣw − μᵀw/λ.

        Args:
            lots: As for `variance`.

        Returns:
            A value for each portfolio.
        """
        if self.risk_aversion is None:
            return self.variance(lots)
        return self.variance(lots) + self._whole_lots(lots) @ self._linear / self.total_lots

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

    def portfolio(self, lots: ArrayLike) -> Portfolio:
        """The portfolio with these lots.

        Args:
            lots: One entry for each asset, or labelled by asset.

        Returns:
            The lots with their weights, variance and cost.

        Raises:
            InputError: If they break the budget or a limit.
        """
        whole = self._feasible_lots(lots)
        if whole.ndim != 1:
            raise InputError("expected the lots of one portfolio")
        weights, mu = whole / self.total_lots, self.expected_returns
        return Portfolio(
            tuple(whole.tolist()),
            tuple(weights.tolist()),
            float(self.variance(whole)),
            None if mu is None else float(mu @ weights),
            float(self.cost(whole)),
            self.assets,
        )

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

    @cached_property
    def costs(self) -> np.ndarray:
        """The cost of every feasible portfolio."""
        total = self.total_lots
        costs = self.feasible.values(self.covariance / total**2, self._linear / total)
        costs.setflags(write=False)
        return costs

    @cached_property
    def max_cost(self) -> float:
        """f_max, the worst portfolio's cost. A convex cost peaks at a corner of the feasible set.

        Under caps, and past 200,000 portfolios, it is the worst corner that climbing finds.
        """
        return highest_cost(self.covariance, self._linear, self.feasible)

    @cached_property
    def max_variance(self) -> float:
        """The largest variance of a portfolio, found as `max_cost` is."""
        return highest_cost(self.covariance, np.zeros(self.num_assets), self.feasible)

    @property
    def cost_size(self) -> float:
        """A bound on the size of every term in a cost: the scale of its rounding errors."""
        return float(self.covariance.diagonal().max() + np.abs(self._linear).max())

    def continuous_optimum(self) -> tuple[np.ndarray, float]:
        """The optimum when lots may be split, within the limits.

        Returns:
            Its weights and their variance.
        """
        weights = self._continuous_weights.copy()
        return weights, max(float(weights @ self.covariance @ weights), 0.0)

    def warm_start(self) -> Portfolio:
        """Plain rounding.

        Returns:
            The continuous optimum, rounded to lots by largest remainder.
        """
        return self.portfolio(continuous.round_to_lots(self._continuous_weights, self.total_lots))

    def exact_optimum(self) -> Portfolio:
        """The best portfolio, by enumeration.

        Returns:
            The first portfolio of least cost.

        Raises:
            InputError: Past 20 million portfolios; `branch_and_bound` has no such limit.
        """
        return self.portfolio(self.portfolios(np.argmin(self.costs)))

    def encode(self, lots: ArrayLike) -> np.ndarray:
        """Lots in the paper's encoding. Any circuit's own is its `encoding`.

        Args:
            lots: One entry for each asset along the last axis, or labelled by asset.

        Returns:
            Bits in qubit order.
        """
        extra = self._whole_lots(lots) - self.min_lots
        if extra.size and not 0 <= extra.min() <= extra.max() < 2**self.bits:
            raise InputError(f"these lots do not fit {self.bits} bits above each asset's minimum")
        return (extra[..., None] >> np.arange(self.bits) & 1).reshape(*extra.shape[:-1], -1)

    def decode(self, bits: ArrayLike) -> np.ndarray:
        """The inverse of `encode`.

        Args:
            bits: In qubit order, along the last axis.

        Returns:
            Lots, whether or not they keep the budget.
        """
        array = checked_bits(bits, self.num_qubits)
        by_asset = array.reshape(*array.shape[:-1], self.num_assets, self.bits)
        return self.min_lots + by_asset @ (1 << np.arange(self.bits))

    def qubo(self) -> np.ndarray:
        """The cost on the bits z of the paper's encoding.

        Returns:
            The symmetric Q with f = zᵀQz, plus the cost of `min_lots` if there are any.
        """
        qubit_assets = np.repeat(np.arange(self.num_assets), self.bits)
        qubit_lots = np.tile(1 << np.arange(self.bits), self.num_assets)
        return self.cost_of_choices(self.min_lots, qubit_assets, qubit_lots)

    def ising(self) -> Ising:
        """The cost in the paper's encoding, in terms of Pauli Z operators.

        Returns:
            Its constant, fields and couplings.
        """
        qubo = self.qubo()
        offset = float((qubo.sum() + qubo.trace()) / 4 + self.cost(self.min_lots))
        return Ising(offset, -qubo.sum(axis=1) / 2, np.triu(qubo, 1) / 2)

    def cost_of_choices(self, base: ArrayLike, assets: ArrayLike, lots: ArrayLike) -> np.ndarray:
        """The cost as a function of choices z_j = 0 or 1, each of which adds lots to one asset.

        Args:
            base: The lots when no choice is taken.
            assets: The index of the asset that each choice adds to.
            lots: How many it adds.

        Returns:
            The symmetric Q with f = f(base) + zᵀQz.
        """
        places, shares = np.asarray(assets, np.int64), np.asarray(lots) / self.total_lots
        slope = 2 * self.covariance @ np.asarray(base) / self.total_lots + self._linear
        pairs = self.covariance[np.ix_(places, places)] * np.outer(shares, shares)
        return pairs + np.diag(slope[places] * shares)

    def _with(self, covariance: np.ndarray, terms: Mapping[str, Any]) -> "Problem":
        return Problem.from_terms(covariance, self.assets, {**self.terms(), **terms})

    @cached_property
    def _continuous_weights(self) -> np.ndarray:
        if not self.has_limits and self.risk_aversion is None:
            return continuous.minimum_variance_weights(self.covariance)
        total, terms = self.total_lots, self.in_lots()
        alone = self.covariance.diagonal() + self._linear
        start = continuous.cheapest_corner(alone, terms.least, terms.most, total)
        return continuous.bounded_minimum(*terms, start) / total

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


def checked_bits(bits: ArrayLike, count: int) -> np.ndarray:
    array = np.asarray(bits)
    if array.shape[-1:] != (count,) or not ((array == 0) | (array == 1)).all():
        raise InputError(f"expected {count} bits, each 0 or 1")
    return array.astype(np.int64)
