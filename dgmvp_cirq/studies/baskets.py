"""Random baskets of a market's assets, as the inputs of tasks."""

import itertools
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from dgmvp_cirq.ansatz import Ansatz
from dgmvp_cirq.errors import InputError
from dgmvp_cirq.market import MarketData
from dgmvp_cirq.problem import Problem
from dgmvp_cirq.problem.metrics import is_optimal
from dgmvp_cirq.studies.tasks import Record

# The search for baskets whose warm start is not optimal ends after this many misses in a row.
_PATIENCE = 1000


@dataclass(frozen=True)
class Basket:
    """One instance of a study. Its first asset is the one that max-bias starts from."""

    instance: int
    seed: int
    assets: tuple[str, ...]
    covariance: list[list[float]]
    bits: int
    raw_cost: bool

    def problem(self) -> Problem:
        return Problem(self.covariance, self.bits)

    def inputs(self, layers: int, initial: str = "max-bias", reach: int = 1, **rest: Any) -> Record:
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
            **rest,
        }

    def _initial_lots(self, initial: str) -> tuple[int, ...]:
        seed = self.seed << 32 | self.instance
        return Ansatz(self.problem(), 1, initial, seed=seed).initial_lots


@dataclass
class Baskets:
    """Draws baskets from `market`. A larger count extends a smaller one.

    Attributes:
        warm_starts: For each search, how many baskets were drawn and how many of them had a warm
            start that was already optimal.
        notes: What the user should be told.
    """

    market: MarketData
    seed: int
    count: int
    warm_starts: list[Record] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def any(self, n: int, bits: int) -> list[Basket]:
        return [self._draw(n, bits, draw, draw) for draw in range(self.count)]

    def with_imperfect_warm_start(self, n: int, bits: int) -> list[Basket]:
        """As in the paper, baskets whose warm start is the optimum are passed over."""
        found: list[Basket] = []
        misses = 0
        for draw in itertools.count():
            if len(found) == self.count or misses == _PATIENCE:
                break
            basket = self._draw(n, bits, draw, len(found))
            problem, misses = basket.problem(), misses + 1
            warm = problem.warm_start().variance
            if not is_optimal(warm, problem.costs.min(), problem.max_variance):
                found.append(basket)
                misses = 0
        self.warm_starts.append({"n": n, "bits": bits, "drawn": draw, "optimal": draw - len(found)})
        if len(found) < self.count:
            self.notes.append(
                f"at {n} assets and {bits} bits the warm start was already optimal in "
                f"{draw - len(found):,} of {draw:,} baskets, which leaves it {len(found)} "
                f"of {self.count:,} instances"
            )
        return found

    def _draw(self, n: int, bits: int, draw: int, instance: int) -> Basket:
        names = self.market.assets
        if n > len(names):
            raise InputError(
                f"the study needs baskets of {n} assets and the data has {len(names)}; "
                "give more assets or a smaller --n"
            )
        Problem(np.eye(n), lots=2**bits - 1).feasible.require_enumerable()
        chosen = np.random.default_rng([self.seed, n, draw]).choice(len(names), n, replace=False)
        matrix = self.market.covariance.to_numpy()[np.ix_(chosen, chosen)]
        # A task keeps its name on a machine whose arithmetic differs in the last bits.
        rounded = [[float(f"{entry:.11e}") for entry in row] for row in matrix]
        assets = tuple(names[place] for place in chosen)
        raw_cost = self.market.covariance_of == "prices"
        return Basket(instance, self.seed, assets, rounded, bits, raw_cost)
