"""Draws the README's picture."""

from pathlib import Path

import matplotlib.pyplot as plt

from dgmvp_cirq import Problem, read_market, report, solve

market = read_market(assets=["AAPL", "JPM", "MRK", "WMT", "XOM"])
result = solve(Problem(market.covariance), device="rainbow", gateset="cz")
figure, axes = plt.subplots(1, 3, figsize=(12, 3.6), layout="constrained")
report.plot_allocation(result, axes[0])
report.plot_distribution(result, axes[1])
report.plot_layout(result.compiled, result.assets, axes[2])
figure.savefig(Path(__file__).with_suffix(".png"), dpi=110)
