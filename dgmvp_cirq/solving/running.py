"""From a plan to outcomes."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from dgmvp_cirq.ansatz import BaseAnsatz
from dgmvp_cirq.problem.metrics import FINAL_SHOTS
from dgmvp_cirq.simulate import Outcomes, make_simulator
from dgmvp_cirq.simulate.backends import choose_backend
from dgmvp_cirq.simulate.compiling import CompilingBackend
from dgmvp_cirq.solving.optimum import Optimum
from dgmvp_cirq.solving.plan import RunPlan
from transpile import CompiledCircuit

NOISY_SHOTS = 1024


class Runner:
    """A plan with its back ends, its circuit and its optimum, each made once, when needed."""

    def __init__(self, plan: RunPlan) -> None:
        self.plan, self.was_interrupted = plan, False

    @cached_property
    def simulator(self) -> Any:
        """What gives the plan's outcomes. It may be a machine."""
        return self.backend_for(self.plan.ansatz, noisy=True)

    @cached_property
    def ideal(self) -> Any:
        return self.backend_for(self.plan.ansatz, False) if self.plan.is_noisy else self.simulator

    @cached_property
    def compiled(self) -> CompiledCircuit:
        """With its symbols unbound."""
        target = self.plan.target
        assert target
        if self.simulator_compiles:
            return self.simulator.compiled
        return self.plan.ansatz.compile(target.device, **target.options)

    @property
    def simulator_compiles(self) -> bool:
        """Whether there is a simulator already, and it runs the compiled circuit."""
        simulator = vars(self).get("simulator")
        return isinstance(simulator, CompilingBackend) and simulator.compiles

    @cached_property
    def optimum(self) -> Optimum:
        return Optimum(self.plan.ansatz, self.plan.source)

    def backend_for(self, ansatz: BaseAnsatz, noisy: bool, trains: bool = False) -> Any:
        """The ideal twin of a noisy run chooses its back end anew."""
        plan, backend, noise = self.plan, self.plan.backend, self.plan.noise
        on_target = plan.is_noisy or plan.runs_compiled
        if plan.is_noisy and not noisy:
            backend, noise, on_target = "auto", None, False
        options = dict(plan.target.options) if plan.target and on_target else {}
        if isinstance(backend, str):
            shots = plan.settings.shots if trains and plan.settings else plan.shots
            asked: dict[str, Any] = {"accuracy": plan.accuracy, "trains": trains}
            backend = choose_backend(ansatz, backend, noise, shots, **asked).name
            options |= plan.accuracy
        device = plan.target.device if plan.target and on_target else None
        return make_simulator(ansatz, backend, noise, device, **options)

    def run(
        self,
        angles: np.ndarray,
        shots: int | None,
        rng: np.random.Generator,
        progress: Callable[[int, int], None] | None = None,
    ) -> Outcomes:
        """Without `shots` the outcomes are exact, where the back end can do that.

        If Ctrl-C leaves finished shots, they are returned, and `was_interrupted` is set.
        """
        self.plan.ansatz.require_qubits()
        self.simulator.progress = progress
        if shots is None and not self.simulator.is_exact:
            shots = NOISY_SHOTS if self.plan.is_noisy else self.plan.shots or FINAL_SHOTS
        try:
            return self.simulator.run(angles, None, shots, rng)
        except KeyboardInterrupt as stop:
            if not isinstance(finished := getattr(stop, "partial", None), Outcomes):
                raise
            self.was_interrupted = True
            return finished
