"""Derives templates.json: run `python -m transpile.synthesis.derive` to write it anew."""

import itertools
import json
import random
from collections.abc import Iterator
from functools import cache, reduce

import cirq
import numpy as np

from transpile.circuit import elementary
from transpile.gates import CarryGate, ExchangeGate
from transpile.synthesis.frames import PLAIN, WIRES, FrameGraph, FrameMove, Search, after
from transpile.synthesis.templates import FIXED_GATES, PATH, SHAPES, key

_WALKS_TRIED = 24
_PAULIS = [cirq.unitary(gate) for gate in (cirq.I, cirq.X, cirq.Z, cirq.Y)]
_X, _Z, _Y = 1, 2, 3
# The wires of an exchange alone; with a carry, wire 0 is h.
_PAIR = (1, 2)
_OPEN_ENDED = ("cnot", "fused", "triangle", (0, 1, 2))

PauliFactors = dict[int, tuple[str, float]]


def derive_templates() -> dict[str, str]:
    """A shortest circuit for each family, block, coupling shape and exit permutation."""
    graph = FrameGraph()
    exchange = _rotations("exchange", ExchangeGate(np.pi / 2), _PAIR)
    carry = _rotations("carry", CarryGate(np.pi / 2), (0, 1, 2))
    search = Search(graph, list(exchange), {_PAIR}, swaps=False)
    table = {"swapped exchange": _best_circuit([search], exchange, (0, 2, 1))}
    # The gates commute, but the carry's strings with Y on h do so only as a pair: they must both
    # come before the exchange's strings, or both after.
    clashing = [string for string in carry if string & 3 == _Y]
    blocks: dict[str, tuple[PauliFactors, list[tuple]]] = {
        "carry": (carry, [((), ())]),
        "fused": (exchange | carry, [(exchange, clashing), (clashing, exchange)]),
    }
    for family, kind, shape in itertools.product(("cnot", "iswap"), blocks, SHAPES):
        rotations, orders = blocks[kind]
        swaps = family == "iswap"
        searches = [Search(graph, list(rotations), SHAPES[shape], swaps, *o) for o in orders]
        for permutation in itertools.permutations(range(WIRES)):
            # A last CNOT from a to b can cancel the first of a parity network.
            open_ended = (family, kind, shape, permutation) == _OPEN_ENDED
            circuit = _best_circuit(searches, rotations, permutation, open_ended)
            table[key(family, kind, shape, permutation)] = circuit
    return table


@cache
def _string_matrix(string: int) -> np.ndarray:
    return reduce(np.kron, [_PAULIS[string >> 2 * w & 3] for w in range(WIRES)])


def _rotations(name: str, quarter_turn: cirq.Gate, wires: tuple[int, ...]) -> PauliFactors:
    """The factors c with gate(β) = Π exp(−i·c·β·P/2), by Pauli string P."""
    matrix = elementary.product([(cirq.unitary(quarter_turn), wires)], range(WIRES))
    generator = (matrix - matrix.T) / 2
    factors = [(2j * np.trace(_string_matrix(s) @ generator)).real / 8 for s in range(4**WIRES)]
    return {s: (name, round(c, 9)) for s, c in enumerate(factors) if abs(c) > 1e-9}


def _best_circuit(
    searches: list[Search],
    rotations: PauliFactors,
    permutation: tuple[int, ...],
    ends_with_cnot: bool = False,
) -> str:
    """Among shortest walks, one with few changes of basis: each is a pulse on hardware."""
    rng = random.Random(0)
    end = tuple(PLAIN[permutation.index(wire)] for wire in range(WIRES))
    last = []
    if ends_with_cnot:
        z_a, x_b = _Z << 2, _X << 4
        end = after(end, FrameMove(*_PAIR, end[1].index(z_a), end[2].index(x_b), False))
        last = [FrameMove(*_PAIR, end[1].index(z_a), end[2].index(x_b), False)]
    options = [
        list(_events(search.random_walk(end, rng) + last, rotations, search))
        for search in searches
        for _ in range(_WALKS_TRIED)
    ]
    writer = _TemplateWriter()
    for event in min(options, key=lambda walk: (len(walk), _basis_changes(walk, permutation))):
        if len(event) == 2:
            writer.rotate(*event, *rotations[event[1]])
        else:
            writer.entangle(*event)
    writer.restore(permutation)
    return "; ".join(writer.words)


def _events(walk: list[FrameMove], rotations: PauliFactors, search: Search) -> Iterator[tuple]:
    """(wire, string) for each rotation and (move, string, string) for each move, in time order."""
    frame, waiting = PLAIN, set(rotations)
    for move in walk:
        yield move, frame[move.i][move.first], frame[move.j][move.second]
        frame = after(frame, move)
        wires = {string: wire for wire, strings in enumerate(frame) for string in strings}
        for string in sorted(waiting.intersection(wires), key=lambda s: (s in search.late, s)):
            if string not in search.late or waiting.isdisjoint(search.early):
                waiting.remove(string)
                yield wires[string], string


def _basis_changes(events: list[tuple], permutation: tuple[int, ...]) -> int:
    on_z = [_Z << 2 * w for w in range(WIRES)]
    changes = 0
    for first, *strings in events:
        wires = first[:2] if isinstance(first, FrameMove) else (first,)
        for wire, string in zip(wires, strings, strict=True):
            changes += on_z[wire] != string
            on_z[wire] = string
        if isinstance(first, FrameMove) and first.swaps:
            on_z[first.i], on_z[first.j] = on_z[first.j], on_z[first.i]
    return changes + sum(on_z[wire] != _Z << 2 * q for q, wire in enumerate(permutation))


@cache
def _clifford_words() -> list[tuple[str, ...]]:
    """Products of h and s, shortest first; they include all 24 one-qubit Clifford gates."""
    return [word for length in range(7) for word in itertools.product("hs", repeat=length)]


@cache
def _word_matrix(word: tuple[str, ...], wire: int) -> np.ndarray:
    return elementary.unitary([elementary.u(FIXED_GATES[g], wire) for g in word], range(WIRES))


class _TemplateWriter:
    """Writes a template while tracking the Clifford part of what it has written."""

    def __init__(self) -> None:
        self.words: list[str] = []
        self._clifford = np.eye(2**WIRES, dtype=complex)

    def rotate(self, wire: int, string: int, name: str, factor: float) -> None:
        self._turn(wire, {string: _Z})
        self.words.append(f"{name} {wire} {factor}")

    def entangle(self, move: FrameMove, first: int, second: int) -> None:
        self._turn(move.i, {first: _Z}, signed=False)
        self._turn(move.j, {second: _X}, signed=False)
        if move.swaps:
            self._cx(move.j, move.i)  # With the next one, a CNOT followed by a SWAP.
        self._cx(move.i, move.j)

    def restore(self, permutation: tuple[int, ...]) -> None:
        for qubit, wire in enumerate(permutation):
            self._turn(wire, {pauli << 2 * qubit: pauli for pauli in (_X, _Z)})

    def _cx(self, control: int, target: int) -> None:
        self.words.append(f"cx {control} {target}")
        gate = elementary.unitary([elementary.cx(control, target)], range(WIRES))
        self._clifford = gate @ self._clifford

    def _turn(self, wire: int, wanted: dict[int, int], signed: bool = True) -> None:
        """Add the one-qubit gates that make each string the wanted Pauli on `wire`."""
        for word in _clifford_words():
            frame = _word_matrix(word, wire) @ self._clifford
            overlaps = [
                np.vdot(_string_matrix(pauli << 2 * wire) @ frame, frame @ _string_matrix(s)).real
                for s, pauli in wanted.items()
            ]
            if all((overlap if signed else abs(overlap)) > 1 for overlap in overlaps):
                self._clifford = frame
                if word:
                    self.words.append(f"{''.join(word)} {wire}")
                return
        raise AssertionError("the string is not local to the wire")


if __name__ == "__main__":
    PATH.write_text(json.dumps({"format": 1, "templates": derive_templates()}, indent=1) + "\n")
