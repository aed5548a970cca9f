"""The training flags of `solve`, and its progress display."""

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from time import monotonic
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from dgmvp_cirq.cli.flag_groups import given
from dgmvp_cirq.cli.output import note, progress_bar
from dgmvp_cirq.errors import InputError

if TYPE_CHECKING:
    from dgmvp_cirq.ansatz import BaseAnsatz

_SECONDS_BETWEEN_LINES = 15

Train = Annotated[bool, Option("--train", help="Refine the preset angles on this problem.")]
Protocol = Annotated[
    str,
    Option(
        metavar="NAME",
        help="default, or paper: dual annealing of the mean, layer by layer, with 2,000 estimates "
        "of 16 shots a layer. The flags below change either.",
    ),
]
Objective = Annotated[
    str | None, Option(metavar="NAME", help="gibbs, cvar or mean.  [default: gibbs]")
]
CvarShare = Annotated[
    float | None, Option(help="The best share of the outcomes that cvar averages.  [default: 0.05]")
]
Temperature = Annotated[
    float | None, Option(help="T of gibbs, in units of the cost scale.  [default: automatic]")
]
Optimizer = Annotated[
    str | None,
    Option(
        metavar="NAME",
        help="gradient, evolution, dual-annealing or cobyla.  "
        "[default: gradient; evolution from shots or on qsim]",
    ),
]
Schedule = Annotated[
    str | None,
    Option(
        metavar="NAME",
        help="fixed, or layer by layer: frozen or unfrozen.  "
        "[default: fixed; unfrozen for dual-annealing and cobyla]",
    ),
]
Evaluations = Annotated[
    int | None,
    Option(
        metavar="N",
        help="The most evaluations: in all if fixed, else a layer.  [default: by size]",
    ),
]
Shots = Annotated[
    int | None, Option(metavar="N", help="Shots for each estimate in training.  [default: exact]")
]
FinalShots = Annotated[
    int | None,
    Option(
        min=1,
        metavar="N",
        help="Shots of the trained circuit.  [default: 65536; 1024 if sampled under noise]",
    ),
]
TrainIdeal = Annotated[
    bool, Option("--train-ideal", help="Train without the noise; only the final run has it.")
]


@dataclass(frozen=True)
class TrainingOptions:
    train: Train = False
    protocol: Protocol = "default"
    objective: Objective = None
    cvar_share: CvarShare = None
    temperature: Temperature = None
    optimizer: Optimizer = None
    schedule: Schedule = None
    evaluations: Evaluations = None
    shots: Shots = None
    final_shots: FinalShots = None

    def arguments(self) -> dict[str, Any]:
        """Those of `make_plan`."""
        from dgmvp_cirq.optimize import PAPER, Settings
        from dgmvp_cirq.problem.metrics import FINAL_SHOTS

        flags, settings, final_shots = self._tuning(), None, self.final_shots
        if flags.pop("protocol", None):
            settings, final_shots = PAPER, final_shots or FINAL_SHOTS
        if flags:
            settings = replace(settings or Settings(), **flags)
        return {"train": self.train or None, "settings": settings, "shots": final_shots}

    def check(self, ansatz: "BaseAnsatz") -> None:
        """Refuses flags that would have no effect on this circuit."""
        from dgmvp_cirq.solving.plan import is_always_trained

        if is_always_trained(ansatz):
            if self.train:
                raise InputError(f"{ansatz.title} is always trained; leave out --train")
        elif not (self.train or ansatz.has_rough_presets) and (
            name := next(iter(self._tuning()), None)
        ):
            hint = "; --final-shots sets the final run's shots" if name == "shots" else ""
            raise InputError(f"`{name}` has no effect on preset angles; add --train{hint}")

    def _tuning(self) -> dict[str, Any]:
        protocol = None if self.protocol == "default" else self.protocol
        return given(**vars(self) | {"train": None, "final_shots": None, "protocol": protocol})


@contextmanager
def step_progress() -> Iterator[Callable[[str, int, int], None]]:
    """A bar for each step on a terminal; in a log, a line with the time left now and then."""
    with ExitStack() as bars:
        current, draw, began, said = "", None, 0.0, 0.0

        def report(step: str, done: int, total: int) -> None:
            nonlocal current, draw, began, said
            now = monotonic()
            if step != current:
                bars.close()
                current, draw, began, said = step, bars.enter_context(progress_bar(step)), now, now
            if draw and done:
                draw(done, total)
            if done and now - said > _SECONDS_BETWEEN_LINES and not sys.stderr.isatty():
                left = (now - began) * (total - done) / done
                about = f"{left:.0f} s" if left < 120 else f"{left / 60:,.0f} min"
                note(f"{step}: {done / total:.0%}, about {about} left")
                said = now

        yield report
