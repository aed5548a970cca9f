"""The gates that hardware runs: their names, matrices and Cirq forms."""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import cirq
import numpy as np

from transpile.circuit.angle import Angle, to_sympy

STAGES = ("preparation", "cost", "mixer", "routing", "other")


class Op(NamedTuple):
    """One gate on numbered qubits. Angles are in radians, and a matrix holds up to phase.

    | name | angles | gate |
    |---|---|---|
    | `rz` | θ | exp(−iθZ/2) |
    | `sx`, `x` | | √X, X |
    | `phxz` | x, z, a | in time order rz(−a), exp(−ixX/2), rz(a + z): Cirq's PhasedXZ |
    | `cx`, `cz` | | the first qubit controls |
    | `ecr` | | (X⊗I − Y⊗X)/√2, the first qubit leftmost: IBM's echoed cross-resonance |
    | `sqrt_iswap`, `syc` | | Cirq's SQRT_ISWAP and Google's Sycamore gate |
    | `rzz`, `ms` | θ | exp(−iθZZ/2), exp(−iθXX/2) |

    `stage` is the entry of `STAGES` that the gate is counted under.
    """

    name: str
    qubits: tuple[int, ...]
    angles: tuple[Angle, ...] = ()
    stage: str = "other"


_X, _Y = cirq.unitary(cirq.X), cirq.unitary(cirq.Y)
_XX = np.kron(_X, _X)
_FIXED = {
    "sx": cirq.unitary(cirq.X**0.5),
    "x": _X,
    "cx": cirq.unitary(cirq.CNOT),
    "cz": cirq.unitary(cirq.CZ),
    "ecr": (np.kron(_X, np.eye(2)) - np.kron(_Y, _X)) / np.sqrt(2),
    "sqrt_iswap": cirq.unitary(cirq.SQRT_ISWAP),
    "syc": cirq.unitary(cirq.FSimGate(np.pi / 2, np.pi / 6)),
}


def rz_matrix(angle: float) -> np.ndarray:
    phase = np.exp(0.5j * angle)
    return np.array([[1 / phase, 0], [0, phase]])


def rx_matrix(angle: float) -> np.ndarray:
    cos, sin = np.cos(angle / 2), -1j * np.sin(angle / 2)
    return np.array([[cos, sin], [sin, cos]])


_PARAMETRIC: dict[str, Callable[..., np.ndarray]] = {
    "rz": rz_matrix,
    "phxz": lambda x, z, a: rz_matrix(a + z) @ rx_matrix(x) @ rz_matrix(-a),
    "rzz": lambda angle: np.diag(np.exp(-0.5j * angle * np.array([1, -1, -1, 1]))),
    "ms": lambda angle: np.cos(angle / 2) * np.eye(4) - 1j * np.sin(angle / 2) * _XX,
}


def matrix(op: Op) -> np.ndarray:
    """The unitary of a gate whose angles are numbers, its first qubit most significant."""
    return _PARAMETRIC[op.name](*op.angles) if op.angles else _FIXED[op.name]


def cirq_gate(op: Op) -> cirq.Gate:
    if not op.angles:
        return _fixed_cirq_gate(op.name)
    turns: list[Any] = [to_sympy(angle * (1 / np.pi)) for angle in op.angles]
    if op.name == "phxz":
        x, z, axis = turns
        return cirq.PhasedXZGate(x_exponent=x, z_exponent=z, axis_phase_exponent=axis)
    family = {"rz": cirq.ZPowGate, "rzz": cirq.ZZPowGate, "ms": cirq.XXPowGate}[op.name]
    return family(exponent=turns[0])


@cache
def _fixed_cirq_gate(name: str) -> cirq.Gate:
    if name == "syc":
        import cirq_google

        return cirq_google.SYC
    if name == "ecr":
        return cirq.MatrixGate(_FIXED[name], name="ECR")
    gates = {"sx": cirq.X**0.5, "x": cirq.X, "cx": cirq.CNOT, "cz": cirq.CZ}
    return gates.get(name, cirq.SQRT_ISWAP)
