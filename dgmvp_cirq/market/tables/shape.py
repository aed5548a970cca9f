"""From a table of any layout to one series of cells for each asset."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from dgmvp_cirq.errors import InputError
from dgmvp_cirq.market.cells.dates import Dates
from dgmvp_cirq.market.cells.grid import Column, DataTable, as_text
from dgmvp_cirq.market.cells.numbers import is_number
from dgmvp_cirq.market.cells.words import FIELD_ROLES, PRICE_ROLES, role_of
from dgmvp_cirq.market.context import Context, listing, quoted, tidy
from dgmvp_cirq.market.tables.columns import read_dates
from dgmvp_cirq.market.tables.headings import Label, could_be_a_ticker, label_columns, pick_field


@dataclass
class Series:
    """One asset's cells in one file."""

    name: str
    column: Column
    rows: np.ndarray
    dates: Dates | None
    """The dates of all the column's rows."""
    field: str = ""
    alone: bool = False
    """Whether it is its file's only asset."""


def shape(table: DataTable, types: list[str], context: Context) -> list[Series]:
    if "number" not in types:
        raise InputError(f"{table.origin.label} has no column of prices or returns")
    _refuse_overflow(table, types)
    dates = read_dates(table, types, context)
    tickers = _ticker_column(table, types, dates) if dates else None
    values = [
        index
        for index, found in enumerate(types)
        if index != tickers and (found == "number" or (found == "empty" and table.headings(index)))
    ]
    if "number" not in (types[index] for index in values):
        raise InputError(f"{table.origin.label} has no column of prices or returns")
    if dates and tickers is not None:
        series = _long(table, types, values, tickers, dates, context)
    else:
        series = _wide(table, types, values, dates, context)
    for one in series:
        one.alone = len(series) == 1
    return series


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


def _ticker_column(table: DataTable, types: list[str], dates: Dates) -> int | None:
    """The column that says whose row each is, if the table is long."""
    days, distinct = pd.factorize(dates.local)
    repeats = len(days) - len(distinct)
    candidates = []
    for index, found in enumerate(types):
        role = role_of(table.heading(index))
        rank = {"ticker": 0, "name": 1}.get(role or "", 2)
        if found == "text" and role == "date":
            continue
        whole = found in ("number", "counter") and not any(
            is_number(cell) and not cell.isdecimal() for cell in table.sample(index)
        )
        if (found == "text" or whole or (found == "empty" and rank == 0)) and (
            rank < 2 or 4 * repeats >= len(days)
        ):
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
    table: DataTable,
    types: list[str],
    values: list[int],
    tickers: int,
    dates: Dates,
    context: Context,
) -> list[Series]:
    label = table.origin.label
    values = [index for index in values if types[index] == "number"]
    fields = [table.heading(index) for index in values]
    rows = np.arange(len(table.lines))
    melted = [
        index
        for index, found in enumerate(types)
        if found == "text" and len(values) == 1 and index != tickers
        if any(role_of(cell) in PRICE_ROLES for cell in table.sample(index))
    ]
    if melted:  # The field is named in each row, beside the ticker.
        codes, names = pd.factorize(table.columns[melted[0]])
        fields, values = as_text(names), values * len(names)
    place, reason = pick_field(fields, table, context)
    if melted:
        rows = rows[codes == place]
    column = table.column(values[place], "" if melted else fields[place], context)
    codes, cells = pd.factorize(table.columns[tickers][rows], use_na_sentinel=False)
    spellings: dict[str, str] = {}
    texts = [spellings.setdefault(text.casefold(), text) for text in map(tidy, as_text(cells))]
    merged, names = pd.factorize(np.array(texts, object))
    codes = merged[codes]
    if "" in texts:
        row = rows[np.argmax(codes == list(names).index(""))]
        raise InputError(f"{table.place(row, tickers)}: the ticker is missing; fill it in")
    heading = table.heading(tickers) or tickers + 1
    context.decide(f"long layout: column {heading} names the asset of each row", label)
    context.decide(f"read {quoted(fields[place] or values[place] + 1)}: {reason}", label)
    groups = np.split(rows[np.argsort(codes, kind="stable")], np.cumsum(np.bincount(codes))[:-1])
    return [
        Series(name, column, group, dates, fields[place])
        for name, group in zip(names, groups, strict=True)
    ]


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
    has_fields = any(field for columns in by_asset.values() for field, _ in columns)
    series = []
    for asset, columns in by_asset.items():
        field, index = columns[0]
        if field or context.column is not None:
            columns = [pair for pair in columns if types[pair[1]] != "empty"] or columns
            fields = [field for field, _ in columns]
            place, reason = pick_field(fields, table, context)
            field, index = columns[place]
            context.decide(f"read {quoted(field)}: {reason}", source)
            unused += [other for other in fields if other != field and role_of(other) is None]
        column = table.column(index, f"{asset} {field}".strip(), context)
        series.append(Series(asset or table.origin.name, column, rows, dates, field))
    if has_fields:
        whose = "one asset, named after its file" if "" in by_asset else "each asset"
        context.decide(f"the columns are fields of {whose}", source)
    else:
        context.decide("wide layout: one column for each asset", source)
        unused += [table.heading(i) or str(i + 1) for i, t in enumerate(types) if t == "text"]
        if not context.assets:
            fields = [name for name in by_asset if _is_another_field(name)]
            series = [one for one in series if one.name not in fields] or series
            unused += fields if len(series) < len(by_asset) else []
            _refuse_unknown_bars(series)
    if unused and context.column is None:
        context.note(f"did not use column {listing(dict.fromkeys(unused))}", source)
    return series


def _is_another_field(heading: str) -> bool:
    return role_of(heading) in ("volume", "other") and not could_be_a_ticker(heading)


def _refuse_unknown_bars(series: list[Series]) -> None:
    """Open, high, low and close of one asset, under unknown headings, must not pass as four."""
    if not 4 <= len(series) <= 9 or len(series[0].rows) < 10:
        return
    data = np.array([one.column.numbers.values[:200] for one in series])
    for first in range(len(series) - 3):
        bars = data[first : first + 4]
        bars = bars[:, (bars > 0).all(axis=0)]
        if bars.shape[1] < 10:
            continue
        low, one, other, high = bars[np.argsort(bars.mean(axis=1))]
        if (
            (low <= np.minimum(one, other)).all()
            and (high >= np.maximum(one, other)).all()
            and (np.diff(np.sign(one - other)) != 0).mean() > 0.2
            and np.median(high - low) < 6 * np.median(np.abs(np.diff(one)))
        ):
            names = listing(bar.name for bar in series[first : first + 4])
            raise InputError(
                f"{series[0].column.origin.label}: columns {names} look like the open, high, low "
                "and close of one asset; pick the price with --column, or list them in --assets "
                "if they are assets"
            )
