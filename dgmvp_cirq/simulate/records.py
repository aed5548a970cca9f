"""The parts of a run's summary."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Controls:
    """The chance of the optimum from three ways of rounding that need no quantum computer.

    Attributes:
        uniform: Any of the roundings, all equally likely.
        random_rounding: Roundings y weighted by Π (φ/(1 − φ))^(κy) for fractional lots φ.
        no_layers: The circuit's start.
        sharpness: The κ of `random_rounding`: the best for this problem, knowing its optimum.
    """

    uniform: float | None = None
    random_rounding: float | None = None
    no_layers: float | None = None
    sharpness: float | None = None
