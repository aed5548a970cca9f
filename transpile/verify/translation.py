"""Checks the native gates against the routed steps, one coupler's run of gates at a time."""

from collections import defaultdict, deque
from collections.abc import Iterable

import numpy as np

from transpile import elementary, native
from transpile.angle import TermValues
from transpile.compiled import CompiledCircuit
from transpile.elementary import Gate
from transpile.gatesets import get_gateset
from transpile.verify.mismatch import TOLERANCE, require, same_up_to_phase

_ONE = np.eye(2, dtype=complex)
_REVERSED = np.ix_([0, 2, 1, 3], [0, 2, 1, 3])


def check_device_rules(compiled: CompiledCircuit) -> None:
    device, gateset = compiled.device, get_gateset(compiled.gateset)
    phased_xz = device.phased_xz or not gateset.is_cnot_like
    pulses = ("phxz",) if phased_xz else ("rz", "sx", "x")
    in_use = set(compiled.initial_layout)
    require(
        sorted(in_use) == sorted(compiled.final_layout) and in_use <= set(device.graph),
        "the layouts do not list the same working qubits",
    )
    for name, qubits, _, _ in compiled.ops:
        require(in_use.issuperset(qubits), f"{name} on {qubits} is outside the layout")
        if len(qubits) == 1:
            require(name in pulses, f"{name} is not a native one-qubit gate")
        else:
            require(name == gateset.entangler, f"{name} is not the native two-qubit gate")
            require(device.graph.has_edge(*qubits), f"qubits {qubits} are not coupled")
            require(qubits[::-1] not in device.one_way, f"coupler {qubits} runs the other way")


def check_translation(bound: CompiledCircuit, gates: Iterable[Gate], values: TermValues) -> None:
    """The two circuits may only ever differ by one-qubit gates, which must cancel at the end."""
    queues: dict[int, deque[tuple[native.Op, np.ndarray]]] = defaultdict(deque)
    for op in bound.ops:
        entry = op, native.matrix(op)
        for qubit in op.qubits:
            queues[qubit].append(entry)
    # Native so far = (⊗ lead) · routed so far.
    lead: dict[int, np.ndarray] = defaultdict(lambda: _ONE)
    for qubits, operator in _runs(gates, values):
        if len(qubits) == 1:
            lead[qubits[0]] = lead[qubits[0]] @ operator.conj().T
            continue
        a, b = qubits
        difference = _kron(lead[a], lead[b]) @ operator.conj().T
        lead[a], lead[b] = _match_run(difference, a, queues[a], queues[b])
    for qubit in bound.qubits:
        rest = lead[qubit]
        for op, operator in queues[qubit]:
            require(len(op.qubits) == 1, f"{op.name} on {op.qubits} has no counterpart")
            rest = operator @ rest
        rest = np.abs(rest) if bound.equivalence == "measured" else rest
        require(same_up_to_phase(rest, _ONE), f"qubit {qubit} ends with a wrong rotation")


def _kron(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    return (left[:, None, :, None] * right[None, :, None, :]).reshape(4, 4)


def _runs(gates: Iterable[Gate], values: TermValues) -> list[list]:
    """[qubits, matrix] of each longest run of gates on one pair, and of leading one-qubit gates."""
    runs: list[list] = []
    latest: dict[int, list] = {}
    for gate in gates:
        operator = elementary.matrix(gate, values)
        run = latest.get(gate.qubits[0])
        if run is None or latest.get(gate.qubits[-1]) is not run:
            runs.append([gate.qubits, operator])
            latest.update(dict.fromkeys(gate.qubits if len(gate.qubits) == 2 else (), runs[-1]))
        elif len(gate.qubits) == 2:
            run[1] = (operator if gate.qubits == run[0] else operator[_REVERSED]) @ run[1]
        else:
            first = gate.qubits[0] == run[0][0]
            run[1] = (_kron(operator, _ONE) if first else _kron(_ONE, operator)) @ run[1]
    return runs


def _match_run(
    difference: np.ndarray, a: int, on_a: deque, on_b: deque
) -> tuple[np.ndarray, np.ndarray]:
    """Takes the most native gates on the pair that leave a product, and returns its factors."""
    factors, taken = _factors(difference), (0, 0)
    places = [0, 0]
    while True:
        pulses = [_ONE, _ONE]
        for side, queue in enumerate((on_a, on_b)):
            while places[side] < len(queue) and len(queue[places[side]][0].qubits) == 1:
                pulses[side] = queue[places[side]][1] @ pulses[side]
                places[side] += 1
        i, j = places
        if i == len(on_a) or j == len(on_b) or on_a[i] is not on_b[j]:
            break
        op, operator = on_a[i]
        operator = operator if op.qubits[0] == a else operator[_REVERSED]
        difference = operator @ _kron(*pulses) @ difference
        places = [i + 1, j + 1]
        if found := _factors(difference):
            factors, taken = found, (i + 1, j + 1)
    require(factors, f"the native gates on qubit {a} and its neighbour do something else")
    for queue, count in zip((on_a, on_b), taken, strict=True):
        for _ in range(count):
            queue.popleft()
    assert factors
    return factors


def _factors(operator: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
    by_qubit = operator.reshape(2, 2, 2, 2).transpose(0, 2, 1, 3).reshape(4, 4)
    row, column = divmod(int(np.abs(by_qubit).argmax()), 4)
    left, right = by_qubit[:, column], by_qubit[row] / by_qubit[row, column]
    if np.abs(np.outer(left, right) - by_qubit).max() > TOLERANCE:
        return None
    return _nearest_unitary(left.reshape(2, 2)), _nearest_unitary(right.reshape(2, 2))


def _nearest_unitary(factor: np.ndarray) -> np.ndarray:
    """One Newton step. Without it, rounding errors would multiply from run to run."""
    factor = factor * 2**0.5 / np.linalg.norm(factor)
    return 1.5 * factor - 0.5 * factor @ factor.conj().T @ factor
