"""Breadth-first search over three-qubit Clifford frames.

An exchange is two commuting Pauli rotations and a carry is four. A frame says, for each wire,
which three Pauli strings the Clifford gates so far have made local to it; a string that is local
costs one R_z. The search finds the fewest entangling moves from the plain frame, through frames
that expose every string, to the plain frame with its wires permuted.
"""

import itertools
import random
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

WIRES = 3
# A Pauli string is a number with an X bit and a Z bit for each wire; multiplying is XOR.
Wire = tuple[int, ...]
Frame = tuple[Wire, ...]
PLAIN: Frame = tuple(tuple(pauli << 2 * w for pauli in (1, 2, 3)) for w in range(WIRES))
_UNREACHED = 127


class FrameMove(NamedTuple):
    """A CZ between the `first`-th string of wire `i` and the `second`-th of wire `j`.

    With `swaps` the two wires then trade places, which makes it an iSWAP up to one-qubit gates.
    """

    i: int
    j: int
    first: int
    second: int
    swaps: bool


MOVES = [
    FrameMove(i, j, first, second, swaps)
    for swaps in (False, True)
    for i, j in itertools.combinations(range(WIRES), 2)
    for first, second in itertools.product(range(3), repeat=2)
]


def after(frame: Frame, move: FrameMove) -> Frame:
    p, q = frame[move.i][move.first], frame[move.j][move.second]
    left = tuple(sorted(s if s == p else s ^ q for s in frame[move.i]))
    right = tuple(sorted(s if s == q else s ^ p for s in frame[move.j]))
    wires = list(frame)
    wires[move.i], wires[move.j] = (right, left) if move.swaps else (left, right)
    return tuple(wires)


class FrameGraph:
    """All 6,720 frames and the moves between them."""

    def __init__(self) -> None:
        self.frames = [PLAIN]
        self.number = {PLAIN: 0}
        rows = []
        for frame in self.frames:
            reached = [after(frame, move) for move in MOVES]
            for new in reached:
                if new not in self.number:
                    self.number[new] = len(self.frames)
                    self.frames.append(new)
            rows.append([self.number[new] for new in reached])
        self.next = np.array(rows)


class Search:
    """Shortest walks that expose `strings`, using moves on `edges` only.

    A string in `late` counts only once all of `early` have been exposed.
    """

    def __init__(
        self,
        graph: FrameGraph,
        strings: list[int],
        edges: set[tuple[int, int]],
        swaps: bool,
        early: Collection[int] = (),
        late: Collection[int] = (),
    ) -> None:
        def mask_of(chosen: Collection[int]) -> int:
            return sum(1 << k for k, string in enumerate(strings) if string in chosen)

        self.early, self.late = early, late
        self._graph = graph
        self._all = mask_of(strings)
        self._moves = [
            m for m, move in enumerate(MOVES) if move[:2] in edges and move.swaps <= swaps
        ]
        local = np.array([[mask_of(sum(frame, ()))] for frame in graph.frames])
        seen = np.arange(self._all + 1) | local & ~mask_of(late)
        # The strings done after entering a frame, by the strings done before.
        self._seen = np.where(seen & mask_of(early) == mask_of(early), seen | local, seen)
        self._steps = np.full((len(graph.frames), self._all + 1), _UNREACHED, np.int8)
        self._steps[0, 0] = 0
        for step in range(_UNREACHED):
            frames, masks = np.nonzero(self._steps == step)
            if not len(frames):
                break
            for move in self._moves:
                new = graph.next[frames, move]
                seen = self._seen[new, masks]
                self._steps[new, seen] = np.minimum(self._steps[new, seen], step + 1)
        self._sources = {move: np.argsort(graph.next[:, move]) for move in self._moves}

    def random_walk(self, end: Frame, rng: random.Random) -> list[FrameMove]:
        """One of the shortest walks to the frame `end`."""
        frame = self._graph.number[end]
        mask, walk = self._all, []
        for step in reversed(range(self._steps[frame, mask])):
            earlier_masks = np.flatnonzero(self._seen[frame] == mask)
            options = [
                (move, before, earlier)
                for move in self._moves
                for before in self._frames_before(frame, move)
                for earlier in earlier_masks[self._steps[before, earlier_masks] == step]
            ]
            move, frame, mask = options[int(rng.random() * len(options))]
            walk.append(MOVES[move])
        return walk[::-1]

    def _frames_before(self, frame: int, move: int) -> np.ndarray:
        order = self._sources[move]
        start, stop = np.searchsorted(self._graph.next[:, move], [frame, frame + 1], sorter=order)
        return np.sort(order[start:stop])
