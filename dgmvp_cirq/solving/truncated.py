"""The figures of a back end that truncates its state, and how far to trust them."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from dgmvp_cirq.problem.metrics import approximation_ratio
from dgmvp_cirq.simulate import Summary
from dgmvp_cirq.simulate.records import Simulation
from dgmvp_cirq.simulate.summary import share_error
from dgmvp_cirq.solving.optimum import Optimum, is_trusted


def with_truncation(
    summary: Summary, simulator: Any, angles: np.ndarray, optimum: Optimum, from_shots: bool
) -> Summary:
    """Unless the figures are to be `from_shots`, the state itself gives those that it can."""
    lost, shots = simulator.truncation, summary.shots
    if simulator.noise is None:
        chance, error = optimum.truncated_chance(simulator, angles)
        if shots and not from_shots and optimum.has_few_ties:
            summary, shots = _from_state(summary, simulator, angles, chance, optimum), None
    else:
        chance = summary.chance_a_shot
        error = lost.error(chance)
    # What the shots leave open anyway; one count more keeps it from vanishing at a chance of 0.
    sampling = share_error(chance, shots) + 1 / shots if shots else 0.0
    summary = replace(
        summary, simulation=Simulation(simulator.name, lost.bond, lost.discarded, error)
    )
    remedy = f"lower `cutoff` from {lost.cutoff:g}"
    if lost.setting == "max_bond":
        remedy = f"raise `max_bond` from {lost.max_bond}"
    run = "ideal" if simulator.noise is None else "noisy"
    if not is_trusted(chance, error, 2 * sampling):
        note = (
            f"warning: truncation discarded {lost.discarded:.2g} of the {run} state's weight, too "
            f"much to give its chance of the optimum; {remedy}"
        )
        withheld = dict.fromkeys(("metrics", "mean_cost", "mean_variance", "standard_errors"))
        return replace(summary, **withheld, notes=(*summary.notes, note))  # type: ignore[arg-type]
    if chance and error > max(10 ** math.floor(math.log10(chance)) / 20, sampling):
        note = (
            f"warning: truncation may move the {run} chance of the optimum by {error:.1g}, which "
            f"could change its second digit; {remedy}"
        )
        return replace(summary, notes=(*summary.notes, note))
    return summary


def _from_state(
    summary: Summary, simulator: Any, angles: np.ndarray, chance: float, optimum: Optimum
) -> Summary:
    """What is exact loses its standard error."""
    ansatz = simulator.ansatz
    if summary.metrics is None or not ansatz.keeps_budget:
        return summary
    mean = simulator.mean_cost(angles)
    exact = {
        "p_global_min": chance,
        "alpha_mean": float(approximation_ratio(mean, summary.f_min, optimum.bounds[1])),
    }
    if summary.metrics.alpha_min == 0:
        exact["p_min"] = chance
    means = {"mean_cost": mean}
    if summary.mean_variance == summary.mean_cost:
        means["mean_variance"] = mean
    errors = {k: v for k, v in (summary.standard_errors or {}).items() if k not in exact | means}
    metrics = replace(summary.metrics, **exact)
    return replace(summary, **means, metrics=metrics, standard_errors=errors)
