from hypothesis import given
from hypothesis import strategies as st
from rich.console import Console

from dgmvp_cirq.report.tables import Table, rich_table


@given(st.integers(50, 140), st.integers(1, 12))
def test_a_narrow_terminal_loses_no_figure_and_no_name(width, columns):
    figures = [f"{7**power:,}" for power in range(3, 3 + columns)]
    headings = ["n", "device", *["two-qubit gates"] * columns]
    table = Table(headings, [["32", "willow_pink", *figures]], text_columns=2)
    console = Console(width=width)
    with console.capture() as captured:
        console.print(rich_table(table))
    rows = [line.split() for line in captured.get().splitlines() if any(map(str.isdigit, line))]
    assert all(row[:2] == ["32", "willow_pink"] for row in rows)
    assert [cell for row in rows for cell in row[2:]] == figures
