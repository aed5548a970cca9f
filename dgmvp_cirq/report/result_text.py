"""A result as the terminal shows it."""

from typing import Any

from dgmvp_cirq.problem import shots_for_confidence
from dgmvp_cirq.report import digits
from dgmvp_cirq.report.result import Result
from dgmvp_cirq.report.tables import Table, rich_facts, rich_table

Facts = list[tuple[str, str]]


def result_text(result: Result) -> list[Any]:
    """Lines and tables for rich to print."""
    problem = result.problem()
    heading = (
        f"{problem.total_lots:,} lot{'s' * (problem.total_lots > 1)} among {problem.num_assets} "
        f"assets: {problem.num_portfolios:,} portfolios, {problem.num_qubits} qubits, "
        f"p = {result.layers}."
    )
    facts = [*_outcome(result), *_classical(result), *_training(result), *_circuit(result)]
    return [heading, rich_table(_allocation(result)), rich_facts(facts)]


def _allocation(result: Result) -> Table:
    named = {
        "best sampled": result.best,
        "warm start": result.warm_start,
        "exact optimum": result.exact,
    }
    answers = {name: answer for name, answer in named.items() if answer}
    rows = [
        [asset, *(f"{a.weights[t]:.1%} ({a.lots[t]})" for a in answers.values())]
        for t, asset in enumerate(result.assets)
    ]
    units = (result.data or {}).get("units")
    rows.append(["volatility", *(digits.volatility(a.variance, units) for a in answers.values())])
    rows.append(["variance", *(f"{a.variance:.6g}" for a in answers.values())])
    return Table(["weight (lots)", *answers], rows)


def _outcome(result: Result) -> Facts:
    run, metrics = result.final_run, result.metrics
    if run is None:
        return []
    errors = run.standard_errors or {}

    def chance(value: float | None, name: str) -> str:
        error = errors.get(name)
        return digits.chance(value) + (f" ± {100 * error:.2g}%" if error else "")

    seen = f"seen in {run.best_count:,} of {run.shots:,} final shots"
    facts = [("best sampled", seen if result.best else "none: no final shot kept the budget")]
    if run.noise:
        kept = chance(result.p_postselect, "p_postselect")
        facts.append(("kept share", f"{kept} under {run.noise['model']} noise"))
    if metrics:
        optimum = chance(metrics.p_global_min, "p_global_min")
        mean = f"{metrics.alpha_mean:.4g}"
        mean += f" ± {errors['alpha_mean']:.2g}" if "alpha_mean" in errors else ""
        if run.noise:
            optimum += " of kept shots" if run.postselect else " of all shots"
        facts.append(
            (
                "chance of the optimum",
                f"{optimum} (uniform guessing: {digits.chance(result.p_uniform)})",
            )
        )
        guesses = digits.count(shots_for_confidence(result.p_uniform or 0))
        if result.shots_for_99:
            shots = digits.count(result.shots_for_99)
            facts.append(("shots to see it, at 99%", f"{shots} (uniform guessing: {guesses})"))
        facts.append(("mean α", f"{mean} (0 is the optimum, 1 the worst portfolio)"))
    if ideal := result.ideal_metrics:
        optimum = digits.chance(ideal.p_global_min)
        facts.append(("without noise", f"chance {optimum}, mean α {ideal.alpha_mean:.4g}"))
    return facts


def _classical(result: Result) -> Facts:
    search = result.classical
    if search is None:
        return []
    verdict = "proved the optimum" if search.proven else f"came within {search.gap:.2%}"
    return [("classical", f"branch-and-bound {verdict} in {digits.duration(search.seconds)}")]


def _training(result: Result) -> Facts:
    training = result.training
    if training is None:
        return []
    method = "{objective} objective, {optimizer} optimizer, {schedule} schedule"
    spent = f"{training.evaluations:,} exact evaluations"
    if training.shots:
        spent = f"{training.evaluations:,} estimates, {training.shots:,} shots"
        spent += f" ({training.kept_shots:,} kept)" * training.noisy
    where = training.backend + " with noise" * training.noisy
    return [
        ("training", method.format(**training.settings)),
        ("", f"{spent}, {digits.duration(training.seconds)} on {where}"),
    ]


def _circuit(result: Result) -> Facts:
    counts, target = result.resources, result.compilation
    if counts is None or target is None:
        return []
    size = "{two_qubit_gates:,} {gateset} gates on {device}, two-qubit depth {two_qubit_depth:,}"
    facts = [("circuit", size.format(**counts))]
    if target.agreement is not None:
        facts.append(("", f"on qsim it agrees with the trained state to {target.agreement:.6f}"))
    elif not result.interrupted:
        facts.append(("", "too large to check on qsim here; see `dgmvp compile --verify`"))
    return facts
