"""Where the searches look: which angles are free, their natural sizes, and good guesses."""

from dataclasses import dataclass

import numpy as np

from dgmvp_cirq.ansatz import Ansatz

# At multiples of π/2 every mixer gate is a signed permutation, and at odd multiples of π/4 the
# doubled exchanges are. Near those a state stays on few portfolios, which is where trained βs lie.
_BETA_ODDS = np.array([4, 1, 1, 1] * 2) / 14
_BETA_SPREAD = 0.16


def lot_costs(ansatz: Ansatz) -> tuple[float, float]:
    """The least and the median rise of f/cost_scale when one lot moves away from a minimum.

    This is the curvature of f along a trade between two assets, and needs no portfolio's cost.
    """
    problem = ansatz.problem
    variances = problem.covariance.diagonal()
    trades = variances[:, None] + variances - 2 * problem.covariance
    trades = trades[trades > 1e-9 * problem.max_variance] / ansatz.cost_scale
    rises = (trades if trades.size else np.ones(1)) / problem.total_lots**2
    return float(rises.min()), float(np.median(rises))


@dataclass(frozen=True, eq=False)
class Space:
    """Points are rows of gammas, then betas. Where `free` is false they equal `start`.

    Attributes:
        start: The angles that the stage begins with.
        free: Which angles the stage may change.
        gammas: The least and the largest size of a guessed γ.
        gamma_step: A change in γ that matters about as much as 0.1 in β.
    """

    start: np.ndarray
    free: np.ndarray
    gammas: tuple[float, float]
    gamma_step: float

    @property
    def layers(self) -> int:
        return len(self.start) // 2

    @property
    def steps(self) -> np.ndarray:
        """The natural step of each angle; 0 where it is held."""
        return np.repeat([self.gamma_step, 0.1], self.layers) * self.free

    def guesses(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """Fresh points: γ log-uniform in size, β near a multiple of π/4."""
        return np.where(self.free, self._drawn(count, rng), self.start)

    def with_new_layer(self, parents: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Each parent with one layer drawn anew."""
        return np.where(
            self._one_layer(len(parents), rng), self.guesses(len(parents), rng), parents
        )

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

    def _one_layer(self, count: int, rng: np.random.Generator) -> np.ndarray:
        chosen = rng.choice(np.flatnonzero(self.free[self.layers :]), (count, 1))
        return np.tile(np.arange(self.layers) == chosen, 2)

    def _drawn(self, count: int, rng: np.random.Generator) -> np.ndarray:
        shape = count, self.layers
        low, high = np.log(self.gammas)
        sizes = np.exp(rng.uniform(low, high, shape))
        quarters = rng.choice(len(_BETA_ODDS), shape, p=_BETA_ODDS)
        betas = quarters * np.pi / 4 + rng.normal(0, _BETA_SPREAD, shape)
        return np.hstack([sizes * rng.choice([-1, 1], shape), betas])


def make_space(ansatz: Ansatz, start: np.ndarray, free: np.ndarray, from_shots: bool) -> Space:
    """Neighbouring portfolios differ in phase once γ is about 1/(a lot's cost), far beyond 2π.

    Larger γ gives higher but narrower peaks, which only exact values can climb.
    """
    per_lot, total = 1 / lot_costs(ansatz)[1], ansatz.problem.total_lots
    if from_shots:
        return Space(start, free, (per_lot * 0.3 / total, per_lot * 0.5), per_lot * 0.3 / total)
    return Space(start, free, (per_lot / total, per_lot * 10), per_lot / total)
