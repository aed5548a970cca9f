"""A circuit in native gates on a device's qubits."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import cirq
import sympy

from transpile.circuit.angle import Linear, evaluate
from transpile.circuit.native import Op, cirq_gate
from transpile.devices import Device
from transpile.errors import TranspileError

if TYPE_CHECKING:
    from transpile.analysis.resources import Resources
    from transpile.verify.check import Verification

MEASUREMENT_KEY = "c"


@dataclass(frozen=True, eq=False, repr=False)
class CompiledCircuit:
    """What `compile_circuit` returns. All logical qubits are measured after the last gate.

    Attributes:
        ops: The native gates in time order, on device qubit numbers.
        device: The target.
        gateset: The name of the gate set.
        equivalence: What is promised about the source: `unitary`, `feasible` or `measured`.
        initial_layout: The device qubit on which each logical qubit starts.
        final_layout: The device qubit on which each logical qubit ends and is measured.
        parameters: The source's symbols that are still unbound, sorted.
        strategy: The placement that won.
    """

    ops: tuple[Op, ...]
    device: Device
    gateset: str
    equivalence: str
    initial_layout: tuple[int, ...]
    final_layout: tuple[int, ...]
    parameters: tuple[str, ...]
    strategy: str
    _derivation: Any = field(default=None)
    _bound: Mapping[str, float] = field(default_factory=dict)

    @property
    def qubits(self) -> tuple[int, ...]:
        """The device qubits in use, ascending: one for each logical qubit, and no others."""
        return tuple(sorted(self.final_layout))

    def bind(self, values: Mapping[Any, float] | cirq.ParamResolver) -> CompiledCircuit:
        """The same gates with a number for every symbol, given by name."""
        given = values.param_dict if isinstance(values, cirq.ParamResolver) else values
        named = _checked_values(given, self.parameters)
        terms = {term: term_value(term, named) for term in self._terms}
        ops = list(self.ops)
        for place in self._symbolic_places:
            name, qubits, angles, stage = ops[place]
            ops[place] = Op(name, qubits, tuple([evaluate(a, terms) for a in angles]), stage)
        return replace(self, ops=tuple(ops), parameters=(), _bound={**self._bound, **named})

    def to_cirq(self, measure: bool = True) -> cirq.Circuit:
        """The circuit on the device's Cirq qubits; key `c` measures in logical order."""
        qubits = {number: self.device.cirq_qubit(number) for number in self.qubits}
        circuit = cirq.Circuit(cirq_gate(op).on(*(qubits[q] for q in op.qubits)) for op in self.ops)
        if measure:
            measured = [qubits[number] for number in self.final_layout]
            circuit.append(cirq.Moment(cirq.measure(*measured, key=MEASUREMENT_KEY)))
        return circuit

    # These are imported late because their modules take a CompiledCircuit.
    def qasm(self, version: int = 2) -> str:
        """OpenQASM text. Version 2 needs bound angles; version 3 declares symbols as inputs."""
        from transpile.export.qasm import to_qasm

        return to_qasm(self, version)

    def resources(self) -> Resources:
        """Gate counts and depths."""
        from transpile.analysis.resources import count_resources

        return count_resources(self)

    def verify(self, seed: int = 0, simulate: bool = True) -> Verification:
        """Check the promised equivalence block by block, and by simulation if it is small."""
        from transpile.verify.check import verify

        return verify(self, seed, simulate)

    def __repr__(self) -> str:
        entanglers = sum(len(op.qubits) == 2 for op in self.ops)
        return (
            f"<CompiledCircuit: {len(self.qubits)} qubits of {self.device.name}, "
            f"{entanglers} two-qubit gates ({self.gateset}), {self.equivalence} equivalence>"
        )

    def _repr_html_(self) -> str:
        from transpile.display.facts import circuit_html

        return circuit_html(self)

    @cached_property
    def _symbolic_places(self) -> list[int]:
        return [
            place
            for place, op in enumerate(self.ops)
            if any(isinstance(angle, Linear) for angle in op.angles)
        ]

    @cached_property
    def _terms(self) -> set[sympy.Expr]:
        angles = (angle for place in self._symbolic_places for angle in self.ops[place].angles)
        return {term for angle in angles if isinstance(angle, Linear) for term, _ in angle.terms}


def term_value(term: sympy.Expr, named: Mapping[str, float]) -> float:
    if isinstance(term, sympy.Symbol):
        return named[term.name]
    value = term.subs({symbol: named[symbol.name] for symbol in term.free_symbols})
    if not value.is_real:
        raise TranspileError(f"the angle {term} is not a real number at these values")
    return float(value)


def _checked_values(values: Mapping[Any, Any], parameters: tuple[str, ...]) -> dict[str, float]:
    try:
        named = {str(name): float(value) for name, value in values.items()}
    except (AttributeError, TypeError, ValueError):
        raise TranspileError("bind takes a mapping from symbol names to numbers") from None
    if missing := [name for name in parameters if name not in named]:
        raise TranspileError(f"no value for {', '.join(missing)}")
    if unknown := [name for name in named if name not in parameters]:
        raise TranspileError(f"the circuit has no unbound symbol {', '.join(unknown)}")
    if not all(map(math.isfinite, named.values())):
        raise TranspileError("angles must be finite numbers")
    return named
