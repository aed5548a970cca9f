"""Checking a covariance matrix and naming its assets. Only NumPy is imported here."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from dgmvp_cirq.errors import InputError

MAX_ASSETS = 5_000
# Both are in units of correlation, so that a quiet asset is checked as strictly as a wild one.
# They forgive the rounding of single precision and no more.
_ASYMMETRY = 1e-6
_NEGATIVITY = 1e-6
# Products and sums of entries in this range neither overflow nor vanish.
_LARGEST, _SMALLEST = 1e100, 1e-100


def labelled_covariance(
    covariance: Any, assets: Sequence[str] | None = None
) -> tuple[tuple[str, ...], np.ndarray]:
    """Asset names and a fresh, exactly symmetric float64 copy of the matrix.

    A DataFrame's columns name the assets, and its rows may be in another order.
    """
    if hasattr(covariance, "covariance"):  # What `read_market` returns.
        covariance = covariance.covariance
    matrix = _square_matrix(covariance)
    names = _frame_names(covariance)
    if names is not None:
        matrix = matrix[_row_order(covariance, names)]
    if assets is not None:
        given = _checked_names(assets, len(matrix))
        if names is not None and names != given:
            raise InputError(
                "the matrix already has labels, and `assets` differs from them; select with "
                "covariance.loc[assets, assets], or rename by passing covariance.to_numpy()"
            )
        names = given
    names = names or default_names(len(matrix))
    check_entries(matrix, names)
    matrix = (matrix + matrix.T) / 2
    _check_semidefinite(matrix, names)
    return names, matrix


def default_names(count: int) -> tuple[str, ...]:
    return tuple(f"A{number}" for number in range(1, count + 1))


def require_few_enough(count: int) -> None:
    if count > MAX_ASSETS:
        remedy = "choose some with `assets`"
        raise InputError(f"{count:,} assets are past the limit of {MAX_ASSETS:,}; {remedy}")


def check_entries(matrix: np.ndarray, names: Sequence[str]) -> None:
    """Refuse entries that are not finite, not symmetric, or a negative variance."""

    def entry(i: int, j: int) -> str:
        return f"({names[i]}, {names[j]}) is {matrix[i, j]:.8g}"

    if not np.isfinite(matrix).all():
        i, j = np.argwhere(~np.isfinite(matrix))[0]
        remedy = "fill it in or leave that asset out"
        raise InputError(f"the covariance matrix must be finite, but entry {entry(i, j)}; {remedy}")
    largest = np.abs(matrix).max()
    if largest > _LARGEST or 0 < largest < _SMALLEST:
        raise InputError(
            f"the covariance matrix's largest entry, {largest:.3g}, is outside {_SMALLEST:g} to "
            f"{_LARGEST:g}; rescale the matrix, which changes no portfolio"
        )
    if (lowest := matrix.diagonal().min()) < 0:
        i = int(np.argmax(matrix.diagonal() == lowest))
        cause = f"the covariance matrix is not positive semi-definite: the variance {entry(i, i)}"
        raise InputError(f"{cause}; correct it or leave that asset out")
    excess = np.abs(matrix - matrix.T) - _ASYMMETRY * _scales(matrix)
    if excess.max() > 0:
        i, j = divmod(int(np.argmax(excess)), len(matrix))
        cause = f"the covariance matrix is not symmetric: {entry(i, j)} but {entry(j, i)}"
        raise InputError(f"{cause}; correct it, or give the prices or returns it came from")


def _check_semidefinite(matrix: np.ndarray, names: Sequence[str]) -> None:
    if not matrix.any():
        return
    correlation = matrix / _scales(matrix) if matrix.diagonal().any() else np.sign(matrix)
    try:
        np.linalg.cholesky(correlation + _NEGATIVITY * len(matrix) ** 0.5 * np.eye(len(matrix)))
    except np.linalg.LinAlgError:
        direction = np.linalg.eigh(correlation)[1][:, 0]
        involved = ", ".join(names[i] for i in sorted(np.argsort(-np.abs(direction))[:3]))
        raise InputError(
            "the covariance matrix is not positive semi-definite: its lowest eigenvalue is "
            f"{np.linalg.eigvalsh(matrix)[0]:.3g}, mostly from {involved}, so some mix of assets "
            "has a negative variance; save it with more digits, or compute all of it from the "
            "same dates, or give the prices or returns it came from"
        ) from None


def _scales(matrix: np.ndarray) -> np.ndarray:
    """σ_i·σ_j, with a floor for assets whose variance is zero up to rounding."""
    deviations = np.sqrt(np.maximum(matrix.diagonal(), 1e-18 * matrix.diagonal().max()))
    return np.outer(deviations, deviations)


def _square_matrix(covariance: Any) -> np.ndarray:
    remedy = "to start from prices, returns or a file, use read_market(...).covariance"
    try:
        array = np.ma.filled(covariance, np.nan) if np.ma.is_masked(covariance) else covariance
        array = np.asarray(array)
        if array.ndim == 2 and array.shape[0] == array.shape[1] > 0:
            require_few_enough(len(array))
            if array.dtype.kind not in "iufO":
                raise TypeError
            return np.array(array, dtype=float, order="C")
    except InputError:
        raise
    except (TypeError, ValueError, OverflowError):
        cause = "a covariance matrix must be a square table of real numbers"
        raise InputError(f"{cause}; {remedy}") from None
    found = f"of shape {array.shape}" if array.ndim else f"a {type(covariance).__name__}"
    raise InputError(f"a covariance matrix must be square, not {found}; {remedy}")


def _frame_names(covariance: Any) -> tuple[str, ...] | None:
    if not (hasattr(covariance, "columns") and hasattr(covariance, "index")):
        return None
    named = [axis for axis in (covariance.columns, covariance.index) if not _is_unlabelled(axis)]
    return _checked_names(named[0], len(named[0])) if named else None


def _row_order(frame: Any, names: tuple[str, ...]) -> list[int]:
    if _is_unlabelled(frame.index):
        return list(range(len(names)))
    rows = {_name(label): place for place, label in enumerate(frame.index)}
    for name in names:
        if name not in rows:
            raise InputError(
                f"a covariance matrix has the same labels on rows and columns, but no row is "
                f"named {name!r}; to start from prices or returns, use read_market(...).covariance"
            )
    return [rows[name] for name in names]


def _is_unlabelled(labels: Any) -> bool:
    return list(labels) == list(range(len(labels)))


def _name(label: Any) -> str:
    return " ".join(map(str, label)) if isinstance(label, tuple) else str(label)


def _checked_names(labels: Any, count: int) -> tuple[str, ...]:
    if isinstance(labels, str) or not hasattr(labels, "__len__") or len(labels) != count:
        raise InputError(f"expected a list of {count} asset names, one for each row of the matrix")
    names = tuple(map(_name, labels))
    name, times = Counter(names).most_common(1)[0]
    if times > 1:
        raise InputError(f"the asset name {name!r} appears {times} times; names must differ")
    for bad in (name for name in names if not (name.strip() and name.isprintable())):
        raise InputError(f"the asset name {bad!r} is blank or holds a control character; rename it")
    return names
