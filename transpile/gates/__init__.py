"""Symbolic Cirq gates whose structure the compiler knows."""

import cirq

from transpile.gates.excitation import CarryGate, ExchangeGate
from transpile.gates.quadratic_phase import QuadraticPhaseGate

__all__ = ["JSON_RESOLVERS", "CarryGate", "ExchangeGate", "QuadraticPhaseGate"]

_BY_JSON_NAME = {
    f"transpile.{gate.__name__}": gate for gate in (CarryGate, ExchangeGate, QuadraticPhaseGate)
}

#: For `cirq.read_json(..., resolvers=JSON_RESOLVERS)`.
JSON_RESOLVERS: list[cirq.JsonResolver] = [_BY_JSON_NAME.get, *cirq.DEFAULT_RESOLVERS]
