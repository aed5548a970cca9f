"""The non-Clifford content of a circuit, for fault-tolerant planning."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from transpile.circuit.angle import Angle, Linear
from transpile.circuit.native import HOLDS, Op
from transpile.native_circuit import NativeCircuit

# The Pauli rotations in the fixed gates that are not Clifford, as in their QASM definitions.
_FIXED_ANGLES = {"sqrt_iswap": (math.pi / 4,) * 2, "syc": (math.pi / 12,) * 3}


@dataclass(frozen=True)
class Rotations:
    """Pauli rotations by an arbitrary angle, and those that are exactly one T gate."""

    arbitrary: int
    exact_t: int

    def t_per_rotation(self, precision: float) -> int:
        """⌈3·log₂(1/ε)⌉, with the circuit's `precision` shared equally: ε = precision/rotations.

        The leading term of Ross and Selinger's typical count (arXiv:1403.2975).
        """
        if not self.arbitrary:
            return 0
        return math.ceil(3 * (math.log2(self.arbitrary) - math.log2(precision)))

    def t_count(self, precision: float) -> int:
        return self.exact_t + self.arbitrary * self.t_per_rotation(precision)


def count_rotations(compiled: NativeCircuit) -> Rotations:
    """Count the gates as they stand; an angle that holds a symbol is arbitrary."""
    kinds = Counter(map(_kind, _rotation_angles(compiled.ops)))
    return Rotations(kinds["arbitrary"], kinds["t"])


def _rotation_angles(ops: Iterable[Op]) -> Iterator[Angle]:
    """Between two gates about turned axes lies one Z rotation, by the difference of the axes."""
    axis_of: dict[int, Angle] = {}
    for op in ops:
        if op.name == "rz" and op.qubits[0] in axis_of:
            axis_of[op.qubits[0]] += op.angles[0]
        elif op.name in ("prx", "gpi", "gpi2", "phased_ms"):
            axes = op.angles[:2] if op.name == "phased_ms" else op.angles[-1:]
            for qubit, axis in zip(op.qubits, axes, strict=True):
                yield axis - axis_of.get(qubit, 0.0)
                axis_of[qubit] = axis
            yield from {"prx": op.angles[:1], "phased_ms": op.angles[2:]}.get(op.name, ())
        elif op.name not in HOLDS:
            yield from _pauli_angles(op)


def _pauli_angles(op: Op) -> tuple[Angle, ...]:
    if op.name == "u3":
        x, after, before = op.angles
        z, axis = after + before, math.pi / 2 - before
    elif op.name == "phxz":
        x, z, axis = op.angles
    else:
        return _FIXED_ANGLES.get(op.name, op.angles)
    if not isinstance(x, Linear) and abs(math.sin(x)) < 1e-9:
        # Around the identity or an X, the two Z rotations merge.
        return (z if math.cos(x) > 0 else z + 2 * axis,)
    return axis, x, axis + z


def _kind(angle: Angle) -> str:
    if isinstance(angle, Linear) and all(abs(size) < 1e-13 for _, size in angle.terms):
        angle = angle.constant  # The symbols cancelled, but for rounding.
    if isinstance(angle, Linear) or abs(math.remainder(angle, math.pi / 4)) > 1e-9:
        return "arbitrary"
    return "t" if round(angle / (math.pi / 4)) % 2 else "clifford"
