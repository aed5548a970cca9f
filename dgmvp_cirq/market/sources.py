"""From what the user names (files, folders, archives, pandas objects) to series or a matrix."""

import glob
import gzip
import io
import os
import re
import zipfile
from collections.abc import Iterator, Mapping
from pathlib import Path, PurePath
from typing import Any

import numpy as np
import pandas as pd

from dgmvp_cirq.errors import InputError
from dgmvp_cirq.market.cells.grid import DataTable, Grid, Origin, as_text, refusing_damage
from dgmvp_cirq.market.cells.text import decode, split_cells
from dgmvp_cirq.market.cells.words import CONVENTIONS, spelled_out
from dgmvp_cirq.market.cells.workbook import read_sheets
from dgmvp_cirq.market.context import Context, listing, tidy
from dgmvp_cirq.market.tables.columns import column_types
from dgmvp_cirq.market.tables.finding import find_tables, holds_data
from dgmvp_cirq.market.tables.frames import bars_table, frame_table, load_array, load_arrow
from dgmvp_cirq.market.tables.matrices import Matrix, correlation_list, square_matrix
from dgmvp_cirq.market.tables.shape import Series, shape

Found = list[Series | Matrix]

_KINDS = "csv|tsv|txt|tab|dat|prn|npy|parquet|pq|feather|arrow|xlsx|xlsm|xls|ods"
_SUFFIX = re.compile(rf"(\.({_KINDS}))?\.(gz|zip)$|\.({_KINDS})$", re.IGNORECASE)
_LOADERS = {b"\x93NUMPY": load_array, b"PAR1": load_arrow, b"ARROW1": load_arrow}
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_REFUSED = {
    rb"%PDF": "a PDF; download the data as CSV",
    rb"\x80[\2-\5]": "a pickle, which could run code and is never loaded; save the data as CSV",
}


def read_sources(sources: Any, context: Context) -> tuple[list[str], Found]:
    """The names of the sources, and all that they hold."""
    labels: dict[int | str, str] = {}
    found: Found = []
    each = _each_source(sources)
    for number, (source, name) in enumerate(each, 1):
        if not isinstance(source, str | os.PathLike):
            what = type(source).__name__
            label = name or (f"{what} {number}" if len(each) > 1 else f"the {what}")
            origin = Origin(label, name or f"A{number}", f"A{number}")
            labels[number] = label
            found += _named(_from_table(frame_table(source, origin, context), context), name)
            continue
        for path in _files(Path(source), context):
            if (real := os.path.realpath(path)) not in labels:
                label = labels[real] = tidy(str(path))
                origin = Origin(label, _stem(path), tidy(path.absolute().parent.name))
                found += _named(_from_bytes(_read(path, label, context), origin, context), name)
    return list(labels.values()), found


def read_grid(path: str | os.PathLike, context: Context) -> Grid:
    """The cells of a text file, or of a workbook's first sheet that has any."""
    origin = Origin(tidy(str(path)), "")
    data = _read(Path(os.path.expanduser(path)), origin.label, context)
    grids = read_sheets(data, origin, context)[1] if data.startswith((b"PK\3", _OLD_EXCEL)) else ()
    grid = next((grid for grid in grids if grid.cells.size), None)
    return grid or split_cells(decode(data, origin.label, context), origin, context)


def _each_source(sources: Any) -> list[tuple[Any, str]]:
    whole = (str, os.PathLike, pd.DataFrame, pd.Series)
    if isinstance(sources, Mapping) and not any(isinstance(v, whole) for v in sources.values()):
        each: list[tuple[Any, str]] = [(dict(sources), "")] if sources else []
    elif isinstance(sources, Mapping):
        each = [(source, tidy(str(name))) for name, source in sources.items()]
    elif isinstance(sources, (*whole, np.ndarray)):
        each = [(sources, "")]
    elif isinstance(sources, list | tuple | Iterator) and not hasattr(sources, "read"):
        items = list(sources)
        is_matrix = not all(isinstance(item, whole) for item in items)
        each = [(items, "")] if is_matrix else [(item, "") for item in items]
    else:
        remedy = "give a path, a DataFrame, a Series, an array, or a list or dict of them"
        raise InputError(f"cannot read market data from a {type(sources).__name__}; {remedy}")
    if not each or any(isinstance(source, str) and not source for source, _ in each):
        raise InputError("no file was named; give a path, or none at all for the bundled example")
    return each


def _named(found: Found, name: str) -> Found:
    if name and len(found) == 1 and isinstance(found[0], Series):
        found[0].name = name
    return found


def _files(path: Path, context: Context) -> list[Path]:
    path = Path(os.path.expanduser(path))
    if os.path.isdir(path):
        try:
            entries = sorted(entry for entry in path.iterdir() if _is_visible(entry.name))
        except OSError as error:
            raise InputError(f"cannot read {tidy(str(path))}: {error.strerror}") from error
        files = [entry for entry in entries if _is_data(entry.name) and not entry.is_dir()]
        if not files:
            raise InputError(f"the folder {tidy(str(path))} holds no file of a known kind")
        if others := sorted(set(entries) - set(files)):
            names = listing(tidy(entry.name) for entry in others)
            context.note(f"did not read {names} in {tidy(str(path))}")
        return files
    # Windows shells and Python callers leave patterns unexpanded.
    matches = [] if os.path.lexists(path) else sorted(glob.glob(str(path)))
    return [Path(match) for match in matches] or [path]


def _is_visible(name: str) -> bool:
    return not name.startswith((".", "~$", "__MACOSX"))


def _is_data(name: str) -> bool:
    lower = name.lower()
    return bool(_SUFFIX.search(lower)) and not lower.startswith(("readme", "license"))


def _stem(path: PurePath) -> str:
    return tidy(_SUFFIX.sub("", path.name)) or "A1"


def _read(path: Path, label: str, context: Context) -> bytes:
    try:
        context.require_bytes(path.stat().st_size, label)
        with open(path, "rb") as stream:
            return _read_stream(stream, label, context)
    except OSError as error:
        raise InputError(f"cannot read {label}: {error.strerror}") from error


def _read_stream(stream: Any, label: str, context: Context) -> bytes:
    """Pipes and compressed files do not state their size, so it is checked as they are read."""
    chunks, size = [], 0
    while chunk := stream.read(2**22):
        size += len(chunk)
        context.require_bytes(size, label)
        chunks.append(chunk)
    context.bytes_read += size
    return b"".join(chunks)


def _from_bytes(data: bytes, origin: Origin, context: Context, packed: bool = False) -> Found:
    for start, what in _REFUSED.items():
        if re.match(start, data):
            raise InputError(f"{origin.label} is {what}")
    for load in (load for start, load in _LOADERS.items() if data.startswith(start)):
        return _from_table(frame_table(load(data, origin, context), origin, context), context)
    if data.startswith(_OLD_EXCEL):
        return _from_workbook(data, origin, context)
    if data.startswith((b"PK\x03\x04", b"\x1f\x8b")):
        return _from_archive(data, origin, context, packed)
    text = decode(data, origin.label, context)
    if table := bars_table(text, origin, context):
        return _from_table(table, context)
    return _from_grid(split_cells(text, origin, context), context)


def _from_archive(data: bytes, origin: Origin, context: Context, packed: bool) -> Found:
    with refusing_damage(origin, "archive or workbook"):
        archive = zipfile.ZipFile(io.BytesIO(data)) if data.startswith(b"PK") else None
    names = sorted(archive.namelist()) if archive else []
    if archive:
        context.require_bytes(sum(member.file_size for member in archive.infolist()), origin.label)
        if {"[Content_Types].xml", "content.xml"} & set(names):
            return _from_workbook(data, origin, context)
    if packed:
        raise InputError(f"{origin.label} is an archive inside an archive; unpack it first")
    members = {} if archive else {"": origin}
    for name, path in zip(names, map(PurePath, names), strict=True):
        if _is_data(path.name) and all(map(_is_visible, path.parts)):
            label = f"{origin.label}/{tidy(name)}"
            members[name] = Origin(label, _stem(path), tidy(path.parent.name))
    found: Found = []
    for name, inner in members.items():
        with refusing_damage(origin, "archive"):
            stream = archive.open(name) if archive else gzip.GzipFile(fileobj=io.BytesIO(data))
            content = _read_stream(stream, inner.label, context)
        found += _from_bytes(content, inner, context, packed=True)
    if not found:
        raise InputError(f"{origin.label} holds no file of a known kind; save the data as CSV")
    return found


def _from_workbook(data: bytes, origin: Origin, context: Context) -> Found:
    """The first sheet with data; or every sheet like it, if it is the fields of one asset."""
    titles, grids = read_sheets(data, origin, context)
    taken: dict[str, Found] = {}
    headings: list[list[str]] = []
    for title, grid in zip(titles, grids, strict=True):
        if len(titles) > 1 and not holds_data(grid):
            continue
        if taken and not any(row.tolist() in headings for row in grid.cells[:12]):
            continue
        found = taken[title] = _from_grid(grid, context)
        if not (isinstance(found[0], Series) and found[0].alone and found[0].column.field):
            break
        field = found[0].column.field
        headings = headings or [row.tolist() for row in grid.cells[:12] if field in row]
    if not taken:
        remedy = f"name one of {listing(titles, 20)} with `sheet`"
        raise InputError(f"no sheet of {origin.label} clearly holds market data; {remedy}")
    for title, found in taken.items():
        if len(taken) > 1 and isinstance(found[0], Series) and found[0].name == origin.name:
            found[0].name = title
    if others := [title for title in titles if title not in taken]:
        said = f"read sheet {listing(taken)}, not {listing(others)}; `sheet` picks another"
        context.note(said, origin.label)
    return [one for found in taken.values() for one in found]


def _from_grid(grid: Grid, context: Context) -> Found:
    if context.kind in ("auto", "covariance") and (matrix := correlation_list(grid, context)):
        return [matrix]
    for row in grid.cells[:20, :40]:
        row[:] = spelled_out(row.tolist(), context.column, context.assets)
    return [one for table in find_tables(grid, context) for one in _from_table(table, context)]


def _from_table(table: DataTable, context: Context) -> Found:
    for text in table.notes:
        context.note(text, table.origin.label)
    for rule in (rule for rule in CONVENTIONS if rule.first_row and not table.header):
        if re.fullmatch(rule.first_row, ";".join(as_text(own[:1])[0] for own in table.columns)):
            table.header = [
                (rule.headings.split() + [""] * len(table.columns))[: len(table.columns)]
            ]
            context.decide(rule.says, table.origin.label)
    types = column_types(table)
    matrix = square_matrix(table, types, context)
    return [matrix] if matrix else [*shape(table, types, context)]
