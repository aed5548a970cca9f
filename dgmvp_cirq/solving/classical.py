"""The fields of a `Result` that need no circuit: the classical answers."""

from dataclasses import replace

import numpy as np

from dgmvp_cirq.ansatz import Ansatz, BaseAnsatz, RoundingAnsatz
from dgmvp_cirq.problem import Portfolio, branch_and_bound, local_search
from dgmvp_cirq.problem.feasible import MAX_ENUMERATED
from dgmvp_cirq.problem.metrics import is_optimal
from dgmvp_cirq.solving.records import Classical, Continuous, Controls, Restriction
from dgmvp_cirq.solving.result import Result

SEARCH_SECONDS = 15.0


def with_classical_answers(result: Result, ansatz: BaseAnsatz) -> Result:
    problem, reachable = ansatz.problem, ansatz.encoding.reachable
    search = branch_and_bound(problem, SEARCH_SECONDS)
    found, exact = search.portfolio, search.portfolio if search.proven else None
    if reachable is problem and problem.num_portfolios <= MAX_ENUMERATED:
        exact = problem.exact_optimum()
    weights, variance = problem.continuous_optimum()
    mean = None if problem.expected_returns is None else float(problem.expected_returns @ weights)
    cost = variance - (mean or 0) / (problem.risk_aversion or 1)
    notes = [] if exact else [
        f"branch-and-bound proved no optimum in {SEARCH_SECONDS:g} s (gap {search.gap:.2g}); the "
        "chances are for the best portfolio known"
    ]  # fmt: skip
    restriction = None
    if reachable is not problem or isinstance(ansatz, RoundingAnsatz):
        restriction = _restriction(ansatz, exact or found, exact is not None)
        notes += _outside(restriction, exact or found, ansatz)
    elif isinstance(ansatz, Ansatz) and exact and ansatz.assets_reached():
        notes += _unreached(exact, ansatz)
    return replace(
        result,
        best=None if ansatz.num_qubits else problem.portfolio(ansatz.encoding.base_lots),
        exact=exact,
        warm_start=problem.warm_start(),
        continuous=Continuous(tuple(weights.tolist()), variance, mean, cost),
        local_search=local_search(problem),
        classical=Classical(
            found.lots,
            found.weights,
            found.variance,
            bool(search.proven),
            float(search.gap),
            search.seconds,
            int(search.nodes),
            found.expected_return,
            found.cost,
        ),
        restriction=restriction,
        controls=Controls() if isinstance(ansatz, RoundingAnsatz) else None,
        notes=(*result.notes, *notes),
    )


def with_guessing(result: Result, ansatz: BaseAnsatz) -> Result:
    optimal = optima_in_reach(result, ansatz)
    ties = f"{optimal.sum():,} portfolios tie for the optimum, to within rounding"
    notes = [ties] * int(optimal.sum() > 1)
    return replace(result, p_uniform=float(optimal.mean()), notes=(*result.notes, *notes))


def lowest_known_cost(result: Result) -> float | None:
    """The optimum's cost or, if none was proven, that of the best portfolio that a search found."""
    answers = result.exact, result.classical, result.restriction and result.restriction.best
    costs = [a.variance if a.cost is None else a.cost for a in answers if a]
    return min(costs, default=None)


def cost_range(result: Result, ansatz: BaseAnsatz) -> tuple[float, float]:
    """f_min and f_max of the whole problem."""
    within_reach = float(ansatz.encoding.reachable.costs.min())
    known = lowest_known_cost(result) if result.restriction else None
    return within_reach if known is None else min(known, within_reach), ansatz.problem.max_cost


def is_optimum(result: Result, lots: tuple[int, ...]) -> bool:
    """Whether a portfolio is the proven optimum or ties with it."""
    if result.exact is None:
        return False
    problem = result.problem()
    lowest = float(problem.cost(result.exact.lots))
    return bool(is_optimal(problem.cost(lots), lowest, problem.max_cost))


def optima_in_reach(result: Result, ansatz: BaseAnsatz) -> np.ndarray:
    """Which of the circuit's portfolios tie with the optimum of the whole problem."""
    return is_optimal(ansatz.encoding.reachable.costs, *cost_range(result, ansatz))


def _restriction(ansatz: BaseAnsatz, optimum: Portfolio, proven: bool) -> Restriction:
    problem, reachable = ansatz.problem, ansatz.encoding.reachable
    best = optimum
    if not (proven and reachable.is_feasible(optimum.lots)):
        search = branch_and_bound(reachable, SEARCH_SECONDS)
        best, proven = search.portfolio, proven and search.proven
    holds = bool(is_optimal(best.cost, optimum.cost, problem.max_cost))
    excesses = (0.0, 0.0) if holds else (best.variance - optimum.variance, best.cost - optimum.cost)
    return Restriction(holds, best, *excesses, proven)


def _unreached(optimum: Portfolio, ansatz: Ansatz) -> list[str]:
    problem = ansatz.problem
    held = np.flatnonzero(optimum.lots > problem.min_lots).tolist()
    missed = [problem.assets[t] for t in held if t not in ansatz.assets_reached()]
    said = f"the optimum needs {', '.join(missed[:6])}, where no angles can bring a lot"
    return [said] if missed else []


def _outside(restriction: Restriction, optimum: Portfolio, ansatz: BaseAnsatz) -> list[str]:
    if restriction.holds_optimum:
        return []
    excess = restriction.excess_variance
    share = f" ({100 * abs(excess) / optimum.variance:.2g}%)" if optimum.variance > 0 else ""
    worse = f"{abs(excess):.3g}{share} {'more' if excess >= 0 else 'less'} variance"
    if optimum.expected_return is not None:
        worse = f"a cost higher by {restriction.excess_cost:.3g}, with {worse}"
    what = "the optimum" if restriction.proven else "the best portfolio known"
    remedy = "; the classical answer stands, and other --lots or more --qubits may bring it in"
    return [
        f"{what} lies outside the circuit's reach, so its chance is 0; the best portfolio within "
        f"reach has {worse}{remedy * isinstance(ansatz, RoundingAnsatz)}"
    ]
