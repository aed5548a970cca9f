"""The kinds of step that every circuit is made of, and its parameters."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np


@dataclass(frozen=True)
class Parameter:
    """One entry of a circuit's parameter vector.

    Attributes:
        name: Its symbol in the Cirq circuit and in OpenQASM 3.
        layer: The layer that it belongs to, from 1. Layerwise training adds a layer at a time.
        step: A change that matters, which sets the scale of a search.
    """

    name: str
    layer: int = 1
    step: float = 0.1


@dataclass(frozen=True)
class ExchangeStep:
    """On qubits (a, b): |10⟩ → cos θ|10⟩ + sin θ|01⟩, and |01⟩ → cos θ|01⟩ − sin θ|10⟩.

    Attributes:
        qubits: a and b, which must be worth the same number of lots.
        angle: θ, or with a `parameter` the multiple of it that θ is.
        parameter: A parameter's name.
    """

    qubits: tuple[int, ...]
    angle: float = 1.0
    parameter: str | None = None
    source: ClassVar[tuple[int, ...]] = (1, 0)


@dataclass(frozen=True)
class CarryStep:
    """On qubits (h, a, b): |011⟩ → cos θ|011⟩ + sin θ|100⟩, and |100⟩ → cos θ|100⟩ − sin θ|011⟩.

    Attributes:
        qubits: h, a and b, where h must be worth as many lots as the other two together.
        angle: θ, or with a `parameter` the multiple of it that θ is.
        parameter: A parameter's name.
    """

    qubits: tuple[int, ...]
    angle: float = 1.0
    parameter: str | None = None
    source: ClassVar[tuple[int, ...]] = (0, 1, 1)


@dataclass(frozen=True, eq=False)
class PhaseStep:
    """|z⟩ → exp(−iθ·zᵀQz)|z⟩, on all the qubits.

    Attributes:
        matrix: Q, with a row for each qubit.
        angle: θ, or with a `parameter` the multiple of it that θ is.
        parameter: A parameter's name.
    """

    matrix: np.ndarray
    angle: float = 1.0
    parameter: str | None = None


@dataclass(frozen=True)
class SignStep:
    """On qubits (a, b): |10⟩ → −|10⟩. It is a CZ and a Z, and has no angle to choose."""

    qubits: tuple[int, ...]
    angle: ClassVar[float] = np.pi
    parameter: ClassVar[None] = None
    source: ClassVar[tuple[int, ...]] = (1, 0)


@dataclass(frozen=True)
class FlipStep:
    """exp(−iθX) on one qubit, for a family whose `keeps_budget` is false.

    Attributes:
        qubits: That qubit alone.
        angle: θ, or with a `parameter` the multiple of it that θ is.
        parameter: A parameter's name.
    """

    qubits: tuple[int, ...]
    angle: float = 1.0
    parameter: str | None = None
    source: ClassVar[tuple[int, ...]] = (0,)


Rotation = ExchangeStep | CarryStep
CircuitStep = Rotation | PhaseStep | SignStep | FlipStep
