"""The rounding circuit on calibrated devices, for baskets that plain rounding gets wrong.

    python benchmarks/rounding_on_devices.py MARKET_FILE [--table noisy|ideal] [--devices ...]

`noisy` simulates the compiled circuits under `device` noise. `ideal` shows what laying the circuit
out for a device does to its chances without noise. The manual's market is OR-Library's port2.txt.
"""

import argparse
from collections import Counter
from itertools import islice

import numpy as np
from dgmvp_cirq.solving.controls import RandomRounding
from dgmvp_cirq.solving.depth import best_depth, depth_chances
from markets import problems_of_size, random_basket
from rounding import ROWS, optimum_test
from running import run_script

from dgmvp_cirq import Noise, QsimSimulator, RoundingAnsatz, SubspaceSimulator, read_market
from dgmvp_cirq.report.tables import Table, markdown_table
from transpile import load_device

DEVICES = ("ibm:boston", "quantinuum:h2", "willow_pink", "ionq:forte", "iqm:garnet")


def baskets(covariance, qubits, sizes):
    """Endless (ansatz, test of costs for the optimum, whether plain rounding misses it)."""
    rng = np.random.default_rng(qubits.start)
    for problem in problems_of_size(lambda: random_basket(covariance, rng, *sizes), qubits, rng):
        is_best = optimum_test(problem)
        yield RoundingAnsatz(problem), is_best, not is_best(problem.warm_start().cost)


def ideal_chance(ansatz, optimal):
    return SubspaceSimulator(ansatz, threads=1).expectation(ansatz.preset(), None, optimal)


def on_device(ansatz, is_best, device, shots, rng):
    """One basket's figures. A chance counts the shots that break the budget as failures."""
    ansatz = ansatz.for_device(device)
    optimal = is_best(ansatz.encoding.reachable.costs)
    noisy = QsimSimulator(ansatz, Noise("device"), device, cores=1)
    bound = noisy.compiled.bind(ansatz.parameters(ansatz.preset()))
    rows = depth_chances(SubspaceSimulator(ansatz, threads=1), optimal, device, None, {}, bound)
    advised = best_depth(rows).layers if rows else 0
    chances = {}
    for layers in {0, 2, advised}:
        simulator = noisy.with_layers(layers)
        costs, kept = simulator.sample_costs(simulator.ansatz.preset(), None, shots, rng)
        chances[layers] = np.mean(kept & is_best(costs))
    counts = bound.resources()
    sizes = len(ansatz.design.couplings), counts.two_qubit_gates, counts.two_qubit_depth
    return advised, (
        *sizes,
        ideal_chance(ansatz, optimal),
        chances[0],
        chances[2],
        chances[advised],
    )


def noisy_table(covariance, devices, count, shots):
    missed = list(islice((b[:2] for b in baskets(covariance, *ROWS[0]) if b[2]), count))
    masks = [(ansatz, is_best(ansatz.encoding.reachable.costs)) for ansatz, is_best in missed]
    random = np.median([m.any() and RandomRounding(a, m).at_its_best()[0] for a, m in masks])
    print(f"Medians of {count} baskets. Random rounding at each one's best κ: {random:.3f}\n")
    rows = []
    for name in devices:
        device, rng = load_device(name), np.random.default_rng(0)
        advised, found = zip(*(on_device(*one, device, shots, rng) for one in missed), strict=True)
        couplings, gates, depth, *chances = np.median(found, axis=0)
        depths = ", ".join(f"{p}: {n}" for p, n in sorted(Counter(advised).items()))
        sizes = f"{couplings:.0f}", f"{gates:.0f} / {depth:.0f}"
        ratio = f"{chances[2] / random:.1f}"
        rows.append([name, *sizes, *(f"{chance:.2f}" for chance in chances), ratio, depths])
    headings = ["device", "couplings", "gates / depth", "ideal", "no layers", "2 layers"]
    return Table([*headings, "advised depth", "2 layers ÷ random", "baskets by advice"], rows)


def ideal_table(covariance, devices, count):
    headings, rows = ["device"], [[name] for name in ("all-to-all", *devices)]
    for qubits, sizes in ROWS:
        drawn = list(islice(baskets(covariance, qubits, sizes), count))
        masks = [is_best(ansatz.encoding.reachable.costs) for ansatz, is_best, _ in drawn]
        missed = np.array([one[2] for one in drawn])
        headings += [f"{qubits.start}–{qubits[-1]} qubits: all", "missed", "their lowest tenth"]
        for row in rows:
            device = load_device(row[0], qubits[-1])
            fitted = (one[0].for_device(device) for one in drawn)
            found = np.array([ideal_chance(*pair) for pair in zip(fitted, masks, strict=True)])
            cells = np.median(found), np.median(found[missed]), np.quantile(found[missed], 0.1)
            row += [f"{cell:.2g}" for cell in cells]
    return Table(headings, rows)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("market")
    parser.add_argument("--table", choices=["noisy", "ideal"], default="noisy")
    parser.add_argument("--devices", nargs="+", default=DEVICES)
    parser.add_argument("--baskets", type=int, help="by default 40 noisy or 200 ideal")
    parser.add_argument("--shots", type=int, default=400)
    flags = parser.parse_args()
    covariance = read_market(flags.market).covariance.to_numpy()
    if flags.table == "ideal":
        table = ideal_table(covariance, flags.devices, flags.baskets or 200)
    else:
        table = noisy_table(covariance, flags.devices, flags.baskets or 40, flags.shots)
    print(markdown_table(table))


if __name__ == "__main__":
    run_script(main)
