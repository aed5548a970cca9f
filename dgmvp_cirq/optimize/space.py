"""Where the searches look: which angles are free, their natural sizes, and good guesses."""

from dataclasses import dataclass

import numpy as np

from dgmvp_cirq.ansatz import BaseAnsatz
from dgmvp_cirq.ansatz.steps import PhaseStep

# At multiples of π/2 every mixer gate is a signed permutation, and at odd multiples of π/4 the
# doubled exchanges are. Near those a state stays on few portfolios, which is where trained βs lie.
_BETA_ODDS = np.array([4, 1, 1, 1] * 2) / 14
_BETA_SPREAD = 0.16
# In natural steps: how far a guess lies from a start, and from zero if it ignores the start.
_NEAREST, _NEAR, _FAR = 0.5, 8.0, 10 * np.pi


def lot_costs(ansatz: BaseAnsatz) -> tuple[float, float]:
    """The least and the median rise of f/cost_scale when one lot moves away from a minimum.

    This is the curvature of f along a trade between two assets, and needs no portfolio's cost.
    """
    problem = ansatz.problem
    traded = list(ansatz.encoding.registers)
    covariance = problem.covariance[np.ix_(traded, traded)]
    trades = covariance.diagonal()[:, None] + covariance.diagonal() - 2 * covariance
    trades = trades[trades > 1e-9 * problem.cost_size] / ansatz.cost_scale
    rises = (trades if trades.size else np.ones(1)) / problem.total_lots**2
    return float(rises.min()), float(np.median(rises))


@dataclass(frozen=True, eq=False)
class Space:
    """Points are parameter vectors of any family. Where `free` is false they equal `start`.

    Attributes:
        start: The angles that the stage begins with.
        free: Which angles the stage may change.
        sizes: The natural step of each angle.
        layer_of: The layer of each.
        explores: The share of guesses that ignore the start.
    """

    start: np.ndarray
    free: np.ndarray
    sizes: np.ndarray
    layer_of: np.ndarray
    explores: float

    @property
    def steps(self) -> np.ndarray:
        """The natural step of each angle; 0 where it is held."""
        return self.sizes * self.free

    def guesses(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """Fresh points."""
        return np.where(self.free, self._drawn(count, rng), self.start)

    def with_new_layer(self, parents: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Each parent with one layer drawn anew."""
        return np.where(
            self._one_layer(len(parents), rng), self.guesses(len(parents), rng), parents
        )

    def variations(self, parents: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Each parent with a few angles drawn anew."""
        anew = rng.random(parents.shape) < max(0.3, 1 / parents.shape[1])
        return np.where(anew, self.guesses(len(parents), rng), parents)

    def _one_layer(self, count: int, rng: np.random.Generator) -> np.ndarray:
        return self.layer_of == rng.choice(np.unique(self.layer_of[self.free]), (count, 1))

    def _drawn(self, count: int, rng: np.random.Generator) -> np.ndarray:
        shape = count, len(self.start)
        anywhere = rng.uniform(-_FAR, _FAR, shape) * self.sizes
        spreads = np.exp(rng.uniform(np.log(_NEAREST), np.log(_NEAR), (count, 1)))
        nearby = self.start + rng.normal(size=shape) * spreads * self.sizes
        return np.where(rng.random((count, 1)) < self.explores, anywhere, nearby)


@dataclass(frozen=True, eq=False)
class AlternatingSpace(Space):
    """For gammas, then betas, of a circuit that starts on one portfolio.

    A guessed γ is log-uniform in size, and a guessed β turns the gates by about a multiple of π/4.

    Attributes:
        gammas: The least and the largest size of a guessed γ.
        beta_share: The share of β by which a gate turns.
    """

    gammas: tuple[float, float]
    beta_share: float

    @property
    def layers(self) -> int:
        return len(self.start) // 2

    def variations(self, parents: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Each parent with a few angles drawn anew, or a layer dropped and a new one put in."""
        count, layers = len(parents), self.layers
        kind = rng.integers(4, size=(count, 1))
        dropped, added = rng.integers(layers, size=(2, count, 1))
        place = np.arange(layers)
        source = place - (place > added)
        source = np.minimum(source + (source >= dropped), layers - 1)
        source = np.where((kind == 0) & self.free[layers], source, place)
        kept = np.take_along_axis(parents, np.hstack([source, source + layers]), axis=1)
        new_layer = np.tile(place == added, 2)
        is_gamma = np.arange(2 * layers) < layers
        chance = rng.random(parents.shape)
        anew = np.select(
            [kind == 0, kind == 1, kind == 2],
            [
                new_layer,
                new_layer | self._one_layer(count, rng),
                (is_gamma | new_layer) & (chance < 0.5),
            ],
            (is_gamma & new_layer) | (chance < 0.3),
        )
        # A γ_1 that moves to a later layer has never been trained.
        anew[:, :layers] |= source == 0
        return np.where(self.free, np.where(anew, self._drawn(count, rng), kept), self.start)

    def _drawn(self, count: int, rng: np.random.Generator) -> np.ndarray:
        shape = count, self.layers
        low, high = np.log(self.gammas)
        sizes = np.exp(rng.uniform(low, high, shape))
        quarters = rng.choice(len(_BETA_ODDS), shape, p=_BETA_ODDS)
        betas = quarters * np.pi / 4 + rng.normal(0, _BETA_SPREAD, shape)
        return np.hstack([sizes * rng.choice([-1, 1], shape), betas / self.beta_share])


def idle_parameters(ansatz: BaseAnsatz) -> set[str | None]:
    """Those that only turn a global phase, because they act before anything has moved."""
    steps = list(ansatz.with_layers(min(ansatz.layers, 2)).steps())
    moved = next((k for k, step in enumerate(steps) if not isinstance(step, PhaseStep)), len(steps))
    return {step.parameter for step in steps[:moved]} - {step.parameter for step in steps[moved:]}


def make_space(ansatz: BaseAnsatz, start: np.ndarray, free: np.ndarray, from_shots: bool) -> Space:
    listed = ansatz.parameter_list()
    layer_of = np.array([parameter.layer for parameter in listed])
    if not (ansatz.has_gammas_and_betas and "gamma_1" in idle_parameters(ansatz)):
        # Preset angles are worth refining; an earlier stage's may lie in a poor basin.
        refines = ansatz.preset() is not None and not ansatz.has_rough_presets
        explores = 0.0 if refines else 0.5 if start.any() else 1.0
        return Space(start, free, np.array([entry.step for entry in listed]), layer_of, explores)
    shares = {step.parameter: abs(step.angle) or 1.0 for step in ansatz.with_layers(1).steps()}
    # Neighbouring portfolios differ in phase once γ is about 1/(a lot's cost), far beyond 2π.
    # Larger γ gives higher but narrower peaks, which only exact values can climb.
    per_lot = 1 / lot_costs(ansatz)[1] / shares["gamma_1"]
    total, beta_share = max(ansatz.encoding.spare_lots, 1), shares.get("beta_1", 1.0)
    least, most = (
        (per_lot * 0.3 / total, per_lot * 0.5) if from_shots else (per_lot / total, per_lot * 10)
    )
    sizes = np.repeat([least, 0.1 / beta_share], ansatz.layers)
    return AlternatingSpace(start, free, sizes, layer_of, 1.0, (least, most), beta_share)
