"""The rounding circuit's chance of the optimum, beside ways to it that need no quantum computer."""

from dataclasses import replace

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import logit, logsumexp

from dgmvp_cirq.ansatz import RoundingAnsatz
from dgmvp_cirq.simulate import Simulator
from dgmvp_cirq.solving.classical import optima_in_reach
from dgmvp_cirq.solving.records import Controls
from dgmvp_cirq.solving.result import Result, has_preset_angles

# At this sharpness random rounding is plain rounding, but for fractions within about 0.001.
MAX_SHARPNESS = 1000.0
_CLEARLY_WORSE = 0.9


def with_controls(result: Result, ideal: Simulator) -> Result:
    ansatz = ideal.ansatz
    if not isinstance(ansatz, RoundingAnsatz):
        return result
    optimal = optima_in_reach(result, ansatz)
    if not optimal.any():
        return replace(result, controls=Controls(0.0, 0.0, 0.0))
    chance, sharpness = RandomRounding(ansatz, optimal).at_its_best()
    start = min(float(ideal.with_layers(0).probabilities([])[optimal].sum()), 1.0)
    return replace(result, controls=Controls(float(optimal.mean()), chance, start, sharpness))


def with_training_advice(result: Result) -> Result:
    """Preset angles suit the median problem, and on some they undo the start's work."""
    metrics, start = result.ideal_metrics or result.metrics, result.controls
    if not (metrics and start and start.no_layers and has_preset_angles(result)):
        return result
    if metrics.p_global_min > _CLEARLY_WORSE * start.no_layers:
        return result
    advice = "on this problem the preset angles do worse than no layers; --train fits them to it"
    return replace(result, notes=(*result.notes, advice))


class RandomRounding:
    """Rounds up the assets y with weight Π (φ/(1 − φ))^(κy), given that they fill the budget.

    `optimal` marks the optima among `ansatz.encoding.reachable.portfolios()`.
    """

    def __init__(self, ansatz: RoundingAnsatz, optimal: np.ndarray) -> None:
        encoding = ansatz.encoding
        self._odds, self._ups = logit(ansatz.design.fractions), encoding.spare_lots
        states = encoding.basis_states()[optimal]
        self._optima = sum(odds * (states >> j & 1) for j, odds in enumerate(self._odds))

    def chance(self, sharpness: float) -> float:
        """That of drawing an optimum at κ = `sharpness`."""
        return min(float(np.exp(self._log_chance(sharpness))), 1.0)

    def at_its_best(self) -> tuple[float, float]:
        """The highest chance and its κ. For one optimum the logarithm is concave in κ."""
        found = minimize_scalar(
            lambda x: -self._log_chance(np.expm1(x)), bounds=(0, np.log1p(MAX_SHARPNESS))
        )
        sharpness = max((0.0, float(np.expm1(found.x)), MAX_SHARPNESS), key=self.chance)
        return self.chance(sharpness), sharpness

    def _log_chance(self, sharpness: float) -> float:
        ways = np.append(0.0, np.full(self._ups, -np.inf))  # By the number rounded up so far.
        for odds in sharpness * self._odds:
            ways[1:] = np.logaddexp(ways[1:], ways[:-1] + odds)
        return float(logsumexp(sharpness * self._optima) - ways[-1])
