"""Data frames and arrays as tables, so that they take the same steps as files."""

import io
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from dgmvp_cirq.errors import InputError
from dgmvp_cirq.market.cells.dates import written_date
from dgmvp_cirq.market.cells.grid import DataTable, Origin, as_text, exact, refusing_damage, spread
from dgmvp_cirq.market.cells.words import (
    FIELD_ROLES,
    PRICE_ROLES,
    RETURN_ROLES,
    role_of,
    spelled_out,
)
from dgmvp_cirq.market.context import Context, tidy
from dgmvp_cirq.market.tables.finding import find_date_column


def load_array(data: bytes, origin: Origin, context: Context) -> np.ndarray:
    with suppress(Exception):  # NumPy's header parser lets the errors of Python's own through.
        if (array := np.load(io.BytesIO(data), allow_pickle=False)).dtype.kind in "iuf":
            return array
    remedy = "save it with numpy.save(path, numpy.asarray(matrix, float))"
    raise InputError(f"{origin.label} is damaged or is not an array of real numbers; {remedy}")


def load_arrow(data: bytes, origin: Origin, context: Context) -> pd.DataFrame:
    """A Parquet or Feather file."""
    try:
        from pyarrow import dataset, py_buffer
    except ImportError:
        remedy = "pip install 'dgmvp-cirq[parquet]'"
        raise InputError(f"{origin.label} is Parquet or Feather, which needs: {remedy}") from None
    form = dataset.ParquetFileFormat() if data.startswith(b"PAR1") else dataset.IpcFileFormat()
    with refusing_damage(origin, "Parquet or Feather file"):
        file = form.make_fragment(py_buffer(data))
        context.require_cells(file.count_rows() * len(file.physical_schema), origin.label)
        return file.to_table().to_pandas()


def bars_table(text: str, origin: Origin, context: Context) -> DataTable | None:
    """A tidy CSV of dates and known fields, as folders hold by the hundred: NumPy parses only
    the fields that could be read. None for any other text, whose table has to be searched for."""
    header = list(map(tidy, text[:300].partition("\n")[0].split(",")))
    roles, told = list(map(role_of, header)), context.column or context.table or context.decimal
    if told or roles[0] != "date" or not {"open", "close"} <= set(roles[1:]) <= set(FIELD_ROLES):
        return None
    context.require_cells(size := text.count("\n") * len(header), origin.label)
    rows = text.replace(",null", ",nan").rstrip().split("\n")[1:]
    used = [0] + [i for i, role in enumerate(roles) if role in (*PRICE_ROLES, *RETURN_ROLES)]
    types = "O" + "".join(",f8" if index in used else ",S1" for index in range(1, len(header)))
    with suppress(ValueError):  # Text among the numbers, or a row of another length.
        if len(rows) > 2 and all(written_date(rows[end].partition(",")[0]) for end in (0, -1)):
            every = np.loadtxt(rows, types, comments=None, delimiter=",", unpack=True)
            if len(every[0]) == len(rows):
                context.cells_read += size
                header, columns = [header[i] for i in used], [every[i] for i in used]
                return DataTable(origin, [header], columns, np.arange(len(rows)) + 2, 0)
    return None


def frame_table(source: Any, origin: Origin, context: Context) -> DataTable:
    """A table from a DataFrame, a Series or an array. Its rows are numbered from 0."""
    try:
        masked = np.ma.isMaskedArray(source)
        frame = pd.DataFrame(source.astype(float).filled(np.nan) if masked else source)
    except (ValueError, TypeError):
        raise InputError(f"{origin.label} is not a table of rows and columns") from None
    if frame.empty:
        raise InputError(f"{origin.label} is empty")
    context.require_cells(frame.size, origin.label)
    context.cells_read += frame.size
    if isinstance(frame.columns, pd.DatetimeIndex | pd.PeriodIndex):
        frame = frame.T
    columns = [_cells(column) for _, column in frame.items()]
    levels = range(frame.columns.nlevels) if _has_labels(frame.columns) else range(0)
    header = [list(map(_label, frame.columns.get_level_values(level))) for level in levels]
    if _has_labels(frame.index):
        keys = range(frame.index.nlevels)
        columns[:0] = [_cells(frame.index.get_level_values(key)) for key in keys]
        corners = [[""] * (len(keys) - 1) + [_label(name)] for name in frame.columns.names]
        header = [corner + row for corner, row in zip(corners, header, strict=False)]
        header += [[*map(_label, frame.index.names)] + [""] * frame.shape[1]] if levels else []
    header = [spelled_out(row, context.column, context.assets) for row in header]
    rows = spread(len(frame), 60)
    body = zip(*(as_text(column[rows]) for column in columns[:40]), strict=True)
    sample = np.array([*(row[:40] for row in header), *body], object)
    date_column = None if context.kind == "covariance" else find_date_column(sample)[0]
    if date_column is not None:
        columns[date_column] = np.array(as_text(columns[date_column]), object)
    return DataTable(origin, header, columns, np.arange(len(frame)), date_column)


def _has_labels(axis: pd.Index) -> bool:
    return not axis.equals(pd.RangeIndex(len(axis)))


def _label(label: Any) -> str:
    unnamed = pd.isna(label) is True or str(label).startswith("Unnamed: ")
    return "" if unnamed else tidy(str(label))


def _cells(column: Any) -> np.ndarray:
    if column.dtype.kind in "iuf":
        numbers = column.to_numpy(float, na_value=np.nan)
        if column.dtype.kind == "f" or not (numbers > 2**53).any():  # Long stamps would round.
            return numbers
    try:
        codes, values = pd.factorize(column)
    except TypeError:
        codes, values = pd.factorize(column.astype(str))
    texts = [exact(float(value)) if isinstance(value, float) else str(value) for value in values]
    return np.array([*texts, ""], object)[codes]
