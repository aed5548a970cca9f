"""The pieces that every dialect of OpenQASM shares."""

import json
import re
from collections.abc import Collection

import sympy

from transpile.circuit.angle import Angle, Linear
from transpile.circuit.native import HOLDS, Op
from transpile.errors import TranspileError
from transpile.native_circuit import MEASUREMENT_KEY, NativeCircuit

FORMAT = 1

# Keywords and built-ins of OpenQASM 3, the gates of stdgates.inc, and our registers.
_RESERVED = frozenset(
    """OPENQASM include defcalgrammar def cal defcal gate extern box let break continue if else end
    return for while in switch case default nop pragma input output const readonly mutable qreg
    qubit creg bool bit int uint float angle complex array void duration stretch gphase inv pow
    ctrl negctrl durationof delay reset measure barrier true false im dim pi tau euler U arccos
    arcsin arctan ceiling cos exp floor log mod popcount rotl rotr sin sqrt tan real imag sizeof
    p x y z h s sdg t tdg sx rx ry rz cx cy cz cp crx cry crz ch swap ccx cswap cu CX phase cphase
    id u1 u2 u3 q c phxz ecr rzz ms sqrt_iswap syc""".split()  # noqa: SIM905
)
# What OpenQASM 2 and the vendors' gates take besides, which a register must avoid too.
_TAKEN = _RESERVED | {"opaque", "ln", "cu1", "cu3", "u0", "u", "r", "rxx", "phased_ms"}


def comments(circuit: NativeCircuit, qubit: str = "q[{}]") -> list[str]:
    # Some readers split statements before they strip comments.
    device = json.dumps(re.sub(r"[^\w .:+-]", "?", circuit.device.name))
    usual = circuit.measurements == ((MEASUREMENT_KEY, tuple(range(len(circuit.qubits)))),)
    order = ", and logical qubit j is read into c[j]" if usual else ""
    return [
        f"// format {FORMAT}, device {device}, gate set {circuit.gateset}, "
        f"equivalence {circuit.equivalence}",
        f"// {qubit.format('i')} is device qubit i{order}",
        f"// initial layout {list(circuit.initial_layout)}",
        f"// final layout {list(circuit.final_layout)}",
    ]


def inputs(circuit: NativeCircuit, kind: str, gates: Collection[str]) -> list[str]:
    return [f"input {kind} {_identifier(name, gates)};" for name in circuit.parameters]


def declarations(circuit: NativeCircuit, version: int, widest: int | None = None) -> list[str]:
    """The qubits, then the classical registers."""
    width = max(circuit.qubits) + 1
    qubits, bits = (
        ("qreg q[{}];", "creg {}[{}];") if version == 2 else ("qubit[{}] q;", "bit[{1}] {0};")
    )
    return [
        qubits.format(width),
        *(bits.format(name, len(read)) for name, read in registers(circuit, widest).items()),
    ]


def statement(name: str, op: Op, qubit: str = "q[{}]") -> str:
    if op.name == "wait":
        if isinstance(op.angles[0], Linear):
            raise TranspileError("a wait's length cannot be an input; bind the circuit first")
        name = f"delay[{_number(op.angles[0])}ns]"
    if op.name in HOLDS:
        return f"{name} {qubit.format(*op.qubits)};"
    angles = f"({', '.join(map(_expression, op.angles))})" if op.angles else ""
    return f"{name}{angles} {', '.join([qubit.format(q) for q in op.qubits])};"


def measurements(
    circuit: NativeCircuit, version: int, qubit: str = "q[{}]", widest: int | None = None
) -> list[str]:
    form = "measure {1} -> {0};" if version == 2 else "{0} = measure {1};"
    return [
        form.format(f"{name}[{bit}]", qubit.format(number))
        for name, read in registers(circuit, widest).items()
        for bit, number in enumerate(read)
    ]


def registers(circuit: NativeCircuit, widest: int | None = None) -> dict[str, list[int]]:
    """The device qubits read into each register.

    A key that QASM cannot hold gets `m_` first. A repeated key, and each further part of one with
    more than `widest` bits, gets one more `_` last.
    """
    found: dict[str, list[int]] = {}
    keys = {key for key, _ in circuit.measurements}
    for key, qubits in circuit.measurements:
        name, size = key, widest or len(qubits)
        if key in _TAKEN - {MEASUREMENT_KEY} or not re.fullmatch(r"[a-z][A-Za-z0-9_]*", key):
            name = "m_" + re.sub(r"[^A-Za-z0-9_]", "_", key)
        for start in range(0, len(qubits), size):
            while name in found or name in circuit.parameters or (name != key and name in keys):
                name += "_"
            found[name] = [circuit.final_layout[j] for j in qubits[start : start + size]]
    return found


def measured_qubits(text: str, register: str = "c") -> tuple[int, ...] | None:
    """The device qubit that a program reads into each bit of a register; None if it has none."""
    bit, qubit = rf"\b{register}\[(?P<bit>[0-9]{{1,5}})\]", r"(?:\$|q\[)(?P<qubit>[0-9]{1,5})\]?"
    found = {
        int(match["bit"]): int(match["qubit"])
        for form in (f"{bit} = measure {qubit};", f"measure {qubit} -> {bit};")
        for match in re.finditer(form, text)
    }
    whole = found and sorted(found) == list(range(len(found)))
    return tuple(found[j] for j in sorted(found)) if whole else None


def _identifier(name: str, gates: Collection[str]) -> str:
    if name in _RESERVED or name in gates or not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", name):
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
