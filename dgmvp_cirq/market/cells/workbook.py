"""The sheets of an Excel workbook as cells."""

import datetime as dt
import io
import re
import warnings
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from dgmvp_cirq.errors import InputError
from dgmvp_cirq.market.cells.grid import Grid, Origin, exact, make_grid
from dgmvp_cirq.market.cells.text import split_cells
from dgmvp_cirq.market.context import Context, listing, quoted, tidy


def read_sheets(data: bytes, origin: Origin, context: Context) -> tuple[list[str], Iterator[Grid]]:
    """The names of the visible sheets, or of the chosen one, and their cells on demand."""
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    except Exception as error:  # A damaged workbook can fail in any part of openpyxl.
        raise _damaged(origin) from error
    sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    if context.sheet is not None:
        context.used.add("sheet")
        wanted = tidy(context.sheet).casefold()
        named = [sheet for sheet in book.worksheets if tidy(sheet.title).casefold() == wanted]
        sheets = named or [sheet for place, sheet in enumerate(sheets, 1) if str(place) == wanted]
        if not sheets:
            raise InputError(
                f"{origin.label} has no sheet {quoted(context.sheet)}; "
                f"--sheet takes one of {listing(map(tidy, book.sheetnames), 20)}"
            )
    return [tidy(sheet.title) for sheet in sheets], (
        _read_sheet(sheet, origin, len(book.worksheets) > 1, context) for sheet in sheets
    )


def _read_sheet(sheet: Any, origin: Origin, one_of_many: bool, context: Context) -> Grid:
    title = tidy(sheet.title)
    if one_of_many:
        origin = replace(origin, label=f"{origin.label}, sheet {title}")
    flat: list[str] = []
    lengths, lines = [], []
    sheet.reset_dimensions()  # Some programs record a wrong size, which would cut the table off.
    try:
        with warnings.catch_warnings(action="ignore"):
            for line, row in enumerate(sheet.iter_rows(), 1):
                texts = [_text(cell) for cell in row]
                while texts and not texts[-1]:
                    texts.pop()
                if texts:
                    flat += texts
                    lengths.append(len(texts))
                    lines.append(line)
                    context.require_cells(len(flat), origin.label)
    except InputError:
        raise
    except Exception as error:
        raise _damaged(origin) from error
    if flat and len(flat) == len(lines) and re.search(r"[;\t]|,.*[,.]|-.*,", flat[len(flat) // 2]):
        return split_cells("\n".join(flat) + "\n", origin, context)  # CSV pasted into one column.
    grid = make_grid(origin, flat, lengths, lines, context)
    grid.lengths[:] = grid.cells.shape[1]
    return grid


def _text(cell: Any) -> str:
    value = cell.value
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, dt.date | dt.time):
        return value.isoformat()
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    if isinstance(value, int) and re.fullmatch("00+", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))  # The ticker 0005, stored as 5.
    return exact(value)


def _damaged(origin: Origin) -> InputError:
    return InputError(f"{origin.label} is a damaged workbook; save it again as xlsx or CSV")
