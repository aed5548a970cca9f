"""What the gates of the form exp(angle × generator) share."""

import math
from collections.abc import Set
from typing import Any, Self

import cirq
import sympy

from transpile.errors import TranspileError


class RotationGate(cirq.Gate):
    """An immutable gate with one angle in radians, a number or a sympy expression."""

    def __init__(self, angle: cirq.TParamVal) -> None:
        if isinstance(angle, sympy.Expr) and angle.free_symbols:
            self._angle = angle
            return
        try:
            self._angle = float(angle)
        except (TypeError, ValueError):
            raise TranspileError(f"an angle is a number or an expression, not {angle!r}") from None
        if not math.isfinite(self._angle):
            raise TranspileError(f"an angle must be finite, not {angle!r}")

    @property
    def angle(self) -> cirq.TParamVal:
        """In radians: a float, or a sympy expression while it has free symbols."""
        return self._angle

    def _with_angle(self, angle: cirq.TParamVal) -> Self:
        return type(self)(angle)

    def __pow__(self, exponent: Any) -> Self:
        return self._with_angle(self._angle * exponent)

    def _has_unitary_(self) -> bool:
        return not self._is_parameterized_()

    def _is_parameterized_(self) -> bool:
        return not isinstance(self._angle, float)

    def _parameter_names_(self) -> Set[str]:
        return cirq.parameter_names(self._angle)

    def _resolve_parameters_(self, resolver: cirq.ParamResolver, recursive: bool) -> Self:
        return self._with_angle(resolver.value_of(self._angle, recursive))

    @classmethod
    def _json_namespace_(cls) -> str:
        return "transpile"

    def _json_dict_(self) -> dict[str, Any]:
        return {"angle": self._angle}

    def _label(self, name: str, args: cirq.CircuitDiagramInfoArgs) -> str:
        return f"{name}({args.format_radians(self._angle)})"

    def _angle_repr(self) -> str:
        if isinstance(self._angle, float):
            return repr(self._angle)
        return cirq._compat.proper_repr(self._angle)
