"""Merging the one-qubit gates between entanglers into few pulses, with angles left symbolic."""

import cmath
import math
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache

from transpile.circuit.angle import Angle, Linear
from transpile.circuit.elementary import IDENTITY, Gate, Matrix2, times
from transpile.circuit.native import HOLDS, Op

_TOLERANCE = 1e-11
_QUARTER = math.pi / 2
# The operands of each entangler on which it commutes with R_z.
_LETS_Z_PASS = {"cx": (0,), "cz": (0, 1), "rzz": (0, 1)}


def merge_one_qubit_gates(gates: Iterable[Gate], phased_xz: bool, measured: bool) -> list[Op]:
    """Native operations. With `measured`, Z rotations just before the end are left out."""
    ops: list[Op] = []
    wires: dict[int, _Wire] = defaultdict(_Wire)
    for name, qubits, value, stage in gates:
        if len(qubits) == 1 and name not in HOLDS:
            wires[qubits[0]].add(value, stage)
            continue
        for operand, qubit in enumerate(qubits):
            ops += wires[qubit].flush(qubit, phased_xz, operand in _LETS_Z_PASS.get(name, ()))
        ops.append(Op(name, qubits, () if value is None else (value,), stage))
    for qubit in sorted(wires):
        ops += wires[qubit].flush(qubit, phased_xz, measured)
    return ops


class _Wire:
    """The gates waiting on one qubit: R_z(z[0]), R_x(x[0]), R_z(z[1]), …, then a fixed matrix."""

    def __init__(self) -> None:
        self._z: list[Angle] = [0.0]
        self._x: list[Angle] = []
        self._fixed = IDENTITY
        self._stage = "other"

    def add(self, value: Angle | Matrix2, stage: str) -> None:
        self._stage = stage
        if isinstance(value, tuple):
            self._fixed = times(value, self._fixed)
        elif isinstance(value, Linear):
            self._unfold()
            self._z[-1] += value
        else:
            self._fixed = times((1, 0, 0, cmath.exp(1j * value)), self._fixed)

    def flush(self, qubit: int, phased_xz: bool, keep_last_z: bool) -> list[Op]:
        self._unfold()
        z, x = self._z, self._x
        if not x and (keep_last_z or z[0] == 0.0):
            return []
        if phased_xz:
            _join_quarter_turns(z, x)
        self._z, self._x = [0.0], []
        if keep_last_z:
            self._z[0], z[-1] = z[-1], 0.0
        pulses = _phased_xz(z, x) if phased_xz else _rz_sx(z, x)
        return [Op(name, (qubit,), angles, self._stage) for name, angles in pulses]

    def _unfold(self) -> None:
        if self._fixed is IDENTITY:
            return
        before, tilt, after = _euler_angles(self._fixed)
        self._fixed = IDENTITY
        self._z[-1] += before
        if tilt:
            self._x.append(tilt)
            self._z.append(after)


@lru_cache(maxsize=4096)
def _euler_angles(matrix: Matrix2) -> tuple[float, float, float]:
    """Angles of R_z, R_x, R_z in time order; R_x is exactly 0, π/2 or π where it is nearly so."""
    a, b, c, d = matrix
    tilt = 2 * math.atan2(abs(c), abs(a))
    if tilt < _TOLERANCE:
        return cmath.phase(d / a), 0.0, 0.0
    if tilt > math.pi - _TOLERANCE:
        return 0.0, math.pi, cmath.phase(c / b)
    after = cmath.phase(1j * c / a)
    # Taking the second angle from the larger entries keeps precision near 0 and π.
    before = cmath.phase(d / a) - after if abs(a) > abs(c) else cmath.phase(b / c) + after
    return before, _QUARTER if abs(tilt - _QUARTER) < _TOLERANCE else tilt, after


def wrapped(angle: Angle) -> Angle:
    """The same rotation with its constant in [−π, π], cleared of rounding near multiples of π/4."""
    constant = angle.constant if isinstance(angle, Linear) else angle
    eighths = math.remainder(constant, math.tau) / (math.pi / 4)
    if abs(eighths - round(eighths)) < _TOLERANCE:
        eighths = 4 if round(eighths) == -4 else round(eighths)
    constant = eighths * math.pi / 4
    return Linear(angle.terms, constant) if isinstance(angle, Linear) else constant


def _rz_sx(z: list[Angle], x: list[Angle]) -> list[tuple[str, tuple[Angle, ...]]]:
    pulses: list[tuple[str, tuple[Angle, ...]]] = []

    def turn(angle: Angle) -> None:
        if (angle := wrapped(angle)) != 0.0:
            pulses.append(("rz", (angle,)))

    waiting = z[0]
    for tilt, following in zip(x, z[1:], strict=True):
        if tilt in (_QUARTER, math.pi):
            turn(waiting)
            pulses.append(("sx" if tilt == _QUARTER else "x", ()))
            waiting = following
        else:
            for angle in (waiting - _QUARTER, math.pi - tilt):
                turn(angle)
                pulses.append(("sx", ()))
            waiting = following - _QUARTER
    turn(waiting)
    return pulses


def _join_quarter_turns(z: list[Angle], x: list[Angle]) -> None:
    """R_x(π/2)·R_z(θ)·R_x(π/2) = R_z(π/2)·R_x(π − θ)·R_z(π/2): one pulse, still linear in θ."""
    for place in reversed(range(len(x) - 1)):
        if x[place] == x[place + 1] == _QUARTER:
            x[place : place + 2] = [math.pi - z.pop(place + 1)]
            z[place] += _QUARTER
            z[place + 1] += _QUARTER


def _phased_xz(z: list[Angle], x: list[Angle]) -> list[tuple[str, tuple[Angle, ...]]]:
    if not x:
        return [("phxz", (0.0, wrapped(z[0]), 0.0))] if wrapped(z[0]) != 0.0 else []
    pulses: list[tuple[str, tuple[Angle, ...]]] = []
    for place, tilt in enumerate(x):
        before = 0.0 if place else z[0]
        pulses.append(("phxz", tuple(map(wrapped, (tilt, before + z[place + 1], -before)))))
    return pulses
