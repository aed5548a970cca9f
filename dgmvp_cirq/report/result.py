"""What `solve` found, as an object and as result.json."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dgmvp_cirq.ansatz import Ansatz
from dgmvp_cirq.errors import InputError, whole_number
from dgmvp_cirq.files import read_json, write_atomically
from dgmvp_cirq.problem import Metrics, Portfolio, Problem
from dgmvp_cirq.report.result_reading import from_json

if TYPE_CHECKING:
    from transpile import CompiledCircuit

FORMAT = 1


@dataclass(frozen=True)
class Continuous:
    """The long-only optimum when lots may be split."""

    weights: tuple[float, ...]
    variance: float


@dataclass(frozen=True)
class Classical:
    """Branch-and-bound's answer, whether it was proven, and what it took."""

    lots: tuple[int, ...]
    weights: tuple[float, ...]
    variance: float
    proven: bool
    gap: float
    seconds: float
    nodes: int


@dataclass(frozen=True)
class Outcome:
    """A feasible portfolio and its probability, which is not renormalised after post-selection."""

    lots: tuple[int, ...]
    variance: float
    probability: float


@dataclass(frozen=True)
class Distribution:
    """P(α ≤ a) at each a of `alpha`, for the circuit's kept shots and for uniform guessing."""

    alpha: tuple[float, ...]
    circuit: tuple[float, ...]
    uniform: tuple[float, ...]


@dataclass(frozen=True)
class History:
    """Convergence: at each count of evaluations, the depth in training and its best objective.

    The objective is in units of the cost scale.
    """

    evaluations: tuple[int, ...]
    layers: tuple[int, ...]
    objective: tuple[float, ...]


@dataclass(frozen=True)
class TrainingRecord:
    """How the angles were found, and the evaluations and shots that were spent on it."""

    settings: dict[str, Any]
    backend: str
    noisy: bool
    evaluations: int
    gradients: int
    shots: int
    kept_shots: int
    seconds: float
    history: History


@dataclass(frozen=True)
class FinalRun:
    """The trained circuit's last run: `best` is the best of its `shots`, seen `best_count` times.

    If `exact`, the metrics come from the whole distribution; otherwise from those shots.
    """

    backend: str
    shots: int
    kept_shots: int
    best_count: int
    exact: bool
    noise: dict[str, Any] | None
    standard_errors: dict[str, float] | None
    postselect: bool = True


@dataclass(frozen=True)
class Compilation:
    """The target and layouts. `agreement` is 1 − the total variation distance between the compiled
    circuit on qsim and the optimised state, or None if that was too large to run.

    `device_file` holds a device of the user's own, which its name could not bring back.
    """

    device: str
    gateset: str
    equivalence: str
    minimize: str
    initial_layout: tuple[int, ...]
    final_layout: tuple[int, ...]
    agreement: float | None
    device_file: dict[str, Any] | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """The problem, the trained angles and all that was measured; the fields of result.json.

    `best` and `metrics` are None if no final shot kept the budget. What comes from the final run
    is None or empty if the solve was `interrupted`. `compiled` is the circuit with its angles
    bound; it is not saved, so a loaded result has None there.
    """

    format: int = FORMAT
    assets: tuple[str, ...]
    bits: int
    reach: int
    initial_lots: tuple[int, ...]
    cost_scale: float
    gammas: tuple[float, ...]
    betas: tuple[float, ...]
    interrupted: bool = False
    best: Portfolio | None = None
    exact: Portfolio | None = None
    warm_start: Portfolio | None = None
    continuous: Continuous | None = None
    classical: Classical | None = None
    metrics: Metrics | None = None
    ideal_metrics: Metrics | None = None
    p_postselect: float | None = None
    p_uniform: float | None = None
    shots_for_99: int | None = None
    resources: dict[str, Any] | None = None
    compilation: Compilation | None = None
    final_run: FinalRun | None = None
    outcomes: tuple[Outcome, ...] = ()
    distribution: Distribution | None = None
    training: TrainingRecord | None = None
    notes: tuple[str, ...] = ()
    data: dict[str, Any] | None = None
    covariance: tuple[tuple[float, ...], ...]
    command: str | None = None
    seed: int = 0
    versions: dict[str, str] = field(default_factory=dict)
    compiled: "CompiledCircuit | None" = field(default=None, compare=False)

    @property
    def layers(self) -> int:
        return len(self.gammas)

    def problem(self) -> Problem:
        return Problem(self.covariance, self.bits, self.assets)

    def ansatz(self) -> Ansatz:
        """The ansatz that `gammas` and `betas` belong to."""
        return Ansatz(self.problem(), self.layers, self.initial_lots, self.reach, self.cost_scale)

    def to_dict(self) -> dict[str, Any]:
        """The content of result.json."""
        content = {name: value for name, value in vars(self).items() if name != "compiled"}
        return json.loads(json.dumps(content, default=asdict, allow_nan=False))

    def save(self, path: str | Path) -> None:
        write_atomically(path, json.dumps(self.to_dict(), indent=2) + "\n")

    @classmethod
    def load(cls, path: str | Path) -> "Result":
        """Read a result.json, or the one in a folder that `solve --out` wrote."""
        file = Path(path) / "result.json" if Path(path).is_dir() else Path(path)
        content = read_json(file)
        if not isinstance(content, dict) or not {"format", "gammas"} <= content.keys():
            raise InputError(f"{file} is not a result; `dgmvp solve --out DIR` writes one")
        number = content["format"]
        if type(number) in (int, float) and number > FORMAT:
            raise InputError(
                f"{file} has format {number}, and this version reads up to {FORMAT}; "
                "upgrade dgmvp-cirq"
            )
        try:
            if number != FORMAT:
                raise InputError(f"format must be {FORMAT}, not {number!r}")
            result = from_json(cls, content, leave_out="compiled")
            result._check()
        except InputError as error:
            raise InputError(f"{file} is not a usable result: {error}") from None
        return result

    def _check(self) -> None:
        """What the types of the fields leave unchecked."""
        self.ansatz().parameters(self.gammas, self.betas)
        whole_number("seed", self.seed, 0)
        for name in ("best", "exact", "warm_start", "continuous", "classical"):
            answer = getattr(self, name)
            parts = (getattr(answer, part, self.assets) for part in ("lots", "weights"))
            if any(len(part) != len(self.assets) for part in parts):
                raise InputError(f"{name} must have one entry for each asset")
        try:
            self.to_dict()
        except ValueError:
            raise InputError("it holds a number that is not finite") from None

    def __repr__(self) -> str:
        found = f"best {list(self.best.lots)}" if self.best else "no portfolio sampled"
        chance = f", P_gm {self.metrics.p_global_min:.3g}" if self.metrics else ""
        size = f"{len(self.assets)} assets, {self.bits} bits, {self.layers} layers"
        return f"<Result: {size}, {found}{chance}>"

    def _repr_html_(self) -> str:
        from dgmvp_cirq.report.pages import result_html

        return result_html(self)
