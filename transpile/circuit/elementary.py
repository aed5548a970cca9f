"""The hardware-neutral gates that synthesis writes and gate sets translate."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from transpile.circuit import native
from transpile.circuit.angle import Angle, TermValues, evaluate

# A 2×2 matrix, row by row. Plain tuples hash, and multiply faster than arrays this small.
Matrix2 = tuple[complex, complex, complex, complex]

_HALF = 0.5**0.5
IDENTITY: Matrix2 = (1, 0, 0, 1)
H: Matrix2 = (_HALF, _HALF, _HALF, -_HALF)
S: Matrix2 = (1, 0, 0, 1j)
S_INVERSE: Matrix2 = (1, 0, 0, -1j)
X: Matrix2 = (0, 1, 1, 0)
Z: Matrix2 = (1, 0, 0, -1)
SX: Matrix2 = (_HALF, -1j * _HALF, -1j * _HALF, _HALF)
SX_INVERSE: Matrix2 = (_HALF, 1j * _HALF, 1j * _HALF, _HALF)


class Gate(NamedTuple):
    """`u` holds a fixed Matrix2; `rz`, `rzz` and `exchange` hold an angle; `cx` holds nothing.

    Gate sets also pass their own two-qubit gates in this form. A `wait` holds its nanoseconds and
    a `barrier` its tags, and no pass merges or moves a gate across either.
    """

    name: str
    qubits: tuple[int, ...]
    value: Any = None
    stage: str = "other"


def u(matrix: Matrix2, qubit: int) -> Gate:
    return Gate("u", (qubit,), matrix)


def rz(angle: Angle, qubit: int) -> Gate:
    return Gate("rz", (qubit,), angle)


def ry(angle: Angle, qubit: int) -> list[Gate]:
    return [u(SX, qubit), rz(angle, qubit), u(SX_INVERSE, qubit)]


def cx(control: int, target: int) -> Gate:
    return Gate("cx", (control, target))


def cz(a: int, b: int) -> list[Gate]:
    return [u(H, b), cx(a, b), u(H, b)]


def swap(a: int, b: int) -> list[Gate]:
    return [cx(a, b), cx(b, a), cx(a, b)]


def as_matrix2(array: np.ndarray) -> Matrix2:
    (a, b), (c, d) = array.tolist()
    return a, b, c, d


def times(left: Matrix2, right: Matrix2) -> Matrix2:
    a, b, c, d = left
    e, f, g, h = right
    return a * e + b * g, a * f + b * h, c * e + d * g, c * f + d * h


def moved(gates: Iterable[Gate], places: Sequence[int], stage: str | None = None) -> list[Gate]:
    """The gates with qubit i renamed to `places[i]`."""
    return [
        Gate(name, tuple([places[q] for q in qubits]), value, stage or own)
        for name, qubits, value, own in gates
    ]


def matrix(gate: Gate, values: TermValues) -> np.ndarray:
    if gate.name == "u":
        return np.array(gate.value, complex).reshape(2, 2)
    if gate.name == "exchange":
        angle = evaluate(gate.value, values)
        cos, sin = np.cos(angle), np.sin(angle)
        return np.array([[1, 0, 0, 0], [0, cos, sin, 0], [0, -sin, cos, 0], [0, 0, 0, 1]], complex)
    angles = () if gate.value is None else (evaluate(gate.value, values),)
    return native.matrix(native.Op(gate.name, gate.qubits, angles))


def apply(operator: np.ndarray, axes: Sequence[int], tensor: np.ndarray) -> np.ndarray:
    """`operator` acting on these axes of a tensor with one axis for each qubit."""
    order = [*axes, *(axis for axis in range(tensor.ndim) if axis not in axes)]
    front = tensor.transpose(order)
    result = operator @ front.reshape(len(operator), -1)
    return result.reshape(front.shape).transpose(np.argsort(order))


def product(
    factors: Iterable[tuple[np.ndarray, Sequence[int]]], qubits: Sequence[int]
) -> np.ndarray:
    """The matrix of (operator, its qubits) in time order, `qubits[0]` most significant."""
    size = 2 ** len(qubits)
    tensor = np.eye(size, dtype=complex).reshape(*(2,) * len(qubits), size)
    for operator, on in factors:
        tensor = apply(operator, [qubits.index(q) for q in on], tensor)
    return tensor.reshape(size, size)


def unitary(
    gates: Iterable[Gate], qubits: Sequence[int], values: TermValues | None = None
) -> np.ndarray:
    return product(((matrix(gate, values or {}), gate.qubits) for gate in gates), qubits)
