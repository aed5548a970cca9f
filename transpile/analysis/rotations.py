"""The non-Clifford content of a circuit, for fault-tolerant planning."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass

from transpile.circuit.angle import Angle, Linear
from transpile.circuit.model import NativeCircuit
from transpile.circuit.native import Op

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
    kinds = Counter(_kind(angle) for op in compiled.ops for angle in _pauli_angles(op))
    return Rotations(kinds["arbitrary"], kinds["t"])


def _pauli_angles(op: Op) -> tuple[Angle, ...]:
    if op.name != "phxz":
        return _FIXED_ANGLES.get(op.name, op.angles)
    x, z, axis = op.angles
    if not isinstance(x, Linear) and abs(math.sin(x)) < 1e-9:
        # Around the identity or an X, the two Z rotations merge.
        return (z if math.cos(x) > 0 else z + 2 * axis,)
    return axis, x, axis + z


def _kind(angle: Angle) -> str:
    if isinstance(angle, Linear) or abs(math.remainder(angle, math.pi / 4)) > 1e-9:
        return "arbitrary"
    return "t" if round(angle / (math.pi / 4)) % 2 else "clifford"
