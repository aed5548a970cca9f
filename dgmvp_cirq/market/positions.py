"""A list of positions: which column holds them, and what each row is."""

import difflib
import os
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from dgmvp_cirq.errors import InputError
from dgmvp_cirq.market.cells.grid import Column, DataTable, Origin, exact, make_grid
from dgmvp_cirq.market.cells.numbers import is_missing, is_number
from dgmvp_cirq.market.cells.words import (
    CASH_WORDS,
    CURRENCIES,
    TOTAL_WORDS,
    holdings_kind,
    plain,
    role_of,
)
from dgmvp_cirq.market.context import Context, listing, quoted, tidy
from dgmvp_cirq.market.sources import read_grid
from dgmvp_cirq.market.tables.lists import find_positions

_KINDS = ("values", "shares", "weights")  # In order of preference.
_SAY_WHICH = "say which: `holdings_as=weights`, `holdings_as=values` or `holdings_as=shares`"
# Rounding explains a sum that is off by this share of itself.
ROUNDED = 0.015


class Positions:
    """The table of positions, and which of its rows are assets."""

    def __init__(self, source: Any, assets: tuple[str, ...], context: Context) -> None:
        self.assets, self.context = assets, context
        self._places = {name.casefold(): t for t, name in enumerate(assets)}
        self._places |= {name: t for t, name in enumerate(assets)}
        self._has_remarks = isinstance(source, str | os.PathLike | pd.DataFrame)
        if self._has_remarks:
            self.table, names = self._search(source)
        else:
            self.table, names = _listed(source, assets), 0
        self.names = [tidy(cell) for cell in self.table.columns[names]]
        self.rows = [row for row, name in enumerate(self.names) if self.place(name) is not None]
        self.numeric = [
            index
            for index, cells in enumerate(self.table.columns)
            if index != names
            and (holdings_kind(self.table.heading(index)) or any(map(is_number, cells)))
            and role_of(self.table.heading(index)) not in ("counter", "ticker")
            and not self._numbers_the_rows(index, names)
        ]

    def place(self, name: str) -> int | None:
        return self._places.get(tidy(name), self._places.get(tidy(name).casefold()))

    def _search(self, source: Any) -> tuple[DataTable, int]:
        if isinstance(source, pd.DataFrame):
            rows = [["", *source.columns], *source.itertuples()]
            flat, lengths = [_text(cell) for row in rows for cell in row], list(map(len, rows))
            origin = Origin("the holdings", "")
            grid = make_grid(origin, flat, lengths, np.arange(len(rows)) - 1, self.context)
        else:
            grid = read_grid(source, self.context)
        if found := find_positions(grid, lambda cell: self.place(cell) is not None):
            return found
        raise InputError(
            f"{grid.origin.label} names none of the assets {listing(self.assets)}; it needs "
            "their names in one column, and the holdings in another"
        )

    def _numbers_the_rows(self, index: int, names: int) -> bool:
        first = [cell.strip() for cell in self.table.columns[index][:2]]
        return index < names and not self.table.heading(index) and first in (["0", "1"], ["1", "2"])

    def headed(self, kind: str | None) -> list[int]:
        return [i for i in self.numeric if holdings_kind(self.table.heading(i)) == kind]

    def choose_column(self, told: str | None, has_prices: bool) -> tuple[str | None, int]:
        """What the column holds, if the user or its heading says, and its index."""
        kinds = [told] if told else [kind for kind in _KINDS if self.headed(kind)]
        if kinds[:1] == ["shares"] and not has_prices:
            kinds = kinds[1:] or kinds
        kind = kinds[0] if kinds else None
        columns = self.headed(kind)
        if not (columns and kind):  # Any column will do but a price, a date and the like.
            unknown = self.numeric if len(self.numeric) == 1 else self.headed(None)
            headings = {index: self.table.heading(index) for index in unknown}
            columns = [index for index in unknown if not _is_no_holding(headings[index])]
        if len(columns) != 1:
            named = (self.table.heading(i) or f"column {i + 1}" for i in columns or self.numeric)
            cause = "more than one column" if columns else "no column of numbers"
            raise InputError(
                f"{self.table.origin.label} has {cause} that could be the holdings"
                + (f" among {listing(named)}" if self.numeric else "")
                + "; give just one the heading Weight, Market value or Shares"
            )
        return kind, columns[0]

    def column(self, index: int) -> Column:
        return self.table.column(index, self.table.heading(index), self.context)

    def amounts(self, index: int) -> np.ndarray:
        """A column's number for each asset."""
        column, amounts = self.column(index), np.zeros(len(self.assets))
        values, _, percent = column.numbers
        seen: dict[int, int] = {}
        for row in self.rows:
            t, name = self.place(self.names[row]) or 0, self.names[row]
            if np.isnan(values[row]):
                raise InputError(f"{column.cell(row)} is not a number; write 0 if none is held")
            if values[row] < 0 or any(plain(cell) == "short" for cell in self._cells(row)):
                remedy = "portfolios here are long-only, so close it or leave it out"
                raise InputError(f"{column.place(row)}: {name} is a short position; {remedy}")
            if seen.setdefault(t, row) != row:
                first = f"row {self.table.lines[seen[t]]}"
                raise InputError(f"{column.place(row)}: {name} is in {first} too; add them up")
            amounts[t] = values[row]
        if percent[self.rows].any() and not (percent | (values == 0))[self.rows].all():
            cause = f"{self.table.origin.label} has percent signs on some values only"
            raise InputError(f"{cause}; write them all one way")
        return amounts

    def check_other_rows(self, index: int) -> None:
        """Each row that names no asset must be a total, a remark, or hold nothing."""
        column, others = self.column(index), sorted(set(range(len(self.names))) - set(self.rows))
        for row in [row for row in others if self._is_total(column, row)]:
            self._check_total(column, row)

    def _cells(self, row: int) -> list[str]:
        return [tidy(cells[row]) for cells in self.table.columns]

    def _is_total(self, column: Column, row: int) -> bool:
        """Of a row that names no asset. It is refused if it holds anything else."""
        values, cells, name = column.numbers.values, self._cells(row), self.names[row]
        has_numbers = any(is_number(cells[index]) for index in self.numeric)
        among = bool(self.rows) and row < self.rows[-1] and not is_missing(column.cells[row])
        if values[row] == 0 or [cells] == self.table.header:
            return False
        if not (has_numbers or among or not self._has_remarks):
            if any(cells):
                self.context.note(f"skipped row {self.table.lines[row]}, which has no number")
            return False
        words = " ".join(cell for cell in cells if not (is_number(cell) or is_missing(cell)))
        place = self.table.origin.place(self.table.lines[row])
        if CASH_WORDS.search(words) or name.lower() in CURRENCIES:
            raise InputError(
                f"{place}: {quoted(name or words)} is cash, which is no asset here; remove it, "
                "and to invest it give the whole sum as `capital`"
            )
        if is_missing(name) or TOTAL_WORDS.search(name):
            return True
        near = difflib.get_close_matches(name.upper(), self.assets, 1, 0.75)
        raise InputError(
            f"{place}: {quoted(name)} is held, but the data has no prices for it; "
            + (f"did you mean {near[0]}? Else " if near else "")
            + "add them (and name it in `assets`, if that is given), or remove the row"
        )

    def _check_total(self, column: Column, row: int) -> None:
        """A fund may be called Total, so a total must add up all rows, or a group above it."""
        values = column.numbers.values
        whole = values[self.rows].sum()
        slack = (ROUNDED if is_whole(values[row]) else 1e-3) * abs(values[row])
        if np.isnan(values[row]) or abs(whole - values[row]) <= slack:
            return
        groups = np.cumsum([values[own] for own in self.rows[::-1] if own < row])
        if not (np.abs(groups - values[row]) <= slack).any():
            raise InputError(
                f"{column.cell(row)} is for no asset of the data, and is not the total of the "
                f"others, {whole:,.10g}; correct or remove the row"
            )
        self.context.note(f"skipped row {self.table.lines[row]}, a subtotal")

    def kind_by_numbers(self, index: int, total: float) -> str:
        if self.column(index).numbers.percent.any() or "%" in self.table.heading(index):
            return "weights"
        if self._currencies(index):
            return "values"
        if not is_whole(total):
            cause = f"the numbers in {self.table.origin.label} add up to {total:,.10g}"
            raise InputError(f"{cause}, not 1 or 100, so they could mean two things; {_SAY_WHICH}")
        if total > 5:
            self.context.note(f"read as percentages, which add up to 100; if not, {_SAY_WHICH}")
        return "weights"

    def _currencies(self, index: int) -> set[str]:
        cells = (tidy(cell) for cell in self.table.columns[index][self.rows])
        return {re.sub(r"e[-+]?\d+|[-+\d\s.,'’()]", "", cell.lower()) for cell in cells} - {""}

    def require_one_currency(self, index: int) -> None:
        found = self._currencies(index)
        for other, cells in enumerate(self.table.columns):
            is_stated = re.search(r"[$€£¥]|\b[A-Z]{3}\b", self.table.heading(index))
            if plain(self.table.heading(other)) in ("currency", "ccy") and not (found or is_stated):
                found = set(map(tidy, cells[self.rows])) - {""}
        if len(found) > 1 or "%" in found:
            cause = f"{self.table.origin.label} has values in {listing(sorted(found))}"
            raise InputError(f"{cause}; give them all in one currency")


def share_of_whole(total: float) -> float:
    """Of a sum of fractions or of percentages."""
    return total / 100 if total > 5 else total


def is_whole(total: float) -> bool:
    return abs(share_of_whole(total) - 1) <= ROUNDED


def _is_no_holding(heading: str) -> bool:
    is_other = role_of(heading) in ("date", "close", "price", "adjusted", "return", "change")
    return is_other or bool(re.search("cost|gain|price|target", heading, re.IGNORECASE))


def _listed(source: Any, assets: tuple[str, ...]) -> DataTable:
    """A mapping, a Series or a number for each asset, as a table of two columns."""
    labels = list(source.keys()) if isinstance(source, Mapping | pd.Series) else []
    counts = labels == list(range(len(labels))) and set(map(str, labels)) != set(assets)
    if isinstance(source, Mapping) or not counts:
        pairs = list(source.items())
    elif isinstance(source, Sequence | np.ndarray | pd.Series) and np.size(source) == len(assets):
        pairs = list(zip(assets, np.ravel(np.array(source, object)), strict=True))
    else:
        raise InputError(f"`holdings` must be a file, a mapping by name or {len(assets)} numbers")
    heading = source.name if isinstance(source, pd.Series) else None
    header = [["", tidy(heading)]] if isinstance(heading, str) else []
    names = np.array([str(name) for name, _ in pairs], object)
    cells = np.array([_text(value) for _, value in pairs], object)
    return DataTable(Origin("the holdings", ""), header, [names, cells], names)


def _text(value: Any) -> str:
    is_real = isinstance(value, float | np.floating)
    return exact(float(value)) if is_real else str(value)
