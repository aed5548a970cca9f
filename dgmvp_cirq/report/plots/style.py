"""The look that all plots share."""

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes

from transpile.display.drawing import FAINT
from transpile.text import printable

BLUE, ORANGE, GREEN, PURPLE, GREY = "#1f5fa8", "#e08a1e", "#2a9d7f", "#9b59a6", "#8894a3"
SERIES = (BLUE, ORANGE, GREEN, PURPLE, "#c8453c", "#56b4e9", "#7a5c2e", "#3b4350")


def literal(text: str, width: int = 18) -> str:
    """Users' text for matplotlib, which would otherwise read $…$ as a formula."""
    return printable(text, width).replace("$", r"\$")


def tidy(ax: Axes, grid: Any = "y") -> Axes:
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(axis=grid, color=FAINT, linewidth=0.6)
    ax.set_axisbelow(True)
    return ax


def legend_above(ax: Axes, handles: Sequence[Any], labels: Sequence[str], columns: int) -> None:
    """Outside the data, so that it hides none."""
    # Matplotlib fills columns first, and people read rows first.
    order = sorted(range(len(labels)), key=lambda place: place % columns)
    ax.legend(
        [handles[place] for place in order],
        [labels[place] for place in order],
        loc="lower left",
        bbox_to_anchor=(0, 1.01),
        ncols=columns,
        frameon=False,
        fontsize="small",
        borderaxespad=0,
        borderpad=0.1,
        columnspacing=1.2,
        handlelength=1.6,
        handletextpad=0.5,
    )
