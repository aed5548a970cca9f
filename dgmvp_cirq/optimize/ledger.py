"""The account of a training run: what was spent, and the best angles so far."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from dgmvp_cirq.optimize.settings import Settings

Progress = Callable[[int, int], None]
_PROGRESS_STEPS = 500


@dataclass(frozen=True)
class Stage:
    """The angles after one stage, their objective, and all that was spent up to then.

    `temperature` is the one that a `gibbs` value was taken at.
    """

    gammas: tuple[float, ...]
    betas: tuple[float, ...]
    value: float
    temperature: float | None
    evaluations: int
    shots: int


@dataclass(frozen=True)
class Training:
    """What `train` returns.

    Attributes:
        gammas: The cost angles at full depth.
        betas: The mixer angles. Layers that an interrupted run had not reached are zero.
        settings: The settings with every choice made.
        stages: One for each finished stage: each depth of a layerwise schedule.
        evaluations: Estimates of the objective, each gradient counted as 3.
        gradients: Adjoint gradients.
        shots: All shots taken.
        kept_shots: Those that kept the budget.
        history: (evaluations, layers, objective) whenever the best angles changed. The objective
            is in units of the cost scale, and from shots it is an estimate.
    """

    gammas: tuple[float, ...]
    betas: tuple[float, ...]
    settings: Settings
    stages: tuple[Stage, ...]
    evaluations: int
    gradients: int
    shots: int
    kept_shots: int
    history: tuple[tuple[int, int, float], ...]


class Ledger:
    """Counts what optimisers spend and holds their best point, laid out as gammas then betas."""

    def __init__(
        self, point: np.ndarray, budget: int, stages: int, progress: Progress | None = None
    ) -> None:
        self.evaluations = self.gradients = self.shots = self.kept_shots = 0
        self.point, self.value = point, math.inf
        self._history: list[tuple[int, int, float]] = []
        self._stages: list[Stage] = []
        self._budget, self._total, self._limit = budget, budget * stages, 0
        self._progress = progress
        self._next_report = 0.0 if progress else math.inf

    @property
    def left(self) -> int:
        """The evaluations that this stage may still make."""
        return self._limit - self.evaluations

    def begin_stage(self, layers: int) -> np.ndarray:
        """The best point so far, with layers of zeros added."""
        self.point, self.value = self._padded(layers).ravel(), math.inf
        self._limit = self.evaluations + self._budget
        return self.point

    def spend(self, evaluations: int, best: tuple[np.ndarray, float] | None = None) -> None:
        """A batch's `best` is offered before progress is shown, so Ctrl-C then cannot lose it."""
        self.evaluations += evaluations
        if best:
            self.offer(*best)
        if self.evaluations >= self._next_report:
            self._report((len(self._stages) + 1) * self._budget - self.left)

    def offer(self, point: np.ndarray, value: float) -> None:
        """Keep `point` if it is the best of this stage."""
        if value < self.value:
            self.replace(point, value)

    def replace(self, point: np.ndarray, value: float) -> None:
        """Keep `point` whatever its value: the lowest of many noisy estimates is only lucky."""
        self.point, self.value = point.copy(), float(value)
        self._history.append((self.evaluations, len(point) // 2, self.value))

    def end_stage(self, temperature: float | None) -> None:
        self.replace(self.point, self.value)
        gammas, betas = map(tuple, self.point.reshape(2, -1).tolist())
        spent = self.evaluations, self.shots
        self._stages.append(Stage(gammas, betas, self.value, temperature, *spent))
        self._report(len(self._stages) * self._budget)

    def training(self, settings: Settings, layers: int) -> Training:
        gammas, betas = map(tuple, self._padded(layers).tolist())
        return Training(
            gammas,
            betas,
            settings,
            tuple(self._stages),
            self.evaluations,
            self.gradients,
            self.shots,
            self.kept_shots,
            tuple(self._history),
        )

    def _padded(self, layers: int) -> np.ndarray:
        known = len(self.point) // 2
        return np.pad(self.point.reshape(2, known), ((0, 0), (0, layers - known)))

    def _report(self, done: int) -> None:
        if self._progress:
            self._next_report = self.evaluations + self._total / _PROGRESS_STEPS
            self._progress(done, self._total)
