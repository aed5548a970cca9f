"""OpenQASM 2 and 3, with the device's qubit numbers and angles to full precision."""

import math

from transpile.circuit.native import Op
from transpile.errors import TranspileError
from transpile.export.qasm_text import comments, declarations, inputs, measurements, statement
from transpile.export.vendor_gates import require_foldable, require_no_wait
from transpile.native_circuit import NativeCircuit

# What qelib1.inc lacks, each up to a global phase. Qiskit's QASM 3 importer binds a gate's
# arguments in alphabetical order, hence p0, p1, p2.
_DEFINITIONS = {
    "sx": "gate sx a { rx(pi/2) a; }",
    "phxz": "gate phxz(p0, p1, p2) a { rz(-p2) a; rx(p0) a; rz(p2 + p1) a; }",
    "r": "gate r(p0, p1) a { rz(-p1) a; rx(p0) a; rz(p1) a; }",
    "u": "gate u(p0, p1, p2) a { u3(p0, p1, p2) a; }",
    "ecr": "gate ecr a, b { s a; rx(pi/2) b; cx a, b; x a; }",
    "rzz": "gate rzz(p0) a, b { cx a, b; rz(p0) b; cx a, b; }",
    "ms": "gate ms(p0) a, b { cx a, b; rx(p0) a; cx a, b; }",
    "rxx": "gate rxx(p0) a, b { cx a, b; rx(p0) a; cx a, b; }",
    "phased_ms": (
        "gate phased_ms(p0, p1, p2) a, b { rz(-p0) a; rz(-p1) b; cx a, b; rx(p2) a; cx a, b; "
        "rz(p0) a; rz(p1) b; }"
    ),
    "sqrt_iswap": (
        "gate sqrt_iswap a, b { rx(pi/2) a; rx(pi/2) b; cx a, b; rx(-pi/4) a; rz(-pi/4) b; "
        "cx a, b; rx(-pi/2) a; rx(-pi/2) b; }"
    ),
    "syc": (
        "gate syc a, b { cx a, b; rz(-5*pi/12) b; cx b, a; cx a, b; rz(-pi/12) a; rz(-pi/12) b; }"
    ),
}
_IN_STDGATES = {"sx"}
# qiskit-ionq would take a gate named gpi for its own, whose angle is in turns.
_TILTS = {"gpi": (math.pi,), "gpi2": (math.pi / 2,), "prx": ()}


def to_qasm(compiled: NativeCircuit, version: int = 2) -> str:
    """The program text, in which `q[i]` is device qubit i.

    Version 3 writes unbound symbols as `input float[64]`; version 2 needs a bound circuit.
    """
    if version not in (2, 3):
        raise TranspileError(f"the OpenQASM version is 2 or 3, not {version!r}")
    if version == 2 and compiled.parameters:
        raise TranspileError("OpenQASM 2 has no symbols: bind the angles, or use version 3")
    if version == 2:
        require_no_wait(compiled, "OpenQASM 2")
    require_foldable(compiled)
    ops = [_as_r(op) if op.name in _TILTS else op for op in compiled.ops]
    names = {op.name: compiled.device.spellings.get(op.name, op.name) for op in ops}
    used = set(names.values()) - (_IN_STDGATES if version == 3 else set())
    lines = [
        f"OPENQASM {version:.1f};",
        f'include "{"qelib1" if version == 2 else "stdgates"}.inc";',
        *comments(compiled),
        *inputs(compiled, "float[64]", used),
        *(definition for name, definition in _DEFINITIONS.items() if name in used),
        *declarations(compiled, version),
        *(statement(names[op.name], op) for op in ops),
        *measurements(compiled, version),
    ]
    return "\n".join(lines) + "\n"


def _as_r(op: Op) -> Op:
    return op._replace(name="r", angles=(*_TILTS[op.name], *op.angles))
