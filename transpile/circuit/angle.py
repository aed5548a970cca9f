"""Angles that are linear in the circuit's symbols: far cheaper than sympy to add and to bind."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import sympy


@dataclass(frozen=True, slots=True)
class Linear:
    """constant + Σ coefficient × term, in radians.

    A term is a symbol, or a whole sub-expression that is not linear in its symbols. Arithmetic
    returns a plain float when no term is left.
    """

    terms: tuple[tuple[sympy.Expr, float], ...]
    constant: float = 0.0

    def __add__(self, other: Angle) -> Angle:
        if not isinstance(other, Linear):
            return Linear(self.terms, self.constant + other)
        sums = dict(self.terms)
        for term, coefficient in other.terms:
            sums[term] = sums.get(term, 0.0) + coefficient
        terms = tuple(item for item in sums.items() if item[1])
        constant = self.constant + other.constant
        return Linear(terms, constant) if terms else constant

    __radd__ = __add__

    def __mul__(self, factor: float) -> Angle:
        if not factor:
            return 0.0
        return Linear(tuple((term, c * factor) for term, c in self.terms), self.constant * factor)

    __rmul__ = __mul__

    def __neg__(self) -> Angle:
        return self * -1.0

    def __sub__(self, other: Angle) -> Angle:
        return self + -other

    def __rsub__(self, other: float) -> Angle:
        return -self + other


Angle = float | Linear
TermValues = Mapping[sympy.Expr, float]


def from_sympy(value: float | sympy.Expr) -> Angle:
    if not isinstance(value, sympy.Expr) or not value.free_symbols:
        return float(value)
    total: Angle = 0.0
    for addend in sympy.Add.make_args(value):
        factor, term = addend.as_independent(*value.free_symbols, as_Add=False)
        if not term.free_symbols:
            total += float(addend)
        elif term.is_Add:
            total += from_sympy(term) * float(factor)
        else:
            total += Linear(((term, float(factor)),))
    return total


def to_sympy(angle: Angle) -> float | sympy.Expr:
    if not isinstance(angle, Linear):
        return angle
    return sympy.Add(*(c * term for term, c in angle.terms), angle.constant or 0)


def terms_in(angles: Iterable[object]) -> set[sympy.Expr]:
    return {term for angle in angles if isinstance(angle, Linear) for term, _ in angle.terms}


def evaluate(angle: Angle, values: TermValues) -> float:
    if not isinstance(angle, Linear):
        return angle
    total = angle.constant
    for term, coefficient in angle.terms:
        total += coefficient * values[term]
    return total
