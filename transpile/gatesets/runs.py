"""Putting every two-qubit gate into the native entangler, a run of CNOTs at a time."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import lru_cache

import cirq
import numpy as np

from transpile.circuit.elementary import Gate, moved, unitary
from transpile.circuit.two_qubit import fewest_cnots
from transpile.gatesets.entanglers import GateSet, cx_gates, exchange_gates, from_matrix, rzz_gates


def native_entanglers(
    gates: Iterable[Gate],
    gateset: GateSet,
    one_way: Collection[tuple[int, int]] = (),
    exceptions: Mapping[tuple[int, int], GateSet] | None = None,
) -> list[Gate]:
    """The same circuit with native two-qubit gates, each in a direction that the device allows.

    `exceptions` are couplers that run another of the gate sets cx, cz and ecr.
    """
    result = []
    for run in _fixed_runs(_expanded(gates, gateset)):
        pair = run[0].qubits
        if len(pair) == 1:
            result += run
            continue
        flipped = pair[::-1] in one_way
        if run[0].name != "cx":
            result.append(run[0]._replace(qubits=pair[::-1]) if flipped else run[0])
            continue
        shape = tuple(Gate(g.name, tuple(map(pair.index, g.qubits)), g.value) for g in run)
        first = 1 if flipped else 0 if pair in one_way else None
        own = exceptions.get((min(pair), max(pair)), gateset) if exceptions else gateset
        rewritten = _native_run(shape, own, first)
        result += _with_stages(rewritten, pair, [gate.stage for gate in run if gate.name == "cx"])
    return result


def _expanded(gates: Iterable[Gate], gateset: GateSet) -> Iterator[Gate]:
    for gate in gates:
        if gate.name in ("rzz", "exchange"):
            build = rzz_gates if gate.name == "rzz" else exchange_gates
            yield from moved(build(gateset, gate.value), gate.qubits, gate.stage)
        else:
            yield gate


def _fixed_runs(gates: Iterable[Gate]) -> list[list[Gate]]:
    """Groups each CNOT with the angle-free gates that follow on its pair alone."""
    runs: list[list[Gate]] = []
    growing: dict[int, list[Gate] | None] = {}
    for gate in gates:
        run = growing.get(gate.qubits[0])
        if run and gate.name in ("u", "cx") and growing.get(gate.qubits[-1]) is run:
            run.append(gate)
            continue
        runs.append([gate])
        for qubit in gate.qubits:
            growing[qubit] = runs[-1] if gate.name == "cx" else None
    return runs


@lru_cache(maxsize=4096)
def _native_run(run: tuple[Gate, ...], gateset: GateSet, first: int | None) -> list[Gate]:
    """`first` is the wire that entanglers must list first, if the coupler is one-way."""
    count = sum(gate.name == "cx" for gate in run)
    gates = list(run)
    if count > 1:
        matrix = unitary(run, (0, 1))
        turns = np.abs(cirq.kak_decomposition(matrix).interaction_coefficients) / (np.pi / 4)
        needed = int(np.round(turns).sum())
        if np.abs(turns - np.round(turns)).max() < 1e-10:
            if needed and not gateset.is_cnot_like:
                return _oriented(from_matrix(gateset, matrix, needed), first)
            if needed < count:
                gates = fewest_cnots(matrix)
    result = []
    for gate in gates:
        if gate.name == "cx":
            flipped = first is not None and gate.qubits[0] != first
            result += moved(cx_gates(gateset, flipped), gate.qubits)
        else:
            result.append(gate)
    return _oriented(result, first)


def _oriented(gates: list[Gate], first: int | None) -> list[Gate]:
    """Turns the symmetric entanglers; `cx_gates` has turned the others already."""
    if first is None:
        return gates
    return [g._replace(qubits=(first, 1 - first)) if len(g.qubits) == 2 else g for g in gates]


def _with_stages(gates: list[Gate], pair: tuple[int, ...], stages: list[str]) -> Iterator[Gate]:
    """Shares the new entanglers among the stages of the CNOTs that they replace."""
    total = max(1, sum(len(gate.qubits) == 2 for gate in gates))
    done = 0
    for name, wires, value, _ in gates:
        stage = stages[min(done, total - 1) * len(stages) // total]
        yield Gate(name, tuple([pair[wire] for wire in wires]), value, stage)
        done += len(wires) == 2
