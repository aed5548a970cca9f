"""Draws the README's picture."""

from pathlib import Path

import matplotlib.pyplot as plt

from dgmvp_cirq import Problem, read_market, report, solve

result = solve(Problem(read_market(), lots=100), device="willow_pink")
figure, axes = plt.subplots(1, 3, figsize=(12, 3.6), layout="constrained")
report.plot_allocation(result, axes[0], relative=True)
report.plot_distribution(result, axes[1])
owners = [result.assets[asset] for asset in result.encoding.qubit_assets]
report.plot_layout(result.compiled, owners, axes[2])
figure.savefig(Path(__file__).with_suffix(".png"), dpi=110)
