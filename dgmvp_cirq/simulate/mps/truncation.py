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
        is_noisy: Whether the run was of noisy shots.
    """

    bond: int
    discarded: float
    setting: str
    max_bond: int
    cutoff: float
    is_noisy: bool = False

    def error(self, chance: float) -> float:
        """How far truncation may have moved a chance, judged by the discarded weight alone.

        For an ideal run it is the most that a chance moves if the state turns by the angle that
        it lost, and `MpsSimulator.chance_error` is far closer. Over many trajectories those turns
        cancel, and what is left is less than the weight itself.

        Args:
            chance: As computed, or as a share of the shots.

        Returns:
            An absolute error.
        """
        angle, turn = (math.asin(math.sqrt(min(max(p, 0), 1))) for p in (chance, self.discarded))
        least, most = max(angle - turn, 0), min(angle + turn, math.pi / 2)
        bound = max(math.sin(most) ** 2 - chance, chance - math.sin(least) ** 2, 0.0)
        return min(bound, self.discarded * (1 + 2 * math.sqrt(chance))) if self.is_noisy else bound

    def error_beside(self, chance: float, coarser: float) -> float:
        """The same, given the chance from a coarser run. `benchmarks/mps.py errors` checks it."""
        # The runs can agree by luck, or drop the same part. So the lost weight counts too, as
        # does one split's loss at its most harmful.
        spread = self.discarded * (1 + 4 * math.sqrt(chance))
        single = 1.5 * math.sqrt(chance * min(self.discarded, self.cutoff))
        return float(min(self.error(chance), abs(chance - coarser) + spread + single))


def weight_lost(lost: np.ndarray) -> np.ndarray:
    """The kernel's two sums of −ln(weight kept), as weights lost to the cutoff and to the bond."""
    whole = lost.sum()
    return lost * (-math.expm1(-whole) / whole if whole else 0.0)


def truncation_of(
    bond: int, weights: np.ndarray, max_bond: int, cutoff: float, is_noisy: bool = False
) -> Truncation:
    setting = "max_bond" if weights[1] > weights[0] else "cutoff"
    return Truncation(int(bond), float(weights.sum()), setting, max_bond, cutoff, is_noisy)
