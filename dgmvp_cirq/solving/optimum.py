"""What a run is judged against: the whole problem's optimum, and the circuit's ways to hold it."""

from functools import cached_property
from typing import Any

import numpy as np

from dgmvp_cirq.ansatz import BaseAnsatz
from dgmvp_cirq.ansatz.encoding import bits_of
from dgmvp_cirq.problem import Portfolio, feasible
from dgmvp_cirq.problem.metrics import is_optimal
from dgmvp_cirq.simulate.summary import best_known
from dgmvp_cirq.solving.result import Result

_ROWS_AT_ONCE = 2**16


class Optimum:
    """From a result's classical answers if there are some, and otherwise from a search.

    Attributes:
        bounds: The costs at which α is 0 and 1.
        is_listed: Whether every portfolio that the circuit can hold has been compared with it.
    """

    def __init__(self, ansatz: BaseAnsatz, result: Result | None) -> None:
        self._encoding, self._held = ansatz.encoding, ansatz.encoding.reachable
        self.notes: list[str] = []
        self.is_listed = self._held.num_portfolios <= feasible.MAX_ENUMERATED
        costs = [float(self._held.costs.min())] if self.is_listed else []
        self._known: list[Portfolio] = []
        if not (self.is_listed and self._held is ansatz.problem):
            self._known = known_answers(result) or [best_known(ansatz.problem, self.notes)]
        self.bounds = min(costs + [answer.cost for answer in self._known]), ansatz.problem.max_cost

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
    def p_uniform(self) -> float:
        return len(self.bits) / self._held.num_portfolios

    def ideal_chance(self, simulator: Any, angles: np.ndarray) -> float:
        """That of one shot, on a back end without noise."""
        return min(float(simulator.probabilities(angles)[self.mask].sum()), 1.0)

    def _found(self) -> np.ndarray:
        lots = np.unique([answer.lots for answer in self._known], axis=0)
        return lots[self._held.is_feasible(lots) & is_optimal(self._held.cost(lots), *self.bounds)]


def known_answers(result: Result | None) -> list[Portfolio]:
    """The optimum, or what the searches found if they proved none."""
    if result is None:
        return []
    answers = result.exact, result.classical, result.restriction and result.restriction.best
    return [answer for answer in answers if answer]
