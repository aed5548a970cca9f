"""The classical way to round by chance, as a control for the rounding circuit."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import logit, logsumexp

# At this sharpness random rounding is plain rounding, but for fractions within about 0.001.
MAX_SHARPNESS = 1000.0


class RandomRounding:
    """Rounds up the assets y with weight Π (φ/(1 − φ))^(κy), given that they fill the budget.

    `fractions` are the φ, and `optima` the bits of each optimal rounding, in rows.
    """

    def __init__(self, fractions: Sequence[float], optima: np.ndarray) -> None:
        self._odds, self._ups = logit(fractions), int(optima[0].sum())
        self._optima = sum(odds * bits for odds, bits in zip(self._odds, optima.T, strict=True))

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
