"""The fields of a `Result` that are measured: classical answers, training and the final run."""

from dataclasses import asdict, replace

import numpy as np

from dgmvp_cirq.optimize import Training
from dgmvp_cirq.problem import Problem, compute_metrics, shots_for_confidence
from dgmvp_cirq.problem.branch_and_bound import branch_and_bound
from dgmvp_cirq.problem.metrics import approximation_ratio, is_optimal
from dgmvp_cirq.report.result import (
    Classical,
    Continuous,
    Distribution,
    FinalRun,
    History,
    Outcome,
    Result,
    TrainingRecord,
)
from dgmvp_cirq.simulate import Noise, Outcomes, summarize

LISTED_OUTCOMES = 20
_HISTORY_POINTS = 200
_ALPHAS = np.concatenate([[0], np.geomspace(1e-5, 1, 61)])

EXACT_TRAINING = (
    "exact training sees every portfolio's cost: it prepares angles and is no evidence of a "
    "speed-up"
)


def with_classical_answers(result: Result, problem: Problem) -> Result:
    weights, variance = problem.continuous_optimum()
    search, exact = branch_and_bound(problem), problem.exact_optimum()
    return replace(
        result,
        exact=exact,
        warm_start=problem.warm_start(),
        continuous=Continuous(tuple(weights.tolist()), variance),
        classical=Classical(
            **vars(search.portfolio),
            proven=bool(search.proven),
            gap=float(search.gap),
            seconds=search.seconds,
            nodes=int(search.nodes),
        ),
        p_uniform=float(is_optimal(problem.costs, *_bounds(problem)).mean()),
    )


def with_training(
    result: Result, training: Training, backend: str, noisy: bool, seconds: float
) -> Result:
    count = len(training.history)
    shown = np.unique(np.linspace(0, count - 1, min(count, _HISTORY_POINTS)).round().astype(int))
    evaluations, layers, values = (
        tuple(training.history[row][column] for row in shown) for column in range(3)
    )
    record = TrainingRecord(
        settings=asdict(training.settings),
        backend=backend,
        noisy=noisy,
        evaluations=training.evaluations,
        gradients=training.gradients,
        shots=training.shots,
        kept_shots=training.kept_shots,
        seconds=seconds,
        history=History(tuple(map(int, evaluations)), tuple(map(int, layers)), values),
    )
    notes = []
    if training.settings.shots is None:
        notes.append(EXACT_TRAINING)
    elif training.shots and not training.kept_shots:
        notes.append(
            f"none of the {training.shots:,} training shots kept the budget; use more shots or "
            "fewer layers, or train without noise"
        )
    if noisy and not training.settings.postselect:
        notes.append(
            "without post-selection, training rewards lost lots too: they lower the variance"
        )
    return replace(
        result,
        gammas=training.gammas,
        betas=training.betas,
        training=record,
        notes=(*result.notes, *notes),
    )


def with_final_run(
    result: Result,
    problem: Problem,
    outcomes: Outcomes,
    *,
    shots: int,
    rng: np.random.Generator,
    backend: str,
    noise: Noise | None,
    postselect: bool,
) -> Result:
    """`best` is the best of `shots` shots: those of `outcomes`, or drawn from them if exact."""
    shares, feasible = outcomes.probabilities.clip(min=0), outcomes.feasible
    if outcomes.shots is None:
        counts = rng.multinomial(shots, shares / shares.sum())
    else:
        counts = np.rint(shares * shots).astype(int)
    seen = np.flatnonzero(feasible & (counts > 0))
    best = seen[outcomes.costs[seen].argmin()] if len(seen) else None

    summary = summarize(outcomes, problem, postselect=postselect, f_min=_bounds(problem)[0])
    notes, metrics = list(summary.notes), summary.metrics
    if best is None and metrics:
        notes.append(f"none of the {shots:,} final shots kept the budget")
    errors = summary.standard_errors
    if summary.p_postselect_error is not None:
        errors = (errors or {}) | {"p_postselect": summary.p_postselect_error}
    kept = np.flatnonzero(feasible & (shares > 0))
    likeliest = kept[np.argsort(-shares[kept], kind="stable")[:LISTED_OUTCOMES]]
    per_shot = metrics.p_global_min * (summary.p_postselect if postselect else 1) if metrics else 0
    return replace(
        result,
        best=None if best is None else problem.portfolio(outcomes.lots[best]),
        metrics=metrics,
        p_postselect=summary.p_postselect,
        shots_for_99=shots_for_confidence(per_shot),
        final_run=FinalRun(
            backend=backend,
            shots=shots,
            kept_shots=int(counts[seen].sum()),
            best_count=0 if best is None else int(counts[best]),
            exact=outcomes.shots is None,
            noise=noise.to_dict() if noise else None,
            standard_errors=errors,
            postselect=postselect,
        ),
        outcomes=tuple(
            Outcome(tuple(outcomes.lots[row].tolist()), float(outcomes.costs[row]), float(share))
            for row, share in zip(likeliest, shares[likeliest], strict=True)
        ),
        distribution=_distribution(problem, outcomes.costs[kept], shares[kept])
        if metrics
        else None,
        notes=(*result.notes, *notes),
    )


def with_ideal_metrics(result: Result, problem: Problem, probabilities: np.ndarray) -> Result:
    metrics = compute_metrics(problem.costs, probabilities, *_bounds(problem))
    return replace(result, ideal_metrics=metrics)


def _bounds(problem: Problem) -> tuple[float, float]:
    return float(problem.costs.min()), problem.max_variance


def _distribution(problem: Problem, costs: np.ndarray, shares: np.ndarray) -> Distribution:
    def cumulative(costs: np.ndarray, weights: np.ndarray | None) -> tuple[float, ...]:
        alphas = approximation_ratio(costs, *_bounds(problem)).clip(0, 1)
        total = np.bincount(np.searchsorted(_ALPHAS, alphas), weights, len(_ALPHAS)).cumsum()
        return tuple((total / total[-1]).tolist())

    return Distribution(
        tuple(_ALPHAS.tolist()), cumulative(costs, shares), cumulative(problem.costs, None)
    )
