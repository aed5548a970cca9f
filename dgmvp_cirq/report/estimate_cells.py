"""How an estimate's rows become a table."""

from collections.abc import Callable, Sequence
from typing import Any

from dgmvp_cirq.estimation.model import CASE_KEYS, Estimate, Row, varying
from dgmvp_cirq.report import digits
from dgmvp_cirq.report.tables import Table

Cell = Callable[[Row], str]

UNKNOWN = "unknown"
_CASE_HEADINGS = {"n": "assets", "gateset": "gate set"}


def case_keys(estimate: Estimate) -> list[str]:
    shown = {"n", "device", *varying(estimate.rows)}
    if len({row["layers"] for row in estimate.rows}) > 1:
        shown.add("layers")
    return [key for key in CASE_KEYS if key in shown]


def row_table(
    estimate: Estimate,
    title: str,
    rows: Sequence[Row],
    columns: Sequence[tuple[str, Cell]],
    caption: str,
    remark: Callable[[Row], str | None] = lambda row: None,
    on_devices: bool = True,
) -> Table:
    """A row's `remark` takes the place of its figures."""
    keys = [key for key in case_keys(estimate) if on_devices or key not in ("device", "gateset")]
    lines = [
        [digits.MISSING if row[key] is None else str(row[key]) for key in keys]
        + ([text] if (text := remark(row)) else [cell(row) for _, cell in columns])
        for row in rows
    ]
    headings = [_CASE_HEADINGS.get(key, key) for key in keys] + [name for name, _ in columns]
    return Table(headings, lines, len(keys), title, caption)


def cell_of(form: Callable[[Any], str], *path: str) -> Cell:
    def read(row: Row) -> str:
        value: Any = row
        for key in path:
            value = value[key]
        return UNKNOWN if value is None else form(value)

    return read
