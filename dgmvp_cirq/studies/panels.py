"""The parts from which the studies' figures are built."""

from collections.abc import Sequence
from typing import Any, cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter
from matplotlib.transforms import offset_copy

from dgmvp_cirq.report.plots.style import SERIES, tidy
from dgmvp_cirq.studies.statistics import Point, select

_AXES = {"layers": "layers p", "n": "assets n", "bits": "bits l", "shots": "shots an estimate"}
_METRICS = {
    "alpha_mean": r"$\alpha_{mean}$",
    "alpha_mean_5": r"$\alpha_{mean}^{5\%}$",
    "alpha_mean_20": r"$\alpha_{mean}^{20\%}$",
    "alpha_min": r"$\alpha_{min}$",
    "alpha_initial": r"$\alpha$",
    "p_min": "$P_{min}$",
    "p_global_min": "$P_{gm}$",
    "shots_spent": "shots spent",
    "kept_in_training": "share kept in training",
}
_STATISTICS = {"mean": "mean", "median": "median", "q80": "80th percentile of"}
_MARKERS = "os^Dv<>P"


def new_figure(rows: int, columns: int, height: float = 2.9, **options: Any) -> tuple[Figure, Any]:
    figure = Figure((max(3.5 * columns, 8.5), height * rows + 0.6), layout="constrained")
    axes = figure.subplots(rows, columns, squeeze=False, **options)
    for ax in axes.flat:
        tidy(ax)
    return figure, axes if rows > 1 else axes[0]


def share_legend(figure: Figure) -> Figure:
    """One legend under all panels."""
    entries = {
        label: handle
        for ax in figure.axes
        for handle, label in zip(*ax.get_legend_handles_labels(), strict=True)
    }
    if entries:
        longest = max(map(len, entries))
        columns = 5 if longest < 17 else 4 if longest < 28 else 2
        figure.legend(
            entries.values(), entries, loc="outside lower center", ncols=columns, frameon=False
        )
    return figure


def style(place: int) -> dict[str, Any]:
    """Series differ in marker as well as colour."""
    return {"color": SERIES[place % len(SERIES)], "marker": _MARKERS[place % len(_MARKERS)]}


def line(
    ax: Axes,
    points: Sequence[Point],
    x: str,
    metric: str,
    statistic: str = "mean",
    nudge: float | None = 0,
    **look: Any,
) -> None:
    """A mean with a band of its standard error, a median with bars of its quartiles, or `q80`.

    The bars move right by `nudge` points, clear of another line's; None leaves them out.
    """
    known = sorted((p for p in points if len(p.values(metric))), key=lambda p: p.labels[x])
    ax.set(xlabel=_AXES[x], ylabel=f"{_STATISTICS[statistic]} {_METRICS[metric]}")
    if not known:
        return
    places = [point.labels[x] for point in known]
    numbers = [point.statistics(metric) for point in known]
    middle = np.array([number[statistic] for number in numbers])
    ax.plot(places, middle, markersize=4, linewidth=1.3, **look)
    if statistic == "mean":
        error = np.array([number["error"] or 0 for number in numbers])
        low, high = middle - error, middle + error
        ax.fill_between(places, low, high, color=look["color"], alpha=0.1, linewidth=0)
    elif statistic == "median" and nudge is not None:
        low, high = (np.array([number[key] for number in numbers]) for key in ("q25", "q75"))
        bars = ax.vlines(places, low, high, color=look["color"], alpha=0.4, linewidth=1)
        bars.set_transform(offset_copy(ax.transData, cast(Figure, ax.figure), nudge, 0, "points"))
    if x == "shots":
        ax.set_xscale("log", base=2)
        ax.set_xticks(places, [f"{place:,}" for place in places])
    else:
        ax.locator_params(axis="x", integer=True)


def compare(
    ax: Axes,
    points: Sequence[Point],
    x: str,
    metric: str,
    statistic: str = "mean",
    bars: bool = True,
) -> None:
    """A `line` for each series."""
    names = list(dict.fromkeys(point.labels["series"] for point in points))
    for place, series in enumerate(names):
        nudge = 2 * place - (len(names) - 1) if bars else None
        chosen = select(points, series=series)
        line(ax, chosen, x, metric, statistic, nudge, label=series, **style(place))


def logarithmic(*shared: Axes, linear_below: float = 1e-5) -> None:
    """A logarithmic axis that can still show zero."""
    values = [y for ax in shared for drawn in ax.lines for y in np.asarray(drawn.get_ydata())]
    ax = shared[0]
    if values and min(values) > linear_below:
        ax.set_yscale("log")
        ax.set_ylim(min(values) / 3, max(values) * 3)
        ax.yaxis.set_minor_formatter(NullFormatter())
        if max(values) < 12 * min(values):  # Powers of ten alone could leave a single label.
            ax.yaxis.set_major_locator(LogLocator(subs=(1, 3)))
            ax.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    else:
        ax.set_yscale("symlog", linthresh=linear_below, linscale=0.5)
        ax.set_ylim(-linear_below / 5, 3 * max([*values, linear_below]))


def angle_axis(ax: Axes, label: str) -> None:
    ax.set_xticks(np.pi * np.arange(5) / 2, ["0", "π/2", "π", "3π/2", "2π"])
    ax.set_xlabel(label)
