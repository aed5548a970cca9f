"""Dividing a file's rows into tables: data, the headings above it, and remarks around it."""

import re
from dataclasses import dataclass, field

import numpy as np

from dgmvp_cirq.errors import InputError
from dgmvp_cirq.market.cells.dates import WRITE_ISO
from dgmvp_cirq.market.cells.grid import DataTable, Grid, spread
from dgmvp_cirq.market.cells.numbers import is_missing, is_number
from dgmvp_cirq.market.cells.words import role_of
from dgmvp_cirq.market.context import listing, quoted, tidy

_MOST_HEADER_ROWS = 12


@dataclass
class TableRows:
    """The rows of one table, and the other rows before and among them."""

    above: list[int]
    runs: list[np.ndarray]
    among: list[int] = field(default_factory=list)
    below: list[int] = field(default_factory=list)


def filled_cells(grid: Grid, row: int) -> dict[int, str]:
    return {index: text for index, cell in enumerate(grid.cells[row]) if (text := tidy(cell))}


def _has_numbers(grid: Grid, row: int, date_column: int | None) -> bool:
    return any(is_number(cell) for i, cell in enumerate(grid.cells[row]) if i != date_column)


def find_sections(
    grid: Grid, is_data: np.ndarray, is_new: np.ndarray, date_column: int | None
) -> list[TableRows]:
    """Runs of data rows, joined unless the rows between them head another table."""
    edges = np.flatnonzero(np.diff(is_data, prepend=False, append=False))
    sections: list[TableRows] = []
    end, key = 0, date_column or 0
    for start, stop in zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True):
        if stop - start < 4 and not sections:  # A date or number in a title starts no table.
            lone = stop - start == 1 and stop < edges[-1]
            if lone and len(filled_cells(grid, start)) < len(filled_cells(grid, stop)):
                continue
            bare = not any(_has_numbers(grid, row, date_column) for row in range(start, stop))
            if bare and stop < edges[-1] and len(filled_cells(grid, start)) <= 2:
                continue
        between = [row for row in range(end, start) if filled_cells(grid, row)]
        if sections and not _heads_a_table(grid, sections[-1], between, start, is_new[start], key):
            sections[-1].among += between
            sections[-1].runs.append(np.arange(start, stop))
        else:
            sections.append(TableRows(between, [np.arange(start, stop)]))
        end = stop
    if sections:
        sections[-1].below = [row for row in range(end, len(is_data)) if filled_cells(grid, row)]
    return [section for section in sections if sum(map(len, section.runs)) > 1] or sections[:1]


def _heads_a_table(
    grid: Grid, section: TableRows, between: list[int], start: int, is_new: bool, key: int
) -> bool:
    rows = [filled_cells(grid, row) for row in between]
    known = [filled_cells(grid, row) for row in section.above[-_MOST_HEADER_ROWS:]]
    if all(row in known for row in rows):
        return False
    if known and rows[-1] == known[-1]:
        # The same headings over other dates of the same form are the next page of this table.
        dates = [grid.cells[row, key].strip() for row in (section.runs[0][0], start)]
        return not is_new or (dates[0].isdecimal() and len(dates[0]) != len(dates[1]))
    needed = set(filled_cells(grid, start)) - {key}
    was_dated = any(role_of(row.get(key, "")) == "date" for row in known)
    for row in rows:
        corner = row.get(key, "")
        labels = [row.get(index, "") for index in needed]
        if not all(labels) or all(map(is_missing, labels)) or corner.startswith("#"):
            continue
        if role_of(corner) == "date" or not (was_dated or any(map(is_number, labels))):
            return True
    return False


def cut_out(grid: Grid, section: TableRows, date_column: int | None) -> DataTable:
    rows, above = np.concatenate(section.runs), section.above[-_MOST_HEADER_ROWS:]
    if date_column is None and len(rows) > 1 and _is_numeric_header(grid, rows, above):
        rows, above = rows[1:], [*above, int(rows[0])]
    # A date or count that stands alone after a blank line is a footer.
    while len(rows) > 2 and grid.lines[rows[-1]] - grid.lines[rows[-2]] > 1:
        if not len(filled_cells(grid, rows[-1])) == 1 < len(filled_cells(grid, rows[-2])):
            break
        rows = rows[:-1]
    notes = _check_other_rows(grid, section, date_column)
    usual = int(np.median(grid.lengths[rows]))
    header, title = _header(grid, above, rows, usual, date_column)
    cells = grid.cells[rows]
    short = np.flatnonzero((grid.lengths[rows] < usual) & (date_column is not None))
    if len(short) and grid.cut_short and rows[short[-1]] == len(grid.cells) - 1:
        cells[-1, np.arange(cells.shape[1]) != date_column] = ""
        notes.append(f"row {grid.lines[-1]} is cut off, so its values are taken as missing")
        short = short[:-1]
    if len(short):
        missing = "the last columns are"
        if grid.origin.delimiter == " ":  # Spaces do not show which cell is the empty one.
            cells[np.ix_(short, np.arange(cells.shape[1]) != date_column)] = ""
            missing = "all values are"
        notes.append(
            f"fewer cells than the other rows in row {listing(map(str, grid.lines[rows[short]]))}; "
            f"{missing} taken as missing there"
        )
    lines = grid.lines[rows]
    return DataTable(grid.origin, header, list(cells.T), lines, date_column, title, notes)


def _header(
    grid: Grid, above: list[int], rows: np.ndarray, usual: int, date_column: int | None
) -> tuple[list[list[str]], str]:
    """The rows above the data that could head its columns, and the last line of title."""
    first = filled_cells(grid, rows[0])
    corner = min(first, default=0) if date_column is None else date_column
    nearest = [row for row in above if list(filled_cells(grid, row)) != [corner]][-1:]
    sample = [*nearest, *rows[spread(len(rows), 2)]]
    extent = max(max(filled_cells(grid, row), default=0) for row in sample)
    header, title = [], ""
    for row in above:
        texts = [tidy(cell) for cell in grid.cells[row]]
        filled = list(filled_cells(grid, row))
        apart = grid.lines[row] + 1 < grid.lines[rows[0]]
        if texts[0].startswith("#") and apart and date_column is None:
            continue
        if len(filled) == 1 and filled[0] <= corner and len(first) > 1:
            if role_of(texts[corner]) != "date":
                title = texts[filled[0]]
                continue
        elif [row] == nearest and grid.lengths[row] == usual - 1 and _lacks_corner(texts, first):
            texts = ["", *texts[:-1]]
        elif [row] == nearest and texts[0].startswith("#") and date_column is None:
            bare = texts[0] == "#" and grid.lengths[row] > usual  # As numpy.savetxt writes.
            texts = [*texts[1:], ""] if bare else [texts[0].removeprefix("# "), *texts[1:]]
        # A sentence that the delimiter has split may be wider than the table.
        if filled[-1] <= extent or role_of(texts[corner]) in ("date", "ticker"):
            header.append(texts)
    return header, title


def _lacks_corner(headings: list[str], first: dict[int, str]) -> bool:
    """R and fixed-width tables give the column of row names no heading, not even an empty one."""
    named = sum(map(bool, headings))
    corner = first.get(0, "")
    is_label = not is_number(corner) or corner.isdecimal()
    return is_label and all(headings[:named]) and not any(role_of(h) == "date" for h in headings)


def _check_other_rows(grid: Grid, section: TableRows, date_column: int | None) -> list[str]:
    """Refuse a row of data whose date is mistyped, and list the remarks that are skipped."""
    known = [filled_cells(grid, row) for row in section.above[-_MOST_HEADER_ROWS:]]
    among = [row for row in section.among if filled_cells(grid, row) not in known]
    inside, key = set(among), date_column or 0
    heading = next((row[key] for row in known if role_of(row.get(key, "")) == "date"), key + 1)
    for row in [*section.above[-1:], *among, *section.below[:1]] if date_column is not None else []:
        cells = filled_cells(grid, row)
        cell = cells.pop(key, "")
        numbers = [text for text in cells.values() if is_number(text)]
        if row in section.above:
            is_data = not all(map(str.isdecimal, numbers)) and len(numbers) == len(cells)
            is_data = is_data and role_of(cell) is None and len(section.above) > 1
        else:
            is_data = row in inside
        if numbers and (is_data or re.match(r"\d+[-/.]\w", cell)):
            place = grid.origin.place(grid.lines[row], heading)
            problem = f"{quoted(cell)} is not a date" if cell else "the date is missing"
            raise InputError(f"{place}: {problem}; write it {WRITE_ISO}, or remove the row")
    totals = [row for row in section.below if _has_numbers(grid, row, date_column)]
    skipped = [str(grid.lines[row]) for row in among + totals]
    return [f"skipped row {listing(skipped)}: not a row of data"] if skipped else []


def _is_numeric_header(grid: Grid, rows: np.ndarray, above: list[int]) -> bool:
    """Whether the first row of numbers is really tickers such as 0005, or pandas' 0, 1, 2."""
    first, second = filled_cells(grid, rows[0]), filled_cells(grid, rows[1])
    labels = list(first.values())
    if any(is_number(label) and not label.isdecimal() for label in labels):
        return False
    row_names = {tidy(cell) for cell in grid.cells[rows[1:], min(second)]}
    if len(row_names) > 1 and row_names in (set(labels), set(labels[1:])):
        return min(second) not in first or not is_number(labels[0])
    if above and len(filled_cells(grid, above[-1])) >= max(len(first) - 1, 2):
        return False
    square = len(rows) == len(labels) == len(second)
    words = [i for i, label in first.items() if not (is_number(label) or is_missing(label))]
    if any(is_number(second.get(index, "")) for index in words):
        return True
    counts = len(labels) > 1 and labels == [str(i) for i in range(len(labels))]
    over_fractions = not any(cell.isdecimal() for cell in list(second.values())[1:] or ["0"])
    codes = all(len(label) >= 4 for label in labels) and over_fractions and is_number(labels[0])
    return any(re.fullmatch(r"0\d+", one) for one in labels) or (not square and (counts or codes))
