"""What truncation dropped, and what that can do to a chance."""

import math
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Truncation:
    """How far a run is from exact.

    Attributes:
        bond: The largest bond.
        discarded: The weight lost in all, from 0 to 1; under noise the mean over the shots.
        setting: What lost more of it, and so the one to change: `max_bond` (raise it) or `cutoff`
            (lower it).
        max_bond: The limit on the bond that was in force.
        cutoff: The weight that each split could drop.
    """

    bond: int
    discarded: float
    setting: str
    max_bond: int
    cutoff: float

    def error(self, chance: float) -> float:
        """The most that a chance moves if the state turns by the angle that it lost.

        This is cautious: for an ideal run `MpsSimulator.chance_error` is far closer.

        Args:
            chance: As computed, or as a share of the shots.

        Returns:
            An absolute error.
        """
        angle, turn = (math.asin(math.sqrt(min(max(p, 0), 1))) for p in (chance, self.discarded))
        least, most = max(angle - turn, 0), min(angle + turn, math.pi / 2)
        return max(math.sin(most) ** 2 - chance, chance - math.sin(least) ** 2, 0.0)


def weight_lost(lost: np.ndarray) -> np.ndarray:
    """The kernel's two sums of −ln(weight kept), as weights lost to the cutoff and to the bond."""
    whole = lost.sum()
    return lost * (-math.expm1(-whole) / whole if whole else 0.0)


def truncation_of(bond: int, weights: np.ndarray, max_bond: int, cutoff: float) -> Truncation:
    setting = "max_bond" if weights[1] > weights[0] else "cutoff"
    return Truncation(int(bond), float(weights.sum()), setting, max_bond, cutoff)
