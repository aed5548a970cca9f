"""Qiskit, TKET and Cirq on the same circuit and graph, as (two-qubit gates, two-qubit depth)."""

from collections.abc import Iterable, Iterator
from functools import lru_cache

import cirq
import networkx as nx
import numpy as np
import pytket
import pytket.architecture
import pytket.passes
import qiskit
from pytket.qasm import circuit_from_qasm_str
from qiskit.transpiler import CouplingMap

from dgmvp_cirq import Ansatz
from transpile import ExchangeGate, QuadraticPhaseGate

QISKIT_SEEDS = 5
Size = tuple[int, int]


def size_of(pairs: Iterable[tuple]) -> Size:
    clock: dict = {}
    count = 0
    for a, b in pairs:
        clock[a] = clock[b] = max(clock.get(a, 0), clock.get(b, 0)) + 1
        count += 1
    return count, max(clock.values(), default=0)


def inputs(ansatz: Ansatz) -> Iterator[cirq.Circuit]:
    """The paper's drawings, then a tuned form; both at generic angles.

    The drawings take ZZ terms in nested-loop order, which routes well on a line. The tuned form
    has 2-CNOT exchanges and takes the terms in rounds of disjoint pairs.
    """
    angles = np.random.default_rng(0).uniform(0.3, 1.2, (2, ansatz.layers))
    circuit = cirq.resolve_parameters(ansatz.circuit(), ansatz.parameters(*angles))
    for drawn, in_rounds in ((True, False), (False, True)):
        parts = [_parts(op, drawn, in_rounds) for op in circuit.all_operations()]
        yield cirq.Circuit(parts)


def _parts(op: cirq.Operation, drawn: bool, in_rounds: bool) -> cirq.OP_TREE:
    if isinstance(op.gate, QuadraticPhaseGate):
        _, *parts = cirq.decompose_once(op)  # The first is the global phase.
        count = len(op.qubits)
        terms = [parts[start : start + 3] for start in range(count, len(parts), 3)]
        return parts[:count], terms if in_rounds else sorted(terms, key=lambda t: t[0].qubits)
    if drawn and isinstance(op.gate, ExchangeGate):
        return list(op.gate.drawn(*op.qubits))
    return cirq.decompose_once(op) if len(op.qubits) > 1 else op


def by_qiskit(circuit: cirq.Circuit, graph: nx.Graph | None) -> Size:
    source = qiskit.QuantumCircuit.from_qasm_str(cirq.qasm(circuit))
    source.measure_all()
    coupling = graph and CouplingMap(list(graph.to_directed().edges))
    sizes = []
    for seed in range(QISKIT_SEEDS if graph else 1):
        result = qiskit.transpile(
            source,
            basis_gates=["cx", "rz", "sx", "x"],
            coupling_map=coupling,
            optimization_level=3,
            seed_transpiler=seed,
        )
        sizes.append(size_of(gate.qubits for gate in result.data if gate.name == "cx"))
    return min(sizes)[0], min(depth for _, depth in sizes)


@lru_cache(maxsize=2)
def _optimised_by_tket(qasm: str) -> pytket.Circuit:
    circuit = circuit_from_qasm_str(qasm)
    pytket.passes.FullPeepholeOptimise().apply(circuit)
    return circuit


def by_tket(circuit: cirq.Circuit, graph: nx.Graph | None) -> Size:

    passes = pytket.passes
    result = _optimised_by_tket(cirq.qasm(circuit)).copy()
    if graph:
        passes.DefaultMappingPass(pytket.architecture.Architecture(list(graph.edges))).apply(result)
        passes.DecomposeBoxes().apply(result)
        passes.AutoRebase({pytket.OpType.CX, pytket.OpType.TK1}).apply(result)
        passes.KAKDecomposition(allow_swaps=False).apply(result)
        passes.CliffordSimp(allow_swaps=False).apply(result)
    passes.SynthesiseTket().apply(result)
    return size_of(command.qubits for command in result if len(command.qubits) == 2)


def by_cirq(circuit: cirq.Circuit, graph: nx.Graph | None) -> Size:
    if graph:
        # Merged first, so that the router sees each ZZ term or exchange as one gate.
        merged = cirq.merge_k_qubit_unitaries(circuit, k=2)
        circuit = cirq.RouteCQC(nx.relabel_nodes(graph, lambda n: cirq.NamedQubit(f"d{n}")))(merged)
    # What `optimize_for_target_gateset` would make of each merged gate, without building it.
    pairs = []
    for op in cirq.merge_k_qubit_unitaries(circuit, k=2).all_operations():
        if len(op.qubits) == 2:
            pairs += [op.qubits] * cirq.num_cnots_required(cirq.unitary(op))
    return size_of(pairs)


PEERS = {"Qiskit": by_qiskit, "TKET": by_tket, "Cirq": by_cirq}


def peer_sizes(ansatz: Ansatz, graph: nx.Graph) -> dict[str, Size]:
    """Each peer's fewest gates and least depth over both inputs, even if from different runs."""
    needed = None if nx.density(graph) == 1 else graph
    circuits = list(inputs(ansatz))
    sizes = {name: [peer(c, needed) for c in circuits] for name, peer in PEERS.items()}
    return {name: (min(found)[0], min(d for _, d in found)) for name, found in sizes.items()}
