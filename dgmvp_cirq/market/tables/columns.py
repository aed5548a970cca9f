"""What each column of a table holds, and the date of each row."""

import re

import numpy as np
import pandas as pd

from dgmvp_cirq.errors import InputError
from dgmvp_cirq.market.cells.dates import (
    DAY,
    WRITE_ISO,
    Dates,
    clock_digits,
    numeric_date,
    parse_dates,
    time_of_day,
    written_date,
)
from dgmvp_cirq.market.cells.grid import DataTable, as_text
from dgmvp_cirq.market.cells.numbers import is_missing, is_number
from dgmvp_cirq.market.cells.words import TIME_HEADINGS, plain, role_of
from dgmvp_cirq.market.context import Context, quoted


def column_types(table: DataTable) -> list[str]:
    """For each column: "date", "time", "number", "text", "counter" or "empty"."""
    types = []
    for index, cells in enumerate(table.columns):
        sample = [cell for cell in table.sample(index) if not is_missing(cell)]
        if not sample:
            present = pd.unique(cells) if table.sample(index) else cells[:0]
            sample = [cell for cell in as_text(present) if not is_missing(cell)][:16]
        role = role_of(table.heading(index))
        if index == table.date_column:
            types.append("date")
        elif not sample:
            types.append("empty")
        elif table.date_column is not None and _is_time_in_digits(table.heading(index), sample):
            types.append("time")
        elif _is_counter(table, index, role, first=set(types) <= {"empty", "counter"}):
            types.append("counter")
        elif all(time_of_day(c) is not None and (":" in c or role == "date") for c in sample):
            types.append("time")
        elif all(written_date(cell) or (role == "date" and cell.isdecimal()) for cell in sample):
            types.append("text")
        else:
            types.append("number" if _is_numeric(sample, role) else "text")
    return types


def _is_time_in_digits(heading: str, sample: list[str]) -> bool:
    sample = [cell.removesuffix(".0") for cell in sample]
    if (unit := TIME_HEADINGS.get(plain(heading))) is None or not all(map(str.isdecimal, sample)):
        return False
    if (width := max(map(len, sample))) > 9:
        return False
    if unit and width < 3:
        return True
    is_date = width == 8 and all(map(numeric_date, sample))
    return width > 2 and not is_date and None not in _clock_column(sample)


def _clock_column(texts: list[str]) -> list[int | None]:
    """Spreadsheets drop leading zeros, so the longest cell tells HHMM from HHMMSS."""
    width = max((len(text) for text in texts if text.isdecimal()), default=0)
    width = 4 if width <= 4 else 6 if width <= 6 else 9
    return [clock_digits(t.zfill(width)) if t.isdecimal() else time_of_day(t) for t in texts]


def _is_numeric(sample: list[str], role: str | None) -> bool:
    """Tickers may be digits; and numbers in an unknown unit must be refused, not passed over."""
    numbers = [cell for cell in sample if is_number(cell)]
    if not all(map(str.isdecimal, numbers)) or len(numbers) == len(sample):
        return True
    near = sum(bool(re.match(r"\D{0,4}\d+[.,]\d", cell)) for cell in sample)
    return role != "ticker" and (bool(numbers) or 2 * near > len(sample))


def _is_counter(table: DataTable, index: int, role: str | None, first: bool) -> bool:
    """Whether a column numbers the rows, as pandas and R do when they save."""
    if not all(cell.isdecimal() and len(cell) < 10 for cell in table.sample(index)):
        return False
    headings = [name for name in table.headings(index) if not name.startswith("Unnamed: ")]
    if first and table.header and (not headings or role == "counter"):
        return True
    start = as_text(table.columns[index][:50])
    counts = any(start == [str(i + base) for i in range(len(start))] for base in (0, 1))
    return counts and len(start) > 2 and (first or role in ("counter", "date"))


def read_dates(table: DataTable, types: list[str], context: Context) -> Dates | None:
    """The date of each row; None if the table plainly has none."""
    if (column := table.date_column) is None:
        _refuse_unread_dates(table, types)
        return None
    cells = table.columns[column]
    headings = [plain(table.heading(index)) for index in range(len(types))]
    parts = [headings.index(part) for part in ("year", "month", "day") if part in headings]
    if column in parts and headings[parts[0]] == "year" and "month" in headings:
        texts = [as_text(table.columns[index]) for index in parts]
        if texts[0][0].isdecimal() and cells[0].strip().isdecimal():
            cells = np.array(["-".join(row) for row in zip(*texts, strict=True)], object)
            for index in parts:
                types[index] = "date"
    for index in (i for i, found in enumerate(types) if found in ("text", "number")):
        if _is_finer_stamp(table, index, cells):
            column, cells = index, np.array(as_text(table.columns[index]), object)
            types[index] = "date"
    dates = parse_dates(cells, lambda row: table.place(row, column), table.origin.label, context)
    if "time" in types and not (dates.local % DAY).any():
        clocks = [index for index, found in enumerate(types) if found == "time"]
        minutes = [index for index in clocks if headings[index] == "minute"]
        for index in [index for index in clocks if index not in minutes][:1] + minutes[:1]:
            dates = Dates(dates.local + _seconds(table, index), dates.utc_offset)
    return dates


def _is_finer_stamp(table: DataTable, index: int, days: np.ndarray) -> bool:
    """Whether a column of long numbers tells the moments within the days, as BaoStock's does."""
    if role_of(table.heading(index)) != "date":
        return False
    if not all(len(cell) > 8 and numeric_date(cell) for cell in table.sample(index)):
        return False
    # Daily bars of a few exchanges have a few Unix times a day, and their own dates are safer.
    is_unix = not table.sample(index)[0].startswith(re.sub(r"\D", "", days[0])[:8])
    return len(pd.unique(table.columns[index])) > (3 if is_unix else 1) * len(pd.unique(days))


def _seconds(table: DataTable, index: int) -> np.ndarray:
    codes, cells = pd.factorize(table.columns[index], use_na_sentinel=False)
    texts, unit = as_text(cells), TIME_HEADINGS.get(plain(table.heading(index)))
    texts = [text.removesuffix(".0") for text in texts]
    seconds = _clock_column(texts)
    if unit and all(text.isdecimal() and len(text) < 3 for text in texts):
        seconds = [unit * int(text) for text in texts]
    for code, text in enumerate(texts):
        if seconds[code] is None and not is_missing(text):
            place = table.place(int(np.argmax(codes == code)), index)
            raise InputError(f"{place}: {quoted(text)} is not a time of day; write it as 15:30")
    return np.array([own or 0 for own in seconds])[codes]


def _refuse_unread_dates(table: DataTable, types: list[str]) -> None:
    """Dates in an unknown form must not pass as an asset, nor leave the rows in the wrong order."""
    for index, found in enumerate(types):
        heading, sample = table.heading(index), table.sample(index)
        if found == "counter":
            suspect = sample != sorted(sample, key=int)
        else:
            named = role_of(heading) == "date" and heading != "DAY"  # DAY is a ticker.
            suspect = found in ("text", "time") or (found == "number" and named)
        if suspect:
            row = next(row for row, cell in enumerate(as_text(table.columns[index])) if cell)
            raise InputError(
                f"{table.place(row, index)}: {quoted(table.columns[index][row])} is not a price "
                f"or a known form of date, and no column holds dates; write dates {WRITE_ISO}"
            )
