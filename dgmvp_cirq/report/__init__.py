"""Results and resource estimates as JSON, tables, plots and pages."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from dgmvp_cirq.report.estimation.model import Estimate
    from dgmvp_cirq.report.estimation.sweep import estimate
    from dgmvp_cirq.report.pages import solve_report
    from dgmvp_cirq.report.plots.resources import (
        plot_breakdown,
        plot_error_budget,
        plot_layout,
        plot_scaling,
    )
    from dgmvp_cirq.report.plots.solution import (
        plot_allocation,
        plot_convergence,
        plot_covariance,
        plot_distribution,
    )
    from dgmvp_cirq.report.result import Result
    from transpile.drawing import plot_device

__all__ = [
    "Estimate",
    "Result",
    "estimate",
    "plot_allocation",
    "plot_breakdown",
    "plot_convergence",
    "plot_covariance",
    "plot_device",
    "plot_distribution",
    "plot_error_budget",
    "plot_layout",
    "plot_scaling",
    "solve_report",
]

# Loaded on first use: reading a result needs neither Cirq nor matplotlib.
_MODULES = {
    ".estimation.model": ("Estimate",),
    ".estimation.sweep": ("estimate",),
    ".pages": ("solve_report",),
    ".plots.resources": ("plot_breakdown", "plot_error_budget", "plot_layout", "plot_scaling"),
    ".plots.solution": (
        "plot_allocation",
        "plot_convergence",
        "plot_covariance",
        "plot_distribution",
    ),
    ".result": ("Result",),
    "transpile.drawing": ("plot_device",),
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(module, __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
