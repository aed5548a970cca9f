"""Draws what each pass of the compiler leaves of two small circuits."""

from pathlib import Path

import matplotlib.pyplot as plt
from matplotlib.patches import Patch, Rectangle

from dgmvp_cirq import Ansatz, Problem, RoundingAnsatz, read_market
from transpile.gatesets import GATESETS, native_entanglers
from transpile.program.prune import prune

BLUE, ORANGE, GREEN, GREY, PURPLE, RED = (
    "#1f5fa8",
    "#e08a1e",
    "#2a9d7f",
    "#8894a3",
    "#7b4ea3",
    "#c8372d",
)
BLOCKS = {
    "exchange": ("o", BLUE),
    "split": ("o", BLUE),
    "carry": ("s", ORANGE),
    "fused": ("D", PURPLE),
}
STAGES = {"cost": GREEN, "mixer": BLUE, "routing": RED}
WIRES = 6


def columns(spans):
    """The first column in which each span of wires is free."""
    free = [0] * WIRES
    for qubits in spans:
        low, high = min(qubits), max(qubits) + 1
        x = max(free[low:high])
        free[low:high] = [x + 1] * (high - low)
        yield x


def draw_blocks(ax, blocks):
    blocks = [block for block in blocks if block.kind != "gates"]
    places = list(columns(block.qubits for block in blocks))
    for x, block in zip(places, blocks, strict=True):
        if block.kind == "phase":
            wires = block.coupled[0]
            ax.plot([x, x], [min(wires), max(wires)], color=GREEN, lw=2)
            for wire in wires:
                ax.add_patch(Rectangle((x - 0.3, wire - 0.5), 0.6, 1, color=GREEN, zorder=3))
        else:
            marker, colour = BLOCKS[block.kind]
            ax.plot([x] * len(block.qubits), block.qubits, marker=marker, color=colour, ms=5, lw=2)
    return len(blocks), max(places)


def draw_cnots(ax, gates):
    cnots = [gate for gate in native_entanglers(gates, GATESETS["cx"]) if len(gate.qubits) == 2]
    places = list(columns(gate.qubits for gate in cnots))
    for x, gate in zip(places, cnots, strict=True):
        ax.plot([x, x], gate.qubits, color=STAGES[gate.stage], lw=2.5)
    return len(cnots), max(places)


def finish(ax, title, used, width):
    ax.hlines(range(WIRES), -0.7, used + 0.7, color=GREY, lw=0.6, zorder=0)
    ax.set(ylim=(WIRES - 0.4, -0.6), xlim=(-0.03 * width, 1.03 * width))
    ax.set_title(title, loc="left", size=10)
    ax.axis("off")


def routed(stages):
    return [gate for step in stages.steps for gate in step.gates]


basket = Problem(read_market(assets=["AAPL", "JPM", "KO"]), bits=2)
paper = Ansatz(basket, layers=2).compile("line")._derivation
rounding = RoundingAnsatz(Problem(read_market(), lots=100), layers=1, qubits=WIRES)
rounding = rounding.compile("line")._derivation
as_blocks = {
    "1. Read the paper's circuit": paper.read,
    "2. Prune what cannot change the outcome": prune(paper.read, WIRES, "measured", paper.budget),
    "3. Fuse exchanges with carries and with each other": paper.program,
}
on_the_line = {"4. Place and route, so that only neighbours meet": routed(paper)}
tightening = {
    "The rounding circuit after those four passes": routed(rounding),
    "5. Tighten, by merging and overlapping gates": rounding.ordered,
}
panels = [
    (draw_blocks, "{} blocks", as_blocks),
    (draw_cnots, "{} CNOTs at depth {}", on_the_line),
    (draw_cnots, "{} CNOTs at depth {}", tightening),
]
figure, axes = plt.subplots(6, figsize=(9, 8), layout="constrained")
rows = iter(axes)
for draw, size, passes in panels:
    width = None
    for title, content in passes.items():
        ax = next(rows)
        count, last = draw(ax, content)
        width = width or last
        finish(ax, f"{title}: {size.format(count, last + 1)}", last, width)
kinds = ["exchange", "carry", "fused"]
keys = [plt.Line2D([], [], marker=BLOCKS[kind][0], color=BLOCKS[kind][1]) for kind in kinds]
beside = {"loc": "center left", "bbox_to_anchor": (1, 0.5), "frameon": False, "fontsize": 9}
axes[0].legend([*keys, Patch(color=GREEN)], [*kinds, "cost phase"], **beside)
axes[3].legend([plt.Line2D([], [], color=c, lw=2.5) for c in STAGES.values()], STAGES, **beside)
figure.savefig(Path(__file__).with_suffix(".png"), dpi=110)
