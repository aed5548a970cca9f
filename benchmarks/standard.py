"""The XY and penalty circuits: gates and speed beside other tools, chances, and their presets.

    python benchmarks/standard.py gates speed --qokit FOLDER
    python benchmarks/standard.py chances --market MARKET_FILE
    python benchmarks/standard.py ramps

FOLDER is the `qokit` folder of QOKit 0.1.4's wheel, unpacked. Its C simulator is built with gcc.
`speed` is like for like under OMP_NUM_THREADS=1, since one evaluation takes one of our threads.
"""

import argparse
import ctypes
import runpy
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import cirq
import networkx as nx
import numpy as np
from compiler import header, peer_cells, row, share, size_of
from markets import invented_covariance, random_basket
from running import run_script
from scipy.optimize import minimize

from dgmvp_cirq import Problem, read_market, solve
from dgmvp_cirq.ansatz import PenaltyAnsatz, XYAnsatz
from dgmvp_cirq.ansatz.building import cirq_circuit
from dgmvp_cirq.ansatz.ramp import Ramp
from dgmvp_cirq.simulate import SubspaceSimulator, make_simulator
from transpile import ExchangeGate, QuadraticPhaseGate, load_device
from transpile.gates.quadratic_phase import quadratic_values

BASKETS = 8


def invented(n: int, k: int, seed: int = 0) -> Problem:
    return Problem(invented_covariance(n, np.random.default_rng(seed)), choose=k)


def qokit_start(folder: Path, n: int, k: int, way: str) -> cirq.Circuit:
    """Its Dicke state for `full` coupling, for a line (`LNN`), or in `halves`."""
    import qiskit.qasm2
    from cirq.contrib.qasm_import import circuit_from_qasm

    qiskit.QuantumCircuit.cnot = qiskit.QuantumCircuit.cx  # QOKit uses this older name.
    names = runpy.run_path(str(folder / "dicke_state_utils.py"))
    if way == "halves":
        made = names["dicke_divide_conquer"](n, k)
    else:
        made = names["dicke_simple"](n, k, way)
    plain = qiskit.transpile(made, basis_gates=["cx", "rz", "h", "x"], optimization_level=1)
    circuit = circuit_from_qasm(qiskit.qasm2.dumps(plain))
    qubits = sorted(circuit.all_qubits())
    return circuit.transform_qubits(dict(zip(qubits, cirq.LineQubit.range(n), strict=True)))


def layers(ansatz: XYAnsatz, on_a_line: bool) -> Iterator[cirq.OP_TREE]:
    """At generic angles. `on_a_line` routes them by hand, with the usual network of swaps."""
    n, cost = ansatz.num_qubits, ansatz.encoding.qubo() / ansatz.cost_scale
    line, held = cirq.LineQubit.range(n), list(range(n))
    exchange = ExchangeGate(0.7)

    def swap(j: int, turn: float = 0.0) -> cirq.OP_TREE:
        held[j : j + 2] = held[j + 1], held[j]
        a, b = line[j : j + 2]
        return cirq.CNOT(a, b), cirq.rz(turn)(b), cirq.CNOT(b, a), cirq.CNOT(a, b)

    for layer in range(ansatz.layers):
        if on_a_line:
            yield [cirq.rz(-cost[held[j]].sum())(line[j]) for j in range(n)]
            for j in (j for step in range(n) for j in range(step % 2, n - 1, 2)):
                yield swap(j, cost[held[j], held[j + 1]])
        else:
            yield QuadraticPhaseGate(cost, 1.0).on(*line)
        for j in (*range(0, n - 1, 2), *range(1, n - 1, 2)):
            yield exchange(line[held.index(j)], line[held.index(j + 1)])
        way = range(n - 2 if on_a_line else 0)
        yield [swap(j) for j in way]
        yield exchange(line[held.index(n - 1)], line[held.index(0)])
        yield [swap(j) for j in reversed(way) if layer < ansatz.layers - 1]


def gates(flags: argparse.Namespace) -> None:
    from peers import best_of, by_qiskit, by_tket, inputs

    header("K of N", "graph", "best peer's gates", "depth", "ours (share)", "least depth")
    for n, k in ((20, 5), (32, 5)):
        for name, ways in (("all-to-all", ("full", "halves")), ("heavy-hex", ("LNN",))):
            device = load_device(name, n)
            ansatz = XYAnsatz(invented(n, k)).for_device(device)
            graph = None if nx.density(device.graph) == 1 else device.graph
            ours = cirq_circuit(np.array(ansatz.start_bits()), ansatz.even_start())
            forms = []
            for start in (ours, *(qokit_start(flags.qokit, n, k, way) for way in ways)):
                forms += inputs(start + cirq.Circuit(layers(ansatz, False)))
                if graph:
                    forms += [[*inputs(start + cirq.Circuit(layers(ansatz, True)))][-1]]
            sizes = {
                peer: best_of(run(form, graph) for form in forms)
                for peer, run in (("Qiskit", by_qiskit), ("TKET", by_tket))
            }
            size = size_of(ansatz.compile(device))
            shallow = size_of(ansatz.compile(device, minimize="depth"))
            row(f"{k} of {n}", name, *peer_cells(sizes), share(size, sizes), shallow)


def qokit_simulator(folder: Path) -> ctypes.CDLL:
    """The wheel has the sources without their headers, so those are made from the definitions."""
    sources = sorted((folder / "fur/c/csim/src").glob("*.c"))
    with tempfile.TemporaryDirectory() as build:
        for source in sources:
            heads = [line for line in source.read_text().splitlines() if line.startswith("void ")]
            declared = [f"{head};" for head in heads if head.rstrip().endswith(")")]
            Path(build, f"{source.stem}.h").write_text(
                "\n".join(["#include <stddef.h>", *declared])
            )
        options = ["-O3", "-march=native", "-fopenmp", "-fPIC", "-shared", f"-I{build}"]
        subprocess.run(["gcc", *options, *sources, "-o", f"{build}/csim.so", "-lm"], check=True)
        return ctypes.CDLL(f"{build}/csim.so")


def least_seconds(call: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        began = time.process_time()
        call()
        times.append(time.process_time() - began)
    return min(times)


def in_qokit(library: ctypes.CDLL, ansatz: XYAnsatz) -> tuple[float, np.ndarray]:
    """The seconds for the layers alone, and the distribution. QOKit halves its gammas."""
    n, states = ansatz.num_qubits, ansatz.encoding.basis_states()
    costs = quadratic_values(ansatz.encoding.qubo()[::-1, ::-1]) * 2 / ansatz.cost_scale
    real, imag = np.zeros((2, 2**n))
    arrays = [
        a.ctypes.data_as(ctypes.c_void_p)
        for a in (real, imag, *ansatz.split(ansatz.preset()), costs)
    ]
    sizes = ctypes.c_uint(n), *map(ctypes.c_size_t, (2**n, ansatz.layers, 1))
    times = []
    for _ in range(7):
        real[:], imag[:], real[states] = 0, 0, len(states) ** -0.5
        times.append(least_seconds(lambda: library.apply_qaoa_furxy_ring(*arrays, *sizes), 1))
    return min(times), (real**2 + imag**2)[states]


def speed(flags: argparse.Namespace) -> None:
    library = qokit_simulator(flags.qokit)
    SubspaceSimulator(XYAnsatz(invented(6, 3), 1)).probabilities([0.1, 0.1])  # Loads the kernels.
    header("K of N", "portfolios", "set-up", "one evaluation", "QOKit", "gain")
    for n, k in ((20, 5), (20, 10), (32, 5), (50, 5)):
        ansatz, began = XYAnsatz(invented(n, k), layers=3), time.process_time()
        simulator, angles = SubspaceSimulator(ansatz), ansatz.preset()
        set_up = time.process_time() - began
        ours = least_seconds(lambda s=simulator, a=angles: s.probabilities(a), 7)
        cells = [f"{k} of {n}", f"{ansatz.problem.num_portfolios:,}"]
        cells += [f"{1e3 * set_up:.3g} ms", f"{1e3 * ours:.3g} ms"]
        if n <= 20:
            theirs, expected = in_qokit(library, ansatz)
            np.testing.assert_allclose(simulator.probabilities(angles), expected, atol=1e-12)
            cells += [f"{1e3 * theirs:.3g} ms", f"{theirs / ours:.0f}×"]
        row(*cells, *[""] * (6 - len(cells)))


def chances(flags: argparse.Namespace) -> None:
    """Medians of the chance that an ideal shot is the optimum, at 4 of 12 and two layers."""
    rng, covariance = np.random.default_rng(0), np.asarray(read_market(flags.market).covariance)
    problems = [Problem(random_basket(covariance, rng, 12, 12), choose=4) for _ in range(BASKETS)]
    header("circuit", "preset", "trained")
    for circuit in ("rounding", "xy", "penalty"):
        cells = []
        for train in (False, True):
            results = [solve(p, circuit=circuit, layers=2, train=train) for p in problems]
            found = [r.metrics.p_global_min * r.p_postselect if r.metrics else 1.0 for r in results]
            cells.append(f"{np.median(found):.2g}")
        row(circuit, *cells)


def ramps(flags: argparse.Namespace) -> None:
    """The ramp with the best mean logarithm of the chance of the optimum, on invented markets."""
    for family, sizes in (
        (XYAnsatz, ((12, 3), (14, 7), (18, 4))),
        (PenaltyAnsatz, ((10, 3), (10, 5))),
    ):
        simulators = [
            make_simulator(family(invented(n, k, seed), layers))
            for seed, layers in enumerate((1, 2, 2, 3, 4, 6))
            for n, k in sizes
        ]

        def loss(ends: np.ndarray, simulators: list = simulators) -> float:
            total = 0.0
            for simulator in simulators:
                ansatz = simulator.ansatz
                angles = Ramp(*ends).angles(ansatz.layers, ansatz._flip_cost)
                total -= np.log(simulator.probabilities(angles)[ansatz.problem.costs.argmin()])
            return total / len(simulators)

        fit = minimize(
            loss, [0.3, 1.5, -0.7, -0.1], method="COBYLA", tol=0.005, options={"rhobeg": 0.2}
        )
        print(family.name, fit.x.round(2).tolist(), f"mean chance {np.exp(-fit.fun):.2g}")


def main() -> None:
    tables = {table.__name__: table for table in (gates, speed, chances, ramps)}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("tables", nargs="+", choices=tables)
    parser.add_argument("--qokit", type=Path)
    parser.add_argument("--market")
    flags = parser.parse_args()
    if {"gates", "speed"} & set(flags.tables) and not (
        flags.qokit and (flags.qokit / "fur").is_dir()
    ):
        parser.error("gates and speed need --qokit, the folder that holds QOKit's fur/")
    if "chances" in flags.tables and not flags.market:
        parser.error("chances needs --market")
    for name in flags.tables:
        tables[name](flags)


if __name__ == "__main__":
    run_script(main)
