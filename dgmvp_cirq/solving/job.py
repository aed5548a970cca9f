"""The main job: compile, train, run, and compare with the classical answers."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from dgmvp_cirq import optimize
from dgmvp_cirq.ansatz import BaseAnsatz
from dgmvp_cirq.errors import InputError, TooLargeError, whole_number
from dgmvp_cirq.optimize import Interrupted, Settings
from dgmvp_cirq.optimize.defaults import most_shots, with_defaults
from dgmvp_cirq.optimize.training import Start, plain_interrupts
from dgmvp_cirq.problem import Problem
from dgmvp_cirq.problem.metrics import FINAL_SHOTS
from dgmvp_cirq.simulate import JobError, Machine, Noise, compiled_probabilities, make_simulator
from dgmvp_cirq.simulate.backends import choose_backend
from dgmvp_cirq.simulate.qsim.machine import MAX_EXACT_NOISY_QUBITS
from dgmvp_cirq.simulate.sampler.backend import as_machine, device_for
from dgmvp_cirq.solving import measures
from dgmvp_cirq.solving.classical import with_classical_answers, with_guessing
from dgmvp_cirq.solving.controls import with_controls, with_training_advice
from dgmvp_cirq.solving.data_warnings import with_data_warnings
from dgmvp_cirq.solving.depth import with_depths
from dgmvp_cirq.solving.outline import (
    fitting_device,
    outline,
    suited,
    with_bound_circuit,
    with_circuit,
)
from dgmvp_cirq.solving.request import ansatz_and_start, fixed_angles
from dgmvp_cirq.solving.result import Result
from transpile import CompiledCircuit, Device

NOISY_FINAL_SHOTS = 1024
MAX_FINAL_SHOTS = 10**8
# Two-qubit gates times amplitudes that qsim gets through in a few seconds.
_AGREEMENT_WORK = 2**34


def solve(
    problem: Problem,
    layers: int | None = None,
    *,
    circuit: str | type[BaseAnsatz] | BaseAnsatz | None = None,
    initial: str | Sequence[int] | None = None,
    reach: int | None = None,
    qubits: int | None = None,
    couplings: int | str | None = None,
    cost_scale: float | None = None,
    train: bool | None = None,
    settings: Settings | None = None,
    start: Result | Start = None,
    backend: Any = "auto",
    noise: Noise | None = None,
    train_ideal: bool = False,
    final_shots: int | None = None,
    device: Any = "all-to-all",
    gateset: str | None = None,
    equivalence: str = "measured",
    minimize: str | None = None,
    seed: int = 0,
    progress: Callable[[str, int, int], None] | None = None,
) -> Result:
    """Build a circuit for a problem, find its angles, sample it, and compile it for a device.

    Args:
        problem: What to minimise.
        layers, cost_scale: As for the circuit's class, with its defaults; or with the values of
            `start`, if that is a result.
        circuit: `paper`, `authors`, `rounding`, a family of your own, or an ansatz of `problem`.
            The default is `rounding` if the problem was given `lots`, and otherwise `paper`.
        initial, reach: As for `Ansatz`.
        qubits, couplings: As for `RoundingAnsatz`.
        train: Whether to search for angles. By default a family with preset angles does not,
            unless `settings` are given. Without training, a circuit too large to simulate still
            gets its resources and the classical answers.
        settings: How to train. `dgmvp_cirq.optimize.PAPER` is the paper's protocol.
        start: A result, gammas and betas, or values by name: the angles to use or, in training,
            to go on from. For training they may have fewer layers.
        backend: `auto`, `subspace` or `qsim`. Or a `cirq.Sampler`, a Qiskit `SamplerV2` or a
            `Machine`, which then runs the training and the final shots; `device` defaults to its
            Qiskit backend.
        noise: Applies to the final run and, unless `train_ideal`, to training.
        train_ideal: Train without the noise, or without the sampler.
        final_shots: `best` is the best of these: 65,536, or 1,024 where each noisy shot is
            simulated or a sampler runs. Noisy shots are simulated past 12 qubits, and if these or
            training shots are given.
        device, gateset, equivalence, minimize: As for `Ansatz.compile`. Unless `circuit` is an
            ansatz, the circuit is first laid out for the device (`for_device`).
        seed: Seeds the training, the shots, the routing and the `random` initial state.
        progress: Called with the name of a step, and how much of it is done out of how much.

    Returns:
        The sampled portfolio and its chance, beside the classical answers; and the circuit.

    Raises:
        InputError: If an argument is unusable, or the circuit is too large for what is asked.
        TranspileError: If the device or a compile option is.
        Interrupted: On Ctrl-C. Its `partial` is a result with the best angles so far.
        JobError: If a sampler fails. It has such a `partial` too, and names the saved counts.

    Examples:
        >>> result = solve(Problem(np.diag([4.0, 2.0, 1.0]), assets=["A", "B", "C"], lots=10))
        >>> result.holdings, result.circuit, result.best == result.exact
        ({'A': 1, 'B': 3, 'C': 6}, 'rounding', True)
    """
    seed = whole_number("seed", seed, 0)
    given = {"layers": layers, "initial": initial, "reach": reach, "cost_scale": cost_scale}
    given |= {"qubits": qubits, "couplings": couplings}
    ansatz, angles = ansatz_and_start(problem, circuit, given, start, seed)
    if settings is not None and not isinstance(settings, Settings):
        raise InputError(f"settings must be a Settings, not {settings!r}")
    if train is None:
        train = settings is not None or ansatz.with_layers(1).preset() is None
    machine = None if choose_backend(backend, None) != "sampler" else as_machine(backend)
    target = fitting_device(ansatz, device_for(machine, device) if machine else device)
    if not isinstance(circuit, BaseAnsatz):
        ansatz = suited(ansatz, target, gateset, start if isinstance(start, Result) else None)
    if minimize is None:
        minimize = ansatz.compile_defaults(target).get("minimize", "gates")
    options = {"gateset": gateset, "equivalence": equivalence, "minimize": minimize, "seed": seed}
    job = _Job(
        ansatz=ansatz,
        settings=settings or Settings(),
        trains=bool(train),
        train_ideal=train_ideal,
        backend=machine or backend,
        noise=noise,
        final_shots=final_shots,
        options=options,
        report=progress or (lambda step, done, total: None),
    )
    job.check()
    return with_data_warnings(job.run(angles, target))


@dataclass
class _Job:
    """One solve. Whatever can refuse it does so before the training."""

    ansatz: BaseAnsatz
    settings: Settings
    trains: bool
    train_ideal: bool
    backend: str | Machine
    noise: Noise | None
    final_shots: int | None
    options: dict[str, Any]
    report: Callable[[str, int, int], None]

    @property
    def machine(self) -> Machine | None:
        return None if isinstance(self.backend, str) else self.backend

    @property
    def is_noisy(self) -> bool:
        return self.noise is not None or self.machine is not None

    @property
    def noisy_training(self) -> bool:
        return self.trains and self.is_noisy and not self.train_ideal

    @property
    def ideal_backend(self) -> str:
        return "subspace" if self.is_noisy else choose_backend(self.backend, None)

    @property
    def _training_backend(self) -> str | Machine:
        return "subspace" if self.machine and self.train_ideal else self.backend

    def check(self) -> None:
        if self.final_shots is not None:
            self.final_shots = whole_number("final shots", self.final_shots, 1, MAX_FINAL_SHOTS)
        trains_apart = self.trains and self.train_ideal and not self.machine
        choose_backend(self.backend, None if trains_apart else self.noise)
        if not self.is_noisy and (self.train_ideal or not self.settings.postselect):
            what = (
                "training without the noise" if self.train_ideal else "turning post-selection off"
            )
            raise InputError(f"{what} has no effect without noise; add --noise thermal")
        qubits = self.ansatz.num_qubits
        exact = self.noise is not None and self.settings.shots is None
        if self.noisy_training and qubits > MAX_EXACT_NOISY_QUBITS and exact:
            raise InputError(
                f"exact training under noise takes at most {MAX_EXACT_NOISY_QUBITS} qubits, and "
                f"this circuit has {qubits}; train from shots (--shots 256) or, much faster, "
                "without the noise (--train-ideal)"
            )
        if self.trains:
            self.ansatz.encoding.reachable.feasible.require_enumerable()

    def run(self, start: Start, target: Device) -> Result:
        ansatz, qubits = self.ansatz, self.ansatz.num_qubits
        unknown = self.trains and qubits
        vector = np.zeros(len(ansatz.parameter_names)) if unknown else fixed_angles(ansatz, start)
        result = outline(ansatz, vector, self.options["seed"])
        if not qubits:
            return with_classical_answers(result, ansatz)
        self.report("compiling", 0, 1)
        on_device = {"noise": self.noise, "device": target, **self.options}
        noisy, ideal, obstacle = self._simulators(on_device)
        trainer = self._trainer(on_device) if self.trains else None
        symbolic = noisy.compiled if noisy else ansatz.compile(target, **self.options)
        result = with_circuit(result, symbolic, ansatz.parameters(vector), self.options["minimize"])
        self.report("classical answers", 0, 1)
        result = with_classical_answers(result, ansatz)
        if obstacle:
            result = replace(result, notes=(*result.notes, obstacle))
            if not self.machine:
                return result
        else:
            result = with_guessing(result, ansatz)
        with self._budget(trainer):
            if trainer:
                if self.noise and self.train_ideal:
                    noisy.run(vector, None, 1, np.random.default_rng(self.options["seed"]))
                result = self._trained(result, trainer, start, symbolic)
                del trainer  # Its tables may be large, and the final run builds its own.
            try:
                with plain_interrupts():
                    if not (ideal or obstacle):
                        ideal = make_simulator(ansatz, self.ideal_backend)
                    return self._final_run(result, ideal, noisy)
            except KeyboardInterrupt:
                raise Interrupted(replace(result, interrupted=True)) from None
            except JobError as failure:
                failure.partial = replace(result, interrupted=True)
                raise

    def _budget(self, trainer: Any) -> AbstractContextManager[None]:
        """On a sampler, states the shots of the whole solve before its first job."""
        if not self.machine:
            return nullcontext()
        training = 0
        if self.noisy_training:
            settings = with_defaults(self.settings, trainer)
            training = most_shots(
                settings, 1 if settings.schedule == "fixed" else self.ansatz.layers
            )
        final = self.final_shots or NOISY_FINAL_SHOTS
        return self.machine.budget({"in training": training, "in the final run": final})

    def _simulators(self, on_device: dict[str, Any]) -> tuple[Any, Any, str | None]:
        """The noisy and the ideal one, or why a circuit that needs no training has neither."""
        sampler = self.machine and make_simulator(self.ansatz, self.machine, **on_device)
        try:
            if not self.trains:
                self.ansatz.encoding.reachable.feasible.require_enumerable()
            noisy = sampler or (self.noise and make_simulator(self.ansatz, **on_device))
            ideal = None if self.trains else make_simulator(self.ansatz, self.ideal_backend)
        except TooLargeError as error:
            if self.trains:
                raise
            lack = "ideal chances" if sampler else "chances"
            return sampler, None, f"the circuit was not simulated, so it has no {lack}: {error}"
        return noisy, ideal, None

    def _trainer(self, on_device: dict[str, Any]) -> Any:
        where = on_device if self.noisy_training else {}
        trainer = make_simulator(self.ansatz.for_training(), self._training_backend, **where)
        with_defaults(self.settings, trainer)
        return trainer

    def _trained(
        self, result: Result, trainer: Any, start: Start, symbolic: CompiledCircuit
    ) -> Result:
        noisy, began = self.noisy_training, time.perf_counter()
        stop: Interrupted | JobError | None = None
        try:
            training = optimize.train(
                trainer,
                self.settings if noisy else replace(self.settings, postselect=True),
                seed=self.options["seed"],
                start=start,
                progress=partial(self.report, "training"),
            )
        except (Interrupted, JobError) as error:
            training, stop = error.partial, error
        seconds = time.perf_counter() - began
        backend = choose_backend(self._training_backend, self.noise if noisy else None)
        result = measures.with_training(result, self.ansatz, training, backend, noisy, seconds)
        result = with_bound_circuit(result, symbolic, self.ansatz.parameters(training.parameters))
        if stop:
            stop.partial = replace(result, interrupted=True)
            raise stop
        return result

    def _final_run(self, result: Result, ideal: Any, noisy: Any) -> Result:
        ansatz = self.ansatz
        self.report("final run", 0, 1)
        sampled = self.is_noisy and (
            self.machine is not None
            or ansatz.num_qubits > MAX_EXACT_NOISY_QUBITS
            or self.final_shots is not None
            or (self.noisy_training and self.settings.shots is not None)
        )
        shots = self.final_shots or (NOISY_FINAL_SHOTS if sampled else FINAL_SHOTS)
        rng = np.random.default_rng([self.options["seed"], 1])
        angles = result.angles_for(ansatz)
        outcomes = state = ideal and ideal.run(angles)
        if ideal:
            result = with_depths(with_controls(result, ideal), ideal, self.options)
        if ideal and noisy:
            result = measures.with_ideal_metrics(result, ansatz, state)
        if noisy:
            noisy.progress = partial(self.report, "final run")
            outcomes = noisy.run(angles, None, shots if sampled else None, rng)
        result = measures.with_final_run(
            result,
            ansatz,
            outcomes,
            shots=outcomes.shots or shots,
            rng=rng,
            backend="sampler" if self.machine else "qsim" if noisy else self.ideal_backend,
            noise=self.noise,
            postselect=self.settings.postselect,
        )
        result = with_training_advice(result)
        self.report("checking the circuit", 0, 1)
        return _with_agreement(result, ansatz, state.probabilities) if state else result


def _with_agreement(result: Result, ansatz: BaseAnsatz, intended: np.ndarray) -> Result:
    assert result.compiled and result.compilation and result.resources
    if (result.resources["two_qubit_gates"] + 100) << ansatz.num_qubits > _AGREEMENT_WORK:
        return result
    compiled = compiled_probabilities(result.compiled, ansatz)
    distance = (np.abs(compiled - intended).sum() + abs(1 - compiled.sum())) / 2
    return replace(result, compilation=replace(result.compilation, agreement=float(1 - distance)))
