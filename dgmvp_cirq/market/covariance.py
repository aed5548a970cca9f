"""Checking a covariance matrix and naming its assets."""

from collections.abc import Sequence
from typing import Any

import numpy as np


def labelled_covariance(
    covariance: Any, assets: Sequence[str] | None = None
) -> tuple[tuple[str, ...], np.ndarray]:
    """Asset names and a fresh, exactly symmetric float64 copy of the matrix."""
    matrix = np.array(covariance, dtype=float)
    names = assets or getattr(covariance, "columns", [f"A{i + 1}" for i in range(len(matrix))])
    return tuple(map(str, names)), (matrix + matrix.T) / 2
