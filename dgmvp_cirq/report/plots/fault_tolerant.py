"""The trade of physical qubits against time on a fault-tolerant machine."""

from itertools import product

from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from dgmvp_cirq.errors import InputError
from dgmvp_cirq.estimation.model import Estimate, case_label, distinct_circuits, varying
from dgmvp_cirq.report.plots import style
from transpile.display.drawing import new_axes


def plot_fault_tolerant(estimate: Estimate, ax: Axes | None = None) -> Axes:
    """Each circuit's designs that no other beats in both qubits and time. A ring marks the table's.

    Args:
        estimate: What `estimate` gave with `fault_tolerant`. Its first 16 circuits are drawn.
        ax: Where to draw; by default a new figure.

    Returns:
        The axes.

    Raises:
        InputError: If the estimate has no fault-tolerant design.
    """
    rows = [row for row in distinct_circuits(estimate.rows) if row["fault_tolerant"]]
    if not rows:
        raise InputError("this estimate has no fault-tolerant design; ask with fault_tolerant=True")
    ax = style.tidy(new_axes(ax), "both")
    keys, handles, labels = varying(rows) or ["circuit"], [], []
    for row, (dashes, colour) in zip(rows, product(("-", "--"), style.SERIES), strict=False):
        design, frontier = row["fault_tolerant"], row["fault_tolerant"]["frontier"]
        handles += ax.plot(
            frontier["seconds"], frontier["physical_qubits"], ".", ls=dashes, color=colour
        )
        labels.append(style.literal(case_label(row, keys), 36))
        ring = ax.scatter(
            design["seconds"], design["physical_qubits"], 90, "none", edgecolor=colour
        )
    ax.set(xscale="log", yscale="log", xlabel="one shot (seconds)", ylabel="physical qubits")
    for axis in (ax.xaxis, ax.yaxis):
        low, high = axis.get_view_interval()
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high / low < 60 else (1,)))
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.12g}"))
        axis.set_minor_formatter(NullFormatter())
    labels.append("least qubits × time")
    style.legend_above(ax, [*handles, ring], labels, 3 if max(map(len, labels)) <= 20 else 2)
    return ax
