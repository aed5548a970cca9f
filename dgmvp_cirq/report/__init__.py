"""Rendering: results and estimates as text, tables, plots and pages.

`Result`, `Estimate` and `estimate` are also importable from here.
"""

from typing import TYPE_CHECKING

from transpile.lazy import lazy_exports

if TYPE_CHECKING:
    from dgmvp_cirq.estimation.model import Estimate
    from dgmvp_cirq.estimation.sweep import estimate
    from dgmvp_cirq.report.plots.chances import plot_chances
    from dgmvp_cirq.report.plots.fault_tolerant import plot_fault_tolerant
    from dgmvp_cirq.report.plots.resources import (
        plot_breakdown,
        plot_error_budget,
        plot_layout,
        plot_scaling,
    )
    from dgmvp_cirq.report.plots.shots import plot_best_by_shots, plot_qubits
    from dgmvp_cirq.report.plots.solution import (
        plot_allocation,
        plot_convergence,
        plot_covariance,
        plot_distribution,
    )
    from dgmvp_cirq.report.result_page import solve_report
    from dgmvp_cirq.solving.result import Result
    from transpile.display.drawing import plot_device

__all__ = [
    "Estimate",
    "Result",
    "estimate",
    "plot_allocation",
    "plot_best_by_shots",
    "plot_breakdown",
    "plot_chances",
    "plot_convergence",
    "plot_covariance",
    "plot_device",
    "plot_distribution",
    "plot_error_budget",
    "plot_fault_tolerant",
    "plot_layout",
    "plot_qubits",
    "plot_scaling",
    "solve_report",
]

__getattr__, __dir__ = lazy_exports(
    __name__,
    {
        "dgmvp_cirq.estimation": ["Estimate", "estimate"],
        ".result_page": ["solve_report"],
        ".plots.chances": ["plot_chances"],
        ".plots.fault_tolerant": ["plot_fault_tolerant"],
        ".plots.resources": ["plot_breakdown", "plot_error_budget", "plot_layout", "plot_scaling"],
        ".plots.shots": ["plot_best_by_shots", "plot_qubits"],
        ".plots.solution": [
            "plot_allocation",
            "plot_convergence",
            "plot_covariance",
            "plot_distribution",
        ],
        "dgmvp_cirq.solving": ["Result"],
        "transpile.display.drawing": ["plot_device"],
    },
)
