"""The default training beside the paper's protocol, on random baskets of a price file.

    python benchmarks/training.py PRICES.csv [--baskets 30]

Prints a Markdown table of P_gm, computed from the exact state at the trained angles.
"""

import argparse
import itertools
import time

import numpy as np
from running import run_script

from dgmvp_cirq import Ansatz, InputError, Problem, SubspaceSimulator
from dgmvp_cirq.market import read_market
from dgmvp_cirq.optimize import PAPER, Settings, train
from dgmvp_cirq.problem.metrics import is_optimal

SIZES = ((4, 4), (6, 3))
LAYERS = 5
METHODS = {
    "max-bias": {
        "paper": PAPER,
        "shots": Settings(shots=PAPER.shots, evaluations=PAPER.evaluations * LAYERS),
        "exact": Settings(),
    },
    "warm-start": {"paper": PAPER, "exact": Settings()},
}


def optima(problem):
    return is_optimal(problem.costs, problem.costs.min(), problem.max_variance)


def baskets(covariance, n, bits, initial, count, rng):
    """Random assets in random order; for a warm start, only where it is not already optimal."""
    found = []
    for _ in range(200 * count):
        chosen = rng.choice(len(covariance), n, replace=False)
        problem = Problem(covariance[np.ix_(chosen, chosen)], bits)
        if initial == "max-bias" or not optima(problem)[problem.index(problem.warm_start().lots)]:
            found.append(problem)
        if len(found) == count:
            return found
    raise InputError("too few baskets have a warm start that is not optimal; use more assets")


def measure(problem, initial, settings, seed):
    """P_gm, and the CPU seconds of setting up and training."""
    began = time.process_time()
    simulator = SubspaceSimulator(Ansatz(problem, LAYERS, initial), threads=1)
    training = train(simulator, settings, seed=seed)
    seconds = time.process_time() - began
    return simulator.probabilities(training.gammas, training.betas)[optima(problem)].sum(), seconds


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("prices", help="a price file with at least 6 assets")
    parser.add_argument("--baskets", type=int, default=30)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    rng = np.random.default_rng(arguments.seed)
    for settings in METHODS["max-bias"].values():  # Loads the kernels outside the timing.
        measure(Problem(np.eye(3), 2), "max-bias", settings, 0)

    print("| start | n, l | covariance | training | median | quartiles | mean | ÷ paper | CPU s |")
    print("|---|---|---|---|--:|--:|--:|--:|--:|")
    for initial, (n, bits), of in itertools.product(METHODS, SIZES, ("returns", "prices")):
        covariance = read_market(arguments.prices, covariance_of=of).covariance.to_numpy()
        problems = baskets(covariance, n, bits, initial, arguments.baskets, rng)
        medians = {}
        for name, settings in METHODS[initial].items():
            runs = [measure(p, initial, settings, seed) for seed, p in enumerate(problems)]
            chances, seconds = np.transpose(runs)
            low, medians[name], high = np.quantile(chances, [0.25, 0.5, 0.75])
            cells = (
                f"{initial} | {n}, {bits} | {of} | {name} | {medians[name]:.2g} | "
                f"{low:.2g} – {high:.2g} | {chances.mean():.2g} | "
                f"{medians[name] / medians['paper']:,.0f} | "
                f"{np.median(seconds):.1f} ({seconds.max():.1f})"
            )
            print(f"| {cells} |", flush=True)


if __name__ == "__main__":
    run_script(main)
