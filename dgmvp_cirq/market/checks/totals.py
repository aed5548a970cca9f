"""Reading a total return in place of the raw price beside it."""

import numpy as np
import pandas as pd

from dgmvp_cirq.market.cells.words import role_of
from dgmvp_cirq.market.context import Context, quoted
from dgmvp_cirq.market.tables.shape import Series


def settle_fields(chosen: list[Series], context: Context) -> None:
    """Take every asset's returns for its price, if all have them and they are the better."""
    if not context.needs_prices and (reason := _why_returns(chosen)):
        for one in chosen:
            one.column = one.column.returns or one.column
            one.column.reason = reason
    for column in (one.column for one in chosen if one.column.reason):
        context.decide(f"read {quoted(column.field)}: {column.reason}", column.origin.label)


def _why_returns(chosen: list[Series]) -> str:
    """They must follow the price, unlike a cumulative return; and be total, or span a split."""
    pairs, roles = [], set()
    for one in chosen:
        if (returns := one.column.returns) is None:
            return ""
        rows = one.rows[np.argsort(one.dates.local[one.rows])] if one.dates else one.rows
        price, given = one.column.numbers.values[rows], returns.numbers.values[rows]
        pairs.append([price[1:] / price[:-1] - 1, given[1:], given[1:] / given[:-1] - 1])
        roles.add(role_of(returns.field))
    moves, given, as_index = (pd.Series(row) for row in np.hstack(pairs))
    for gaps in (given - moves, given / 100 - moves, as_index - moves):
        if not (gaps - gaps.median()).abs().median() > 0.1 * moves[moves != 0].abs().median():
            if roles == {"total"} and given.count():
                return "a total return, which counts the splits and dividends that the price omits"
            return "the price jumps where the return does not" if gaps.abs().max() > 0.15 else ""
    return ""
