"""From a table of any layout to one series of cells for each asset."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
import pandas as pd

from dgmvp_cirq.errors import InputError
from dgmvp_cirq.market.cells.dates import DAY, Dates
from dgmvp_cirq.market.cells.grid import Column, DataTable, as_text
from dgmvp_cirq.market.cells.numbers import is_number
from dgmvp_cirq.market.cells.words import FIELD_ROLES, PRICE_ROLES, convention_for, role_of
from dgmvp_cirq.market.context import Context, listing, quoted, tidy
from dgmvp_cirq.market.tables.columns import read_dates
from dgmvp_cirq.market.tables.headings import Label, could_be_a_ticker, label_columns, pick_column


@dataclass
class Series:
    """One asset's cells in one file."""

    name: str
    column: Column
    rows: np.ndarray
    dates: Dates | None  # The dates of all the column's rows.
    steps: np.ndarray | None = None
    """In a long table without dates, the count that stands for them."""
    alone: bool = False  # Whether it is its file's only asset.


def shape(table: DataTable, types: list[str], context: Context) -> list[Series]:
    _refuse_overflow(table, types)
    steps, tickers = _counted_steps(table, types)
    dates = read_dates(table, types, context) if steps is None and "number" in types else None
    if dates:  # Exchanges in different zones stamp one day at a few different hours.
        daily = len(pd.unique(dates.local % DAY)) < 6
        tickers = _ticker_column(table, types, dates.local // (DAY if daily else 1))
    rest = {index: found for index, found in enumerate(types) if index != tickers}
    values = [i for i in rest if rest[i] == "number" or (rest[i] == "empty" and table.headings(i))]
    if "number" not in rest.values():
        raise InputError(f"{table.origin.label} has no column of prices or returns")
    if tickers is None:
        series = _wide(table, types, values, dates, context)
    else:
        series = _long(table, types, tickers, dates, context)
    for one in series:
        one.alone, one.steps = len(series) == 1, steps
    for index, cells in enumerate(table.columns):
        if (rule := convention_for(table.heading(index))).main and index != tickers:
            is_main = np.isin(as_text(cells), rule.main)
            for one in (one for one in series if 0 < is_main[one.rows].mean() < 1):
                one.rows = one.rows[is_main[one.rows]]
                context.note(f"read only {rule.says}: {listing(rule.main)}", table.origin.label)
    return series


def _counted_steps(table: DataTable, types: list[str]) -> tuple[np.ndarray | None, int | None]:
    """A count that rises for each ticker of a long table without dates, and the tickers' column."""
    for index in range(min(len(types), 3)) if table.date_column is None else ():
        cells = as_text(table.columns[index]) if "text" in types else [""]
        if all(cell.isdecimal() and len(cell) < 16 for cell in cells):
            steps, others = np.array(cells, np.int64), [*types[:index], "date", *types[index + 1 :]]
            tickers = _ticker_column(table, others, steps)
            if tickers is not None and "number" in others:
                rises = pd.Series(steps).groupby(table.columns[tickers]).diff().dropna()
                if len(rises) and ((rises > 0).all() or (steps.min() <= 1 and rises.all())):
                    types[index] = "date"
                    return steps, tickers
    return None, None


def _refuse_overflow(table: DataTable, types: list[str]) -> None:
    """Numbers beyond the last heading mean that a delimiter has split a cell."""
    named = [index for index in range(len(types)) if table.headings(index)]
    for index in range(named[-1] + 1, len(types)) if set(named) - {table.date_column} else ():
        if types[index] == "number":
            row = next(row for row, cell in enumerate(as_text(table.columns[index])) if cell)
            raise InputError(
                f"{table.place(row, index)}: {quoted(table.columns[index][row])} is under no "
                "heading; name the column, or put quotes around numbers that contain a comma"
            )


def _ticker_column(table: DataTable, types: list[str], times: np.ndarray) -> int | None:
    """The column that says whose row each is, if the table is long."""
    days, distinct = pd.factorize(times)
    repeats = len(days) - len(distinct)
    candidates = []
    for index, found in enumerate(types):
        role, rule = role_of(table.heading(index)), convention_for(table.heading(index))
        rank = {"ticker": 0, "name": 1}.get(role or "", 2)
        if found == "text" and (role == "date" or table.sample(index)[0] in rule.main):
            continue
        fractions = any(is_number(cell) and not cell.isdecimal() for cell in table.sample(index))
        whole = found in ("number", "counter") and not fractions
        could_name = found == "text" or whole or (found == "empty" and rank == 0)
        if could_name and (rank < 2 or 4 * repeats >= len(days)):
            candidates.append((rank, found != "text", index))
    for rank, numeric, index in sorted(candidates):
        codes, names = pd.factorize(table.columns[index], use_na_sentinel=False)
        roles = {role_of(name) for name in as_text(names[:20])}
        if rank and roles <= set(FIELD_ROLES) and roles & set(PRICE_ROLES):
            continue  # It names the field of each row, not the asset.
        if rank < 2 and (not numeric or (rank == 0 and len(names) == 1)):
            return index
        left = len(days) - len(pd.unique(days * len(names) + codes))
        if left < repeats / (2 if rank else 1) and (rank < 2 or 2 * len(names) <= len(days)):
            return index
    return None


def _long(
    table: DataTable, types: list[str], tickers: int, dates: Dates | None, context: Context
) -> list[Series]:
    others = [index for index in range(len(types)) if index != tickers]
    columns = [(table.heading(i), i) for i in others if types[i] == "number"]
    rows = np.arange(len(table.lines))
    texts = [index for index in others if types[index] == "text" and len(columns) == 1]
    melted = [i for i in texts if any(role_of(cell) in PRICE_ROLES for cell in table.sample(i))]
    if melted:  # The field is named in each row, beside the ticker.
        codes, cells = pd.factorize(table.columns[melted[0]])
        columns = [(field, columns[0][1]) for field in as_text(cells)]
    column = pick_column(table, "", columns, context)
    if melted:
        rows = rows[codes == as_text(cells).index(column.field)]
    identities = [i for i in range(len(types)) if convention_for(table.heading(i)).identity]
    key = identities[0] if identities else tickers
    codes, cells = pd.factorize(table.columns[key][rows], use_na_sentinel=False)
    spellings: dict[str, str] = {}
    spelt = [spellings.setdefault(text.casefold(), text) for text in map(tidy, as_text(cells))]
    merged, names = pd.factorize(np.array(spelt, object))
    codes = merged[codes]
    if "" in spelt:
        row = rows[np.argmax(codes == list(names).index(""))]
        raise InputError(f"{table.place(row, key)}: the ticker is missing; fill it in")
    groups = np.split(rows[np.argsort(codes, kind="stable")], np.cumsum(np.bincount(codes))[:-1])
    said = f"long layout: column {table.heading(key) or key + 1} tells the asset of each row"
    if dates and key != tickers:
        said += f", and {convention_for(table.heading(key)).says}"
        by_date = (table.columns[tickers][own[np.argsort(-dates.local[own])]] for own in groups)
        latest = [next(filter(None, as_text(cells)), "") for cells in by_date]
        shared, pairs = Counter(latest), zip(latest, names, strict=True)
        names = [new if new and shared[new] == 1 else tidy(f"{new} {old}") for new, old in pairs]
    context.decide(said, table.origin.label)
    return [Series(name, column, own, dates) for name, own in zip(names, groups, strict=True)]


def _wide(
    table: DataTable, types: list[str], values: list[int], dates: Dates | None, context: Context
) -> list[Series]:
    source, rows = table.origin.label, np.arange(len(table.lines))
    by_asset: dict[str, list[tuple[str, int]]] = {}
    labels = label_columns(table, values, context)
    if context.column is not None and not any(field for _, field in labels):
        labels = [Label("", asset) for asset, _ in labels]
    for (asset, field), index in zip(labels, values, strict=True):
        by_asset.setdefault(asset, []).append((field, index))
    unused = [field for field, _ in by_asset.pop("", [])] if len(by_asset) > 1 else []
    series = []
    for asset, columns in by_asset.items():
        if any(field for field, _ in columns) or context.column is not None:
            columns = [pair for pair in columns if types[pair[1]] != "empty"] or columns
            picked = [pick_column(table, asset, columns, context)]
            others = [field for field, _ in columns if field != picked[0].field]
            unknown = [field for field in others if not (role_of(field) and picked[0].field)]
            unused += [f"{asset} {field}".strip() for field in unknown]
        else:
            picked = [table.column(index, asset, context) for _, index in columns]
        series += [Series(asset or table.origin.name, column, rows, dates) for column in picked]
    if any(one.column.field for one in series):
        whose = "one asset, named after its file" if "" in by_asset else "each asset"
        context.decide(f"the columns are fields of {whose}", source)
    else:
        context.decide("wide layout: one column for each asset", source)
        unused += [table.heading(i) or str(i + 1) for i, t in enumerate(types) if t == "text"]
        if not context.assets:
            fields = [name for name in by_asset if role_of(name) in ("volume", "other")]
            fields = [name for name in fields if not could_be_a_ticker(name)]
            series = [one for one in series if one.name not in fields] or series
            unused += fields if len(fields) < len(by_asset) else []
            _refuse_unknown_bars(series)
    if unused and context.column is None:
        context.note(f"did not use column {listing(dict.fromkeys(unused))}", source)
    return series


def _refuse_unknown_bars(series: list[Series]) -> None:
    """Open, high, low and close of one asset, under unknown headings, must not pass as four."""
    if not 4 <= len(series) <= 12 or len(series[0].rows) < 10:
        return
    data = np.array([one.column.numbers.values[:200] for one in series])
    for first in range(len(series) - 3):
        bars = data[first : first + 4]
        bars = bars[:, (bars > 0).all(axis=0)]
        if bars.shape[1] < 10:
            continue
        low, one, other, high = bars[np.argsort(bars.mean(axis=1))]
        within = (low <= np.minimum(one, other)).all() and (high >= np.maximum(one, other)).all()
        crossing = (np.diff(np.sign(one - other)) != 0).mean() > 0.2
        if within and crossing and np.median(high - low) < 6 * np.median(np.abs(np.diff(one))):
            names = listing(bar.name for bar in series[first : first + 4])
            raise InputError(
                f"{series[0].column.origin.label}: columns {names} look like the open, high, low "
                "and close of one asset; pick the price with `column`, or list them in `assets` "
                "if they are assets"
            )
