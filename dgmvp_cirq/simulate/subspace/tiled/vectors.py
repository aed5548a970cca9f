"""Explicit vector arithmetic for numba intrinsics.

LLVM does not vectorise loops that gather and scatter by index, so the kernels spell their vectors
out. The code is plain LLVM IR, which LLVM lowers to whatever instructions the machine has.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from llvmlite import ir
from numba import extending
from numba.core import cgutils

# Untyped, because callers leave out the first parameter, which numba fills in.
intrinsic: Callable[..., Any] = extending.intrinsic

_DOUBLE, _INT32, _INT64 = ir.DoubleType(), ir.IntType(32), ir.IntType(64)
_FUSE = ("contract",)


def integer(value: int | ir.Value) -> ir.Value:
    return _INT64(value) if isinstance(value, int) else value


@dataclass(frozen=True)
class Vector:
    """A vector of doubles in generated code. Arithmetic on it emits instructions."""

    builder: ir.IRBuilder
    value: ir.Value

    @classmethod
    def filled(cls, builder: ir.IRBuilder, scalar: float | ir.Value, length: int) -> Vector:
        kind = ir.VectorType(_DOUBLE, length)
        if isinstance(scalar, float):
            return cls(builder, ir.Constant(kind, [scalar] * length))
        first = builder.insert_element(ir.Constant(kind, ir.Undefined), scalar, _INT32(0))
        return cls(builder, first).pick([0] * length)

    @classmethod
    def joined(cls, parts: list[Vector]) -> Vector:
        """The parts, whose number is a power of two, end to end."""
        if len(parts) == 1:
            return parts[0]
        low, high = cls.joined(parts[: len(parts) // 2]), cls.joined(parts[len(parts) // 2 :])
        return low.pick(range(2 * len(low)), high)

    def __len__(self) -> int:
        return self.value.type.count

    def __add__(self, other: Vector | float) -> Vector:
        return self._apply(self.builder.fadd, other)

    def __sub__(self, other: Vector | float) -> Vector:
        return self._apply(self.builder.fsub, other)

    def __mul__(self, other: Vector | float) -> Vector:
        return self._apply(self.builder.fmul, other)

    def pick(self, places: Iterable[int], other: Vector | None = None) -> Vector:
        """The entries at `places` of this vector followed by `other`."""
        chosen = list(places)
        mask = ir.Constant(ir.VectorType(_INT32, len(chosen)), chosen)
        second = self if other is None else other
        return Vector(self.builder, self.builder.shuffle_vector(self.value, second.value, mask))

    def rounded(self) -> Vector:
        kind = ir.FunctionType(self.value.type, [self.value.type])
        name = f"llvm.rint.v{len(self)}f64"
        function = cgutils.get_or_insert_function(self.builder.module, kind, name)
        return Vector(self.builder, self.builder.call(function, [self.value]))

    def total(self) -> ir.Value:
        """The sum of the entries, in a fixed order."""
        half = len(self) // 2
        if not half:
            return self.builder.extract_element(self.value, _INT32(0))
        return (self.pick(range(half)) + self.pick(range(half, 2 * half))).total()

    def _apply(self, operation: Any, other: Vector | float) -> Vector:
        if not isinstance(other, Vector):
            other = Vector.filled(self.builder, other, len(self))
        return Vector(self.builder, operation(self.value, other.value, flags=_FUSE))


@dataclass(frozen=True)
class Memory:
    """A pointer into an array in generated code. Nothing checks bounds."""

    builder: ir.IRBuilder
    pointer: ir.Value

    @classmethod
    def of(cls, context: Any, builder: ir.IRBuilder, kind: Any, array: ir.Value) -> Memory:
        return cls(builder, context.make_array(kind)(context, builder, array).data)

    def at(self, index: int | ir.Value, stride: int | ir.Value = 1) -> Memory:
        offset = self.builder.mul(integer(index), integer(stride))
        return Memory(self.builder, self.builder.gep(self.pointer, [offset]))

    def scalar(self) -> ir.Value:
        return self.builder.load(self.pointer)

    def index(self) -> ir.Value:
        return self.builder.zext(self.scalar(), _INT64)

    def load(self, length: int) -> Vector:
        return Vector(self.builder, self.builder.load(self._as_vector(length), align=8))

    def store(self, vector: Vector) -> None:
        self.builder.store(vector.value, self._as_vector(len(vector)), align=8)

    def _as_vector(self, length: int) -> ir.Value:
        return self.builder.bitcast(self.pointer, ir.VectorType(_DOUBLE, length).as_pointer())


class RunningSum:
    """A vector that keeps its value across loop iterations. It starts at zero."""

    def __init__(self, builder: ir.IRBuilder, length: int) -> None:
        zero = Vector.filled(builder, 0.0, length).value
        self._builder, self._slot = builder, cgutils.alloca_once_value(builder, zero)

    def get(self) -> Vector:
        return Vector(self._builder, self._builder.load(self._slot))

    def add(self, term: Vector) -> None:
        self._builder.store((self.get() + term).value, self._slot)
