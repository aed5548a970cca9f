"""The main job: compile, train, run, and compare with the classical answers."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from importlib.metadata import version
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from dgmvp_cirq.ansatz import Ansatz
from dgmvp_cirq.ansatz.light_cone import unreached_notes
from dgmvp_cirq.errors import InputError, whole_number
from dgmvp_cirq.optimize import Interrupted, Settings, train
from dgmvp_cirq.optimize.defaults import with_defaults
from dgmvp_cirq.optimize.training import plain_interrupts, starting_angles
from dgmvp_cirq.problem import Problem
from dgmvp_cirq.problem.feasible import require_enumerable
from dgmvp_cirq.problem.metrics import FINAL_SHOTS
from dgmvp_cirq.report import result_measures as measures
from dgmvp_cirq.report.provenance import versions
from dgmvp_cirq.report.result import Compilation, Result
from dgmvp_cirq.simulate import Noise, compiled_probabilities, make_simulator
from dgmvp_cirq.simulate.backends import choose_backend
from dgmvp_cirq.simulate.qsim.machine import MAX_EXACT_NOISY_QUBITS
from transpile import load_device
from transpile.devices.file import to_dict

if TYPE_CHECKING:
    from transpile import CompiledCircuit

NOISY_FINAL_SHOTS = 1024
MAX_FINAL_SHOTS = 10**8
# Two-qubit gates times amplitudes that qsim gets through in a few seconds.
_AGREEMENT_WORK = 2**34


def solve(
    problem: Problem,
    layers: int | None = None,
    *,
    initial: str | Sequence[int] | None = None,
    reach: int | None = None,
    cost_scale: float | None = None,
    settings: Settings | None = None,
    start: Result | tuple[ArrayLike, ArrayLike] | None = None,
    backend: str = "auto",
    noise: Noise | None = None,
    train_ideal: bool = False,
    final_shots: int | None = None,
    device: Any = "all-to-all",
    gateset: str | None = None,
    equivalence: str = "measured",
    minimize: str = "gates",
    seed: int = 0,
    progress: Callable[[str, int, int], None] | None = None,
) -> Result:
    """Train the circuit for a problem, sample it, and compile it for a device.

    Args:
        problem: What to minimise.
        layers, initial, reach, cost_scale: As for `Ansatz`, with its defaults; or with the values
            of `start`, if that is a result.
        settings: How to train. `dgmvp_cirq.optimize.PAPER` is the paper's protocol.
        start: A result, or gammas and betas, to go on from. It may have fewer layers.
        backend: `auto`, `subspace` or `qsim`.
        noise: Applies to the final run and, unless `train_ideal`, to training.
        train_ideal: Train without the noise.
        final_shots: `best` is the best of these: 65,536, or 1,024 where each noisy shot is
            simulated. That is so past 12 qubits, and if these or training shots are given.
        device, gateset, equivalence, minimize: As for `Ansatz.compile`.
        seed: Seeds the training, the shots, the routing and the `random` initial state.
        progress: Called with the name of a step, and how much of it is done out of how much.

    Raises:
        Interrupted: On Ctrl-C. Its `partial` is a result with the best angles so far.
    """
    seed = whole_number("seed", seed, 0)
    report = progress or (lambda step, done, total: None)
    given = {"layers": layers, "initial": initial, "reach": reach, "cost_scale": cost_scale}
    ansatz, angles = _ansatz_and_angles(problem, given, start, seed)
    settings = _checked_settings(settings, problem, noise, train_ideal)
    noisy_training = noise is not None and not train_ideal
    trains_on = choose_backend(backend, noise if noisy_training else None)
    runs_on = "qsim" if noise else trains_on
    sampled = noise is not None and (
        problem.num_qubits > MAX_EXACT_NOISY_QUBITS
        or final_shots is not None
        or (noisy_training and settings.shots is not None)
    )
    if final_shots is None:
        final_shots = NOISY_FINAL_SHOTS if sampled else FINAL_SHOTS
    final_shots = whole_number("final shots", final_shots, 1, MAX_FINAL_SHOTS)

    # Whatever can refuse the job does so before training.
    require_enumerable(problem.num_assets, problem.total_lots)
    target = load_device(device, problem.num_qubits)
    report("compiling", 0, 1)
    options: dict[str, Any] = {"gateset": gateset, "equivalence": equivalence, "minimize": minimize}
    with_noise: dict[str, Any] = {"noise": noise, "device": target, "seed": seed, **options}
    noisy: Any = noise and make_simulator(ansatz, **with_noise)
    in_training = with_noise if noisy_training else {}
    trainer = make_simulator(_without_units(ansatz), backend=trains_on, **in_training)
    with_defaults(settings, trainer)
    symbolic = noisy.compiled if noisy else ansatz.compile(target, seed=seed, **options)
    result = measures.with_classical_answers(_outline(ansatz, symbolic, seed, minimize), problem)
    if noisy and train_ideal:
        noisy.run(result.gammas, result.betas, 1, np.random.default_rng(seed))

    began, stopped = time.perf_counter(), False
    try:
        training = train(
            trainer,
            settings if noisy_training else replace(settings, postselect=True),
            seed=seed,
            start=angles,
            progress=partial(report, "training"),
        )
    except Interrupted as stop:
        training, stopped = stop.partial, True
    seconds = time.perf_counter() - began
    result = measures.with_training(result, training, trains_on, noisy_training, seconds)
    result = replace(result, compiled=symbolic.bind(ansatz.parameters(result.gammas, result.betas)))
    if stopped:
        raise Interrupted(replace(result, interrupted=True))
    del trainer  # Its tables may be large, and the final run builds its own.

    try:
        with plain_interrupts():
            report("final run", 0, 1)
            rng = np.random.default_rng([seed, 1])
            ideal = make_simulator(ansatz, "subspace" if noise else runs_on)
            outcomes = state = ideal.run(result.gammas, result.betas)
            if noisy:
                result = measures.with_ideal_metrics(result, problem, state.probabilities)
                noisy.progress = partial(report, "final run")
                shots = final_shots if sampled else None
                outcomes = noisy.run(result.gammas, result.betas, shots, rng)
            result = measures.with_final_run(
                result,
                problem,
                outcomes,
                shots=final_shots,
                rng=rng,
                backend=runs_on,
                noise=noise,
                postselect=settings.postselect,
            )
            report("checking the circuit", 0, 1)
            return _with_agreement(result, problem, state.probabilities)
    except KeyboardInterrupt:
        raise Interrupted(replace(result, interrupted=True)) from None


def _ansatz_and_angles(
    problem: Problem, given: dict[str, Any], start: Any, seed: int
) -> tuple[Ansatz, tuple[ArrayLike, ArrayLike] | None]:
    if not isinstance(problem, Problem):
        raise InputError("solve needs a Problem; wrap the matrix in Problem(covariance)")
    options: dict[str, Any] = {}
    if isinstance(start, Result):
        if (start.assets, start.bits) != (problem.assets, problem.bits):
            raise InputError(
                "the result to start from has other assets or bits; to use its angles all the "
                "same, pass start=(result.gammas, result.betas)"
            )
        options = {"layers": start.layers, "initial": start.initial_lots, "reach": start.reach}
        options["cost_scale"] = start.cost_scale
        start = start.gammas, start.betas
    options |= {name: value for name, value in given.items() if value is not None}
    ansatz = Ansatz(problem, seed=seed, **options)
    starting_angles(start, ansatz.layers)
    return ansatz, start


def _checked_settings(
    settings: Settings | None, problem: Problem, noise: Noise | None, train_ideal: bool
) -> Settings:
    settings = Settings() if settings is None else settings
    if not isinstance(settings, Settings):
        raise InputError(f"settings must be a Settings, not {settings!r}")
    if noise is None and (train_ideal or not settings.postselect):
        what = "training without the noise" if train_ideal else "turning post-selection off"
        raise InputError(f"{what} has no effect without noise; add --noise thermal")
    too_large = problem.num_qubits > MAX_EXACT_NOISY_QUBITS
    if noise is not None and too_large and not train_ideal and settings.shots is None:
        raise InputError(
            f"exact training under noise takes at most {MAX_EXACT_NOISY_QUBITS} qubits, and this "
            f"circuit has {problem.num_qubits}; train from shots (--shots 256) or, much faster, "
            "without the noise (--train-ideal)"
        )
    return settings


def _without_units(ansatz: Ansatz) -> Ansatz:
    """The same circuit to 11 digits, with cost scale 1.

    Multiplying Σ by a constant changes the last bits of Σ/cost_scale, and a search over a rugged
    landscape would grow that into different angles. Rounding takes those bits away.
    """
    if ansatz.cost_scale > 1e99 * ansatz.problem.max_variance > 0:
        raise InputError(f"cost scale {ansatz.cost_scale:g} is too large for this covariance")
    mantissas, exponents = np.frexp(ansatz.problem.covariance / ansatz.cost_scale)
    rounded = np.ldexp(np.rint(mantissas * 2**36), exponents - 36)
    problem = Problem(rounded, ansatz.problem.bits)
    return Ansatz(problem, ansatz.layers, ansatz.initial_lots, ansatz.reach, cost_scale=1)


def _outline(ansatz: Ansatz, symbolic: CompiledCircuit, seed: int, minimize: str) -> Result:
    """All that is known before training."""
    problem, device = ansatz.problem, symbolic.device
    # A device file cannot say that one-qubit gates are Google's.
    own_device = not (device.built_in or device.phased_xz)
    return Result(
        assets=problem.assets,
        bits=problem.bits,
        reach=ansatz.reach,
        initial_lots=ansatz.initial_lots,
        cost_scale=ansatz.cost_scale,
        gammas=(0.0,) * ansatz.layers,
        betas=(0.0,) * ansatz.layers,
        resources=symbolic.resources().to_dict(),
        compilation=Compilation(
            device=device.name,
            gateset=symbolic.gateset,
            equivalence=symbolic.equivalence,
            minimize=minimize,
            initial_layout=tuple(map(int, symbolic.initial_layout)),
            final_layout=tuple(map(int, symbolic.final_layout)),
            agreement=None,
            device_file=to_dict(device) if own_device else None,
        ),
        covariance=tuple(map(tuple, problem.covariance.tolist())),
        notes=tuple(unreached_notes(ansatz)),
        seed=seed,
        versions=versions() | {name: version(name) for name in ("scipy", "numba", "qsimcirq")},
    )


def _with_agreement(result: Result, problem: Problem, trained: np.ndarray) -> Result:
    assert result.compiled and result.compilation and result.resources
    if (result.resources["two_qubit_gates"] + 100) << problem.num_qubits > _AGREEMENT_WORK:
        return result
    compiled = compiled_probabilities(result.compiled, problem)
    distance = (np.abs(compiled - trained).sum() + abs(1 - compiled.sum())) / 2
    return replace(result, compilation=replace(result.compilation, agreement=float(1 - distance)))
