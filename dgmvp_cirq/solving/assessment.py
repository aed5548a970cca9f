"""The one place where outcomes, simulated or from a device, are judged."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from dgmvp_cirq.errors import TooLargeError
from dgmvp_cirq.simulate import Outcomes, Summary, summarize
from dgmvp_cirq.simulate.records import Controls
from dgmvp_cirq.solving.running import Runner


def assess(runner: Runner, outcomes: Outcomes, notes: Sequence[str] = ()) -> Summary:
    """The outcomes' figures, beside what guessing and the family's classical rivals give."""
    plan, optimum = runner.plan, runner.optimum
    problem, lowest = plan.ansatz.problem, optimum.bounds[0]
    summary = summarize(outcomes, problem, postselect=plan.postselect, f_min=lowest)
    notes = [*notes, *optimum.notes, *summary.notes]
    if (ties := len(optimum.bits)) > 1:
        notes.insert(0, f"{ties:,} portfolios tie for the optimum, to within rounding")
    return replace(
        summary, p_uniform=optimum.p_uniform, controls=_controls(runner), notes=tuple(notes)
    )


def simulated(
    runner: Runner, progress: Callable[[int, int], None] | None = None
) -> tuple[Outcomes, Summary]:
    """Runs the plan at its angles, and judges that."""
    plan, notes = runner.plan, []
    outcomes = runner.run(plan.angles, plan.shots, np.random.default_rng(plan.seed), progress)
    if plan.target and not runner.simulator_compiles:
        notes.append(
            "without noise every target gives the same outcomes for one circuit, so nothing was "
            'compiled; `backend="qsim"` runs the compiled circuit'
        )
    if not plan.postselect and not plan.is_noisy and plan.ansatz.keeps_budget:
        notes.append("without noise every outcome keeps the budget, so post-selection drops none")
    return outcomes, assess(runner, outcomes, notes)


def _controls(runner: Runner) -> Controls | None:
    ansatz, optimum = runner.plan.ansatz, runner.optimum
    chances = ansatz.classical_chances(optimum.bits)
    if not chances:
        return None
    try:
        start = optimum.ideal_chance(runner.ideal.with_layers(0), np.zeros(0))
    except TooLargeError:
        start = None
    return Controls(uniform=optimum.p_uniform, no_layers=start, **chances)
