"""The portfolio that the circuit starts from."""

from collections.abc import Sequence

import numpy as np

from dgmvp_cirq.errors import InputError, whole_number
from dgmvp_cirq.names import check_initial
from dgmvp_cirq.problem import Problem


def initial_lots(problem: Problem, initial: str | Sequence[int], seed: int) -> tuple[int, ...]:
    """Lots for a name in `INITIAL_STATES`, `max-bias:ASSET`, or lots as numbers or `7,0,0`.

    The named states share out the lots that the minimum weights leave.
    """
    n, least = problem.num_assets, problem.min_lots
    total = problem.total_lots - int(least.sum())
    if not isinstance(initial, str):
        return problem.portfolio(initial).lots
    check_initial(initial)
    name, colon, asset = initial.partition(":")
    if name == "max-bias":
        places = {name.casefold(): t for t, name in enumerate(problem.assets)}
        places |= {name: t for t, name in enumerate(problem.assets)}
        chosen = places.get(asset, places.get(asset.casefold())) if colon else 0
        if chosen is None:
            raise InputError(f"max-bias asset {asset!r} is not among {', '.join(problem.assets)}")
        return tuple((least + total * (np.arange(n) == chosen)).tolist())
    if initial == "warm-start":
        return problem.warm_start().lots
    if initial == "equal":
        return tuple((least + total // n + (np.arange(n) < total % n)).tolist())
    if initial == "random":
        # Dividers among the lots: each choice of their places is one portfolio.
        rng = np.random.default_rng(whole_number("seed", seed, 0))
        dividers = np.sort(rng.choice(total + n - 1, n - 1, replace=False))
        return tuple((least + np.diff(dividers, prepend=-1, append=total + n - 1) - 1).tolist())
    return problem.portfolio([int(part) for part in initial.split(",")]).lots
