"""Moving a finished circuit to the best-calibrated qubits that have the couplers it uses."""

import statistics
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import networkx as nx

from transpile.circuit.elementary import Gate
from transpile.devices import Device
from transpile.routing.embedding import embed
from transpile.routing.region import Region


def best_qubits(device: Device, region: Region, gates: Iterable[Gate]) -> Sequence[int]:
    """The device qubit for each node of the region, with the fewest expected errors found."""
    if not (device.two_qubit_error or device.readout_error or device.one_qubit_error):
        return region.qubits
    uses = Counter(tuple(sorted(gate.qubits)) for gate in gates if len(gate.qubits) == 2)
    pattern = nx.empty_graph(region.size)
    pattern.add_edges_from(uses)
    if not nx.is_connected(pattern):
        pattern.add_edges_from((a, b) for a in pattern for b in region.neighbours[a])
    # About one pulse comes with each use of a coupler.
    pulses = [sum(n for pair, n in uses.items() if node in pair) for node in range(region.size)]
    coupler_error = _completed(
        device.two_qubit_error, (tuple(sorted(e)) for e in device.graph.edges)
    )
    pulse_error = _completed(device.one_qubit_error, device.graph)
    readout_error = _completed(device.readout_error, device.graph)

    def node_cost(node: int, qubit: int) -> float:
        return readout_error[qubit] + pulses[node] * pulse_error[qubit]

    def edge_cost(a: int, b: int, p: int, q: int) -> float:
        return uses[min(a, b), max(a, b)] * coupler_error[min(p, q), max(p, q)]

    here = region.qubits
    present = sum(node_cost(node, qubit) for node, qubit in enumerate(here))
    present += sum(edge_cost(a, b, here[a], here[b]) for a, b in pattern.edges)
    found = embed(pattern, device.graph, node_cost, edge_cost, present)
    return [found[node] for node in range(region.size)] if found else here


def _completed(errors: Mapping[Any, float], parts: Iterable[Any]) -> dict[Any, float]:
    typical = statistics.median(errors.values()) if errors else 0.0
    return {part: errors.get(part, typical) for part in parts}
