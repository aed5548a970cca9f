"""Finding the table among a file's cells: its dates, its rows of data and the headings above."""

import re
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from dgmvp_cirq.errors import InputError
from dgmvp_cirq.market.context import Context, counted, listing, quoted, tidy
from dgmvp_cirq.market.dates import numeric_date, written_date
from dgmvp_cirq.market.grid import Grid, Table, spread
from dgmvp_cirq.market.numbers import is_missing, is_number
from dgmvp_cirq.market.words import role_of

_MOST_HEADER_ROWS = 12


@dataclass
class _Section:
    """The rows of one table, and the other rows before and among them."""

    above: list[int]
    runs: list[np.ndarray]
    among: list[int] = field(default_factory=list)
    below: list[int] = field(default_factory=list)


def find_tables(grid: Grid, context: Context) -> list[Table]:
    """The chosen table; or its parts, if it is several side by side with dates of their own."""
    grid = _dates_down(grid) if context.kind != "covariance" else grid
    table = _find_table(grid, context)
    starts = [index for index in range(len(table.columns)) if _starts_a_part(table, index)]
    if len(starts) < 2 or starts[0] != table.date_column or min(np.diff(starts)) < 2:
        return [table]
    parts = []
    for number, (left, right) in enumerate(pairwise([*starts, len(table.columns)]), 1):
        lengths = np.full(len(grid.lines), right - left)
        part = _find_table(
            Grid(grid.origin, grid.cells[:, left:right], grid.lines, lengths), context
        )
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
        dates = [cell for cell in cells if written_date(cell)]
        if dates and (named or 3 * len(dates) > len(rows)):
            written[index] = (named, len(set(dates)), -index)
        days = [stamp.days[0] or 0 for cell in cells if (stamp := numeric_date(cell))]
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


def _starts_a_part(table: Table, index: int) -> bool:
    headings = [re.sub(r"\.\d+$", "", heading) for heading in table.headings(index)[-1:]]
    if table.date_column is None or (headings and role_of(headings[0]) != "date"):
        return False
    first = table.headings(table.date_column)[-1:]
    sample = table.sample(index)
    return (
        headings == first
        and bool(sample)
        and all(written_date(cell) or (headings and numeric_date(cell)) for cell in sample)
    )


def _find_table(grid: Grid, context: Context) -> Table:
    date_column, numeric = None, False
    if context.kind != "covariance":
        date_column, numeric = find_date_column(grid.cells[spread(len(grid.cells), 60)])
    if date_column is None:
        is_data, is_new = _numeric_rows(grid), np.zeros(len(grid.cells), bool)
    else:
        codes, texts = pd.factorize(grid.cells[:, date_column])
        read = numeric_date if numeric else written_date
        is_data = np.array([read(text) is not None for text in texts.tolist()])[codes]
        is_new = np.diff(np.maximum.accumulate(codes), prepend=-1) > 0
    sections = _sections(grid, is_data, is_new, date_column)
    label = grid.origin.label
    if not sections:
        raise InputError(
            f"{label} holds no table of numbers; it needs rows of prices or returns under a row "
            "of headings, or a covariance matrix"
        )
    number = context.table or 1
    context.used.add("table")
    if number > len(sections):
        raise InputError(f"--table is {number}, but {label} has {counted(len(sections), 'table')}")
    table = _cut_out(grid, sections[number - 1], date_column)
    if len(sections) > 1:
        title = f" ({table.title})" if table.title else ""
        said = f"read table {number}{title} of {len(sections)}; --table picks another"
        table.notes.append(said)
    return table


def _numeric_rows(grid: Grid) -> np.ndarray:
    found = np.array([any(map(is_number, row)) for row in grid.cells], bool)
    for row in np.flatnonzero(~found)[1:]:
        found[row] = all(map(is_missing, grid.cells[row])) and any(_filled(grid, row))
    return found


def _filled(grid: Grid, row: int) -> dict[int, str]:
    return {index: text for index, cell in enumerate(grid.cells[row]) if (text := tidy(cell))}


def _has_numbers(grid: Grid, row: int, date_column: int | None) -> bool:
    return any(is_number(cell) for i, cell in enumerate(grid.cells[row]) if i != date_column)


def _sections(
    grid: Grid, is_data: np.ndarray, is_new: np.ndarray, date_column: int | None
) -> list[_Section]:
    """Runs of data rows, joined unless the rows between them head another table."""
    edges = np.flatnonzero(np.diff(is_data, prepend=False, append=False))
    sections: list[_Section] = []
    end = 0
    for start, stop in zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True):
        if stop - start < 4 and not sections:  # A date or number in a title starts no table.
            lone = stop - start == 1 and stop < edges[-1]
            if lone and len(_filled(grid, start)) < len(_filled(grid, stop)):
                continue
            if not any(_has_numbers(grid, row, date_column) for row in range(start, stop)):
                if stop < edges[-1] and len(_filled(grid, start)) <= 2:
                    continue
        between = [row for row in range(end, start) if _filled(grid, row)]
        if sections and not _heads_a_table(grid, sections[-1], between, start, is_new, date_column):
            sections[-1].among += between
            sections[-1].runs.append(np.arange(start, stop))
        else:
            sections.append(_Section(between, [np.arange(start, stop)]))
        end = stop
    if sections:
        sections[-1].below = [row for row in range(end, len(is_data)) if _filled(grid, row)]
    return [section for section in sections if sum(map(len, section.runs)) > 1] or sections[:1]


def _heads_a_table(
    grid: Grid,
    section: _Section,
    between: list[int],
    start: int,
    is_new: np.ndarray,
    date_column: int | None,
) -> bool:
    rows = [_filled(grid, row) for row in between]
    known = [_filled(grid, row) for row in section.above[-_MOST_HEADER_ROWS:]]
    if all(row in known for row in rows):
        return False
    if known and rows[-1] == known[-1]:
        # The same headings over other dates of the same form are the next page of this table.
        dates = [grid.cells[row, date_column or 0].strip() for row in (section.runs[0][0], start)]
        return not is_new[start] or (dates[0].isdecimal() and len(dates[0]) != len(dates[1]))
    needed = set(_filled(grid, start)) - {date_column or 0}
    was_dated = any(role_of(row.get(date_column or 0, "")) == "date" for row in known)
    for row in rows:
        corner = row.get(date_column or 0, "")
        labels = [row.get(index, "") for index in needed]
        if all(labels) and not all(map(is_missing, labels)) and not corner.startswith("#"):
            if role_of(corner) == "date" or not (was_dated or any(map(is_number, labels))):
                return True
    return False


def _cut_out(grid: Grid, section: _Section, date_column: int | None) -> Table:
    rows, above = np.concatenate(section.runs), section.above[-_MOST_HEADER_ROWS:]
    if date_column is None and len(rows) > 1 and _is_numeric_header(grid, rows, above):
        rows, above = rows[1:], [*above, int(rows[0])]
    # A date or count that stands alone after a blank line is a footer.
    while len(rows) > 2 and grid.lines[rows[-1]] - grid.lines[rows[-2]] > 1:
        if not len(_filled(grid, rows[-1])) == 1 < len(_filled(grid, rows[-2])):
            break
        rows = rows[:-1]
    notes = _check_other_rows(grid, section, date_column)
    first = _filled(grid, rows[0])
    corner = min(first, default=0) if date_column is None else date_column
    header, title = [], ""
    for row in above:
        texts = [tidy(cell) for cell in grid.cells[row]]
        filled = list(_filled(grid, row))
        if filled == [corner] and role_of(texts[corner]) == "date":
            header.append(texts)
        elif len(filled) == 1 and filled[0] <= corner and len(first) > 1:
            title = texts[filled[0]]
        else:
            header.append(texts)
    usual = int(np.median(grid.lengths[rows]))
    if header and grid.lengths[above[-1]] == usual - 1 and _lacks_corner(header[-1], first):
        header[-1] = ["", *header[-1][:-1]]
    cells = grid.cells[rows]
    short = np.flatnonzero((grid.lengths[rows] < usual) & (date_column is not None))
    if len(short) and grid.cut_short and rows[short[-1]] == len(grid.cells) - 1:
        cells[-1, np.arange(cells.shape[1]) > corner] = ""
        notes.append(f"row {grid.lines[-1]} is cut off, so its values are taken as missing")
        short = short[:-1]
    if len(short):
        notes.append(
            f"fewer cells than the other rows in row {listing(map(str, grid.lines[rows[short]]))}; "
            "the last columns are taken as missing there"
        )
    return Table(grid.origin, header, list(cells.T), grid.lines[rows], date_column, title, notes)


def _lacks_corner(headings: list[str], first: dict[int, str]) -> bool:
    """R and fixed-width tables give the column of row names no heading, not even an empty one."""
    named = sum(map(bool, headings))
    corner = first.get(0, "")
    is_label = not is_number(corner) or corner.isdecimal()
    return is_label and all(headings[:named]) and not any(role_of(h) == "date" for h in headings)


def _check_other_rows(grid: Grid, section: _Section, date_column: int | None) -> list[str]:
    """Refuse a row of data whose date is mistyped, and list the remarks that are skipped."""
    known = [_filled(grid, row) for row in section.above[-_MOST_HEADER_ROWS:]]
    among = [row for row in section.among if _filled(grid, row) not in known]
    inside = set(among)
    for row in [*section.above[-1:], *among, *section.below[:1]] if date_column is not None else []:
        cells = _filled(grid, row)
        cell = cells.pop(date_column or 0, "")
        numbers = [text for text in cells.values() if is_number(text)]
        if row in section.above:
            is_data = not all(map(str.isdecimal, numbers)) and len(numbers) == len(cells)
            is_data = is_data and role_of(cell) is None and len(section.above) > 1
        else:
            is_data = row in inside
        if numbers and (is_data or re.match(r"\d+[-/.]\w", cell)):
            place = grid.origin.place(grid.lines[row], (date_column or 0) + 1)
            problem = f"{quoted(cell)} is not a date" if cell else "the date is missing"
            raise InputError(f"{place}: {problem}; write it as 2023-03-31, or remove the row")
    totals = [row for row in section.below if _has_numbers(grid, row, date_column)]
    skipped = [str(grid.lines[row]) for row in among + totals]
    return [f"skipped row {listing(skipped)}: not a row of data"] if skipped else []


def _is_numeric_header(grid: Grid, rows: np.ndarray, above: list[int]) -> bool:
    """Whether the first row of numbers is really tickers such as 0005, or pandas' 0, 1, 2."""
    first, second = _filled(grid, rows[0]), _filled(grid, rows[1])
    if above and len(_filled(grid, above[-1])) >= max(len(first) - 1, 2):
        return False
    labels = list(first.values())
    if any(is_number(label) and not label.isdecimal() for label in labels):
        return False
    row_names = {tidy(cell) for cell in grid.cells[rows[1:], min(second)]}
    square = len(rows) == len(labels) == len(second)
    return (
        any(
            not (is_number(label) or is_missing(label)) and is_number(second.get(index, ""))
            for index, label in first.items()
        )
        or any(re.fullmatch(r"0\d+", label) for label in labels)
        or (min(second) not in first and row_names == set(labels))
        or (len(row_names) > 1 and not is_number(labels[0]) and row_names == set(labels[1:]))
        or (not square and len(labels) > 1 and labels == [str(i) for i in range(len(labels))])
        or (
            not square
            and all(len(label) >= 4 for label in labels)
            and not any(cell.isdecimal() for cell in list(second.values())[1:] or ["0"])
            and is_number(labels[0])
        )
    )
