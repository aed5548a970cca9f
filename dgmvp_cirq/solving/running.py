"""From a plan to outcomes."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from dgmvp_cirq.ansatz import BaseAnsatz
from dgmvp_cirq.problem.metrics import FINAL_SHOTS
from dgmvp_cirq.simulate import Outcomes, make_simulator
from dgmvp_cirq.simulate.compiling import CompilingBackend
from dgmvp_cirq.solving.optimum import Optimum
from dgmvp_cirq.solving.plan import RunPlan
from transpile import CompiledCircuit

NOISY_SHOTS = 1024


class Runner:
    """A plan with its back ends, its circuit and its optimum, each made once, when needed."""

    def __init__(self, plan: RunPlan) -> None:
        self.plan = plan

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

    def backend_for(self, ansatz: BaseAnsatz, noisy: bool) -> Any:
        """Without `noisy`, the plan's back end serves only if the plan has no noise anyway."""
        plan = self.plan
        if plan.is_noisy and not noisy:
            return make_simulator(ansatz)
        if plan.target and (plan.is_noisy or plan.runs_compiled):
            device, options = plan.target.device, plan.target.options
            return make_simulator(ansatz, plan.backend, plan.noise, device, **options)
        return make_simulator(ansatz, plan.backend)

    def run(
        self,
        angles: np.ndarray,
        shots: int | None,
        rng: np.random.Generator,
        progress: Callable[[int, int], None] | None = None,
    ) -> Outcomes:
        """Without `shots` the outcomes are exact, where the back end can do that."""
        self.plan.ansatz.require_qubits()
        self.simulator.progress = progress
        if shots is None and not self.simulator.is_exact:
            shots = NOISY_SHOTS if self.plan.is_noisy else FINAL_SHOTS
        return self.simulator.run(angles, None, shots, rng)
