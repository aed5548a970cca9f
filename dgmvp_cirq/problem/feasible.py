"""The feasible set: every way to share `total` lots among `n` assets, in lexicographic order."""

from math import comb

import numpy as np
from numba import njit

from dgmvp_cirq.errors import InputError

MAX_ENUMERATED = 20_000_000
MAX_TABLE_BYTES = 2**31


def count_portfolios(n: int, total: int) -> int:
    return comb(total + n - 1, n - 1)


def describe_count(count: int) -> str:
    """A count for a message; it may be too large for a float."""
    if count < 10**15:
        return f"{count:,}"
    return f"about 10^{int((count.bit_length() - 1) * np.log10(2))}"


def require_enumerable(n: int, total: int) -> int:
    """The number of portfolios, unless it is too large to visit each."""
    count = count_portfolios(n, total)
    if count > MAX_ENUMERATED:
        raise InputError(
            f"{n} assets and {total} lots give {describe_count(count)} portfolios, past the limit "
            f"of {MAX_ENUMERATED:,}; use fewer assets or bits"
        )
    return count


def enumerate_portfolios(n: int, total: int) -> np.ndarray:
    """All portfolios as rows of lots, in the smallest signed integer type that holds `total`."""
    count = require_enumerable(n, total)
    dtype = np.min_scalar_type(-total - 1)
    if count * n * dtype.itemsize > MAX_TABLE_BYTES:
        raise InputError(
            f"a table of {count:,} portfolios of {n} assets is past the limit of "
            f"{MAX_TABLE_BYTES >> 30} GiB; use fewer assets or bits"
        )
    table = np.empty((count, n), dtype)
    _fill_portfolios(table, total)
    return table


def enumerate_costs(covariance: np.ndarray, total: int) -> np.ndarray:
    """The variance of every portfolio, without holding the portfolios."""
    costs = np.empty(require_enumerable(len(covariance), total))
    _fill_costs(costs, covariance / total**2, total)
    return costs


def completions(n: int, total: int) -> np.ndarray:
    """`table[m, r]` is the number of ways to share r lots among m assets."""
    require_enumerable(n, total)
    table = np.zeros((n + 1, total + 1), np.int64)
    table[0, 0] = 1
    for assets in range(1, n + 1):
        table[assets] = np.cumsum(table[assets - 1])
    return table


def rank(lots: np.ndarray, total: int) -> np.ndarray:
    """The place of each feasible portfolio (last axis) in the enumeration."""
    n = lots.shape[-1]
    table = completions(n, total)
    after = total - np.cumsum(lots, axis=-1, dtype=np.int64)
    assets_left = np.arange(n, 0, -1)
    return (table[assets_left, after + lots] - table[assets_left, after]).sum(axis=-1)


def unrank(index: np.ndarray, n: int, total: int) -> np.ndarray:
    """The portfolios at the given places of the enumeration."""
    table = completions(n, total)
    index = np.array(index, np.int64)
    left = np.full(index.shape, total)
    lots = np.empty((*index.shape, n), np.int64)
    for asset in range(n):
        ways = table[n - asset]
        from_end = ways[left] - index
        after = np.searchsorted(ways, from_end)
        lots[..., asset] = left - after
        index = ways[after] - from_end
        left = after
    return lots


@njit(cache=True)
def _advance(lots: np.ndarray) -> None:
    """Step to the next portfolio; the last one stays as it is."""
    last = len(lots) - 1
    source = last
    while source > 0 and lots[source] == 0:
        source -= 1
    if source > 0:
        rest = lots[source] - 1
        lots[source] = 0
        lots[source - 1] += 1
        lots[last] = rest


@njit(cache=True)
def _fill_portfolios(table: np.ndarray, total: int) -> None:
    lots = np.zeros(table.shape[1], np.int64)
    lots[-1] = total
    for row in range(len(table)):
        for asset in range(len(lots)):
            table[row, asset] = lots[asset]
        _advance(lots)


@njit(cache=True)
def _fill_costs(costs: np.ndarray, per_lot: np.ndarray, total: int) -> None:
    lots = np.zeros(len(per_lot), np.int64)
    held = np.zeros(len(per_lot), np.int64)
    lots[-1] = total
    for row in range(len(costs)):
        count = 0
        for asset in range(len(lots)):
            if lots[asset]:
                held[count] = asset
                count += 1
        cost = 0.0
        for i in range(count):
            for j in range(count):
                cost += per_lot[held[i], held[j]] * (lots[held[i]] * lots[held[j]])
        costs[row] = cost
        _advance(lots)
