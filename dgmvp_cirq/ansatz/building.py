"""From starting bits and steps to a Cirq circuit, with the checks that come first."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from dgmvp_cirq.ansatz.encoding import Encoding
from dgmvp_cirq.ansatz.steps import CircuitStep, ExchangeStep, FlipStep, PhaseStep, SignStep
from dgmvp_cirq.errors import InputError

if TYPE_CHECKING:
    import cirq

MAX_CIRCUIT_QUBITS = 512
MAX_CIRCUIT_TERMS = 1_000_000


def cirq_circuit(start: np.ndarray, steps: Sequence[CircuitStep]) -> cirq.Circuit:
    import cirq
    import sympy

    from transpile.gates import CarryGate, ExchangeGate, QuadraticPhaseGate

    qubits = cirq.LineQubit.range(len(start))
    operations = [cirq.X(qubit) for qubit, bit in zip(qubits, start, strict=True) if bit]
    for step in steps:
        angle: Any = step.angle
        if step.parameter:
            angle = sympy.Symbol(step.parameter) * (1 if angle == 1 else angle)
        if isinstance(step, PhaseStep):
            operations.append(QuadraticPhaseGate(step.matrix, angle).on(*qubits))
        elif isinstance(step, FlipStep):
            operations.append(cirq.rx(2 * angle).on(qubits[step.qubits[0]]))
        elif isinstance(step, SignStep):
            a, b = (qubits[q] for q in step.qubits)
            operations += [cirq.CZ(a, b), cirq.Z(a)]
        else:
            gate = ExchangeGate if isinstance(step, ExchangeStep) else CarryGate
            operations.append(gate(angle).on(*(qubits[q] for q in step.qubits)))
    touched = {qubit for operation in operations for qubit in operation.qubits}
    return cirq.Circuit(operations, cirq.I.on_each(q for q in qubits if q not in touched))


def require_buildable(qubits: int, terms: int, remedy: str) -> None:
    if qubits > MAX_CIRCUIT_QUBITS:
        raise InputError(
            f"the circuit would have {qubits:,} qubits, past the limit of {MAX_CIRCUIT_QUBITS}; "
            f"{remedy}"
        )
    if terms > MAX_CIRCUIT_TERMS:
        raise InputError(
            f"the circuit would have {terms:,} cost terms and mixer gates, past the limit of "
            f"{MAX_CIRCUIT_TERMS:,}; use fewer layers, or {remedy}"
        )


def check_steps(
    family: str,
    encoding: Encoding,
    parameters: Sequence[str],
    start: np.ndarray,
    steps: Sequence[CircuitStep],
    keeps_budget: bool,
) -> None:
    """Refuses a start or a step that is malformed or breaks the budget."""
    if encoding.decode(start).sum() != encoding.problem.total_lots:
        raise InputError(f"the starting bits of {family} do not keep the budget")
    known = {None, *parameters}
    worth, qubits = encoding.qubit_lots.tolist(), set(range(encoding.num_qubits))
    for place, step in enumerate(steps, 1):
        if not isinstance(step, CircuitStep):
            fault = f"is a {type(step).__name__}, not an ExchangeStep, CarryStep or PhaseStep"
        elif step.parameter not in known:
            fault = f"has the parameter {step.parameter!r}, which is not in parameter_list()"
        elif not math.isfinite(step.angle):
            fault = "has an angle that is not finite"
        elif isinstance(step, PhaseStep):
            if np.shape(step.matrix) == (len(qubits),) * 2:
                continue
            fault = f"needs a {len(qubits)} × {len(qubits)} matrix"
        elif not len(step.qubits) == len(qubits.intersection(step.qubits)) == len(step.source):
            fault = f"needs {len(step.source)} different qubits below {len(qubits)}"
        elif not keeps_budget or isinstance(step, SignStep):
            continue
        elif worth[step.qubits[0]] != sum(worth[q] for q in step.qubits[1:]):
            fault = (
                f"breaks the budget: its qubits are worth {[worth[q] for q in step.qubits]} lots"
            )
        else:
            continue
        raise InputError(f"step {place} of {family} {fault}")
