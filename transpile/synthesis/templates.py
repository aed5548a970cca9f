"""The shortest circuits for carry and fused blocks, as `derive.py` finds them.

In templates.json, wires 0, 1, 2 are h, a, b. `cx 0 1` is a CNOT, `hs 2` is H then S on wire 2, and
`carry 1 -0.5` is an R_z on wire 1 by −0.5 times the carry's angle.
"""

import json
from collections.abc import Mapping
from functools import cache, reduce
from pathlib import Path

from transpile.circuit.angle import Angle
from transpile.circuit.elementary import Gate, H, S, cx, rz, times, u

PATH = Path(__file__).with_name("templates.json")
FIXED_GATES = {"h": H, "s": S}
# Three coupled qubits are a line, named by the one in the middle, or a triangle.
SHAPES = {
    "middle-h": {(0, 1), (0, 2)},
    "middle-a": {(0, 1), (1, 2)},
    "middle-b": {(0, 2), (1, 2)},
    "triangle": {(0, 1), (0, 2), (1, 2)},
}


def key(family: str, kind: str, shape: str, permutation: tuple[int, ...]) -> str:
    """`family` is `cnot`, or `iswap` where a CNOT with a SWAP costs no more than a CNOT."""
    return f"{family} {kind} {shape} {''.join(map(str, permutation))}"


def template(name: str, angles: Mapping[str, Angle]) -> list[Gate]:
    """The template's gates, given the `exchange` and `carry` angles that it uses."""
    return [
        rz(angles[gate.name] * gate.value, *gate.qubits) if gate.name in angles else gate
        for gate in _parsed(name)
    ]


@cache
def _table() -> dict[str, str]:
    return json.loads(PATH.read_text())["templates"]


@cache
def _parsed(name: str) -> list[Gate]:
    gates = []
    for word in _table()[name].split("; "):
        head, wire, *rest = word.split()
        if head == "cx":
            gates.append(cx(int(wire), int(rest[0])))
        elif rest:
            gates.append(Gate(head, (int(wire),), float(rest[0])))
        else:
            gates.append(u(reduce(times, [FIXED_GATES[g] for g in reversed(head)]), int(wire)))
    return gates
