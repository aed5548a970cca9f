"""The two gates that move weight between binary registers and keep their sum."""

from collections.abc import Iterator, Sequence
from typing import Any, ClassVar

import cirq
import numpy as np

from transpile.gates.rotation import RotationGate


@cirq.value_equality(distinct_child_types=True, approximate=True)
class ExcitationGate(RotationGate):
    """A real rotation that takes |source⟩ to cos(angle)|source⟩ + sin(angle)|target⟩."""

    source: ClassVar[tuple[int, ...]]
    target: ClassVar[tuple[int, ...]]

    def _num_qubits_(self) -> int:
        return len(self.source)

    def _unitary_(self) -> np.ndarray | None:
        if self._is_parameterized_():
            return None
        cos, sin = np.cos(self.angle), np.sin(self.angle)
        plane = [cirq.big_endian_bits_to_int(bits) for bits in (self.source, self.target)]
        matrix = np.eye(2 ** len(self.source), dtype=complex)
        matrix[np.ix_(plane, plane)] = [[cos, -sin], [sin, cos]]
        return matrix

    def _value_equality_values_(self) -> Any:
        return self.angle

    def __repr__(self) -> str:
        return f"transpile.{type(self).__name__}({self._angle_repr()})"


class ExchangeGate(ExcitationGate):
    """exp(βS) on qubits (a, b): |10⟩ → cos β|10⟩ + sin β|01⟩, |01⟩ → cos β|01⟩ − sin β|10⟩.

    S = |01⟩⟨10| − |10⟩⟨01|, with a the left bit. |00⟩ and |11⟩ stay as they are. It decomposes
    into 2 CNOTs.

    Args:
        angle: β in radians, a number or a sympy expression.

    Raises:
        TranspileError: If the angle is neither, or is not finite.

    Examples:
        >>> cirq.unitary(ExchangeGate(np.pi / 6))[:, 0b10].real.round(3).tolist()
        [0.0, 0.5, 0.866, 0.0]
    """

    source = (1, 0)
    target = (0, 1)

    def _decompose_(self, qubits: Sequence[cirq.Qid]) -> Iterator[cirq.OP_TREE]:
        a, b = qubits
        yield cirq.H(a), cirq.CNOT(a, b)
        yield cirq.ry(self.angle).on_each(a, b)
        yield cirq.CNOT(a, b), cirq.H(a)

    def drawn(self, a: cirq.Qid, b: cirq.Qid) -> Iterator[cirq.OP_TREE]:
        """The paper's drawing: a controlled R_y between two CNOTs, 4 CNOTs in all.

        Args:
            a: The gate's first qubit.
            b: Its second.

        Yields:
            Ordinary Cirq operations with the gate's unitary.
        """
        yield cirq.CNOT(a, b)
        yield cirq.ry(-self.angle)(a), cirq.CNOT(b, a), cirq.ry(self.angle)(a), cirq.CNOT(b, a)
        yield cirq.CNOT(a, b)

    def _circuit_diagram_info_(self, args: cirq.CircuitDiagramInfoArgs) -> tuple[str, ...]:
        return self._label("Exchange", args), "b"


class CarryGate(ExcitationGate):
    """exp(βP) on qubits (h, a, b): two units in a and b become one of twice the worth in h.

    P = |100⟩⟨011| − |011⟩⟨100|, with h the left bit. So |011⟩ → cos β|011⟩ + sin β|100⟩, and
    |100⟩ → cos β|100⟩ − sin β|011⟩. Other basis states stay as they are.

    Args:
        angle: β in radians, a number or a sympy expression.

    Raises:
        TranspileError: If the angle is neither, or is not finite.

    Examples:
        >>> cirq.unitary(CarryGate(np.pi / 6))[[0b011, 0b100], 0b011].real.round(3).tolist()
        [0.866, 0.5]
    """

    source = (0, 1, 1)
    target = (1, 0, 0)

    def _decompose_(self, qubits: Sequence[cirq.Qid]) -> Iterator[cirq.OP_TREE]:
        return self.drawn(*qubits)

    def drawn(self, h: cirq.Qid, a: cirq.Qid, b: cirq.Qid) -> Iterator[cirq.OP_TREE]:
        """The paper's drawing: a doubly controlled R_y between CNOTs, 8 CNOTs in all.

        Args:
            h: The qubit that receives the carry.
            a: One of the two that give it.
            b: The other.

        Yields:
            Ordinary Cirq operations with the gate's unitary.
        """
        yield cirq.CNOT(h, a), cirq.CNOT(h, b)
        for sign, control in ((1, a), (-1, b), (1, a), (-1, b)):
            yield cirq.ry(sign * self.angle / 2)(h), cirq.CNOT(control, h)
        yield cirq.CNOT(h, b), cirq.CNOT(h, a)

    def _circuit_diagram_info_(self, args: cirq.CircuitDiagramInfoArgs) -> tuple[str, ...]:
        return self._label("Carry", args), "a", "b"
