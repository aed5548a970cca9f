"""The quantum bridge, derived in sympy.

Two exchanges on either side of another gate act as a bridge: the product contains an excitation
between qubits that no single gate joins. Operators are as in the appendices of Yuan et al.: with Q
the lowering operator, S±_AB = Q†_A Q_B ± Q_A Q†_B and P±_ABC = Q†_A Q_B Q_C ± Q_A Q†_B Q†_C.
"""

from functools import reduce

import sympy
from sympy import Matrix

__all__ = ["BETA", "BRIDGES", "bridge_coefficients"]

BETA = sympy.Symbol("beta", real=True)

# The outer generator, the inner generator, and the operators that span the product. The last of
# these is the new excitation.
BRIDGES = {
    "exchange": ("S-BC", "S-AB", "1, ZAB, ZBC, S-AB, S-BC, S+AC"),
    "carry, low bit": (
        "S-CD",
        "P-ABC",
        "1, ZAB, ZCD, ZAC, ZBC, ZABCD, S-CD, ZAB S-CD, P-ABC, P+ABD",
    ),
    "carry, high bit": (
        "S-AD",
        "P-ABC",
        "1, ZBC, ZAD, ZAB, ZAC, ZABCD, S-AD, ZBC S-AD, P-ABC, P+DBC",
    ),
}

_QUBITS = "ABCD"
_LOWER, _Z = Matrix([[0, 1], [0, 0]]), sympy.diag(1, -1)
# Everything is a polynomial in these two, and has one form once sin² is written as 1 − cos².
_COS, _SIN = sympy.symbols("cos sin", real=True)


def bridge_coefficients(name: str) -> dict[str, sympy.Expr]:
    """exp(β·outer)·exp(β·inner)·exp(β·outer) of one of `BRIDGES`, as a sum of its operators.

    Args:
        name: `exchange`, `carry, low bit` or `carry, high bit`.

    Returns:
        Each operator's coefficient as an expression in `BETA`, by a label such as `ZAB S-CD`
        for Z_A·Z_B·S⁻_CD. The last is the bridge.

    Raises:
        KeyError: If `name` is not in `BRIDGES`.

    >>> bridge_coefficients("exchange")["S-AB"]
    sin(beta)*cos(beta)
    """
    outer, inner, span = BRIDGES[name]
    side = _exponential(outer)
    product = (side * _exponential(inner) * side).applyfunc(_reduced)
    coefficients = {}
    for label in span.split(", "):
        basis = operator(label)
        # The operators are real and orthogonal, so a coefficient is a projection.
        weight = sum(basis.multiply_elementwise(product)) / sum(basis.multiply_elementwise(basis))
        coefficients[label] = sympy.factor(weight).subs(
            {_COS: sympy.cos(BETA), _SIN: sympy.sin(BETA)}
        )
    return coefficients


def operator(label: str) -> Matrix:
    """The matrix on qubits A to D of a product such as `ZAB S-CD`, in which ZAB is Z_A·Z_B."""
    if " " in label:
        return reduce(Matrix.multiply, map(operator, label.split()))
    if label == "1" or label.startswith("Z"):
        return _on_qubits(dict.fromkeys(label[1:], _Z))
    raised, lowered = label[2], label[3:]
    forward = _on_qubits({raised: _LOWER.T} | dict.fromkeys(lowered, _LOWER))
    return forward + forward.T if label[1] == "+" else forward - forward.T


def _on_qubits(factors: dict[str, Matrix]) -> Matrix:
    return sympy.kronecker_product(*(factors.get(qubit, sympy.eye(2)) for qubit in _QUBITS))


def _exponential(label: str) -> Matrix:
    """exp(βG), which has this closed form because G³ = −G."""
    generator = operator(label)
    return operator("1") + _SIN * generator + (1 - _COS) * generator**2


def _reduced(entry: sympy.Expr) -> sympy.Expr:
    return sympy.rem(sympy.expand(entry), _SIN**2 + _COS**2 - 1, _SIN)
