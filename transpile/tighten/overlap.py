"""Reordering two-qubit gates that commute, for less depth.

Each native gate is diagonal in some basis, or *axis*, on each of its qubits. If the one-qubit
gates between two of them carry the first one's axis onto the second's, the two may change places.
An exchange is two such gates with the axis X, so the exchanges of a chain overlap:

    ─●─R─●──────────────        ─●─R───●──────
    ─●─R─●─●─R─●────────        ─●─R─●─●─R─●──       2 steps an exchange
    ───────●─R─●─●─R─●──   →    ─────●─R─●─●─R─●     become 1
    ─────────────●─R─●──        ─────────●─R───●

1. On each qubit, gather consecutive two-qubit gates with one axis into a *group*.
2. Schedule greedily, the gate with the longest way still to go first. Then do so backward and
   forward again, each time in the order that the last schedule gives.
3. Write the gates out, with the one-qubit gates that lead from each one's place to the next's.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import lru_cache, reduce

from transpile.circuit.elementary import IDENTITY, Gate, Matrix2, X, Z, times

_AXES = {"cx": (Z, X), "cz": (Z, Z), "rzz": (Z, Z), "ms": (X, X)}
_PARALLEL = 1e-13
_SWEEPS = 3


@dataclass
class _Track:
    """One qubit: `gaps[i]` are the one-qubit gates before its i-th two-qubit gate."""

    gaps: list[list[Gate]] = field(default_factory=lambda: [[]])
    places: dict[int, int] = field(default_factory=dict)
    groups: list[list[int]] = field(default_factory=list)
    axis: Matrix2 | None = None


def overlap(gates: list[Gate]) -> list[Gate]:
    """The same circuit, shallower in two-qubit gates if that is possible; else `gates` itself."""
    pairs = [gate for gate in gates if len(gate.qubits) == 2]
    tracks = _tracks(gates)
    groups = {qubit: track.groups for qubit, track in tracks.items()}
    backward = {qubit: own[::-1] for qubit, own in groups.items()}
    best = _as_written(pairs)
    depth = max(best, default=0)
    starts = _schedule(pairs, groups, _ways_to_go(pairs, groups))
    for _ in range(_SWEEPS - 1):
        best = min(best, starts, key=lambda steps: max(steps, default=0))
        starts = _schedule(pairs, groups, _schedule(pairs, backward, starts))
    best = min(best, starts, key=lambda steps: max(steps, default=0))
    if max(best, default=0) == depth:
        return gates
    return _written(pairs, sorted(range(len(pairs)), key=best.__getitem__), tracks)


def _tracks(gates: list[Gate]) -> dict[int, _Track]:
    tracks: dict[int, _Track] = defaultdict(_Track)
    number = 0
    for gate in gates:
        if len(gate.qubits) == 1:
            track = tracks[gate.qubits[0]]
            track.gaps[-1].append(gate)
            if track.axis and gate.name == "u":
                track.axis = _turned(track.axis, gate.value)
            elif gate.name != "rz" or not _parallel(track.axis, Z):
                track.axis = None
            continue
        for qubit, axis in zip(gate.qubits, _AXES.get(gate.name, (None, None)), strict=True):
            track = tracks[qubit]
            if not _parallel(track.axis, axis):
                track.groups.append([])
            track.groups[-1].append(number)
            track.places[number], track.axis = len(track.places), axis
            track.gaps.append([])
        number += 1
    return tracks


def _inverse(matrix: Matrix2) -> Matrix2:
    a, b, c, d = (complex(entry).conjugate() for entry in matrix)
    return a, c, b, d


@lru_cache(maxsize=4096)
def _turned(axis: Matrix2, by: Matrix2) -> Matrix2:
    return times(times(by, axis), _inverse(by))


def _parallel(first: Matrix2 | None, second: Matrix2 | None) -> bool:
    if first is None or second is None:
        return False
    product = times(first, second)  # ±1 exactly if they are parallel.
    return abs(product[1]) + abs(product[0] - product[3]) < _PARALLEL


def _as_written(pairs: list[Gate]) -> list[int]:
    clock: dict[int, int] = defaultdict(int)
    steps = []
    for gate in pairs:
        a, b = gate.qubits
        clock[a] = clock[b] = max(clock[a], clock[b]) + 1
        steps.append(clock[a])
    return steps


def _ways_to_go(pairs: list[Gate], groups: dict[int, list[list[int]]]) -> list[int]:
    """For each gate, a lower bound on the steps from its start to the circuit's end."""
    later = {
        (qubit, gate): own[place + 1 : place + 2]
        for qubit, own in groups.items()
        for place, group in enumerate(own)
        for gate in group
    }
    ways, of_group = [0] * len(pairs), {}
    for gate in reversed(range(len(pairs))):
        for qubit in pairs[gate].qubits:
            for group in later[qubit, gate]:
                if (qubit, group[0]) not in of_group:
                    ranked = sorted((ways[member] for member in group), reverse=True)
                    of_group[qubit, group[0]] = max(way + i for i, way in enumerate(ranked))
                ways[gate] = max(ways[gate], of_group[qubit, group[0]])
        ways[gate] += 1
    return ways


def _schedule(
    pairs: list[Gate], groups: dict[int, list[list[int]]], urgency: list[int]
) -> list[int]:
    """The step of each gate, from 1, when each step takes the most urgent gates that can run."""
    coming = {qubit: iter(own) for qubit, own in groups.items()}
    left, locks, steps = dict.fromkeys(groups, 0), [2] * len(pairs), [0] * len(pairs)
    ready: list[int] = []
    busy, step = set(groups), 0
    while True:
        for qubit in busy:
            if not left[qubit]:
                for gate in next(coming[qubit], ()):
                    left[qubit] += 1
                    locks[gate] -= 1
                    ready += [] if locks[gate] else [gate]
        if not ready:
            return steps
        busy, step = set(), step + 1
        for gate in sorted(ready, key=lambda gate: (-urgency[gate], gate)):
            a, b = pairs[gate].qubits
            if a not in busy and b not in busy:
                busy.update((a, b))
                left[a], left[b], steps[gate] = left[a] - 1, left[b] - 1, step
        ready = [gate for gate in ready if not steps[gate]]


def _written(pairs: list[Gate], order: list[int], tracks: dict[int, _Track]) -> list[Gate]:
    gates: list[Gate] = []
    here, furthest = dict.fromkeys(tracks, -1), dict.fromkeys(tracks, -1)

    def travel(qubit: int, place: int, stage: str) -> None:
        # An R_z inside a group commutes with all of it, so it is written once and never undone.
        gaps, known = tracks[qubit].gaps, min(place, furthest[qubit])
        low, high = sorted((here[qubit], known))
        fixed = [gate.value for gap in gaps[low + 1 : high + 1] for gate in gap if gate.name == "u"]
        if fixed:
            onward = reduce(lambda done, gate: times(gate, done), fixed, IDENTITY)
            matrix = onward if known > here[qubit] else _inverse(onward)
            gates.append(Gate("u", (qubit,), matrix, stage))
        gates.extend(gate for gap in gaps[furthest[qubit] + 1 : place + 1] for gate in gap)
        here[qubit], furthest[qubit] = place, max(place, furthest[qubit])

    for number in order:
        for qubit in pairs[number].qubits:
            travel(qubit, tracks[qubit].places[number], pairs[number].stage)
        gates.append(pairs[number])
    for qubit, track in sorted(tracks.items()):
        travel(qubit, len(track.places), "other")
    return gates
