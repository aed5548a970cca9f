"""Which holdings are left for the circuit to round."""

from typing import NamedTuple

import numpy as np

from dgmvp_cirq.problem import Problem
from dgmvp_cirq.problem.continuous import bounded_minimum

# A holding this close to a whole number of lots is one, as far as the solver can tell.
_WHOLE = 1e-7


class Undecided(NamedTuple):
    """The continuous optimum is `base` lots, plus `fractions` of a lot for each of `assets`."""

    base: np.ndarray
    assets: np.ndarray
    fractions: np.ndarray


def undecided_holdings(problem: Problem, most: int | None) -> Undecided:
    """While there are more than `most`, round the one nearest to whole lots and solve again."""
    terms = problem.in_lots()
    lots = problem.continuous_optimum()[0] * problem.total_lots
    while True:
        base = np.floor(lots + _WHOLE).astype(np.int64)
        assets = np.flatnonzero(lots - base > _WHOLE)
        fractions, spare = (lots - base)[assets], problem.total_lots - base.sum()
        if not 0 < spare < len(assets):
            base[assets] += spare > 0
            return Undecided(base, assets[:0], fractions[:0])
        if most is None or len(assets) <= most:
            return Undecided(base, assets, fractions)
        place = int(np.round(np.abs(fractions - 0.5), 9).argmax())
        asset, up = assets[place], fractions[place] > 0.5
        terms.least[asset] = terms.most[asset] = base[asset] + up
        # The others make up the difference, each in proportion to its room within its lot.
        room = np.where(assets == asset, 0, fractions if up else 1 - fractions)
        lots[assets] += (fractions[place] - up) * room / room.sum()
        lots[asset] = terms.least[asset]
        lots = bounded_minimum(*terms, lots.clip(terms.least, terms.most), terms.fees, terms.held)
