"""Finding the table among a file's cells: its dates, its rows of data and the headings above."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from dgmvp_cirq.errors import InputError
from dgmvp_cirq.market.cells.dates import numeric_date, written_date
from dgmvp_cirq.market.cells.grid import DataTable, Grid, spread
from dgmvp_cirq.market.cells.numbers import is_missing, is_number
from dgmvp_cirq.market.cells.words import role_of
from dgmvp_cirq.market.context import Context, counted, tidy
from dgmvp_cirq.market.tables.sections import cut_out, filled_cells, find_sections


def find_tables(grid: Grid, context: Context) -> list[DataTable]:
    """The chosen table; or its parts, if it is several side by side with dates of their own."""
    grid = _dates_down(grid) if context.kind != "covariance" else grid
    table = _find_table(grid, context)
    if len(starts := _part_starts(table)) < 2:
        return [table]
    parts = []
    for number, (left, right) in enumerate(pairwise([*starts, len(table.columns)]), 1):
        cells, lengths = grid.cells[:, left:right], np.full(len(grid.lines), right - left)
        part = _find_table(Grid(grid.origin, cells, grid.lines, lengths), context)
        name = part.title or f"{grid.origin.name} {number}"
        parts.append(replace(part, origin=replace(part.origin, name=name, other_name="")))
    context.decide(f"{len(parts)} tables side by side, each with its own dates", grid.origin.label)
    return parts


def holds_data(grid: Grid) -> bool:
    """Whether a sheet is mostly rows of dates or numbers, and not a cover or a page of notes."""
    sample = grid.cells[spread(len(grid.cells), 30), :40].tolist()
    typed = [sum(bool(is_number(cell) or written_date(cell)) for cell in row) for row in sample]
    return sum(count >= 2 for count in typed) >= max(2, len(sample) / 3)


def find_date_column(sample: np.ndarray) -> tuple[int | None, bool]:
    """The column of dates among some rows of cells, and whether its dates are plain numbers."""
    width = sample.shape[1]
    indices = [index for index in range(width) if index < 24 or index >= width - 4]
    rows = [row for row in sample[:, indices].tolist() if any(map(is_number, row[::-1]))]
    written, numeric, leading = {}, {}, True
    for place, index in enumerate(indices):
        cells = [row[place].strip() for row in rows]
        headings = [tidy(cell) for cell in sample[:60, index] if not is_number(cell)]
        named = any(role_of(heading) == "date" for heading in headings)
        dates = [cell for cell in cells if not cell.replace(".", "", 1).isdecimal()]
        dates = [cell for cell in dates if written_date(cell)]
        if dates and (named or 3 * len(dates) > len(rows)):
            written[index] = (named, len(set(dates)), -index)
        could_be = not written and (named or leading)
        days = [stamp.days[0] or 0 for cell in cells if could_be and (stamp := numeric_date(cell))]
        if days and 2 * len(days) > len(rows):
            steps = np.sign(np.diff(days))
            steady = abs(steps.sum()) >= 0.6 * len(steps) and (len(days) > 8 or not any(headings))
            compact = all(re.fullmatch(r"(19|20)\d{4}(\d\d)?", cell) for cell in cells[-3:])
            if named or (leading and len(days) > 2 and (steady or compact)):
                numeric[index] = (named, len(set(days)), -index)
        leading = leading and not any(map(is_number, cells[len(cells) // 2 :]))
    found = written or numeric
    return max(found, key=found.__getitem__, default=None), not written


def _dates_down(grid: Grid) -> Grid:
    """Turn a table that has its dates along the top."""
    for row in grid.cells[:20]:
        cells = [cell for cell in row[spread(len(row), 10)] if cell.strip()]
        dates = {cell for cell in cells if written_date(cell)}
        if len(dates) >= 3 and 2 * len(dates) > len(cells) and not any(map(is_number, cells)):
            if any(written_date(cell) for cell in grid.cells[-1, :3]):
                break
            top = next(place for place, other in enumerate(grid.cells) if (other == row).all())
            height, width = grid.cells[top:].shape
            origin = replace(grid.origin, transposed=True)
            return Grid(origin, grid.cells[top:].T, np.arange(width) + 1, np.full(width, height))
    return grid


def _part_starts(table: DataTable) -> list[int]:
    """The columns of dates that each begin a table of their own."""
    width = len(table.columns)
    samples = [table.sample(index) for index in range(width)]
    headings = [re.sub(r"\.\d+$", "", table.heading(index)) for index in range(width)]
    first = headings[table.date_column or 0]
    dated = [all(map(written_date, sample)) for sample in samples]
    starts = [i for i in range(width) if samples[i] and (dated[i] or "" != first == headings[i])]
    parts = [range(left + 1, right) for left, right in pairwise([*starts, width])]
    numeric = (any(is_number(cell) for i in part for cell in samples[i]) for part in parts)
    if table.date_column not in starts or not all(numeric):
        return []
    # In "Date, Close, Ex-date, Dividend" the second date is only another field.
    fields = {frozenset(role_of(headings[index]) for index in part) - {None} for part in parts}
    return starts if len(fields) == 1 or all(headings[i] == first for i in starts) else []


def _find_table(grid: Grid, context: Context) -> DataTable:
    date_column, numeric = None, False
    if context.kind != "covariance":
        date_column, numeric = find_date_column(grid.cells[spread(len(grid.cells), 60)])
    if numeric and date_column is not None and _names_the_columns_too(grid, date_column):
        date_column = None
    if date_column is None:
        is_data, is_new = _numeric_rows(grid), np.zeros(len(grid.cells), bool)
    else:
        codes, texts = pd.factorize(grid.cells[:, date_column])
        read = numeric_date if numeric else written_date
        is_data = np.fromiter(map(bool, map(read, texts.tolist())), bool)[codes]
        is_new = np.diff(np.maximum.accumulate(codes), prepend=-1) > 0
    sections = find_sections(grid, is_data, is_new, date_column)
    label = grid.origin.label
    if sections and date_column is None and is_data.sum() == 1:
        row = int(np.argmax(is_data))
        if row == 0 and not all(map(is_number, filled_cells(grid, row).values())):
            sections = []  # Headings alone, among them a ticker such as 0005.
    if not sections:
        raise InputError(
            f"{label} holds no table of numbers; it needs rows of prices or returns under a row "
            "of headings, or a covariance matrix"
        )
    number = context.table or 1
    context.used.add("table")
    if number > len(sections):
        raise InputError(f"`table` is {number}, but {label} has {counted(len(sections), 'table')}")
    table = cut_out(grid, sections[number - 1], date_column)
    if len(sections) > 1:
        title = f" ({table.title})" if table.title else ""
        table.notes.append(f"read table {number}{title} of {len(sections)}; `table` picks another")
    return table


def _names_the_columns_too(grid: Grid, column: int) -> bool:
    """A covariance matrix may have tickers, such as 1925 or 14593, that could be dates."""
    labels = {cell.strip() for cell in grid.cells[:, column] if cell.strip().isdecimal()}
    return len(labels) > 1 and any(labels <= set(map(str.strip, row)) for row in grid.cells[:20])


def _numeric_rows(grid: Grid) -> np.ndarray:
    found = np.array([any(map(is_number, row)) for row in grid.cells], bool)
    for row in np.flatnonzero(~found)[1:]:
        found[row] = all(map(is_missing, grid.cells[row])) and any(filled_cells(grid, row))
    return found
