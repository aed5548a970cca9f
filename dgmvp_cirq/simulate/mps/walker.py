"""The kernel's memory, and the state that it leaves."""

from collections.abc import Callable

import numpy as np

from dgmvp_cirq.simulate.mps import kernels
from dgmvp_cirq.simulate.mps.circuits import Itinerary
from dgmvp_cirq.simulate.mps.kernels import DEPTH, END, FRONT, HIGH, LOW, PLACE, SIZES, WORK
from dgmvp_cirq.simulate.mps.limits import memory_needed
from dgmvp_cirq.simulate.mps.route import HELD
from dgmvp_cirq.simulate.mps.rows import OVERRUN
from dgmvp_cirq.simulate.mps.state import ProductChain

# About a tenth of a second, after which Ctrl-C and the progress bar get their turn.
_WORK_AT_ONCE = 10**8
_NO_EVENTS, _NO_DRAWS = np.array([-1]), np.zeros(0)

Snapshot = tuple[np.ndarray, ...]


class Walker:
    """One state on its way through an itinerary. Memory that it never reaches is never taken."""

    def __init__(self, itinerary: Itinerary, cutoff: float, max_bond: int) -> None:
        self.itinerary, self.cutoff, self.max_bond = itinerary, cutoff, max_bond
        qubits, sectors = len(itinerary.start), itinerary.total + 1
        tape, head = memory_needed(qubits, max_bond)
        self._room = head + OVERRUN * (sectors + 1)
        self.regs, self.lost = np.zeros(kernels.REGISTERS, np.int64), np.zeros(2)
        self.bits = np.full(qubits, -1)
        self._bonds = np.zeros((2, qubits + 1, SIZES + sectors), np.int64)
        self._tapes = np.zeros((2, tape + OVERRUN), complex)
        self._work = np.zeros(kernels.SMALL + kernels.ROOMS * self._room, complex)
        self._scratch = (
            np.zeros((2**HELD + 3, max(sectors, 2**HELD + 1)), np.int64),
            np.zeros((sectors, kernels.SECTOR_FIELDS), np.int64),
            np.zeros(2**HELD * max_bond + sectors),
        )
        self._lay_out_start()
        self._start = self.snapshot()

    def begin(self) -> None:
        self.restore(self._start)

    def _lay_out_start(self) -> None:
        """The starting bits, all ahead of the head."""
        itinerary, regs, bonds = self.itinerary, self.regs, self._bonds
        backward = itinerary.order[::-1]
        bits, worth = itinerary.start[backward], itinerary.worth[backward]
        lots = np.append(0, np.cumsum(bits * worth))
        # A qubit that is worth nothing has both of its values in the one sector.
        ends = np.append(0, np.cumsum(1 + (worth == 0)))
        bonds[0, 0, : SIZES + 1] = 0, 0, 0, 1
        bonds[1, :, LOW], bonds[1, :, HIGH], bonds[1, :, END] = lots, lots, ends
        bonds[1, np.arange(len(lots)), SIZES + lots] = 1
        self._tapes[1, ends[:-1] + bits * (worth == 0)] = self._work[kernels.SMALL] = 1
        regs[[FRONT, kernels.STATES, kernels.BOND]] = kernels.SMALL, 1, 1
        regs[[kernels.TOTAL, kernels.ROOM, DEPTH + 1]] = itinerary.total, self._room, len(bits)

    def walk(
        self,
        table: np.ndarray,
        stop: int,
        events: np.ndarray = _NO_EVENTS,
        draws: np.ndarray = _NO_DRAWS,
        between: Callable[[int], None] | None = None,
    ) -> None:
        """Go on to instruction `stop`. A long walk calls `between` with its place on the way."""
        regs, itinerary = self.regs, self.itinerary
        while True:
            kernels.walk(
                *(regs, self.lost, self._bonds, self._tapes, self._work, *self._scratch),
                *(itinerary.lines, itinerary.steps, table, itinerary.side),
                *(events, draws, self.bits, stop, regs[WORK] + _WORK_AT_ONCE),
                *(self.cutoff, self.max_bond),
            )
            if regs[PLACE] >= stop or regs[kernels.READ] == len(self.bits):
                return
            if between:
                between(int(regs[PLACE]))

    def snapshot(self) -> Snapshot:
        regs, front = self.regs, self.regs[FRONT]
        near, far = self._bonds[0, regs[DEPTH]], self._bonds[1, regs[DEPTH + 1]]
        head = self._work[front : front + regs[kernels.STATES] * _width(near) * _width(far)]
        tapes = self._tapes[0, : near[END]], self._tapes[1, : far[END]]
        return tuple(part.copy() for part in (regs, self.lost, self._bonds, head, *tapes))

    def restore(self, snapshot: Snapshot) -> None:
        self.regs[:], self.lost[:], self._bonds[:], head, near, far = snapshot
        self._work[self.regs[FRONT] : self.regs[FRONT] + len(head)] = head
        self._tapes[0, : len(near)], self._tapes[1, : len(far)], self.bits[:] = near, far, -1

    def state(self) -> ProductChain:
        """The state at the itinerary's `settled`."""
        itinerary, side = self.itinerary, self.regs[kernels.SIDE]
        bonds, worth = self._bonds[side].tolist(), itinerary.worth.tolist()
        tape, sizes = self._tapes[side, : bonds[-1][END]].copy(), [*map(_sectors, bonds)]
        sites = []
        for level, qubit in zip(range(len(worth), 0, -1), itinerary.last_order, strict=True):
            site, place, beyond = {}, bonds[level - 1][END], sizes[level - 1]
            for lots, rows in sizes[level].items():
                zeros = beyond.get(lots, 0)
                stop = place + rows * (zeros + beyond.get(lots - worth[qubit], 0))
                site[lots], place = (tape[place:stop].reshape(rows, -1), zeros), stop
            sites.append(site)
        return ProductChain(sites, itinerary.last_order, worth, itinerary.total)


def _sectors(bond: list[int]) -> dict[int, int]:
    return {q: bond[SIZES + q] for q in range(bond[LOW], bond[HIGH] + 1) if bond[SIZES + q]}


def _width(bond: np.ndarray) -> int:
    return sum(bond[SIZES + bond[LOW] : SIZES + bond[HIGH] + 1].tolist())
