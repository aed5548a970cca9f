"""What a result adds to an estimate: chances of the optimum, and the classical ways to it."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, replace
from typing import Any

from dgmvp_cirq.errors import InputError, TooLargeError
from dgmvp_cirq.estimation.cases import EstimateCase
from dgmvp_cirq.estimation.figures import CONFIDENCE
from dgmvp_cirq.estimation.rows import LayerAdvice, NoisyFigures
from dgmvp_cirq.problem import Portfolio, shots_for_confidence
from dgmvp_cirq.simulate import Noise
from dgmvp_cirq.simulate.summary import share_error
from dgmvp_cirq.solving.api import solve
from dgmvp_cirq.solving.assessment import simulated
from dgmvp_cirq.solving.classical import is_optimum
from dgmvp_cirq.solving.layers import best_layers, chances_by_layers
from dgmvp_cirq.solving.plan import is_quick_to_train
from dgmvp_cirq.solving.result import Result, has_preset_angles
from dgmvp_cirq.solving.running import Runner
from transpile.analysis.reliability import Hardware


def solved_case(case: EstimateCase, own: Result | None, seed: int) -> Result | None:
    """The result itself for its `own` circuit; another is solved now, unless training is long."""
    ansatz = case.ansatz
    if own and case.size.circuit == own.circuit:
        return own
    if ansatz is None or not case.qubits:
        return None
    if ansatz.preset() is None and not is_quick_to_train(ansatz):
        return None
    return solve(ansatz.problem, circuit=ansatz, train=ansatz.preset() is None or None, seed=seed)


def ideal_chance(result: Result | None) -> float | None:
    """That of the whole problem's optimum in one shot without noise, as the result has it."""
    if result is None:
        return None
    noisy = result.final_run is not None and result.final_run.noisy
    metrics = result.ideal_metrics or (None if noisy else result.metrics)
    if metrics is None:
        return 0.0 if _cannot_hold(result) else None
    if noisy and not result.ansatz().keeps_budget:
        return None  # Its ideal kept share was not stored.
    run, kept = result.final_run, result.p_postselect
    share = kept if run and run.postselect and not noisy and kept is not None else 1
    return _checked(metrics.p_global_min * share, "p_global_min")


def chance_on_target(runner: Runner, solved: Result) -> float | None:
    """A circuit that was laid out anew is simulated anew."""
    plan, stored = runner.plan, ideal_chance(solved)
    if stored is not None and plan.ansatz.options() == solved.ansatz().options():
        return stored
    try:
        return runner.optimum.ideal_chance(runner.ideal, plan.angles)
    except TooLargeError:
        return None


def chance_notes(case: EstimateCase, solved: Result | None, given: Result) -> list[str]:
    """Why a circuit has no shots, or where they come from."""
    if case.ansatz is None or not case.qubits:
        return []
    name = case.ansatz.title
    if solved is None:
        return [
            f"{name} is too large to train just for this comparison, so its chance of the optimum "
            "and its shots are unknown"
        ]
    if _cannot_hold(solved):
        return [f"{name} cannot hold the optimum, so no number of shots would show it"]
    if solved is not given and ideal_chance(solved) is None:
        return [f"{name} is too large to simulate, so its chance of the optimum is unknown"]
    if solved is not given and solved.training:
        return [f"{name} was trained for this comparison, without noise, with default settings"]
    if case.ansatz.has_rough_presets and has_preset_angles(solved):
        return [f"{name} has its starting angles, untrained, so its chance is not its best"]
    return []


def noisy_figures(runner: Runner, shots: int) -> NoisyFigures | str:
    """The plan under its device's noise, or why that cannot be had."""
    plan = runner.plan
    assert plan.target
    if not plan.target.device.two_qubit_error:
        return f"{plan.target.device.name} has no calibration"
    noisy = Runner(replace(plan, noise=Noise("device"), shots=shots, repair=True))
    noisy.optimum, noisy.ideal = runner.optimum, runner.ideal
    try:
        _, summary = simulated(noisy)
    except InputError as error:
        return str(error)
    if noisy.was_interrupted:
        raise KeyboardInterrupt
    if summary.repaired is None or summary.simulation is None:
        return "truncation discarded too much; simulate the result with a larger `max_bond`"
    return {
        "shots": shots,
        "p_postselect": summary.p_postselect,
        "p_global_min": summary.chance_a_shot,
        "standard_error": share_error(summary.chance_a_shot, shots),
        "repaired": summary.repaired.p_global_min,
        "repaired_error": summary.repaired.standard_errors["p_global_min"],
        "simulation": asdict(summary.simulation),
    }


def start_notes(results: Sequence[Result | None]) -> list[str]:
    """Beside other circuits, one with a classical start gets credit that is not its layers'.

    A lead is a ratio of chances.
    """
    known = [one for one in results if one]
    chances = (ideal_chance(one) for one in known if not one.controls)
    others = max((chance for chance in chances if chance is not None), default=None)
    notes = []
    for one in known:
        start, chance = one.controls and one.controls.no_layers, ideal_chance(one)
        if others is not None and start and chance and start**2 > others * chance:
            notes.append(
                f"{one.ansatz().title} owes most of its lead to its classical start, which gives "
                f"{start:.1%} with no layers and needs no quantum computer"
            )
    return notes


def layer_advice(runner: Runner, hardware: Hardware) -> LayerAdvice | None:
    """The best number of layers on the target, and the chance a shot at 0, 1, … layers."""
    rows = chances_by_layers(runner, hardware)
    if not rows:
        return None
    best = best_layers(rows)
    return {"layers": best.layers, "chance": best.chance, "chances": [row.chance for row in rows]}


def result_summary(result: Result) -> dict[str, Any] | None:
    chance = ideal_chance(result)
    if chance is None:
        return None
    return {
        "assets": list(result.assets),
        "p_global_min": chance,
        "confidence": CONFIDENCE,
        "uniform_shots": shots_for_confidence(_uniform_chance(result), CONFIDENCE),
    }


def classical_summary(result: Result, others: Sequence[Result | None]) -> dict[str, Any]:
    """The ways to the same optimum without a quantum computer; None for what the result lacks."""
    search = result.classical
    controls = [each.controls for each in (result, *others) if each and each.controls]
    guessing = None if ideal_chance(result) is None else _uniform_chance(result)
    return {
        "branch_and_bound": search and {"seconds": search.seconds, "proven": search.proven},
        "plain_rounding_is_optimal": _is_optimum(result.warm_start, result),
        "local_search_is_optimal": _is_optimum(result.local_search, result),
        "start_sampler": _best_draws(each.p_start for each in (result, *others) if each),
        "mean_field": _best_draws(each.p_mean_field for each in (result, *others) if each),
        "random_rounding": _best_draws(each.random_rounding for each in controls),
        "no_layers": _best_draws(each.no_layers for each in controls),
        "guessing": _draws(guessing),
    }


def _draws(chance: float | None) -> dict[str, Any] | None:
    if chance is None:
        return None
    draws = shots_for_confidence(_checked(chance, "controls"), CONFIDENCE)
    return {"chance": chance, "draws": draws}


def _best_draws(chances: Iterable[float | None]) -> dict[str, Any] | None:
    """Several rounding circuits each have their own, and a classical rival would take the best."""
    return _draws(max((chance for chance in chances if chance is not None), default=None))


def _is_optimum(portfolio: Portfolio | None, result: Result) -> bool | None:
    return None if portfolio is None or result.exact is None else is_optimum(result, portfolio.lots)


def _cannot_hold(result: Result) -> bool:
    return result.restriction is not None and not result.restriction.holds_optimum


def _uniform_chance(result: Result) -> float:
    if result.p_uniform is not None:
        return _checked(result.p_uniform, "p_uniform")
    return 0.0 if _cannot_hold(result) else 1 / result.ansatz().encoding.reachable.num_portfolios


def _checked(chance: float, key: str) -> float:
    if not 0 <= chance <= 1:
        raise InputError(f"the result's {key} must lie between 0 and 1")
    return chance
