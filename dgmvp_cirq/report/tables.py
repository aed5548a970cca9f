"""One table of text, set for the terminal, Markdown or CSV. Users' text stays text in each."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import rich.table
from rich import box
from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, RenderableType, RenderResult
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


def rich_table(table: Table) -> RenderableType:
    return _TerminalTable(table)


class _TerminalTable:
    """Columns that do not fit the terminal go into a further block, so that no figure is cut."""

    def __init__(self, table: Table) -> None:
        self._table = table
        count = len(table.headings)
        rows = [row if len(row) == count else [*row[:-1], "–"] for row in table.rows]
        self._rows = [[*map(printable, row), *[""] * (count - len(row))] for row in rows]
        self._widths = [
            max(
                len(heading) if place < table.text_columns else _two_line_width(heading),
                *(cell_len(row[place]) for row in self._rows),
                1,
            )
            for place, heading in enumerate(table.headings)
        ]

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        names = list(range(self._table.text_columns))
        needed = [width + 2 for width in self._widths]
        # Long names may fold, but they get up to half of the width first.
        room = options.max_width - min(sum(needed[: len(names)]), options.max_width // 2)
        block: list[int] = []
        for place in range(len(names), len(needed)):
            if block and sum(needed[column] for column in (*block, place)) > room:
                yield self._block(names + block)
                block = []
            block.append(place)
        yield self._block(names + block)

    def _block(self, places: list[int]) -> rich.table.Table:
        block = rich.table.Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
        for place in places:
            is_text = place < self._table.text_columns
            block.add_column(
                Text(self._table.headings[place]),
                justify="left" if is_text else "right",
                overflow="fold",
                width=None if is_text else self._widths[place],
            )
        for row in self._rows:
            block.add_row(*(Text(row[place]) for place in places))
        return block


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
