"""Plots of a run's shots."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter, StrMethodFormatter

from dgmvp_cirq.errors import InputError
from dgmvp_cirq.report.plots import style
from dgmvp_cirq.report.prediction import sources
from dgmvp_cirq.simulate import Summary
from dgmvp_cirq.solving import Result
from transpile.display.drawing import new_axes

_RED = style.SERIES[4]
_DECADES = 5


def plot_best_by_shots(run: Result | Summary, ax: Axes | None = None) -> Axes:
    """The best cost found against shots taken, for the circuit and its controls, all repaired.

    Args:
        run: A result or a summary that was made with `repair`.
        ax: Where to draw; by default a new figure.

    Returns:
        The axes.

    Raises:
        InputError: If the shots were not repaired.
    """
    if run.repaired is None:
        raise InputError("this run has no repaired shots to plot; add `repair=True`")
    found, ax = run.repaired.best_by_shots, style.tidy(new_axes(ax), "both")
    curves = {"circuit": found.circuit, "start's bits": found.start, "fair coins": found.uniform}
    looks = zip((style.BLUE, style.ORANGE, style.GREY), ("-", "--", ":"), strict=True)
    lines = [
        ax.plot(found.shots, curve, color=colour, linestyle=dashes, linewidth=1.8)[0]
        for curve, (colour, dashes) in zip(curves.values(), looks, strict=True)
    ]
    top = 10.0 ** np.ceil(np.log10(np.max([*curves.values()]) or 1.0))
    ax.set_yscale("symlog", linthresh=top / 10**_DECADES, linscale=0.5)
    ax.set(xscale="log", ylim=(-0.3 * top / 10**_DECADES, top), xlabel="shots taken, then repaired")
    ax.set_ylabel("mean α of the best so far")
    ax.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    style.legend_above(ax, lines, list(curves), 3)
    return ax


def plot_qubits(summary: Summary, ax: Axes | None = None) -> Axes:
    """Each qubit's share of ones, measured beside predicted. A suspect qubit is marked in red.

    Args:
        summary: What `Result.decode` gave.
        ax: Where to draw; by default a new figure.

    Returns:
        The axes.

    Raises:
        InputError: If it has no prediction.
    """
    found = summary.prediction
    if found is None:
        raise InputError("this summary has no prediction to plot; Result.decode makes one")
    ax, runs, seen = style.tidy(new_axes(ax)), sources(found), found.measured.ones
    places = np.arange(len(seen))
    colours = [_RED if q in found.suspects else style.BLUE for q in places]
    ax.bar(places, seen, 0.7, color=colours, alpha=0.75)
    marks = [ax.bar([0], [0], color=style.BLUE, alpha=0.75)]
    for run in list(runs.values())[1:]:
        look = ("_", "black") if run is found.ideal else ("o", style.ORANGE)
        marks += ax.plot(places, run.ones, look[0], color=look[1], ms=6, clip_on=False)  # type: ignore[arg-type]
    names = found.device_qubits or places
    for q in found.suspects:
        top = max(run.ones[q] for run in runs.values())
        ax.annotate(f"▼ {names[q]}", (q - 0.3, top + 0.03), color=_RED, size="small")
    shown = places[:: 1 + len(places) // 40]
    ax.set_xticks(shown, [str(names[q]) for q in shown], size="x-small")
    ax.set(xlim=(-0.6, len(places) - 0.4), ylim=(0, 1.12), ylabel="share of ones")
    ax.set_yticks(np.linspace(0, 1, 5))
    ax.set_xlabel("device qubit, in the order of the bits" if found.device_qubits else "bit")
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    style.legend_above(ax, marks, [style.literal(name, 40) for name in runs], 3)
    return ax
