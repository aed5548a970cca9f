"""Baskets of a market's assets, as the inputs of tasks."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from dgmvp_cirq.ansatz import Ansatz
from dgmvp_cirq.errors import InputError
from dgmvp_cirq.market import MarketData
from dgmvp_cirq.problem import Problem
from dgmvp_cirq.problem.metrics import is_optimal
from dgmvp_cirq.studies.basket_file import ALL, WARM_START_MISSES, ListedBasket
from dgmvp_cirq.studies.design import AUTHORS
from dgmvp_cirq.studies.tasks import Entries

# The search for baskets whose warm start is not optimal ends after this many misses in a row.
_PATIENCE = 1000
_AUTHORS_FACTOR, _TRADING_DAYS = 200.0, 252
# Daily variances fall below this range of a year's volatility, and percentages above it.
_USUAL_VOLATILITY = (0.05, 3.0)


@dataclass(frozen=True)
class Basket:
    """One instance of a study. Its first asset is the one that max-bias starts from."""

    instance: int
    seed: int
    assets: tuple[str, ...]
    covariance: list[list[float]]
    bits: int
    raw_cost: bool
    circuit: str

    def problem(self) -> Problem:
        return Problem(self.covariance, self.bits)

    def inputs(
        self, layers: int, initial: str = "max-bias", reach: int = 1, **rest: Any
    ) -> Entries:
        """All that fixes an ansatz on this basket, and `rest`."""
        return {
            "instance": self.instance,
            "seed": self.seed,
            "assets": self.assets,
            "covariance": self.covariance,
            "bits": self.bits,
            "layers": layers,
            "initial_lots": self._initial_lots(initial),
            "reach": reach,
            "cost_scale": 1.0 if self.raw_cost else None,
            # A task without this key is of the `paper` circuit, so that stored names hold.
            **({"circuit": self.circuit} if self.circuit == AUTHORS else {}),
            **rest,
        }

    def _initial_lots(self, initial: str) -> tuple[int, ...]:
        seed = self.seed << 32 | self.instance
        return Ansatz(self.problem(), 1, initial, seed=seed).initial_lots


@dataclass
class Baskets:
    """Takes the listed baskets of a size, or else draws some. A larger count extends a smaller.

    Attributes:
        circuit: `authors` or `paper`.
        listed: The rows of the user's file of baskets.
        factor: What the market's covariance is multiplied by.
        listed_sizes: The sizes that came from that file.
        drawn_sizes: The others, as assets and bits.
        warm_starts: For each search, how many baskets were drawn and how many of them had a warm
            start that was already optimal.
        notes: What the user should be told.
    """

    market: MarketData
    seed: int
    count: int
    circuit: str = AUTHORS
    listed: Sequence[ListedBasket] = ()
    listed_sizes: list[Entries] = field(default_factory=list)
    drawn_sizes: list[tuple[int, int]] = field(default_factory=list)
    warm_starts: list[Entries] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.factor, said = covariance_factor(self.market, self.circuit)
        self.notes += said

    def any(self, n: int, bits: int) -> list[Basket]:
        offered = itertools.islice(self._offered(n, bits, ALL), self.count)
        found = [self._basket(assets, bits, place) for place, assets in enumerate(offered)]
        if len(found) < self.count:
            self.notes.append(
                f"at {n} assets and {bits} bits the file of baskets has {len(found):,} "
                f"of {self.count:,} instances"
            )
        return found

    def with_imperfect_warm_start(self, n: int, bits: int) -> list[Basket]:
        """As in the paper, baskets whose warm start is the optimum are passed over."""
        found: list[Basket] = []
        drawn = misses = 0
        for assets in self._offered(n, bits, WARM_START_MISSES, ALL):
            basket = self._basket(assets, bits, len(found))
            problem, drawn, misses = basket.problem(), drawn + 1, misses + 1
            warm = problem.warm_start().variance
            if not is_optimal(warm, problem.costs.min(), problem.max_variance):
                found.append(basket)
                misses = 0
            if len(found) == self.count or misses == _PATIENCE:
                break
        optimal = drawn - len(found)
        self.warm_starts.append({"n": n, "bits": bits, "drawn": drawn, "optimal": optimal})
        if len(found) < self.count:
            self.notes.append(
                f"at {n} assets and {bits} bits the warm start was already optimal in "
                f"{optimal:,} of {drawn:,} baskets, which leaves it {len(found)} "
                f"of {self.count:,} instances"
            )
        return found

    def _offered(self, n: int, bits: int, *sets: str) -> Iterator[tuple[str, ...]]:
        """The first of `sets` that the file has at this size, or random baskets without end."""
        names = self.market.assets
        if n > len(names):
            raise InputError(
                f"the study needs baskets of {n} assets and the data has {len(names)}; "
                "give more assets or a smaller --n"
            )
        Problem(np.eye(n), lots=2**bits - 1).feasible.require_enumerable()
        fitting = [row for row in self.listed if len(row.assets) == n and row.bits in (None, bits)]
        for name in sets:
            if rows := [row.assets for row in fitting if row.set == name]:
                self.listed_sizes.append({"n": n, "bits": bits, "set": name})
                return iter(rows)
        self.drawn_sizes.append((n, bits))
        rngs = (np.random.default_rng([self.seed, n, draw]) for draw in itertools.count())
        return (tuple(names[k] for k in rng.choice(len(names), n, replace=False)) for rng in rngs)

    def _basket(self, assets: tuple[str, ...], bits: int, instance: int) -> Basket:
        chosen = [*map(self.market.assets.index, assets)]
        matrix = self.factor * self.market.covariance.to_numpy()[np.ix_(chosen, chosen)]
        # A task keeps its name on a machine whose arithmetic differs in the last bits.
        rounded = [[float(f"{entry:.11e}") for entry in row] for row in matrix]
        raw_cost = self.circuit == AUTHORS or self.market.covariance_of == "prices"
        return Basket(instance, self.seed, assets, rounded, bits, raw_cost, self.circuit)


def covariance_factor(market: MarketData, circuit: str) -> tuple[float, list[str]]:
    """What turns the data's covariance into the authors' 200 × annualised, and any doubts."""
    if circuit != AUTHORS or market.covariance_of == "prices":
        return 1.0, []
    factor, notes = _AUTHORS_FACTOR, []
    if market.covariance_of == "returns":
        factor *= (market.periods_per_year or _TRADING_DAYS) / 1e4 ** (market.units == "percent")
        if market.periods_per_year is None:
            notes.append("the data's period is unknown, so its returns are taken as daily")
    volatility = np.sqrt(np.median(np.diag(market.covariance)) * factor / _AUTHORS_FACTOR)
    if not _USUAL_VOLATILITY[0] < volatility < _USUAL_VOLATILITY[1]:
        notes.append(
            f"the authors' circuit does not rescale the cost, and a year's volatility here reads "
            f"as {100 * volatility:.3g}%; give a covariance of annualised returns as fractions, "
            "or use --circuit paper, which rescales"
        )
    return factor, notes
