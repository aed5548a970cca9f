"""The compiler's result, with a method for each thing that can be done with it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

import cirq

from transpile.analysis.resources import Resources, count_resources
from transpile.circuit.elementary import moved
from transpile.display.facts import circuit_html
from transpile.errors import TranspileError
from transpile.export.cirq_circuit import to_cirq
from transpile.export.formats import get_format
from transpile.export.qasm import to_qasm
from transpile.native_circuit import NativeCircuit
from transpile.verify.check import Verification, verify
from transpile.verify.derivation import Derivation


@dataclass(frozen=True, eq=False, repr=False)
class CompiledCircuit(NativeCircuit):
    """What `compile_circuit` returns: native gates on a device, then measurements.

    Attributes:
        ops: The native gates in time order, on device qubit numbers.
        device: The target.
        gateset: The name of the gate set.
        equivalence: What is promised about the source: `unitary`, `feasible` or `measured`.
        initial_layout: The device qubit on which each logical qubit starts.
        final_layout: The device qubit on which each logical qubit ends and is measured.
        parameters: The source's symbols that are still unbound, sorted.
        strategy: The placement that won.
        merges_on_bind: Whether `bind` also merges gates, which may leave fewer two-qubit ones.
            It never does once `ops` are edited.
        measurements: The source's measurements, each a key and its logical qubits in order.
            If the source has none, the key `c` reads every qubit in logical order.

    Examples:
        >>> import cirq, sympy
        >>> from transpile import ExchangeGate, compile_circuit
        >>> a, b = cirq.LineQubit.range(2)
        >>> source = cirq.Circuit(cirq.H(a), cirq.H(b), ExchangeGate(sympy.Symbol("t"))(a, b))
        >>> compiled = compile_circuit(source, "line", gateset="cz")
        >>> compiled.parameters, compiled.resources().two_qubit_gates
        (('t',), 2)
        >>> compiled.bind({"t": 0.3}).verify().passed
        True
    """

    strategy: str
    _derivation: Derivation | None = None
    _bound: Mapping[str, float] = field(default_factory=dict)
    merges_on_bind: bool = field(default=False, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        # Merging starts again from the derivation, which knows nothing of an edit.
        if self.merges_on_bind and not (self._derivation and self._derivation.ops == self.ops):
            object.__setattr__(self, "merges_on_bind", False)

    def to_cirq(self, measure: bool = True) -> cirq.Circuit:
        """The circuit on the device's Cirq qubits, bound or not.

        Args:
            measure: Whether it ends with the `measurements`.

        Returns:
            A new `cirq.Circuit`. For Google's devices, moments of one-qubit gates alternate with
            moments of two-qubit gates, and every gate is as late as it can be.
        """
        return to_cirq(self, measure)

    def qasm(self, version: int = 2) -> str:
        """The circuit as OpenQASM, where `q[i]` is device qubit i.

        Args:
            version: 2, which needs bound angles, or 3, which declares symbols as inputs.

        Returns:
            The program's text.

        Raises:
            TranspileError: If that version cannot hold the circuit's symbols.
        """
        return to_qasm(self, version)

    def export(self, format: str | None = None) -> str:
        """The text of the file that a vendor takes.

        Args:
            format: `qasm2`, `qasm3`, `cirq`, `quantinuum`, `ionq` or `braket`. By default it is
                the device's own, with `qasm3` in place of `qasm2` for symbols or waits.

        Returns:
            OpenQASM, or JSON for `cirq` and `ionq`.

        Raises:
            TranspileError: If the format cannot hold the circuit's gates or symbols, or belongs
                to another vendor than the device.
        """
        return get_format(self.default_format if format is None else format).write(self)

    @property
    def default_format(self) -> str:
        """The format that `export` writes unless it is given one."""
        own = self.device.file_format
        needs_3 = self.parameters or any(op.name == "wait" for op in self.ops)
        return "qasm3" if own == "qasm2" and needs_3 else own

    def resources(self) -> Resources:
        """Count the circuit as it stands, bound or not.

        Returns:
            Gate counts, depths and the time of one shot.
        """
        return count_resources(self)

    def verify(self, seed: int = 0, simulate: bool = True) -> Verification:
        """Check the device's rules and the promised equivalence, block by block.

        Args:
            seed: Draws the values of unbound symbols and the test states.
            simulate: Whether also to simulate source and result, if they have at most 20 qubits.

        Returns:
            The verdict, which is true only if every check passed.

        Raises:
            TranspileError: If the circuit did not come from `compile_circuit`.
        """
        if self._derivation is None:
            raise TranspileError("only a circuit from compile_circuit can be verified")
        # The gates to check are these, not those that binding would merge them into.
        return verify(
            replace(self, merges_on_bind=False), self._derivation, self._bound, seed, simulate
        )

    def _bound_to(self, named: Mapping[str, float], **changes: Any) -> Self:
        if self.merges_on_bind and self.parameters and self._derivation:
            derivation = self._derivation.tightened_at(named, self.native_gates.gateset)
            gates = moved(derivation.ordered, derivation.qubits)
            ops = self.native_gates.translate(gates, self.equivalence == "measured")
            changes |= {"ops": ops, "_derivation": replace(derivation, ops=ops)}
        return replace(self, _bound={**self._bound, **named}, **changes)

    def __repr__(self) -> str:
        entanglers = sum(len(op.qubits) == 2 for op in self.ops)
        return (
            f"<CompiledCircuit: {len(self.qubits)} qubits of {self.device.name}, "
            f"{entanglers} two-qubit gates ({self.gateset}), {self.equivalence} equivalence>"
        )

    def _repr_html_(self) -> str:
        return circuit_html(self)
