"""Routing a program on one region, a section at a time.

A parity network can leave its qubits in any order, so each section starts from whichever layout
suits it best. Only the qubits that the phase does not touch have to stay where they are.
"""

import random
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from transpile.gatesets import GateSet
from transpile.routing import kernels
from transpile.routing.arrangements import folded_order
from transpile.routing.gather import gathering_swaps, node_mask
from transpile.routing.plan import Layout, Move, Phase, Plan, Run, Swap
from transpile.routing.prices import PERMUTATIONS, cnot_price, swap_prices
from transpile.routing.region import Region
from transpile.routing.sections import Section
from transpile.routing.sweeps import retirement_order, sweep_network

_PINNED, _FREE, _ZERO = -1, 0, 1
_ENDINGS_TRIED = 4
# CNOTs for a pair of qubits in a parity network, for choosing among a phase's forms.
_CNOTS_A_PAIR = 1.7


@dataclass(frozen=True)
class Job:
    """What is to be routed. With `from_zero`, a qubit is in |0⟩ until its first block."""

    sections: list[Section]
    registers: Sequence[Sequence[int]]
    gateset: GateSet
    from_zero: bool


@dataclass(frozen=True)
class Style:
    """One way to search.

    Attributes:
        depth_weight: How many gates one step of depth is worth.
        pipelined: Whether parity networks choose their own exit layout, for least depth.
        width: The width of the beam.
        tries: Attempts at each section, of which the best goes on.
    """

    depth_weight: float
    pipelined: bool
    width: int
    tries: int


class _Progress(NamedTuple):
    """The plan so far, up to the phase that comes next: its qubits are gathered for `form`."""

    plan: Plan | None
    layout: Layout
    zero: np.ndarray
    form: int = 0
    score: float = 0.0


class Router:
    def __init__(self, job: Job, region: Region, style: Style, seed: int) -> None:
        self._job, self._region, self._style = job, region, style
        self._rng = random.Random(seed)
        self._numbers = np.random.default_rng(seed)
        self._swap_prices = swap_prices(job.gateset)

    def route(self) -> Plan:
        size = self._region.size
        best = _Progress(None, tuple(range(size)), np.full(size, int(self._job.from_zero)))
        for index in range(len(self._job.sections)):
            tries = [self._extend(best, index) for _ in range(self._style.tries)]
            best = min(tries, key=lambda progress: progress.score)
        assert best.plan
        return best.plan

    def polish(self, plan: Plan, tries: int) -> Plan:
        """The plan with a harder search for each parity network, between the same layouts."""
        for place, move in enumerate(plan.moves):
            if isinstance(move, Phase) and move.network:
                for _ in range(tries):
                    other = self._network(move, move.after, width=8)
                    moves = (*plan.moves[:place], other, *plan.moves[place + 1 :])
                    plan = min(plan, self._plan(plan.start, moves), key=self._score)
        return plan

    def _extend(self, progress: _Progress, index: int) -> _Progress:
        section = self._job.sections[index]
        layout, zero = progress.layout, progress.zero.copy()
        group = np.full(len(layout), _FREE)
        phase = None
        if block := index and self._job.sections[index - 1].phase:
            phase = Phase(block, progress.form, [], layout, layout)
            coupled = list(block.coupled[progress.form])
            zero[coupled] = 0
            group = np.where(zero, _ZERO, _PINNED)
            if self._style.pipelined:
                phase = self._network(phase, None, width=1)
                layout = phase.after
            else:
                group[coupled] = _FREE
        layouts, costs, rows, history = self._search(index, layout, group, zero)
        zero[section.operands[section.operands >= 0]] = 0
        _, state, form, gathering, end = min(
            self._ending(section, state, costs[state], layouts[state].tolist(), zero)
            for state in np.argsort(costs, kind="stable")[:_ENDINGS_TRIED].tolist()
        )
        zero_at_start = np.where(group == _FREE, 0, progress.zero) if phase else progress.zero
        start, moves = self._trace(section, layouts[state], rows[state], history, zero_at_start)
        if progress.plan is None or phase is None:
            # Before the first gate, gathering is only a choice of the initial layout.
            plan = self._plan(start, (*moves, *gathering)) if moves else self._plan(end, ())
        else:
            if self._style.pipelined:
                phases = [phase._replace(after=start)]
            else:
                phases = [self._network(phase, start, width=3) for _ in range(2)]
            before, opening = progress.plan.moves, progress.plan.start
            plans = [self._plan(opening, (*before, p, *moves, *gathering)) for p in phases]
            plan = min(plans, key=self._score)
        ahead = self._phase_estimate(section, form) + sum(swap.price for swap in gathering)
        return _Progress(plan, end, zero, form, self._score(plan) + ahead)

    def _search(
        self, index: int, layout: Layout, group: np.ndarray, zero: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        section, region, style = self._job.sections[index], self._region, self._style
        return kernels.beam_search(
            np.array([self._start(index, layout, group) for _ in range(2)]),
            section.operands,
            section.prices,
            np.array(self._swap_prices, float),
            group,
            zero,
            region.distance,
            region.padded_neighbours,
            self._rng.uniform(0.55, 0.9),
            self._rng.uniform(0.4, 0.9) * self._swap_prices[0],
            style.depth_weight,
            style.width,
        )

    def _start(self, index: int, layout: Layout, group: np.ndarray) -> np.ndarray:
        """A good layout for the section that moves qubits only within their groups."""
        sections, region, rng = self._job.sections, self._region, self._rng
        start = np.array(layout)
        movable = np.flatnonzero(group != _PINNED)
        if len(movable) < 2:
            return start
        guide = sections[-1] if index == 0 and rng.random() < 0.5 else sections[index]
        arranged = region.strategy != "look-ahead" and self._job.registers and rng.random() < 0.5
        if arranged:
            self._arrange(start, group)
        partners = np.empty((region.size, kernels.MAX_PARTNERS + 1), np.int64)
        weights = np.empty(partners.shape)
        later = [section.operands for section in sections[index + 1 : index + 2]]
        operands = np.concatenate([guide.operands, *later])
        kernels.look_ahead(operands, 0, rng.uniform(0.6, 0.92), partners, weights)
        steps = min(15 * len(movable) ** 2, 60_000)
        heat = rng.choice((0.0, 0.15)) if arranged else 0.8
        if heat:
            randoms = self._numbers.random((steps, 3))
            kernels.anneal(start, movable, group, region.distance, partners, weights, heat, randoms)
        return start

    def _arrange(self, layout: np.ndarray, group: np.ndarray) -> None:
        """Deals each group's qubits, in folded order, onto its nodes in the region's order."""
        registers, backward = self._job.registers, self._rng.random() < 0.5
        at_end = int(np.argmax(layout) if backward else np.argmin(layout))
        first = int(self._rng.random() * len(registers))
        if group[at_end] == _PINNED:
            first = next((i for i, register in enumerate(registers) if at_end in register), first)
        blocks = max((section.blocks for section in self._job.sections), key=len)
        on_rows = self._region.strategy == "grid"
        if self._rng.random() < 0.5 or (on_rows and backward):
            registers = [register[::-1] if on_rows else register for register in registers]
        order = folded_order(blocks, registers, first, interleaved=not on_rows)
        order += sorted(set(range(len(layout))) - set(order))
        for kind in (_FREE, _ZERO):
            qubits = [qubit for qubit in order if group[qubit] == kind]
            layout[qubits] = sorted(layout[qubits], reverse=backward)

    def _ending(
        self, section: Section, state: int, cost: float, layout: list[int], zero: np.ndarray
    ) -> tuple[float, int, int, list[Swap], Layout]:
        """The cheapest form of the coming phase from this layout, and the swaps it needs."""
        if section.phase is None:
            return cost, state, 0, [], tuple(layout)
        options = []
        for form, qubits in enumerate(section.phase.coupled):
            pairs = gathering_swaps(self._region, node_mask(layout, qubits))
            # What is moved aside usually has to come back.
            price = 2 * len(pairs) * self._swap_prices[0] + self._phase_estimate(section, form)
            options.append((price + 4 * self._rng.random(), form, pairs))
        price, form, pairs = min(options)
        holder = {node: qubit for qubit, node in enumerate(layout)}
        swaps = []
        for a, b in pairs:
            swaps.append(Swap((a, b), self._swap_prices[zero[holder[a]] + zero[holder[b]]]))
            holder[a], holder[b] = holder[b], holder[a]
        return cost + price, state, form, swaps, tuple(sorted(holder, key=holder.__getitem__))

    def _phase_estimate(self, section: Section, form: int) -> float:
        count = len(section.phase.coupled[form]) if section.phase else 0
        return _CNOTS_A_PAIR * cnot_price(self._job.gateset) * count * count / 2

    def _trace(
        self, section: Section, end: np.ndarray, row: int, history: np.ndarray, zero: np.ndarray
    ) -> tuple[Layout, list[Move]]:
        """The moves that led to a final layout, and the layout that they start from."""
        layout, zero = end.tolist(), zero.tolist()
        first_use = {q: i for i, b in reversed(list(enumerate(section.blocks))) for q in b.qubits}
        moves: list[Move] = []
        index = len(section.blocks)
        while row >= 0:
            row, move, x, y = history[row].tolist()
            if move == kernels.SWAP:
                p, q = layout.index(x), layout.index(y)
                layout[p], layout[q] = y, x
                zeros = sum(zero[k] and first_use.get(k, index) >= index for k in (p, q))
                moves.append(Swap((x, y), self._swap_prices[zeros]))
                continue
            index -= 1
            block = section.blocks[index]
            exits = [layout[qubit] for qubit in block.qubits]
            for operand, node in enumerate(exits):
                layout[block.qubits[PERMUTATIONS[x][operand]]] = node
            nodes = tuple(layout[qubit] for qubit in block.qubits)
            moves.append(Run(nodes, section.prices[index, y, x], block, y, x))
        return tuple(layout), moves[::-1]

    def _network(self, phase: Phase, wanted: Layout | None, width: int) -> Phase:
        nodes = node_mask(phase.before, phase.block.coupled[phase.form])
        if not nodes:
            return phase._replace(after=wanted or phase.before)
        order = retirement_order(self._region, nodes, self._rng)
        cheap = self._job.gateset.family == "iswap"
        network, after = sweep_network(self._region, order, phase.before, wanted, cheap, width)
        return phase._replace(network=network, after=wanted or tuple(after))

    def _plan(self, start: Layout, moves: tuple[Move, ...]) -> Plan:
        return Plan(self._region, self._job.gateset, start, moves)

    def _score(self, plan: Plan) -> float:
        gates, depth = plan.size
        return gates + self._style.depth_weight * depth
