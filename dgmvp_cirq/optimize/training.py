"""The training loop: stages of growing depth, each handed to one optimiser."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dgmvp_cirq.ansatz.model import checked_angles
from dgmvp_cirq.errors import InputError, whole_number
from dgmvp_cirq.optimize.defaults import with_defaults
from dgmvp_cirq.optimize.evolution import evolution
from dgmvp_cirq.optimize.ledger import Ledger, Progress, Training
from dgmvp_cirq.optimize.multistart import multistart
from dgmvp_cirq.optimize.objectives import Objective, SmoothObjective
from dgmvp_cirq.optimize.scipy_optimizers import cobyla, dual_annealing
from dgmvp_cirq.optimize.settings import Settings
from dgmvp_cirq.optimize.space import make_space
from dgmvp_cirq.simulate.protocol import Simulator

_FROM_SCIPY = {"dual-annealing": dual_annealing, "cobyla": cobyla}
_COOLING_GUESSES = 32


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, with the best angles so far: a `Training` from `train`, a `Result` from `solve`."""

    def __init__(self, partial: Any) -> None:
        super().__init__(partial)
        self.partial = partial

    def __str__(self) -> str:
        return "the best angles so far are in this exception's `partial`"


@contextmanager
def plain_interrupts() -> Iterator[None]:
    """Ctrl-C inside a call to compiled code can surface as a SystemError; undo that."""
    try:
        yield
    except SystemError as error:
        cause: BaseException | None = error
        while isinstance(cause, SystemError):
            cause = cause.__cause__ or cause.__context__
        if isinstance(cause, KeyboardInterrupt):
            raise cause from None
        raise


def train(
    simulator: Simulator,
    settings: Settings | None = None,
    *,
    seed: int = 0,
    start: tuple[ArrayLike, ArrayLike] | None = None,
    progress: Progress | None = None,
) -> Training:
    """Find angles for the simulator's ansatz.

    Args:
        simulator: Any back end.
        settings: How to train; `PAPER` is the paper's protocol.
        seed: Seeds the guesses and the shots.
        start: Gammas and betas to go on from. They may be for fewer layers; the rest start at
            zero, and a layerwise schedule resumes at the first of those.
        progress: Called with (done, total) evaluations.

    Raises:
        Interrupted: On Ctrl-C.
    """
    if settings is not None and not isinstance(settings, Settings):
        raise InputError(f"settings must be a Settings, not {settings!r}")
    settings = with_defaults(settings or Settings(), simulator)
    assert settings.evaluations is not None
    layers = simulator.ansatz.layers
    angles = starting_angles(start, layers)
    # A resumed run must not repeat the guesses that led to its start.
    entropy = [whole_number("seed", seed, 0), *np.frombuffer(angles.tobytes(), np.uint32).tolist()]
    rng = np.random.default_rng(entropy)
    first = layers if settings.schedule == "fixed" else min(angles.shape[1] + 1, layers)
    if start is None and settings.optimizer in _FROM_SCIPY:
        angles = rng.uniform(0, 2 * np.pi, (2, first))
        angles[0, 0] *= settings.train_first_gamma
    ledger = Ledger(angles.ravel(), settings.evaluations, layers - first + 1, progress)
    try:
        with plain_interrupts():
            for depth in range(first, layers + 1):
                _run_stage(simulator.with_layers(depth), settings, ledger, rng)
    except KeyboardInterrupt:
        raise Interrupted(ledger.training(settings, layers)) from None
    return ledger.training(settings, layers)


def starting_angles(start: tuple[ArrayLike, ArrayLike] | None, layers: int) -> np.ndarray:
    """Rows of gammas and betas, without the closing layers of zeros that are yet to be trained."""
    if start is None:
        return np.zeros((2, 0))
    try:
        gammas, betas = start
        given = len(gammas)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        raise InputError("start must be a pair: a list of gammas and a list of betas") from None
    angles = np.array(checked_angles(gammas, betas, given))
    if angles.ndim != 2 or given > layers:
        raise InputError(f"start must have one set of angles for at most {layers} layers")
    return angles[:, : np.flatnonzero(angles.any(axis=0)).max(initial=-1) + 1]


def _run_stage(
    simulator: Simulator, settings: Settings, ledger: Ledger, rng: np.random.Generator
) -> None:
    depth = simulator.ansatz.layers
    free = np.ones((2, depth), bool)
    free[0, 0] = settings.train_first_gamma
    if settings.schedule == "frozen":
        free[:, :-1] = False
    point = ledger.begin_stage(depth)
    space = make_space(simulator.ansatz, point, free.ravel(), settings.optimizer != "gradient")
    kind = SmoothObjective if settings.optimizer == "gradient" else Objective
    objective = kind(simulator, settings, ledger, rng)
    if settings.objective == "gibbs" and settings.shots is None:
        guesses = space.guesses(min(_COOLING_GUESSES, ledger.left // 10), rng)
        objective.cool(np.vstack([point, guesses]))

    if isinstance(objective, SmoothObjective):
        multistart(objective, space, rng)
    elif settings.optimizer == "evolution":
        evolution(objective, space, rng)
    else:
        _run_scipy(objective, point.copy(), space.free, rng)
    ledger.end_stage(objective.temperature if settings.objective == "gibbs" else None)


def _run_scipy(
    objective: Objective, point: np.ndarray, free: np.ndarray, rng: np.random.Generator
) -> None:
    ledger = objective.ledger

    def function(angles: np.ndarray) -> float:
        point[free] = angles
        value = objective.value(point)
        ledger.offer(point, value)
        return value

    optimizer = _FROM_SCIPY[str(objective.settings.optimizer)]
    point[free], value = optimizer(function, point[free], ledger.left, rng)
    ledger.replace(point, value)
