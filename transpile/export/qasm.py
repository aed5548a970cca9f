"""OpenQASM 2 and 3, with the device's qubit numbers and angles to full precision."""

from __future__ import annotations

import json
import re

import sympy

from transpile.circuit.angle import Angle, Linear
from transpile.circuit.model import NativeCircuit
from transpile.errors import TranspileError

FORMAT = 1

# What qelib1.inc lacks, each up to a global phase. Qiskit's QASM 3 importer binds a gate's
# arguments in alphabetical order, hence p0, p1, p2.
_DEFINITIONS = {
    "sx": "gate sx a { rx(pi/2) a; }",
    "phxz": "gate phxz(p0, p1, p2) a { rz(-p2) a; rx(p0) a; rz(p2 + p1) a; }",
    "ecr": "gate ecr a, b { s a; rx(pi/2) b; cx a, b; x a; }",
    "rzz": "gate rzz(p0) a, b { cx a, b; rz(p0) b; cx a, b; }",
    "ms": "gate ms(p0) a, b { cx a, b; rx(p0) a; cx a, b; }",
    "sqrt_iswap": (
        "gate sqrt_iswap a, b { rx(pi/2) a; rx(pi/2) b; cx a, b; rx(-pi/4) a; rz(-pi/4) b; "
        "cx a, b; rx(-pi/2) a; rx(-pi/2) b; }"
    ),
    "syc": (
        "gate syc a, b { cx a, b; rz(-5*pi/12) b; cx b, a; cx a, b; rz(-pi/12) a; rz(-pi/12) b; }"
    ),
}
_IN_STDGATES = {"sx"}
# Keywords and built-ins of OpenQASM 3, the gates of stdgates.inc, and our registers.
_RESERVED = frozenset(
    """OPENQASM include defcalgrammar def cal defcal gate extern box let break continue if else end
    return for while in switch case default nop pragma input output const readonly mutable qreg
    qubit creg bool bit int uint float angle complex array void duration stretch gphase inv pow
    ctrl negctrl durationof delay reset measure barrier true false im dim pi tau euler U arccos
    arcsin arctan ceiling cos exp floor log mod popcount rotl rotr sin sqrt tan real imag sizeof
    p x y z h s sdg t tdg sx rx ry rz cx cy cz cp crx cry crz ch swap ccx cswap cu CX phase cphase
    id u1 u2 u3 q c opaque ln cu1 cu3 u0 u r sxdg rxx crx csx rccx""".split()  # noqa: SIM905
) | set(_DEFINITIONS)


def to_qasm(compiled: NativeCircuit, version: int = 2) -> str:
    """The program text. `q[i]` is device qubit i, and logical qubit j is measured into `c[j]`.

    Version 3 writes unbound symbols as `input float[64]`; version 2 needs a bound circuit.
    """
    if version not in (2, 3):
        raise TranspileError(f"the OpenQASM version is 2 or 3, not {version!r}")
    if version == 2 and compiled.parameters:
        raise TranspileError("OpenQASM 2 has no symbols: bind the angles, or use version 3")
    lines = _header(compiled, version)
    for op in compiled.ops:
        angles = f"({', '.join(map(_expression, op.angles))})" if op.angles else ""
        lines.append(f"{op.name}{angles} {', '.join([f'q[{q}]' for q in op.qubits])};")
    measure = "measure q[{1}] -> {0};" if version == 2 else "{0} = measure q[{1}];"
    for name, qubits in registers(compiled).items():
        lines += [measure.format(f"{name}[{bit}]", qubit) for bit, qubit in enumerate(qubits)]
    return "\n".join(lines) + "\n"


def registers(compiled: NativeCircuit) -> dict[str, list[int]]:
    """The device qubits read into each register. A key that QASM cannot hold gets `m_` first."""
    found: dict[str, list[int]] = {}
    keys = {key for key, _ in compiled.measurements}
    for key, qubits in compiled.measurements:
        name = key
        if key in _RESERVED - {"c"} or not re.fullmatch(r"[a-z][A-Za-z0-9_]*", key):
            name = "m_" + re.sub(r"[^A-Za-z0-9_]", "_", key)
        while name in found or name in compiled.parameters or (name != key and name in keys):
            name += "_"
        found[name] = [compiled.final_layout[j] for j in qubits]
    return found


def _header(compiled: NativeCircuit, version: int) -> list[str]:
    used = {op.name for op in compiled.ops} - (_IN_STDGATES if version == 3 else set())
    width = max(compiled.qubits) + 1
    # Some readers split statements before they strip comments.
    device = json.dumps(re.sub(r"[^\w .:+-]", "?", compiled.device.name))
    return [
        f"OPENQASM {version:.1f};",
        f'include "{"qelib1" if version == 2 else "stdgates"}.inc";',
        f"// format {FORMAT}, device {device}, gate set {compiled.gateset}, "
        f"equivalence {compiled.equivalence}",
        "// q[i] is device qubit i"
        + (
            ", and logical qubit j is read into c[j]"
            if compiled.measurements == (("c", tuple(range(len(compiled.qubits)))),)
            else ""
        ),
        f"// initial layout {list(compiled.initial_layout)}",
        f"// final layout {list(compiled.final_layout)}",
        *(f"input float[64] {_identifier(name)};" for name in compiled.parameters),
        *(definition for name, definition in _DEFINITIONS.items() if name in used),
        f"qreg q[{width}];" if version == 2 else f"qubit[{width}] q;",
        *(
            f"creg {name}[{len(bits)}];" if version == 2 else f"bit[{len(bits)}] {name};"
            for name, bits in registers(compiled).items()
        ),
    ]


def _identifier(name: str) -> str:
    if name in _RESERVED or not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", name):
        raise TranspileError(
            f"{name!r} cannot name an input in OpenQASM 3; rename the symbol or bind it first"
        )
    return name


def _expression(angle: Angle) -> str:
    if not isinstance(angle, Linear):
        return _number(angle)
    parts = []
    for term, coefficient in angle.terms:
        if not isinstance(term, sympy.Symbol):
            raise TranspileError(
                f"the angle {term} is not linear in its symbols, which OpenQASM 3 importers need; "
                "bind the circuit first"
            )
        parts.append(f"{_number(coefficient)}*{term.name}")
    if angle.constant:
        parts.append(_number(angle.constant))
    return " + ".join(parts).replace("+ -", "- ")


def _number(value: float) -> str:
    """The shortest digits that give the float back, with the point that strict QASM 2 needs."""
    text = repr(float(value))
    if not text[-1].isdigit():
        raise TranspileError("an angle is too large to write; use smaller values")
    return text if "." in text else text.replace("e", ".0e")
