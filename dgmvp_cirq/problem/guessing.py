"""Uniform draws from a feasible set that is too large to list."""

import numpy as np

from dgmvp_cirq.problem.feasible import FeasibleSet

_MOST_SPARE_LOTS = 1000


def uniform_draws(feasible: FeasibleSet, count: int, rng: np.random.Generator) -> np.ndarray | None:
    """Rows of lots; None past 1,000 lots to share."""
    spare = feasible.spare
    if spare > _MOST_SPARE_LOTS:
        return None
    # For the assets after each one: the ways to share so many lots, up to a common factor.
    after, ways = [], np.eye(1, spare + 1)[0]
    for room in feasible.room[::-1]:
        after.append(ways)
        ways = np.convolve(ways, np.ones(room + 1))[: spare + 1]
        ways /= ways.max()
    lots, left = np.tile(feasible.base.astype(np.int32), (count, 1)), np.full(count, spare)
    for asset, room, ways in zip(feasible.free, feasible.room, after[::-1], strict=True):
        rest = left[:, None] - np.arange(room + 1)
        below = np.where(rest >= 0, ways[rest.clip(min=0)], 0).cumsum(axis=1)
        taken = (below <= rng.random((count, 1)) * below[:, -1:]).sum(axis=1)
        lots[:, asset] += taken
        left -= taken
    return lots
