"""From a command's flags to its plan."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from dgmvp_cirq.cli.ansatz_options import AnsatzOptions, plan_arguments
from dgmvp_cirq.cli.data_options import DataOptions
from dgmvp_cirq.cli.noise_options import NoiseOptions
from dgmvp_cirq.cli.output import remark
from dgmvp_cirq.cli.training_options import TrainingOptions

if TYPE_CHECKING:
    from dgmvp_cirq.solving.plan import RunPlan


def load_plan(
    data: DataOptions,
    circuit: AnsatzOptions,
    result: Path | None,
    seed: int | None,
    noise: NoiseOptions | None = None,
    training: TrainingOptions | None = None,
    **options: Any,
) -> "RunPlan":
    """`options` are those of `make_plan`. Notes come now, as a user may want to stop over them."""
    # Before the slow imports, so that a wrong ticker is named at once.
    arguments = plan_arguments(data, circuit, result)

    from dgmvp_cirq.solving.plan import make_plan, seed_of

    seed = seed_of(arguments.get("start"), seed)
    if training:
        options |= training.arguments()
    plan = make_plan(**arguments, seed=seed, noise=noise.load(seed) if noise else None, **options)
    if training:
        training.check(plan.ansatz)
    for text in (*plan.ansatz.notes(), *plan.notes):
        remark(text)
    return plan
