"""Plots of what a circuit costs and where it sits."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter, PercentFormatter

from dgmvp_cirq.errors import InputError
from dgmvp_cirq.estimation.model import SIZE_KEYS, Estimate, Row, case_label, varying
from dgmvp_cirq.report import digits
from dgmvp_cirq.report.plots import style
from transpile import CompiledCircuit, Device
from transpile.display.drawing import MUTED, draw_graph, new_axes

MAX_BARS = 48
AXES = {key: key for key in SIZE_KEYS} | {"n": "assets"}
_QUANTITIES = {
    "two_qubit_gates": "two-qubit gates",
    "two_qubit_depth": "two-qubit depth",
    "one_qubit_gates": "one-qubit gates",
    "cnot_equivalents": "CNOT equivalents",
    "depth": "depth",
    "duration_us": "one shot (µs)",
    "required_two_qubit_error": "two-qubit error needed",
    "required_improvement": "factor by which all errors must fall",
    "rotations": "arbitrary rotations",
    "t_count": "T count",
}
_MAX_LEGEND = 16
_MAX_NAMED_ASSETS = 25


def plot_scaling(
    estimate: Estimate,
    quantity: str = "two_qubit_gates",
    ax: Axes | None = None,
    *,
    against: str | None = None,
) -> Axes:
    """One figure of the rows against a size. The paper's drawn circuit is dashed.

    Args:
        estimate: What `estimate` gave.
        quantity: A key of the rows, such as `two_qubit_depth` or `t_count`.
        ax: Where to draw; by default a new figure.
        against: `n`, `bits`, `lots`, `couplings`, `layers` or `reach`; by default the first that
            was swept.

    Returns:
        The axes.

    Raises:
        InputError: If a name is unknown, or no row fits its device.
    """
    rows = _fitting(estimate)
    keys = varying(rows)
    against = against or next((key for key in keys if key in SIZE_KEYS), "n")
    for name, known in ((quantity, _QUANTITIES), (against, AXES)):
        if name not in known:
            raise InputError(f"cannot plot {name!r}; use one of {', '.join(known)}")
    x = "couplings_kept" if against == "couplings" else against
    rows = [row for row in rows if row[x] is not None]
    if not rows:
        raise InputError(f"no circuit of this estimate has {against} to plot against")
    ax = style.tidy(new_axes(ax), "both")
    targets = [key for key in keys if key not in SIZE_KEYS] or ["device"]
    sizes = [key for key in keys if key in SIZE_KEYS and key != against]
    series: dict[tuple[str, str], list[Row]] = {}
    for row in sorted(rows, key=lambda row: row[x]):
        series.setdefault((case_label(row, targets), case_label(row, sizes)), []).append(row)
    colours = dict(zip(dict.fromkeys(name for name, _ in series), cycle(style.SERIES)))
    markers = dict(zip(dict.fromkeys(name for _, name in series), cycle("os^Dv<>P")))
    legend = {name: Line2D([], [], color=colour) for name, colour in colours.items()}
    legend |= {n: Line2D([], [], color=MUTED, marker=m, ls="") for n, m in markers.items() if n}
    for (target, size), points in series.items():
        xs = [row[x] for row in points]
        look: dict[str, Any] = {"color": colours[target], "marker": markers[size], "markersize": 4}
        ax.plot(xs, [row[quantity] or np.nan for row in points], linewidth=1.6, **look)
        if quantity in (points[0]["drawn"] or ()):
            drawn = [row["drawn"][quantity] for row in points]
            ax.plot(xs, drawn, ls="--", linewidth=1, alpha=0.6, markerfacecolor="white", **look)
            legend["paper's drawn"] = Line2D([], [], color=MUTED, ls="--", linewidth=1)
    ticks = sorted({row[x] for row in rows})
    ax.set_xscale("log" if ticks[-1] >= 4 * ticks[0] > 0 else "linear")
    ax.set_xticks(ticks[:: 1 + len(ticks) // 12], [str(t) for t in ticks[:: 1 + len(ticks) // 12]])
    ax.set_xticks([], minor=True)
    ax.set(xlabel=AXES[against], ylabel=_QUANTITIES[quantity])
    _log_axis(ax)
    names = list(legend)[:_MAX_LEGEND]
    columns = 4 if max(map(len, names)) <= 13 else 2
    style.legend_above(
        ax, [legend[n] for n in names], [style.literal(n, 28) for n in names], columns
    )
    return ax


def plot_breakdown(estimate: Estimate, ax: Axes | None = None) -> Axes:
    """Each row's two-qubit gates as shares by stage, with the total beside the bar.

    Args:
        estimate: What `estimate` gave.
        ax: Where to draw; by default a new figure.

    Returns:
        The axes.

    Raises:
        InputError: If no row fits its device.
    """
    rows = _fitting(estimate)[:MAX_BARS]
    stages = {"cost": style.BLUE, "mixer": style.GREEN, "routing": style.ORANGE}
    parts = {
        stage: [row["breakdown"][stage]["two_qubit_gates"] for row in rows] for stage in stages
    }
    totals = [digits.count(row["two_qubit_gates"]) for row in rows]
    return _shares(estimate, parts, list(stages.values()), totals, "two-qubit gates", ax)


def plot_error_budget(estimate: Estimate, ax: Axes | None = None) -> Axes:
    """Each row's errors in one shot as shares by source, with their number beside the bar.

    Args:
        estimate: What `estimate` gave.
        ax: Where to draw; by default a new figure.

    Returns:
        The axes.

    Raises:
        InputError: If no row fits its device.
    """
    rows = _fitting(estimate)[:MAX_BARS]
    sources = {
        "two_qubit": "two-qubit gates",
        "one_qubit": "one-qubit pulses",
        "idle": "waiting",
        "readout": "readout",
    }
    parts = {name: [row["error_budget"][key] for row in rows] for key, name in sources.items()}
    totals = [digits.figure(sum(row["error_budget"].values())) for row in rows]
    colours = [style.BLUE, "#56b4e9", style.PURPLE, style.GREY]
    return _shares(estimate, parts, colours, totals, "errors in one shot", ax)


def plot_layout(
    compiled: CompiledCircuit, assets: Sequence[str], ax: Axes | None = None, *, final: bool = False
) -> Axes:
    """The device's graph with each asset on its qubits.

    Args:
        compiled: The circuit.
        assets: In qubit order; each has an equal share of the qubits. For the rounding circuit,
            name the asset of each qubit.
        ax: Where to draw; by default a new figure.
        final: Show where the assets are read, not where they start.

    Returns:
        The axes.

    Raises:
        InputError: If the qubits cannot be shared equally.
    """
    layout = compiled.final_layout if final else compiled.initial_layout
    if not len(assets) or len(layout) % len(assets):
        raise InputError(f"{len(layout)} qubits cannot be shared among {len(assets)} assets")
    owners = np.repeat(range(len(assets)), len(layout) // len(assets)).tolist()
    return draw_assets(compiled.device, layout, owners, assets, ax)


def draw_assets(
    device: Device,
    layout: Sequence[int],
    owners: Sequence[int],
    assets: Sequence[str] | None,
    ax: Axes | None,
) -> Axes:
    """Logical qubit j sits on `layout[j]`, and belongs to the asset of index `owners[j]`."""
    ax = new_axes(ax)
    shades = [mpl.colors.to_hex(mpl.colormaps["tab20"](i)) for i in range(20)]
    colours = dict(zip(sorted(set(owners)), cycle([*style.SERIES, *shades[1::2]])))
    marks = {q: (str(t + 1), colours[t]) for q, t in zip(layout, owners, strict=True)}
    draw_graph(device, marks, ax)
    if assets is not None and len(colours) <= _MAX_NAMED_ASSETS:
        dots = [Line2D([], [], color=colour, marker="o", ls="") for colour in colours.values()]
        labels = [f"{t + 1} {style.literal(str(assets[t]), 10)}" for t in colours]
        style.legend_above(ax, dots, labels, 5 if max(map(len, labels)) <= 7 else 3)
    return ax


def _fitting(estimate: Estimate) -> list[Row]:
    if not estimate.fitting:
        raise InputError("no row of this estimate fits its device, so there is nothing to plot")
    return estimate.fitting


def _log_axis(ax: Axes) -> None:
    if ax.dataLim.y1 <= 0:
        return
    ax.set_yscale("log")
    low, high = ax.get_ylim()
    if high / low < 4:
        ax.set_yscale("linear")
        ax.set_ylim(0, 1.05 * high)
    else:
        ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high / low < 300 else (1,)))
    ax.yaxis.set_major_formatter(FuncFormatter(lambda y, _: f"{y:,.12g}"))
    ax.yaxis.set_minor_formatter(NullFormatter())


def _shares(
    estimate: Estimate,
    parts: Mapping[str, Sequence[float]],
    colours: Sequence[str],
    totals: Sequence[str],
    what: str,
    ax: Axes | None,
) -> Axes:
    """Shares, since the rows' totals span orders of magnitude."""
    ax = new_axes(ax)
    rows = estimate.fitting[: len(totals)]
    values = np.array(list(parts.values()), float)
    shares = values / np.maximum(values.sum(axis=0), 1e-300)
    places, bars = range(len(rows)), []
    for share, left, colour in zip(shares, shares.cumsum(axis=0) - shares, colours, strict=True):
        bars.append(ax.barh(places, share, 0.72, left, color=colour))
        labels = [f"{part:.0%}" if part >= 0.12 else "" for part in share]
        ax.bar_label(bars[-1], labels, label_type="center", color="white", fontsize="small")
    keys = varying(rows) or ["circuit", "device"]
    ax.set_yticks(places, [style.literal(case_label(row, keys), 44) for row in rows])
    cut = f" (the first {len(rows)} rows)" if len(rows) < len(estimate.fitting) else ""
    ax.set(xlim=(0, 1), ylim=(len(rows) - 0.5, -0.5))
    ax.set_xlabel(f"share of {what} (right: total){cut}")
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    right = ax.secondary_yaxis("right")
    right.set_yticks(places, totals)
    for side in (ax, right):
        side.spines[:].set_visible(False)
        side.tick_params(axis="y", length=0)
    style.legend_above(ax, bars, list(parts), 3 if len(parts) == 3 else 2)
    return ax
