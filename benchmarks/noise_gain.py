"""What compiling gains over the paper's drawn circuit under the paper's noise, as a Markdown table.

python benchmarks/noise_gain.py [PRICES] [--baskets 4] [--shots 800]
"""

import argparse
from collections import defaultdict

import numpy as np
from running import run_script

from dgmvp_cirq import Ansatz, Problem
from dgmvp_cirq.market import read_market
from dgmvp_cirq.optimize import Settings, train
from dgmvp_cirq.problem.metrics import approximation_ratio
from dgmvp_cirq.simulate import Noise, QsimSimulator, SubspaceSimulator, summarize

LAYERS = 3
# Assets, bits, device and noise scale. Up to EXACT_QUBITS the density matrix replaces shots.
CASES = [
    (4, 2, "all-to-all", 1.0),
    (3, 3, "all-to-all", 1.0),
    (3, 3, "line", 1.0),
    (4, 3, "all-to-all", 1.0),
    (4, 4, "all-to-all", 1.0),
    (4, 4, "all-to-all", 0.1),
]
EXACT_QUBITS = 9
CIRCUITS = {"drawn": "drawn", "ours": "fused"}


def measure(problem: Problem, device: str, noise: Noise, shots: int | None) -> dict:
    """For one basket: each column's (value, standard error)."""
    ansatz, seed = Ansatz(problem, LAYERS), noise.seed
    engine = SubspaceSimulator(ansatz)
    stage = train(engine, Settings(objective="mean"), seed=seed).stages[-1]
    alpha = approximation_ratio(problem.costs, problem.costs.min(), problem.max_variance)
    found = {
        "ideal": (engine.probabilities(stage.gammas, stage.betas) @ alpha, 0),
        "guess": (alpha.mean(), 0),
    }
    for name, synthesis in CIRCUITS.items():
        simulator = QsimSimulator(ansatz, noise, device, synthesis=synthesis)
        outcomes = simulator.run(stage.gammas, stage.betas, shots, np.random.default_rng(seed))
        summary = summarize(outcomes, problem)
        errors = summary.standard_errors if shots else {"alpha_mean": 0}
        if summary.metrics is None or errors is None:
            raise SystemExit("too few shots kept the budget; raise --shots")
        found[name, "gates"] = sum(len(op.qubits) == 2 for op in simulator.compiled.ops), 0
        found[name, "kept"] = summary.p_postselect, summary.p_postselect_error or 0
        found[name, "alpha"] = summary.metrics.alpha_mean, errors["alpha_mean"]
    return found


def average(pairs: list[tuple[float, float]], style: str) -> str:
    """The mean over baskets, with the error that the shots leave in it."""
    mean, error = np.mean(pairs, axis=0)[0], np.linalg.norm(pairs, axis=0)[1] / len(pairs)
    return f"{mean:{style}}" + (f" ± {error:{style}}" if error else "")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("prices", nargs="?", help="a price file; the bundled example if none")
    parser.add_argument("--baskets", type=int, default=4)
    parser.add_argument("--shots", type=int, default=800)
    arguments = parser.parse_args()
    covariance = read_market(arguments.prices).covariance.to_numpy()
    print("| n, l | device | noise scale | circuit | CNOTs | kept share | α_mean | ideal | guess |")
    print("|---|---|--:|---|--:|--:|--:|--:|--:|")
    for n, bits, device, scale in CASES:
        # Weak noise keeps ten times the shots, so half as many do.
        shots = None if n * bits <= EXACT_QUBITS else arguments.shots // (1 if scale == 1 else 2)
        columns = defaultdict(list)
        for seed in range(arguments.baskets):
            chosen = np.random.default_rng(seed).choice(len(covariance), n, replace=False)
            problem = Problem(covariance[np.ix_(chosen, chosen)], bits)
            noise = Noise("thermal", scale=scale, seed=seed)
            for key, pair in measure(problem, device, noise, shots).items():
                columns[key].append(pair)
        for name in CIRCUITS:
            cells = [
                average(columns[name, "gates"], ",.0f"),
                average(columns[name, "kept"], ".1%"),
                *(average(columns[key], ".3f") for key in ((name, "alpha"), "ideal", "guess")),
            ]
            print(f"| {n}, {bits} | {device} | {scale:g} | {name} | {' | '.join(cells)} |")


if __name__ == "__main__":
    run_script(main)
