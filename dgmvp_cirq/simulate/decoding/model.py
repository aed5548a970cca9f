"""Shots as a vendor wrote them."""

from typing import Any, NamedTuple

# Where bit 0 stands in a string, a list, or a whole number written in binary.
BIT_ORDERS = {
    "qiskit": "c[0] last",
    "cirq": "c[0] first",
    "braket": "c[0] first",
    "pytket": "c[0] first",
    "quantinuum": "c[0] last",
    "ionq": "c[0] last",
}


class Saved(NamedTuple):
    """Outcomes, each with its count or probability, and what their container says of them.

    Attributes:
        vendor: Whose bit order the container proves, if anyone's.
        likely: Whose it merely suggests.
        qubits: The device qubit behind each bit, where Braket says.
        layout: The final layout of the program that the container holds.
        shots: The number of shots, where it is stated beside the outcomes.
    """

    entries: list[tuple[Any, Any]]
    vendor: str | None = None
    likely: str | None = None
    qubits: Any = None
    layout: tuple[int, ...] | None = None
    shots: Any = None
