"""Time the exact branch-and-bound, beside the two heuristics and enumeration.

python benchmarks/classical.py [FILE...]

Each FILE is read as by `dgmvp inspect`, such as OR-Library's port1.txt and port2.txt.
"""

import sys
import time
from pathlib import Path

import numpy as np
from running import run_script

from dgmvp_cirq import Problem
from dgmvp_cirq.market import read_market
from dgmvp_cirq.problem.branch_and_bound import branch_and_bound
from dgmvp_cirq.problem.feasible import MAX_ENUMERATED
from dgmvp_cirq.problem.local_search import local_search

TIME_LIMIT = 10


def factor_model(assets, days):
    """The sample covariance of invented returns: a market, four more factors and noise."""
    rng = np.random.default_rng(0)
    loadings = 0.4 * rng.normal(size=(5, assets)) + np.eye(5, 1)
    noise = rng.normal(size=(days, assets)) * rng.uniform(1, 2.5, assets)
    return np.cov((rng.normal(size=(days, 5)) @ loadings + noise).T)


def row(name, problem):
    solution = branch_and_bound(problem, TIME_LIMIT)
    best = solution.portfolio.variance
    enumeration = "–"
    if problem.num_portfolios <= MAX_ENUMERATED:
        began = time.perf_counter()
        np.testing.assert_allclose(problem.exact_optimum().variance, best, rtol=1e-9)
        enumeration = f"{time.perf_counter() - began:.2f} s"
    excess = [found.variance / best - 1 for found in (problem.warm_start(), local_search(problem))]
    cells = [
        *(name, problem.num_assets, problem.bits, f"{problem.num_portfolios:.0e}"),
        "proven" if solution.proven else f"gap {solution.gap:.1%}",
        *(f"{solution.nodes:,}", f"{solution.seconds:.3f} s", enumeration),
        *(f"{share:.2%}" for share in excess),
    ]
    return "| " + " | ".join(map(str, cells)) + " |"


def cpu_seconds(covariance, **terms):
    """The best of three searches, each on a fresh problem."""
    times = []
    for _ in range(3):
        problem, began = Problem(covariance, **terms), time.process_time()
        assert branch_and_bound(problem, TIME_LIMIT).proven
        times.append(time.process_time() - began)
    return min(times)


def choices_and_fees(name, covariance):
    n, rng = len(covariance), np.random.default_rng(0)
    print(f"{name}: 10 of {n} takes {cpu_seconds(covariance, choose=10):.3f} s")
    drifted = Problem(covariance).continuous_optimum()[0] * rng.lognormal(0, 0.3, n)
    holdings = np.ones(n) / n, rng.dirichlet(np.ones(n)), drifted / drifted.sum()
    ratios = []
    for lots in (20, 100, 1000):
        terms = {"lots": lots, "horizon": 52, "risk_aversion": 2}
        ratios += [  # Side by side, since the machine's speed drifts.
            cpu_seconds(covariance, holdings=held, fees=fee, **terms)
            / cpu_seconds(covariance, lots=lots)
            for held in holdings
            for fee in ("10bp", "50bp", "2%")
        ]
    print(f"{name}: fees take {np.median(ratios):.1f} times as long, at most {max(ratios):.1f}")


def main():
    cases = [("bundled example", read_market().covariance, (3, 6))]
    cases += [
        (Path(file).name, read_market(file).covariance, (3, 4, 6, 10)) for file in sys.argv[1:]
    ]
    cases += [
        ("invented, singular", factor_model(60, 30), (4,)),
        ("invented", factor_model(200, 1000), (4, 8)),
        ("invented", factor_model(500, 1000), (4, 8)),
    ]
    Problem(np.eye(2)).exact_optimum()  # Load the kernel before timing it.
    print(
        "| Data | Assets | Bits | Portfolios | Result | Nodes | Time | Enumeration "
        "| Warm start's excess | Local search's excess |"
    )
    print("|---|---:|---:|---:|---|---:|---:|---:|---:|---:|")
    for name, covariance, bit_counts in cases:
        for bits in bit_counts:
            print(row(name, Problem(covariance, bits)), flush=True)
    for file in sys.argv[1:]:
        choices_and_fees(Path(file).name, read_market(file).covariance)


if __name__ == "__main__":
    run_script(main)
