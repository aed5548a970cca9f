"""Finding a list of positions among cells: names beside numbers, with or without headings."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from dgmvp_cirq.market.cells.grid import DataTable, Grid
from dgmvp_cirq.market.cells.numbers import is_missing, is_number
from dgmvp_cirq.market.cells.words import holdings_kind, role_of
from dgmvp_cirq.market.context import tidy

# Names stand in one of the first columns, or along one of the first rows.
_SEARCHED = 24


def find_positions(grid: Grid, is_asset: Callable[[str], bool]) -> tuple[DataTable, int] | None:
    """The rows under the headings and their column of names; None if no cell names an asset."""
    width = grid.cells.shape[1]
    turned = replace(grid.origin, transposed=True)
    best, most = None, (0, False, False)
    for own in (grid, Grid(turned, grid.cells.T, np.arange(width) + 1, grid.lengths)):
        for index, column in enumerate(own.cells.T[:_SEARCHED]):
            rows = [row for row, cell in enumerate(column) if is_asset(cell)]
            beside = np.delete(own.cells[rows[:50]], index, axis=1)
            headed = any(role_of(tidy(cell)) in ("ticker", "name") for cell in column[:_SEARCHED])
            fit = len(rows), any(map(is_number, beside.flat)), headed
            if rows and fit > most:
                best, most = (own, index, rows[0]), fit
    if best is None:
        return None
    grid, names, first = best
    above = [row for row in range(first) if _could_head(grid.cells[row], names)]
    known = [row for row in above if any(holdings_kind(tidy(cell)) for cell in grid.cells[row])]
    start = (known or above or [-1])[-1] + 1
    header = [list(map(tidy, grid.cells[start - 1]))] if start else []
    return DataTable(grid.origin, header, list(grid.cells[start:].T), grid.lines[start:]), names


def _could_head(row: np.ndarray, names: int) -> bool:
    """Words beside the column of names; or pandas' heading for a Series without a name."""
    others = [cell.strip() for cell in np.delete(row, names) if not is_missing(cell)]
    if others == ["0"]:
        return not row[names].strip() or role_of(tidy(row[names])) is not None
    return bool(others) and not any(map(is_number, others))
