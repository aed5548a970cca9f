"""Draws one layer of both circuits, from their steps."""

from pathlib import Path

import matplotlib.pyplot as plt
from matplotlib.patches import Rectangle

from dgmvp_cirq import Ansatz, Problem, RoundingAnsatz, read_market
from dgmvp_cirq.ansatz import ExchangeStep, PhaseStep

BLUE, ORANGE, GREEN, GREY = "#1f5fa8", "#e08a1e", "#2a9d7f", "#8894a3"


def draw(ax, ansatz, labels, title):
    count = ansatz.num_qubits
    free = [1.0] * count
    for qubit, bit in enumerate(ansatz.start_bits()):
        ax.text(-0.2, qubit, f"{labels[qubit]}  |{bit}⟩", ha="right", va="center", size=9)
    for step in ansatz.steps():
        if isinstance(step, PhaseStep):
            x, is_cost = max(free), step.parameter.startswith("gamma")
            ax.add_patch(Rectangle((x - 0.3, -0.4), 0.9, count - 0.2, color=GREEN, zorder=3))
            text = "cost phase, γ" if is_cost else "phase on changed bits, β"
            ax.text(
                x + 0.15,
                (count - 1) / 2,
                text,
                rotation=90,
                color="white",
                ha="center",
                va="center",
                size=9,
            )
            free = [x + 1.3] * count
            continue
        span = range(min(step.qubits), max(step.qubits) + 1)
        x = max(free[qubit] for qubit in span)
        style = ("o-", BLUE) if isinstance(step, ExchangeStep) else ("s-", ORANGE)
        ax.plot([x] * len(step.qubits), step.qubits, style[0], color=style[1], ms=6, lw=2)
        free[span.start : span.stop] = [x + 1] * len(span)
    ax.hlines(range(count), 0, max(free), color=GREY, lw=0.8, zorder=0)
    ax.set(ylim=(count - 0.4, -0.6), xlim=(-0.5, max(free)))
    ax.set_title(title, loc="left", size=10)
    ax.axis("off")


paper = Ansatz(Problem(read_market(assets=["AAPL", "JPM", "KO"]), bits=2), layers=1)
rounding = RoundingAnsatz(Problem(read_market(), lots=100), layers=1, qubits=6)
figure, axes = plt.subplots(1, 2, figsize=(11, 3.2), layout="constrained")
bits = [f"{asset}, bit {k}" for asset in paper.problem.assets for k in range(2)]
draw(axes[0], paper, bits, "The paper's circuit: cost, then each pair's mixer at β")
owners = [rounding.problem.assets[t] for t in rounding.encoding.qubit_assets]
draw(axes[1], rounding, owners, "The rounding circuit: U, cost, then the mixer U†, phase, U")
keys = [plt.Line2D([], [], marker=m, color=c) for m, c in (("o", BLUE), ("s", ORANGE))]
figure.legend(keys, ["exchange", "carry"], loc="outside lower center", ncols=2, frameon=False)
figure.savefig(Path(__file__).with_suffix(".png"), dpi=110)
