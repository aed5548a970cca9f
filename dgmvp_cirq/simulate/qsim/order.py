"""Reordering and grouping of operations that are ordered only where they share a wire."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from operator import or_
from typing import NamedTuple

Wires = tuple[int, ...]
# qsim takes as long for a three-qubit matrix as for 2.4 two-qubit ones.
_WORTH_THREE_QUBITS = 3


class Group(NamedTuple):
    """Steps that run as one: as a matrix or, if `classical`, as a permutation with phases."""

    wires: Wires
    steps: list[int]
    classical: bool = False


class Frontier:
    """The operations that have not run yet, as a queue for each wire."""

    def __init__(self, wires: Sequence[Wires]) -> None:
        self.wires = wires
        self.queues: dict[int, list[int]] = defaultdict(list)
        for item, own in enumerate(wires):
            for wire in own:
                self.queues[wire].append(item)
        self.heads = dict.fromkeys(self.queues, 0)

    def upcoming(self, wire: int, count: int = 1) -> list[int]:
        return self.queues[wire][self.heads[wire] : self.heads[wire] + count]

    def take(
        self, accept: Callable[[int], bool], start: Iterable[int], trial: bool = False
    ) -> list[int]:
        """Run all that can be reached from the `start` wires through accepted operations."""
        heads = dict(self.heads) if trial else self.heads
        taken, waiting = [], list(start)
        while waiting:
            wire = waiting.pop()
            if heads[wire] == len(self.queues[wire]):
                continue
            item = self.queues[wire][heads[wire]]
            own = self.wires[item]
            if all(self.queues[w][heads[w]] == item for w in own) and accept(item):
                taken.append(item)
                for w in own:
                    heads[w] += 1
                waiting += own
        return taken

    def take_within(self, wires: set[int], trial: bool = False) -> list[int]:
        return self.take(lambda item: wires.issuperset(self.wires[item]), sorted(wires), trial)


def merge_pairs(steps: Iterable[int], wires: Sequence[Wires]) -> list[Group]:
    """Each run of steps on one pair of wires, with the one-wire steps around it."""
    groups: list[Group] = []
    latest: dict[int, Group] = {}
    early: dict[int, list[int]] = defaultdict(list)
    for step in steps:
        own = wires[step]
        group = latest.get(own[0])
        if group is not None and group is latest.get(own[-1]):
            group.steps.append(step)
        elif len(own) == 1:
            early[own[0]].append(step)
        else:
            group = Group(own, [*early.pop(own[0], []), *early.pop(own[1], []), step])
            groups.append(group)
            latest.update(dict.fromkeys(own, group))
    return groups + [Group((wire,), lone) for wire, lone in early.items()]


def merge_triples(groups: Sequence[Group]) -> list[Group]:
    """Pairs merged on three wires, wherever enough of them follow each other to pay."""
    frontier = Frontier([group.wires for group in groups])
    merged = []
    for item, group in enumerate(groups):
        if frontier.upcoming(group.wires[0]) != [item]:
            continue
        own = set(group.wires)
        near = {w for u in own for later in frontier.upcoming(u, 3) for w in groups[later].wires}
        options = [own | {wire} for wire in sorted(near - own)]
        gains = [len(frontier.take_within(option, trial=True)) for option in options]
        if gains and max(gains) >= _WORTH_THREE_QUBITS:
            own = options[gains.index(max(gains))]
        steps = [step for taken in frontier.take_within(own) for step in groups[taken].steps]
        merged.append(Group(tuple(sorted(own)), steps))
    return merged


def narrowest_order(groups: Sequence[Group], shrink: bool) -> list[Group]:
    """An order that starts each wire late and, with `shrink`, also finishes it early."""
    last = len(groups) - 1
    mirrored = _finishing_early(groups[::-1])
    starting = {last - item: width for item, width in reversed(mirrored.items())}
    if not shrink:
        return [groups[item] for item in starting]
    finishing = _finishing_early(groups)
    front = [item for item in starting if starting[item] <= finishing[item]]
    back = [item for item in finishing if starting[item] > finishing[item]]
    return [groups[item] for item in front + back]


def _finishing_early(groups: Sequence[Group]) -> dict[int, int]:
    """The groups in order, each with the number of wires unfinished when it runs.

    Next always comes the wire whose last group waits for the fewest others.
    """
    needs: dict[int, int] = defaultdict(int)  # By wire, a bit for each group.
    for item, group in enumerate(groups):
        own = reduce(or_, (needs[wire] for wire in group.wires), 1 << item)
        needs.update(dict.fromkeys(group.wires, own))
    widths: dict[int, int] = {}
    while needs:
        run = min(needs.values(), key=int.bit_count)
        items = (item for item, bit in enumerate(bin(run)[:1:-1]) if bit == "1")
        widths.update(dict.fromkeys(items, len(needs)))
        needs = {wire: left for wire, own in needs.items() if (left := own & ~run)}
    return widths
