"""The estimated chance of an error-free shot beside exact noisy simulation.

    python benchmarks/success_estimate.py

Each case is trained without noise on the bundled example, then run on a density matrix.
"""

from dgmvp_cirq import Ansatz, Problem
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


def main() -> None:
    print("| n, l, p | device | noise | estimate | ideal part | optimum left | budget kept |")
    print("|---|---|---|--:|--:|--:|--:|")
    for n, bits, layers in SIZES:
        problem = Problem(read_market(assets=ASSETS[:n]).covariance, bits)
        ansatz = Ansatz(problem, layers)
        engine = SubspaceSimulator(ansatz)
        trained = train(engine, seed=0).stages[-1]
        ideal = engine.probabilities(trained.gammas, trained.betas)
        likely, optimum = ideal >= 0.01, problem.costs.argmin()
        for device, noise, hardware in CASES:
            simulator = QsimSimulator(ansatz, noise, device)
            noisy = simulator.probabilities(trained.gammas, trained.betas)
            figures = (
                error_budget(simulator.compiled, hardware).success,
                (noisy[likely] / ideal[likely]).min(),
                noisy[optimum] / ideal[optimum],
                noisy.sum(),
            )
            cells = " | ".join(f"{value:#.3g}" for value in figures)
            print(f"| {n}, {bits}, {layers} | {device} | {noise.model} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
