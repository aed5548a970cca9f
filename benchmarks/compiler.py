"""The compiler beside Qiskit, TKET and Cirq; what each technique saves; compile times.

python benchmarks/compiler.py [peers] [other] [techniques] [time]
"""

import argparse
import resource
import time

import cirq
import networkx as nx
import numpy as np

from dgmvp_cirq import Ansatz, Problem
from transpile import CompiledCircuit, QuadraticPhaseGate, compile_circuit, load_device

SHAPES = ("all-to-all", "grid", "line", "heavy-hex")
MAIN_CASES = [(n, bits, "max-bias", d) for n, bits in ((4, 3), (4, 4), (8, 3)) for d in SHAPES]
OTHER_CASES = [
    (5, 2, "max-bias", "ring"),
    (3, 5, "max-bias", "sycamore"),
    (5, 3, "equal", "line"),
    (6, 2, "warm-start", "heavy-hex"),
    (7, 2, "random", "random 3-regular"),
    (3, 4, "equal", "grid"),
]


def ansatz_for(n: int, bits: int, initial: str = "max-bias") -> Ansatz:
    factors = np.random.default_rng(0).normal(size=(n, 2 * n))
    return Ansatz(Problem(factors @ factors.T, bits), layers=3, initial=initial)


def size_of(compiled: CompiledCircuit) -> tuple[int, int]:
    verdict = compiled.verify(simulate=False)
    if not verdict:
        raise SystemExit(f"a wrong circuit: {verdict.detail}")
    resources = compiled.resources()
    return resources.two_qubit_gates, resources.two_qubit_depth


def row(*cells: object) -> None:
    texts = [f"{cell[0]} / {cell[1]}" if isinstance(cell, tuple) else str(cell) for cell in cells]
    print(f"| {' | '.join(texts)} |", flush=True)


def header(*names: str) -> None:
    print()
    row(*names)
    row(*["---"] * len(names))


def against_peers(cases: list[tuple[int, int, str, str]]) -> None:
    from peers import PEERS, peer_sizes

    header("n, l", "start", "graph", *PEERS, "`measured`", "share", "`unitary`", "share")
    for n, bits, initial, name in cases:
        ansatz = ansatz_for(n, bits, initial)
        spec = nx.random_regular_graph(3, 30, seed=0) if name == "random 3-regular" else name
        graph = load_device(spec, n * bits).graph
        peers = peer_sizes(ansatz, graph).values()
        ours: list[object] = []
        for equivalence in ("measured", "unitary"):
            size = size_of(ansatz.compile(graph, equivalence=equivalence))
            ours += [size, f"{size[0] / min(peers)[0]:.2f}"]
        row(f"{n}, {bits}", initial, name, *peers, *ours)


def techniques() -> None:
    ansatz = ansatz_for(4, 4)

    def term_by_term(shape: str) -> CompiledCircuit:
        circuit = cirq.Circuit(
            _zz_terms(op, shape) if isinstance(op.gate, QuadraticPhaseGate) else op
            for op in ansatz.circuit().all_operations()
        )
        return compile_circuit(circuit, shape, equivalence="unitary")

    steps = {
        "the paper's drawings, routed": lambda d: ansatz.compile(d, synthesis="drawn"),
        "+ fused mixer blocks": term_by_term,
        "+ parity networks (`unitary`)": lambda d: ansatz.compile(d, equivalence="unitary"),
        "+ the budget (`feasible`)": lambda d: ansatz.compile(d, equivalence="feasible"),
        "+ the known start (`measured`)": ansatz.compile,
    }
    header("n = l = 4", *SHAPES)
    for label, build in steps.items():
        row(label, *(size_of(build(shape)) for shape in SHAPES))
    stages = [ansatz.compile(shape).ops for shape in SHAPES]
    for stage in ("cost", "mixer", "routing"):
        counts = (sum(len(op.qubits) == 2 and op.stage == stage for op in ops) for ops in stages)
        row(f"of which {stage}", *counts)


def _zz_terms(op: cirq.Operation, shape: str) -> list[cirq.Operation]:
    """The phase as R_z and ZZ gates, in the order that the drawn circuit has on this shape."""
    parts = iter(part for part in cirq.decompose_once(op) if part.qubits)
    terms = []
    for part in parts:
        if part.gate == cirq.CNOT:
            turn, _ = next(parts), next(parts)
            part = cirq.ZZ(*part.qubits) ** turn.gate.exponent
        terms.append(part)
    return sorted(terms, key=lambda term: term.qubits) if shape == "line" else terms


def timings() -> None:
    ansatz_for(3, 2).compile("line")  # Loads the numba kernels.
    header("n, l", "start", "device", "gates / depth", "compile", "bind", "peak memory")
    cases = [(4, 4, "max-bias", shape) for shape in (*SHAPES, "willow_pink")]
    for n, bits, initial, device in [
        *cases,
        (32, 3, "max-bias", "heavy-hex"),
        (32, 3, "random", "heavy-hex"),
    ]:
        ansatz = ansatz_for(n, bits, initial)
        target = load_device(device, n * bits)
        values = ansatz.parameters([0.1] * 3, [0.2] * 3)
        start = time.perf_counter()
        compiled = ansatz.compile(target)
        middle = time.perf_counter()
        compiled.bind(values)
        spans = f"{middle - start:.1f} s", f"{1e3 * (time.perf_counter() - middle):.0f} ms"
        memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
        row(f"{n}, {bits}", initial, device, size_of(compiled), *spans, f"{memory:.1f} GB")


PARTS = {
    "peers": lambda: against_peers(MAIN_CASES),
    "other": lambda: against_peers(OTHER_CASES),
    "techniques": techniques,
    "time": timings,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; by default all")
    for part in parser.parse_args().parts or PARTS:
        PARTS.get(part, lambda: parser.error("unknown part"))()
