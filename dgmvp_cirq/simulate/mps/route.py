"""The head's way along the tape, which is the same at any angles and for every trajectory."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dgmvp_cirq.simulate.mps.kernels import GATE, MEASURE, POP, PUSH, TURN

HELD = 3


class Fused(NamedTuple):
    """Steps that act as one gate. Diagonal ones commute with each other."""

    qubits: tuple[int, ...]
    steps: list[int]
    is_diagonal: bool


class Route(NamedTuple):
    """Instructions for `kernels.walk`, whose gates name their block and not yet its steps.

    Attributes:
        lines: The instructions.
        settled: After this many every gate is done and every qubit is behind the head. The rest
            pass each qubit once more, to measure it.
        last_order: The qubits at that point, from the head outward.
    """

    lines: np.ndarray
    settled: int
    last_order: list[int]


def fuse(wires: Sequence[tuple[int, ...]], diagonal: Sequence[bool]) -> list[Fused]:
    """Each step joins the last block on its qubits, if they have the same one."""
    blocks: list[tuple[tuple[int, ...], list[int]]] = []
    last: dict[int, int] = {}
    early: dict[int, list[int]] = {}
    for step, qubits in enumerate(wires):
        block = last.get(qubits[0])
        if block is not None and (len(qubits) == 1 or all(last.get(q) == block for q in qubits)):
            blocks[block][1].append(step)
        elif len(qubits) == 1:
            early.setdefault(qubits[0], []).append(step)
        else:
            last.update(dict.fromkeys(qubits, len(blocks)))
            blocks.append((qubits[::-1], [s for q in qubits for s in early.pop(q, ())] + [step]))
    blocks += [((qubit,), steps) for qubit, steps in early.items()]
    return [Fused(qubits, steps, all(diagonal[s] for s in steps)) for qubits, steps in blocks]


def find_route(
    blocks: list[Fused], order: list[int], worth: Sequence[int], measures: bool
) -> Route:
    """Fetch the nearest gate's qubits, again and again, doing all that can be done on the way."""
    head = _Head(blocks, order, worth, measures)
    while (target := head.nearest_gate()) is not None:
        qubits = blocks[target].qubits
        if head.touring.isdisjoint(qubits) and head.bring_one_home():
            continue
        while target in head.ready[qubits[0]]:
            wanted = min((q for q in qubits if q not in head.held), key=head.distance)
            way = 1 if head.place[wanted] >= head.stop else -1
            while wanted not in head.held:
                head.advance(way, qubits)
    way = 1 if len(order) - head.stop <= head.start else -1
    head.run_out(way)
    settled, last_order = len(head.lines), head.tape[::-way]
    if measures:
        head.run_out(-way)
    return Route(np.array(head.lines, np.int64).reshape(-1, 5), settled, last_order)


class _Head:
    """Holds `tape[start:stop]`. A qubit that it has carried off drifts back to its first place."""

    def __init__(
        self, blocks: list[Fused], order: list[int], worth: Sequence[int], measures: bool
    ) -> None:
        self.blocks, self.worth, self.measures = blocks, worth, measures
        self.tape, self.start, self.stop, self.way = list(order), 0, 0, 1
        self.home = np.argsort(order).tolist()
        self.place = self.home.copy()
        self.held: list[int] = []
        # Held for couplings. Left where those end, they would make every later bond larger.
        self.touring: set[int] = set()
        self.lines: list[tuple[int, ...]] = []
        # For each qubit, its blocks in rounds of those that commute; the next round is the last.
        self.rounds: list[list[set[int]]] = [[] for _ in order]
        commutes = [False] * len(order)
        for number in range(len(blocks) - 1, -1, -1):
            for qubit in blocks[number].qubits:
                if not (commutes[qubit] and blocks[number].is_diagonal):
                    self.rounds[qubit].append(set())
                self.rounds[qubit][-1].add(number)
                commutes[qubit] = blocks[number].is_diagonal
        # Of a coupling's qubits the busier one travels, and meets its other partners on the way.
        busy = Counter(qubit for block in blocks if block.is_diagonal for qubit in block.qubits)
        self.travellers = [
            (max(qubits, key=lambda q: (busy[q], q)),) if is_diagonal else qubits
            for qubits, _, is_diagonal in blocks
        ]
        self.waits = [len(block.qubits) for block in blocks]
        self.ready: list[dict[int, None]] = [{} for _ in order]
        for qubit in order:
            self._open_round(qubit)

    def distance(self, qubit: int) -> int:
        return max(self.start - self.place[qubit], self.place[qubit] - self.stop + 1)

    def nearest_gate(self) -> int | None:
        near = self.held
        for step in range(len(self.tape) + 1):
            found = [b for q in near for b in self.ready[q] if q in self.travellers[b]]
            if found:
                return found[0] if len(found) == 1 else min(found, key=self._detour)
            places = (self.stop + step, self.start - 1 - step)[:: self.way]
            near = [self.tape[place] for place in places if 0 <= place < len(self.tape)]
        return None

    def advance(self, way: int, needed: Sequence[int]) -> None:
        """Leave behind what has no reason to go on, take the next qubit, and apply what can be."""
        coming = self.tape[self.stop if way > 0 else self.start - 1]
        held, blocks = self.held, self.blocks
        leaving = [q for q in held if q not in needed]
        if leaving:
            reasons = sorted([(self._reason(q, way, coming), q) for q in leaving])
            surplus = len(held) + 1 - HELD
            leaving = [q for k, (reason, q) in enumerate(reasons) if k < surplus or not reason]
        self._leave(leaving, way)
        self.lines.append((POP, self.worth[coming], 0, 0, 0))
        held.append(coming)
        if way > 0:
            self.stop += 1
        else:
            self.start -= 1
        # Every gate that the other held qubits can do alone is done already.
        looking, holds = [coming], set(held).issuperset
        while looking:
            for number in list(self.ready[looking.pop()]):
                if holds(blocks[number].qubits):
                    looking += self._apply(number)

    def bring_one_home(self) -> bool:
        """Whether there was a touring qubit to take back to its first place."""
        away = [qubit for qubit in self.held if qubit in self.touring and self._way_home(qubit)]
        if away:
            qubit = min(away, key=lambda q: abs(self.home[q] - self.place[q]))
            way = self._way_home(qubit)
            while self._way_home(qubit) == way:
                self.advance(way, (qubit,))
            self.touring.remove(qubit)
        return bool(away)

    def run_out(self, way: int) -> None:
        while self.stop < len(self.tape) if way > 0 else self.start:
            self.advance(way, ())
        self._leave(self.held, way)

    def _way_home(self, qubit: int) -> int:
        if self.stop < len(self.tape) and self.home[self.tape[self.stop]] < self.home[qubit]:
            return 1
        return -int(self.start > 0 and self.home[self.tape[self.start - 1]] > self.home[qubit])

    def _detour(self, number: int) -> float:
        """The places to go for a gate's furthest qubit, and a half for turning round."""
        most = 0.0
        for qubit in self.blocks[number].qubits:
            right, left = self.place[qubit] + 1 - self.stop, self.start - self.place[qubit]
            most = max(most, right + (self.way < 0 < right) / 2, left + (self.way > 0 < left) / 2)
        return most

    def _reason(self, qubit: int, way: int, coming: int) -> int:
        """To go on: 3 on a tour, 2 for a gate further along, 1 for its first place, or 0."""
        if qubit in self.touring and self._way_home(qubit):
            return 3
        back = (self.start if way > 0 else self.stop - 1) * way
        for number in self.ready[qubit]:
            places = [self.place[q] * way for q in self.blocks[number].qubits]
            if qubit in self.travellers[number] and min(places) >= back:
                return 2
        return int((self.home[qubit] - self.home[coming]) * way > 0)

    def _leave(self, qubits: list[int], way: int) -> None:
        if way != self.way:
            self.lines.append((TURN, 0, 0, 0, 0))
            self.way = way
        for qubit in sorted(qubits, key=self.home.__getitem__, reverse=way < 0):
            leg = 1 << self.held.index(qubit)
            if self.measures and not self.rounds[qubit]:
                self.lines.append((MEASURE, leg, qubit, 0, 0))
            self.lines.append((PUSH, leg, 0, 0, 0))
            self.held.remove(qubit)
            self.touring.discard(qubit)
            if way > 0:
                self.place[qubit], self.start = self.start, self.start + 1
            else:
                self.place[qubit] = self.stop = self.stop - 1
            self.tape[self.place[qubit]] = qubit
        for place, qubit in enumerate(self.held, self.start):
            self.place[qubit] = place

    def _apply(self, number: int) -> list[int]:
        """Returns the qubits that go on to their next round."""
        qubits, legs, moved = self.blocks[number].qubits, 0, []
        for k, qubit in enumerate(qubits):
            legs |= 1 << self.held.index(qubit) << 8 * k
            del self.ready[qubit][number]
            self.rounds[qubit][-1].remove(number)
            if not self.rounds[qubit][-1]:
                self.rounds[qubit].pop()
                self._open_round(qubit)
                moved.append(qubit)
        if self.blocks[number].is_diagonal:
            self.touring.update(self.travellers[number])
        self.lines.append((GATE, legs, number, 0, 0))
        return moved

    def _open_round(self, qubit: int) -> None:
        for number in sorted(self.rounds[qubit][-1]) if self.rounds[qubit] else ():
            self.waits[number] -= 1
            for other in () if self.waits[number] else self.blocks[number].qubits:
                self.ready[other][number] = None
