"""Baskets that the user lists in a CSV file."""

import csv
import io
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from dgmvp_cirq.errors import InputError

ALL, WARM_START_MISSES = "all", "warm-start-misses"
_MAX_BYTES = 64 * 2**20


@dataclass(frozen=True)
class ListedBasket:
    """One row of the file. Without `bits` it serves at any number of bits."""

    assets: tuple[str, ...]
    bits: int | None = None
    set: str = ALL


def read_baskets(path: Path, known: Sequence[str]) -> list[ListedBasket]:
    """The rows of a file with the column `assets`, and perhaps `n`, `bits` and `set`."""
    text = _text(path)
    heading = text.lstrip().partition("\n")[0]
    delimiter = max(",;\t", key=heading.count)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, strict=True)
    try:
        rows = [(reader.line_num, row) for row in reader if "".join(row).strip()]
    except csv.Error as error:
        raise InputError(f"{path}, line {reader.line_num}: {error}") from error
    names = [name.strip().lower() for name in rows[0][1]] if rows else []
    if "assets" not in names or len(rows) < 2:
        raise InputError(
            f"{path} lists no baskets: it needs a column headed `assets`, with rows such as "
            "`AAPL JPM KO PG`"
        )
    for name in ("assets", "n", "bits", "set"):
        if names.count(name) > 1:
            raise InputError(f"{path} has more than one column headed `{name}`")
    baskets = []
    for line, row in rows[1:]:
        try:
            if len(row) != len(names):
                raise InputError(f"it has {len(row)} cells, and the heading has {len(names)}")
            baskets.append(_basket(dict(zip(names, map(str.strip, row), strict=True)), known))
        except InputError as error:
            raise InputError(f"{path}, line {line}: {error}") from None
    return baskets


def _text(path: Path) -> str:
    try:
        with path.open("rb") as stream:
            data = stream.read(_MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    if len(data) > _MAX_BYTES:
        raise InputError(f"{path} is larger than the limit of {_MAX_BYTES >> 20} MiB")
    try:
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        raise InputError(f"{path} is not Unicode text; save it as CSV in UTF-8") from None
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _basket(cells: dict[str, str], known: Sequence[str]) -> ListedBasket:
    listed = cells["assets"]
    assets = tuple(map(str.strip, listed.split("|" if "|" in listed else None)))
    for asset in assets:
        if asset not in known:
            raise InputError(
                f"the data has no asset {asset[:40]!r}; part names with spaces, "
                "or with | if they hold spaces"
            )
    if len(set(assets)) < max(2, len(assets)):
        raise InputError("a basket needs two or more assets, each named once")
    if (n := _count(cells, "n")) not in (None, len(assets)):
        raise InputError(f"n is {n}, but it names {len(assets)} assets")
    group = cells.get("set", "").lower() or ALL
    if group not in (ALL, WARM_START_MISSES):
        raise InputError(f"unknown set {group[:40]!r}; use {ALL} or {WARM_START_MISSES}")
    return ListedBasket(assets, _count(cells, "bits"), group)


def _count(cells: dict[str, str], column: str) -> int | None:
    if not (text := cells.get(column)):
        return None
    with suppress(ValueError):  # pandas writes 4.0 in a column with gaps.
        if (number := float(text)).is_integer() and 0 < number < 1e6:
            return int(number)
    raise InputError(f"{column} must be a positive whole number, not {text[:40]!r}")
