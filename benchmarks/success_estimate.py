"""The estimated chance of an error-free shot beside exact noisy simulation.

    python benchmarks/success_estimate.py

The paper's circuit is trained without noise on the bundled example, and the rounding circuit takes
its preset angles. Each then runs on a density matrix. The ideal part is the
least ratio of noisy to ideal probability over the outcomes of at least 1%.
"""

from collections.abc import Iterator

import numpy as np

from dgmvp_cirq import Ansatz, Problem
from dgmvp_cirq.ansatz import BaseAnsatz, RoundingAnsatz
from dgmvp_cirq.market import read_market
from dgmvp_cirq.optimize import train
from dgmvp_cirq.simulate import Noise, QsimSimulator, SubspaceSimulator
from transpile.analysis.reliability import Hardware, error_budget

ASSETS = ("AAPL", "JPM", "MRK", "WMT")
SIZES = ((3, 2, 2), (4, 2, 3), (3, 3, 3))
ERRORS = {"two_qubit_error": 5e-3, "one_qubit_error": 5e-4, "readout_error": 1e-2}
# The same noise, told to the simulator and to the estimate.
CASES = (
    ("line", Noise("depolarizing", **ERRORS), Hardware(**ERRORS, t1_us=1e12, t2_us=1e12)),
    ("line", Noise("thermal", t1=50, t2=70), Hardware()),
    ("willow_pink", Noise("device"), Hardware()),
    ("ibm:fez", Noise("device"), Hardware()),
)


def circuits() -> Iterator[tuple[str, BaseAnsatz, np.ndarray]]:
    for n, bits, layers in SIZES:
        ansatz = Ansatz(Problem(read_market(assets=ASSETS[:n]).covariance, bits), layers)
        yield f"{n}, {bits}, {layers}", ansatz, train(SubspaceSimulator(ansatz), seed=0).parameters
    rounding = RoundingAnsatz(Problem(read_market(), lots=100))
    yield "rounding", rounding, rounding.preset()


def main() -> None:
    print("| n, l, p | device | noise | estimate | ideal part | optimum left | budget kept |")
    print("|---|---|---|--:|--:|--:|--:|")
    for name, ansatz, angles in circuits():
        ideal = SubspaceSimulator(ansatz).probabilities(angles)
        likely, optimum = ideal >= 0.01, ansatz.encoding.reachable.costs.argmin()
        for device, noise, hardware in CASES:
            simulator = QsimSimulator(ansatz, noise, device)
            noisy = simulator.probabilities(angles)
            bound = simulator.compiled.bind(ansatz.parameters(angles))
            figures = (
                error_budget(bound, hardware).success,
                (noisy[likely] / ideal[likely]).min(),
                noisy[optimum] / ideal[optimum],
                noisy.sum(),
            )
            cells = " | ".join(f"{value:#.3g}" for value in figures)
            print(f"| {name} | {device} | {noise.model} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
