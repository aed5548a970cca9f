"""Generated code for the cost layer on one chunk of amplitudes."""

from math import factorial, pi
from typing import Any

from numba import types

from dgmvp_cirq.simulate.subspace.tiled.tables import CHUNK
from dgmvp_cirq.simulate.subspace.tiled.vectors import Memory, Vector, intrinsic

_LANES = 4
# Taylor series of sin(πr)/r and cos(πr) in r². They are exact to rounding for |r| ≤ 1/2.
_SINE = [(-1) ** k * pi ** (2 * k + 1) / factorial(2 * k + 1) for k in range(10)]
_COSINE = [(-1) ** k * pi ** (2 * k) / factorial(2 * k) for k in range(11)]
# Splitting complex numbers into parts in this order needs no move between 128-bit halves.
_ORDER, _EVEN, _ODD = (0, 2, 1, 3), (0, 4, 2, 6), (1, 5, 3, 7)


@intrinsic
def shift_phases(_: Any, states: Any, turns: Any, chunk: Any, gamma: Any) -> tuple[Any, Any]:
    """Multiply a chunk of each state by exp(−2πi·γ·turns).

    Given (ψ, λ), returns the chunk's Σ turns·Im(λ*ψ); given (ψ,), returns 0.
    """

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        arrays = [builder.extract_value(values[0], k) for k in range(len(states))]
        memories = [Memory.of(context, builder, states.dtype, array) for array in arrays]
        chunk_turns = Memory.of(context, builder, turns, values[1]).at(values[2], CHUNK)
        # One long vector interleaves the polynomials' chains of dependent steps.
        units = chunk_turns.load(CHUNK).pick(k + j for k in range(0, CHUNK, _LANES) for j in _ORDER)
        phases = _cos_and_sin(units * Vector.filled(builder, values[3], CHUNK))
        slope = Vector.filled(builder, 0.0, _LANES)
        for offset in range(0, CHUNK, _LANES):
            unit, cos, sin = (v.pick(range(offset, offset + _LANES)) for v in (units, *phases))
            parts = []
            for memory in memories:
                here = memory.at(values[2], 2 * CHUNK).at(2 * offset)
                low, high = here.load(_LANES), here.at(_LANES).load(_LANES)
                real, imag = low.pick(_EVEN, high), low.pick(_ODD, high)
                parts.append((real, imag))
                real, imag = real * cos + imag * sin, imag * cos - real * sin
                here.store(real.pick(_EVEN, imag))
                here.at(_LANES).store(real.pick(_ODD, imag))
            if len(parts) == 2:
                (real, imag), (adjoint_real, adjoint_imag) = parts
                slope += unit * (adjoint_real * imag - adjoint_imag * real)
        return slope.total()

    return types.float64(states, turns, types.int64, types.float64), generate


def _cos_and_sin(turns: Vector) -> tuple[Vector, Vector]:
    """Of 2π·turns, by doubling the half angle. The C library's are not vectorised."""
    rest = turns - turns.rounded()
    square = rest * rest
    sin, cos = _polynomial(_SINE, square) * rest, _polynomial(_COSINE, square)
    return (cos - sin) * (cos + sin), (sin + sin) * cos


def _polynomial(coefficients: list[float], x: Vector) -> Vector:
    value = x * coefficients[-1] + coefficients[-2]
    for coefficient in reversed(coefficients[:-2]):
        value = value * x + coefficient
    return value
