"""The fields of a `Result` that need no circuit: the classical answers."""

from dataclasses import replace

import numpy as np

from dgmvp_cirq.ansatz import BaseAnsatz
from dgmvp_cirq.problem import Portfolio, branch_and_bound, local_search
from dgmvp_cirq.problem.feasible import MAX_ENUMERATED
from dgmvp_cirq.problem.metrics import is_optimal
from dgmvp_cirq.simulate.records import Controls
from dgmvp_cirq.solving.records import Classical, Continuous, Restriction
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
    cost = float(problem.cost_of_weights(weights))
    notes = [] if exact else [
        f"branch-and-bound proved no optimum in {SEARCH_SECONDS:g} s (gap {search.gap:.2g}); the "
        "chances are for the best portfolio known"
    ]  # fmt: skip
    restriction = None
    if reachable is not problem or ansatz.rounds_holdings:
        restriction = _restriction(ansatz, exact or found, exact is not None)
        notes += _outside(restriction, exact or found, ansatz)
    elif exact and ansatz.assets_reached():
        notes += _unreached(exact, ansatz)
    return replace(
        result,
        best=None if ansatz.num_qubits else problem.portfolio(ansatz.encoding.base_lots),
        exact=exact,
        warm_start=problem.warm_start(),
        continuous=Continuous(tuple(weights.tolist()), variance, mean, cost),
        local_search=local_search(problem),
        classical=Classical(
            **vars(found),
            proven=bool(search.proven),
            gap=float(search.gap),
            seconds=search.seconds,
            nodes=int(search.nodes),
        ),
        restriction=restriction,
        controls=Controls() if ansatz.rounds_holdings else None,
        notes=(*result.notes, *notes),
    )


def is_optimum(result: Result, lots: tuple[int, ...]) -> bool:
    """Whether a portfolio is the proven optimum or ties with it."""
    if result.exact is None:
        return False
    problem = result.problem()
    lowest = float(problem.cost(result.exact.lots))
    return bool(is_optimal(problem.cost(lots), lowest, problem.max_cost))


def _restriction(ansatz: BaseAnsatz, optimum: Portfolio, proven: bool) -> Restriction:
    problem, reachable = ansatz.problem, ansatz.encoding.reachable
    best = optimum
    if not (proven and reachable.is_feasible(optimum.lots)):
        search = branch_and_bound(reachable, SEARCH_SECONDS)
        best, proven = search.portfolio, proven and search.proven
    holds = bool(is_optimal(best.cost, optimum.cost, problem.max_cost))
    excesses = (0.0, 0.0) if holds else (best.variance - optimum.variance, best.cost - optimum.cost)
    return Restriction(holds, best, *excesses, proven)


def _unreached(optimum: Portfolio, ansatz: BaseAnsatz) -> list[str]:
    problem = ansatz.problem
    held = np.flatnonzero(optimum.lots > problem.min_lots).tolist()
    missed = [problem.assets[t] for t in sorted({*held} - ansatz.assets_reached())]
    said = f"the optimum needs {', '.join(missed[:6])}, where no angles can bring a lot"
    return [said] if missed else []


def _outside(restriction: Restriction, optimum: Portfolio, ansatz: BaseAnsatz) -> list[str]:
    if restriction.holds_optimum:
        return []
    excess = restriction.excess_variance
    share = f" ({100 * abs(excess) / optimum.variance:.2g}%)" if optimum.variance > 0 else ""
    worse = f"{abs(excess):.3g}{share} {'more' if excess >= 0 else 'less'} variance"
    if ansatz.problem.risk_aversion is not None:
        worse = f"a cost higher by {restriction.excess_cost:.3g}, with {worse}"
    what = "the optimum" if restriction.proven else "the best portfolio known"
    return [
        f"the circuit cannot hold {what}, so its chance is 0; the best portfolio that it can hold "
        f"has {worse}; {ansatz.how_to_widen}"
    ]
