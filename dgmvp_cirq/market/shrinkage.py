"""Drawing a covariance toward a multiple of the identity, as scikit-learn does."""

from contextlib import suppress
from typing import Any

import numpy as np

from dgmvp_cirq.errors import InputError
from dgmvp_cirq.market.cells.words import plain
from dgmvp_cirq.market.context import quoted


def checked_shrinkage(given: Any) -> str | float | None:
    """None, "ledoit-wolf" or a share, which may come as text."""
    if given is None:
        return None
    text = str(given).strip()
    if plain(text) == "ledoitwolf":
        return "ledoit-wolf"
    with suppress(ValueError):
        share = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
        if 0 <= share <= 1:
            return share
    raise InputError(f"`shrinkage` must be ledoit-wolf or from 0 to 1, not {quoted(given)}")


def shrunk(
    matrix: np.ndarray, samples: np.ndarray | None, shrinkage: str | float | None
) -> tuple[np.ndarray, float | None]:
    """The new matrix and the share used. `samples` has a row for each asset."""
    if shrinkage is None:
        return matrix, None
    if isinstance(shrinkage, str):
        if samples is None:
            raise InputError(
                "`shrinkage=ledoit-wolf` needs the prices or returns behind the covariance; "
                "give those, or a share such as `shrinkage=0.2`"
            )
        matrix = matrix * (1 - 1 / samples.shape[1])
        shrinkage = _ledoit_wolf_share(matrix, samples)
    target = matrix.diagonal().mean() * np.eye(len(matrix))
    return (1 - shrinkage) * matrix + shrinkage * target, shrinkage


def _ledoit_wolf_share(matrix: np.ndarray, samples: np.ndarray) -> float:
    """The estimate's squared error over its squared distance from the target.

    Ledoit and Wolf, Journal of Multivariate Analysis 88 (2004).
    """
    unit = matrix.diagonal().mean() or 1.0
    lengths = ((samples - samples.mean(axis=1, keepdims=True)) ** 2).sum(axis=0) / unit
    error = ((lengths**2).mean() - ((matrix / unit) ** 2).sum()) / samples.shape[1]
    distance = ((matrix / unit - np.eye(len(matrix))) ** 2).sum()
    return float(np.clip(error / distance, 0, 1)) if distance else 0.0
