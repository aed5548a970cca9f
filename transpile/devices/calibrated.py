"""From a list of couplers with raw calibration to the part of the device that works."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import networkx as nx

from transpile.devices.model import COUPLER_VALUES, QUBIT_VALUES, Coupler, Device, coupler
from transpile.errors import TranspileError

# Vendors mark a dead part with error 1, but these errors already leave no signal at all.
_DEAD_TWO_QUBIT_ERROR = 0.75
_DEAD_ONE_QUBIT_ERROR = 0.5
_ONE_CNOT_EACH = ("cz", "ecr", "cx")


class ListedCoupler(NamedTuple):
    """One direction of a coupler, as a vendor or a file lists it."""

    control: int
    target: int
    error: float | None = None
    duration_ns: float | None = None


def assemble(name: str, links: Iterable[ListedCoupler], *, directed: bool, **fields: Any) -> Device:
    """The largest piece that is left without dead couplers and qubits.

    A coupler listed in both directions gets the worse error and duration. `fields` are those of
    `Device`; None marks a value by qubit as unknown.
    """
    links = list(links)
    built = nx.Graph((link.control, link.target) for link in links)
    dead_qubits = {
        qubit
        for key in ("one_qubit_error", "readout_error")
        for qubit, error in fields.get(key, {}).items()
        if qubit in built and (error or 0) >= _DEAD_ONE_QUBIT_ERROR
    }
    dead = {link[:2] for link in links if (link.error or 0) >= _DEAD_TWO_QUBIT_ERROR}
    if not directed:
        dead |= {(b, a) for a, b in dead}
    working = [link for link in links if link[:2] not in dead and dead_qubits.isdisjoint(link[:2])]
    graph = _largest_piece(working, name)
    working = [link for link in working if link.control in graph]
    directions = {link[:2] for link in working}
    for key in (*QUBIT_VALUES, "readout_flips", "memory_error"):
        given = fields.get(key, {})
        fields[key] = {q: given[q] for q in graph if given.get(q) is not None}
    unusable = frozenset(coupler(*edge) for edge in built.edges if not graph.has_edge(*edge))
    notes = _cap_t2(fields["t1_us"], fields["t2_us"])
    if unusable:
        notes.append(
            f"left out as dead or cut off: {len(built) - len(graph)} of {len(built)} qubits and "
            f"{len(unusable)} of {built.number_of_edges()} couplers"
        )
    fields["num_qubits"] = max(fields.get("num_qubits", 0), max(built) + 1)
    return Device(
        name,
        graph,
        one_way=frozenset((a, b) for a, b in directions if directed and (b, a) not in directions),
        two_qubit_error=_worst((link, link.error) for link in working),
        two_qubit_ns=_worst((link, link.duration_ns) for link in working),
        unusable=unusable,
        notes=tuple(notes),
        **fields,
    )


def with_gatesets(devices: Sequence[Device]) -> Device:
    """The first of one machine's devices, one for each gate set, with the others' calibration."""
    own = ("graph", "one_way", "unusable", "readout_flips", *COUPLER_VALUES, *QUBIT_VALUES)
    return replace(
        devices[0],
        native_gatesets=tuple(dict.fromkeys(device.gateset for device in devices)),
        by_gateset={
            device.gateset: {key: getattr(device, key) for key in own}
            for device in devices
            if device.gateset != devices[0].gateset
        },
    )


def from_gates(name: str, listed: dict[str, list[ListedCoupler]], **fields: Any) -> Device:
    """From the couplers of each of its gate sets. The first on the most couplers is its own."""
    listed = dict(sorted(listed.items(), key=lambda item: -len(item[1])))
    exceptions = _join_mixed_gates(listed)
    devices = []
    for gate, links in listed.items():
        pairs = {link[:2] for link in links}
        directed = gate in ("cx", "ecr") or any(pair[::-1] not in pairs for pair in pairs)
        try:
            devices.append(assemble(name, links, directed=directed, gateset=gate, **fields))
        except TranspileError:
            if not devices:
                raise
    return replace(with_gatesets(devices), coupler_gatesets=exceptions)


def _join_mixed_gates(listed: dict[str, list[ListedCoupler]]) -> dict[tuple[int, int], str]:
    """Moves the couplers that only another CNOT-like gate reaches to the first gate's list."""
    first, *others = listed
    exceptions: dict[tuple[int, int], str] = {}
    for gate in others if first in _ONE_CNOT_EACH else ():
        reached = {coupler(*link[:2]) for link in listed[first]}
        more = [link for link in listed[gate] if coupler(*link[:2]) not in reached]
        if more and gate in _ONE_CNOT_EACH:
            listed[first] += more
            exceptions |= {coupler(*link[:2]): gate for link in more}
    return exceptions


def _largest_piece(links: list[ListedCoupler], name: str) -> nx.Graph:
    if not links:
        raise TranspileError(
            f"device {name!r} has no working coupler; errors are fractions, so 1% is 0.01"
        )
    edges = sorted({coupler(link.control, link.target) for link in links})
    piece = max(nx.connected_components(nx.Graph(edges)), key=len)
    graph = nx.Graph()
    graph.add_nodes_from(sorted(piece))
    graph.add_edges_from(edge for edge in edges if edge[0] in piece)
    return graph


def _worst(values: Iterable[tuple[ListedCoupler, float | None]]) -> dict[Coupler, float]:
    worst: dict[Coupler, float] = {}
    for link, value in values:
        if value is not None:
            key = coupler(link.control, link.target)
            worst[key] = max(value, worst.get(key, 0.0))
    return worst


def _cap_t2(t1_us: Mapping[int, float], t2_us: dict[int, float]) -> list[str]:
    """T1 and T2 are measured at different times, so real calibrations break T2 ≤ 2·T1."""
    over = [qubit for qubit, t2 in t2_us.items() if qubit in t1_us and t2 > 2 * t1_us[qubit]]
    t2_us.update({qubit: 2 * t1_us[qubit] for qubit in over})
    if not over:
        return []
    return [f"T2 is lowered to its physical limit 2·T1 on {len(over)} of {len(t2_us)} qubits"]
