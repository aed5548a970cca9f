"""Whether shrinking a short history's covariance helps the rounding circuit.

python benchmarks/shrinkage.py [FILE] [--baskets N]

FILE holds dated prices. A basket is some of its assets over a run of days, with 50 to 200 lots,
whose circuit has 12 to 18 qubits. Shrinkage changes the problem and adds qubits, so the sample
and the shrunk covariance are each drawn to that size. Chances are of each problem's own optimum,
with two layers at preset angles.
"""

import argparse

import numpy as np
import pandas as pd
from running import run_script

from dgmvp_cirq import Problem, read_market
from dgmvp_cirq.ansatz import RoundingAnsatz
from dgmvp_cirq.ansatz.rounding.undecided import undecided_holdings
from dgmvp_cirq.market.reading import EXAMPLE
from dgmvp_cirq.problem import branch_and_bound
from dgmvp_cirq.problem.metrics import is_optimal
from dgmvp_cirq.simulate import SubspaceSimulator

QUBITS = range(12, 19)
DAYS = (20, 40, 80)
DRAWS = 600


def baskets(prices, days, shrinkage, count):
    rng, found = np.random.default_rng(days), 0
    for _ in range(DRAWS):
        size, first = rng.integers(14, prices.shape[1] + 1), rng.integers(len(prices) - days)
        assets = rng.choice(prices.columns, size, replace=False)
        history, lots = prices[assets].iloc[first : first + days + 1], int(rng.integers(50, 201))
        problem = Problem(read_market(history, shrinkage=shrinkage), lots=lots)
        if len(undecided_holdings(problem, None).assets) in QUBITS:
            yield problem
            if (found := found + 1) == count:
                return


def chance(problem):
    ansatz, best = RoundingAnsatz(problem), branch_and_bound(problem, None).portfolio.cost
    optimal = is_optimal(ansatz.encoding.reachable.costs, best, problem.max_cost)
    simulator = SubspaceSimulator(ansatz, threads=1)
    return simulator.expectation(ansatz.preset(), None, optimal), ansatz.num_qubits


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", nargs="?", default=EXAMPLE, help="a column of prices an asset")
    parser.add_argument("--baskets", type=int, default=40)
    arguments = parser.parse_args()
    read_market(arguments.file)  # For its messages about a bad file.
    prices = pd.read_csv(arguments.file, index_col=0, parse_dates=True)
    print("| Days | Shrinkage | Baskets | Median qubits | Median chance | Under 0.05 |")
    print("|--:|---|--:|--:|--:|--:|")
    for days in (days for days in DAYS if days < len(prices)):
        for shrinkage in (None, "ledoit-wolf"):
            rows = list(map(chance, baskets(prices, days, shrinkage, arguments.baskets)))
            if rows:
                chances, qubits = np.transpose(rows)
                cells = len(rows), np.median(qubits), np.median(chances), (chances < 0.05).mean()
                said = "| {} | {:g} | {:.2f} | {:.0%} |".format(*cells)
                print(f"| {days} | {shrinkage or 'none'} {said}", flush=True)


if __name__ == "__main__":
    run_script(main)
