"""One table of text, set for the terminal, Markdown or CSV. Users' text stays text in each."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import rich.table
from rich import box
from rich.text import Text

from transpile.text import printable


@dataclass(frozen=True)
class Table:
    """The first `text_columns` name a row; the rest hold figures.

    A row that is too short ends in a remark, which takes the place of the missing figures.
    """

    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: int = 1
    title: str = ""
    caption: str = ""


def rich_table(table: Table) -> rich.table.Table:
    result = rich.table.Table(
        box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True, padding=(0, 1)
    )
    for place, heading in enumerate(table.headings):
        is_text = place < table.text_columns
        cells = [row[place] for row in table.rows if len(row) == len(table.headings)]
        # Headings take two lines, so that the widest table fits 80 columns.
        least = max(_two_line_width(heading), *map(len, cells), 1)
        result.add_column(
            Text(heading),
            justify="left" if is_text else "right",
            overflow="fold",
            width=None if is_text else least,
        )
    for row in table.rows:
        cells = list(row) if len(row) == len(table.headings) else [*row[:-1], "–"]
        result.add_row(*(Text(printable(cell)) for cell in cells))
    return result


def _two_line_width(text: str) -> int:
    breaks = [place for place, letter in enumerate(text) if letter == " "]
    return min((max(place, len(text) - place - 1) for place in breaks), default=len(text))


def rich_facts(facts: Iterable[tuple[str, str]]) -> rich.table.Table:
    grid = rich.table.Table.grid(padding=(0, 2))
    grid.add_column(style="bold", no_wrap=True)
    grid.add_column(overflow="fold")
    for label, value in facts:
        grid.add_row(Text(label), Text(printable(value)))
    return grid


def markdown_text(text: str) -> str:
    line = re.sub(r"([\\`*_\[\]|~$#])", r"\\\1", printable(text))
    return line.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def markdown_table(table: Table) -> str:
    count = len(table.headings)
    rule = ["---" if place < table.text_columns else "--:" for place in range(count)]
    heading, *body = (
        [*map(markdown_text, row), *[""] * (count - len(row))]
        for row in (table.headings, *table.rows)
    )
    return "\n".join(f"| {' | '.join(cells)} |" for cells in (heading, rule, *body))


def csv_text(records: Sequence[Mapping[str, Any]]) -> str:
    """Nested keys are joined by dots. Text that a spreadsheet would run gets an apostrophe."""
    rows = [dict(_flattened(record)) for record in records]
    stream = io.StringIO()
    columns = dict.fromkeys(key for row in sorted(rows, key=len, reverse=True) for key in row)
    # An object that is null in some rows is already covered by its parts' columns.
    parents = {key.rpartition(".")[0] for key in columns}
    fields = [key for key in columns if key not in parents]
    writer = csv.DictWriter(stream, fields, extrasaction="ignore", lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return stream.getvalue()


def _flattened(record: Mapping[str, Any], prefix: str = "") -> Iterable[tuple[str, Any]]:
    for key, value in record.items():
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{prefix}{key}.")
        elif isinstance(value, list | str):
            text = printable(value if isinstance(value, str) else " ".join(map(str, value)))
            yield prefix + key, "'" + text if text.startswith(tuple("=+-@")) else text
        else:
            yield prefix + key, value
