"""Merging each exchange with what stands next to it on its pair, whatever the angles.

R_z gates between the two do no harm: equal ones on both qubits commute with an exchange, and one
on a CNOT's control commutes with the CNOT.

| In time order | Becomes | Two-qubit gates |
|---|---|---|
| exchange, equal R_z, exchange | one exchange, or none if they cancel | 4 → 2 or 0 |
| exchange, CNOT (or the reverse) | a CNOT and a controlled R_y that share a gate | 3 → 2 |

So a ZZ term beside an exchange on the same pair costs one CNOT, and between two of them none.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from transpile.circuit.angle import Angle
from transpile.circuit.elementary import S_INVERSE, Gate, S, cx, cz, moved, ry, rz, u


@dataclass(eq=False)
class _Slot:
    gates: list[Gate]


def merge_exchanges(gates: Iterable[Gate], with_cnots: bool) -> list[Gate]:
    """The same circuit with the table's merges made; those with a CNOT only if `with_cnots`."""
    slots: list[_Slot] = []
    wires: dict[int, list[_Slot]] = defaultdict(list)
    for gate in gates:
        slot = _Slot([gate])
        if gate.name in ("exchange", "cx"):
            _merge_with_last(slot, wires, with_cnots)
        if slot.gates:
            slots.append(slot)
            for qubit in gate.qubits:
                wires[qubit].append(slot)
    return [gate for slot in slots for gate in slot.gates]


def _merge_with_last(slot: _Slot, wires: dict[int, list[_Slot]], with_cnots: bool) -> None:
    """Rewrites the new `slot`, and empties those that it takes in."""
    (gate,) = slot.gates
    (host, first), (other, second) = (_last_before_phases(wires[q]) for q in gate.qubits)
    if host is None or host is not other or len(host.gates) > 1:
        return
    (earlier,) = host.gates
    turns = [sum((phase.gates[0].value for phase in own), 0.0) for own in (first, second)]
    names = earlier.name, gate.name
    if names == ("exchange", "exchange") and turns[0] - turns[1] == 0.0:
        angle = gate.value + earlier.value * (1.0 if earlier.qubits == gate.qubits else -1.0)
        slot.gates = [] if angle == 0.0 else [gate._replace(value=angle)]
        taken = []
    elif with_cnots and names in (("exchange", "cx"), ("cx", "exchange")):
        exchange, cnot = (earlier, gate) if gate.name == "cx" else (gate, earlier)
        angle = exchange.value * (1.0 if exchange.qubits == cnot.qubits else -1.0)
        on_control, on_target = turns if gate.qubits == cnot.qubits else turns[::-1]
        both, control = [rz(on_target, 0), rz(on_target, 1)], [rz(on_control - on_target, 0)]
        if gate is cnot:
            merged = both + _exchange_then_cnot(angle) + control
        else:
            merged = control + _cnot_then_exchange(angle) + both
        slot.gates = moved(merged, cnot.qubits, exchange.stage)
        taken = first + second
    else:
        return
    for gone in (host, *taken):
        gone.gates = []
    for qubit, phases in zip(gate.qubits, (first, second), strict=True):
        recent = slice(-len(phases) - 1, None)
        wires[qubit][recent] = [kept for kept in wires[qubit][recent] if kept.gates]


def _last_before_phases(wire: list[_Slot]) -> tuple[_Slot | None, list[_Slot]]:
    """The wire's last slot that is not an R_z, and the R_z slots after it."""
    for place in reversed(range(len(wire))):
        if len(wire[place].gates) > 1 or wire[place].gates[0].name != "rz":
            return wire[place], wire[place + 1 :]
    return None, []


def _exchange_then_cnot(angle: Angle) -> list[Gate]:
    # An exchange is CNOT, a controlled R_y, CNOT. The last one cancels, and the first makes a
    # controlled iY with the CZ that opens the controlled R_y.
    controlled_iy = [u(S_INVERSE, 1), cx(0, 1), u(S, 1), u(S, 0)]
    return [*controlled_iy, *ry(angle, 0), *cz(0, 1), *ry(-angle, 0)]


def _cnot_then_exchange(angle: Angle) -> list[Gate]:
    controlled_minus_iy = [u(S_INVERSE, 0), u(S_INVERSE, 1), cx(0, 1), u(S, 1)]
    return [*ry(-angle, 0), *cz(0, 1), *ry(angle, 0), *controlled_minus_iy]
