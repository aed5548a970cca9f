"""Symbolic Cirq gates whose structure the compiler knows."""

import cirq

from transpile.gates.excitation import CarryGate, ExchangeGate
from transpile.gates.quadratic_phase import QuadraticPhaseGate

__all__ = ["JSON_RESOLVERS", "CarryGate", "ExchangeGate", "QuadraticPhaseGate"]

_BY_JSON_NAME = {
    f"transpile.{gate.__name__}": gate for gate in (CarryGate, ExchangeGate, QuadraticPhaseGate)
}


def _resolve(cirq_type: str) -> type | None:
    return _BY_JSON_NAME.get(cirq_type)


#: For `cirq.read_json(..., resolvers=JSON_RESOLVERS)`.
JSON_RESOLVERS: list[cirq.JsonResolver] = [_resolve, *cirq.DEFAULT_RESOLVERS]
