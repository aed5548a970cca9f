"""What a run is judged against: the whole problem's optimum, and the circuit's ways to hold it."""

from functools import cached_property
from typing import Any

import numpy as np

from dgmvp_cirq.ansatz import BaseAnsatz
from dgmvp_cirq.ansatz.encoding import bits_of
from dgmvp_cirq.problem import Portfolio, feasible
from dgmvp_cirq.problem.guessing import uniform_draws
from dgmvp_cirq.problem.metrics import FINAL_SHOTS, is_optimal
from dgmvp_cirq.simulate.protocol import slices
from dgmvp_cirq.simulate.summary import best_known
from dgmvp_cirq.solving.result import Result

_ROWS_AT_ONCE = 2**16
_MOST_TIES = 200
_QUICKLY_LISTED = 500_000
_GUESSES = 2**14
_TRUSTED_SHARE = 0.1


class Optimum:
    """From a result's classical answers if there are some, and otherwise from a search.

    Attributes:
        bounds: The costs at which α is 0 and 1.
        is_listed: Whether every portfolio that the circuit can hold has been compared with it.
    """

    def __init__(self, ansatz: BaseAnsatz, result: Result | None) -> None:
        self._encoding, self._held = ansatz.encoding, ansatz.encoding.reachable
        self.notes: list[str] = []
        held, worst = self._held, ansatz.problem.max_cost
        count = held.num_portfolios
        self.is_listed = can_list = count <= feasible.MAX_ENUMERATED
        self._known: list[Portfolio] = []
        if not (can_list and held is ansatz.problem):
            self._known = known_answers(result) or [best_known(ansatz.problem, self.notes)]
            self.bounds = min(answer.cost for answer in self._known), worst
            # Listing millions takes seconds, and only ties or an unproven optimum need it.
            if can_list and count > _QUICKLY_LISTED and "costs" not in vars(held):
                is_proven = result.exact is not None if result else not self.notes
                self.is_listed = not is_proven or len(self._found()) > 1
        if self.is_listed:
            self.bounds = min([float(held.costs.min()), *(one.cost for one in self._known)]), worst

    @cached_property
    def mask(self) -> np.ndarray:
        """Which of the listed portfolios tie with it."""
        return is_optimal(self._held.costs, *self.bounds)

    @cached_property
    def bits(self) -> np.ndarray:
        """The optima that the circuit can hold, in rows."""
        if not self.is_listed:
            return bits_of(self._encoding, self._found())
        places = np.flatnonzero(self.mask)
        parts = np.split(places, range(_ROWS_AT_ONCE, len(places), _ROWS_AT_ONCE))
        return np.concatenate([bits_of(self._encoding, self._held.portfolios(p)) for p in parts])

    @property
    def has_few_ties(self) -> bool:
        """Whether `bits` are few enough to ask a state for each, and none was left out."""
        return len(self.bits) <= _MOST_TIES

    @cached_property
    def guesses(self) -> np.ndarray | None:
        """The costs of all that the circuit can hold, or of uniform draws from them."""
        if self.is_listed:
            return self._held.costs
        lots = uniform_draws(self._held.feasible, _GUESSES, np.random.default_rng(0))
        if lots is None:
            return None
        # Costing copies its rows several times.
        return np.concatenate([self._held.cost(lots[part]) for part in slices(len(lots))])

    @property
    def p_uniform(self) -> float:
        counted = len(self.bits) / self._held.num_portfolios
        if self.is_listed or self.has_few_ties or self.guesses is None:
            return counted
        return max(counted, float(is_optimal(self.guesses, *self.bounds).mean()))

    def ideal_chance(self, simulator: Any, angles: np.ndarray) -> float | None:
        """That of one shot, on a back end without noise; None if truncation leaves it in doubt."""
        if not hasattr(simulator, "truncation"):
            return min(float(simulator.probabilities(angles)[self.mask].sum()), 1.0)
        chance, error = self.truncated_chance(simulator, angles)
        return chance if is_trusted(chance, error) else None

    def truncated_chance(self, simulator: Any, angles: np.ndarray) -> tuple[float, float]:
        """It comes from amplitudes or, among very many ties, from shots; with its error."""
        if not len(self.bits):
            return 0.0, 0.0
        if self.has_few_ties:
            lots = self._encoding.decode(self.bits)
            chance = min(float(simulator.chances(angles, lots).sum()), 1.0)
            return chance, simulator.chance_error(angles, lots)
        shots = simulator.run(angles, None, FINAL_SHOTS, np.random.default_rng(0))
        optimal = shots.feasible & is_optimal(shots.costs, *self.bounds)
        chance = min(float(shots.probabilities[optimal].sum()), 1.0)
        return chance, simulator.truncation.error(chance)

    def _found(self) -> np.ndarray:
        """The optima that are known, and those that trades of one lot lead to without a loss."""
        held, free = self._held, self._held.feasible.free
        units = np.eye(held.num_assets, dtype=np.int32)

        def optima(lots: np.ndarray) -> list[tuple[int, ...]]:
            lots = lots[((lots >= held.min_lots) & (lots <= held.max_lots)).all(axis=1)]
            return list(map(tuple, lots[is_optimal(held.cost(lots), *self.bounds)].tolist()))

        found = list(dict.fromkeys(optima(np.array([answer.lots for answer in self._known]))))
        for lots in found:
            for giver in free[np.array(lots)[free] > held.min_lots[free]]:
                found += [
                    one for one in optima(lots - units[giver] + units[free]) if one not in found
                ]
                if len(found) > _MOST_TIES:
                    return np.array(found)
        return np.array(found, int).reshape(-1, held.num_assets)


def is_trusted(chance: float, error: float, sampling_error: float = 0.0) -> bool:
    """Whether truncation leaves a chance's first digit standing, as far as sampling does."""
    return error <= max(_TRUSTED_SHARE * chance, sampling_error)


def known_answers(result: Result | None) -> list[Portfolio]:
    """The optimum, or what the searches found if they proved none."""
    if result is None:
        return []
    answers = result.exact, result.classical, result.restriction and result.restriction.best
    return [answer for answer in answers if answer]
