"""Fitting the start's exchanges and the couplings to a device.

The start swaps a 1 and a 0 across one pair, and then spreads the gap over the ones and the extra 1
over the zeros. Any tree spreads them to the same state, so each *arm* of the chain may be any tree,
with its qubits in any order:

        0         4            ═ the first exchange
         \\       /
      1 ─ 2 ═══ 3 ─ 5 ─ 6      ─ the others, from there outward

1. Grow the two arms in the device's graph, over good qubits and with few steps from the middle.
2. Deal each arm's qubits onto its places, so that strongly coupled ones are close.
3. If the device is calibrated, keep the strongest quarter of the couplings, and of the others
   those that gain more than their gates lose.

The mixer changes only where two gaps or two extra ones meet, which hardly moves the chances.
"""

import math
from dataclasses import dataclass, field, replace
from itertools import combinations

import networkx as nx
import numpy as np

from dgmvp_cirq.ansatz.rounding.design import RoundingDesign, coupling_strengths
from transpile import Device
from transpile.gatesets import GateSet
from transpile.routing.calibration import ErrorRates

# At two layers, keeping a coupling of strength s raises ln(chance of the optimum) by about this
# times s². Measured on invented markets, by keeping more and more of the strongest.
_GAIN = 400.0
# The gain is uneven: a few hard problems get nearly all of it, and fail without these couplings.
_ALWAYS_KEPT = 0.25
_LAYERS = 2
_CNOTS_AN_EXCHANGE = 2 * (2 * _LAYERS + 1)
_MOST_CENTRES = 400
_PLACES_TRIED = 16


@dataclass
class _Arm:
    """`qubits` of the device, in the order added, and the place of each one's parent."""

    size: int
    qubits: list[int]
    parents: list[int] = field(default_factory=lambda: [-1])
    # When each could next pass something on, in steps. Exchanges overlap along a branch, but two
    # from one parent take two steps each.
    free: list[int] = field(default_factory=lambda: [0])

    def tips(self) -> list[tuple[int, int]]:
        """The places (parent, child) of each exchange that is the last on both of its qubits."""
        leaves = {
            parent: place
            for place, parent in enumerate(self.parents)
            if place and place not in self.parents
        }
        return list(leaves.items())


def laid_out(
    design: RoundingDesign, couplings: np.ndarray, device: Device, gateset: GateSet, prune: bool
) -> RoundingDesign:
    """The design with a chain that the device has couplers for; `design` itself if none is found.

    `couplings` are those of the cost, in its default scale. With `prune`, some may be dropped.
    """
    # With nothing to fit, the path stays: any device can run it.
    if not device.two_qubit_error and nx.density(device.graph) == 1:
        return design
    size, ups, rates = len(design.marginals), sum(design.start_bits), ErrorRates(device)
    arms = _best_arms(device.graph, rates, ups, size - ups)
    if arms is None:
        return design
    region = device.graph.subgraph(qubit for arm in arms for qubit in arm.qubits)
    steps = nx.floyd_warshall_numpy(region, arms[0].qubits + arms[1].qubits)
    cnots = np.where(steps > 1, 2.2 * steps - 0.7, 1.0 if gateset.has_variable_angle else 1.5)
    first, second = np.reshape(design.couplings, (-1, 2)).astype(int).T
    gains = np.full(len(first), np.inf)
    if prune and device.two_qubit_error:
        strengths = coupling_strengths(couplings, np.array(design.marginals))[first, second]
        gains = _GAIN * strengths**2 / (_LAYERS * rates.of_one_more_gate(size))
        gains[np.argsort(-strengths, kind="stable")[: math.ceil(_ALWAYS_KEPT * size)]] = np.inf
    places = _places(design, arms, cnots, first, second, gains)
    kept = gains > cnots[places[first], places[second]]
    chain, angles = _spreading(design, arms, np.argsort(places))
    pairs = tuple(pair for pair, keep in zip(design.couplings, kept, strict=True) if keep)
    return replace(design, chain=chain, chain_angles=angles, couplings=pairs)


def _best_arms(graph: nx.Graph, rates: ErrorRates, ups: int, downs: int) -> list[_Arm] | None:
    own = {qubit: rates.of_qubit(qubit, 2 * _CNOTS_AN_EXCHANGE, 40) for qubit in graph}
    centres = sorted(graph.to_directed().edges, key=lambda edge: rates.of_coupler(*edge))
    if nx.density(graph) == 1:
        graph = graph.subgraph(sorted(graph, key=own.__getitem__)[: ups + downs])
        centres = [next(edge for edge in centres if graph.has_edge(*edge))]
    prices = {
        a: {b: _CNOTS_AN_EXCHANGE * rates.of_coupler(a, b) + own[b] for b in graph[a]}
        for a in graph
    }
    # A step from the middle lengthens the circuit, and the way to a coupled qubit.
    step = rates.of_one_more_gate(ups + downs)
    options = []
    for a, b in centres[: max(4, _MOST_CENTRES * 25 // max(ups + downs, 25))]:
        arms = [_Arm(ups, [a]), _Arm(downs, [b])]
        options.append((own[a] + prices[a][b] + _grow(arms, prices, step), arms))
    price, arms = min(options, key=lambda option: option[0])
    return arms if price < np.inf else None


def _grow(arms: list[_Arm], prices: dict[int, dict[int, float]], step: float) -> float:
    """Adds the cheapest qubit to the less complete arm, until done. Infinite if one is shut in."""
    taken, total = {arm.qubits[0] for arm in arms}, 0.0
    for _ in range(sum(arm.size for arm in arms) - 2):
        arm = min(arms, key=lambda arm: len(arm.qubits) / arm.size)
        options = [
            (price + step * arm.free[place], place, qubit)
            for place, parent in enumerate(arm.qubits)
            for qubit, price in prices[parent].items()
            if qubit not in taken
        ]
        if not options:
            return np.inf
        price, place, qubit = min(options)
        taken.add(qubit)
        total += price
        arm.qubits.append(qubit)
        arm.parents.append(place)
        arm.free.append(arm.free[place] + 1)
        arm.free[place] += 2
    return total


def _places(
    design: RoundingDesign,
    arms: list[_Arm],
    cnots: np.ndarray,
    first: np.ndarray,
    second: np.ndarray,
    gains: np.ndarray,
) -> np.ndarray:
    """Each qubit's place. A coupling loses its `cnots`, or its gain in CNOTs if that is less.

    An exchange at a tip merges with its inverse, saving two, unless a coupling comes between them.
    """
    size, ups = len(design.marginals), sum(design.start_bits)
    places = np.append(np.arange(ups)[::-1], np.arange(ups, size))
    sides = range(ups - 1, -1, -1)[:_PLACES_TRIED], range(ups, size)[:_PLACES_TRIED]
    trades = [list(pair) for side in sides for pair in combinations(side, 2)]
    tips = [
        np.add(tip, shift) for arm, shift in zip(arms, (0, ups), strict=True) for tip in arm.tips()
    ]
    at_tips = np.array(tips, int).reshape(-1, 2)

    def loss(places: np.ndarray) -> float:
        prices, coupled = cnots[places[first], places[second]], np.zeros(size, bool)
        coupled[places[first[gains > prices]]] = coupled[places[second[gains > prices]]] = True
        return float(np.minimum(gains, prices).sum() + 2 * coupled[at_tips].any(axis=1).sum())

    while trades:
        options = np.tile(places, (len(trades), 1))
        for option, pair in zip(options, trades, strict=True):
            option[pair] = option[pair[::-1]]
        best = min(options, key=loss)
        if loss(best) > loss(places) - 1e-9:
            break
        places = best
    return places


def _spreading(
    design: RoundingDesign, arms: list[_Arm], holders: np.ndarray
) -> tuple[tuple[tuple[int, int], ...], tuple[float, ...]]:
    """The exchanges along the arms that give the design's marginals, and their angles."""
    changed = np.abs(np.subtract(design.marginals, design.start_bits))
    ones, zeros = np.split(holders, [arms[0].size])
    timed = [(0, (ones[0], zeros[0]), changed[zeros].sum())]
    for arm, qubits, outward in ((arms[0], ones, -1), (arms[1], zeros, 1)):
        beyond, height = changed[qubits], [0] * arm.size
        for place in range(arm.size - 1, 0, -1):
            beyond[arm.parents[place]] += beyond[place]
            height[arm.parents[place]] = max(height[arm.parents[place]], height[place] + 1)
        # Each parent serves its longest branch first, and passes on a share of what it still has.
        clock, held = [0] * arm.size, beyond.copy()
        for place in sorted(range(1, arm.size), key=lambda place: -height[place]):
            parent = arm.parents[place]
            share = beyond[place] / held[parent] if held[parent] > 0 else 0.0
            held[parent] -= beyond[place]
            clock[parent] = clock[place] = clock[parent] + 1
            timed.append((clock[place], (qubits[parent], qubits[place])[::outward], share))
    _, pairs, shares = zip(*sorted(timed), strict=True)
    angles = np.arcsin(np.sqrt(np.clip(shares, 0, 1)))
    return tuple((int(a), int(b)) for a, b in pairs), tuple(angles.tolist())
