"""Devices that are known by the shape of their coupling graph."""

import math
from collections.abc import Callable
from dataclasses import replace
from numbers import Integral
from typing import Any

import cirq
import networkx as nx

from transpile.devices.model import COUPLER_VALUES, MAX_DEVICE_QUBITS, QUBIT_VALUES, Device
from transpile.errors import TranspileError

MAX_ALL_TO_ALL_QUBITS = 1024
_LINE_ROW = 16


def all_to_all(qubits: int) -> Device:
    if qubits > MAX_ALL_TO_ALL_QUBITS:
        raise TranspileError(f"all-to-all has at most {MAX_ALL_TO_ALL_QUBITS:,} qubits")
    return Device(
        "all-to-all",
        nx.complete_graph(qubits),
        positions=_circle(qubits),
        description="every pair coupled",
    )


def uniform(name: str, qubits: int, **fields: Any) -> Device:
    """A machine that couples every pair, and has one figure for all its qubits or couplers."""
    shape = all_to_all(qubits)
    if "readout_flips" in fields:
        fields["readout_error"] = sum(fields["readout_flips"]) / 2
    for key in fields.keys() & {*COUPLER_VALUES, *QUBIT_VALUES, "readout_flips", "memory_error"}:
        parts = shape.graph.edges if key in COUPLER_VALUES else shape.graph
        fields[key] = dict.fromkeys(parts, fields[key])
    return replace(shape, name=name, native_gatesets=(fields["gateset"],), **fields)


def line(qubits: int) -> Device:
    # Drawn folded, so that a long one fits a page.
    width = math.ceil(qubits / math.ceil(qubits / _LINE_ROW))
    folded = {}
    for qubit in range(qubits):
        row, along = divmod(qubit, width)
        folded[qubit] = (width - 1 - along if row % 2 else along, row)
    return Device("line", nx.path_graph(qubits), positions=folded, description="a chain")


def ring(qubits: int) -> Device:
    graph = nx.cycle_graph(qubits) if qubits > 2 else nx.path_graph(qubits)
    return Device("ring", graph, positions=_circle(qubits), description="a closed chain")


def grid(rows: int, columns: int, name: str) -> Device:
    """Numbered row by row."""
    if not 0 < rows * columns <= MAX_DEVICE_QUBITS:
        raise TranspileError(f"{name} must have from 1 to {MAX_DEVICE_QUBITS:,} qubits")
    return Device(
        name,
        nx.convert_node_labels_to_integers(nx.grid_2d_graph(rows, columns)),
        positions={q: (q % columns, q // columns) for q in range(rows * columns)},
        description=f"a {rows} × {columns} square lattice",
    )


def near_square_grid(qubits: int) -> Device:
    rows = math.isqrt(qubits - 1) + 1
    return grid(rows, math.ceil(qubits / rows), "grid")


def heavy_hex(qubits: int = 0) -> Device:
    """IBM Heron's 8 rows of 16 with bridges between them, numbered as IBM does; more if needed."""
    rows, width = 8, 16
    while rows * width + (rows - 1) * width // 4 < qubits:
        rows, width = rows + 2, width + 4
    places = []
    for row in range(rows):
        places += [(column, 2 * row) for column in range(width)]
        if row < rows - 1:
            places += [(column, 2 * row + 1) for column in range(1 if row % 2 else 3, width, 4)]
    number = {place: qubit for qubit, place in enumerate(places)}
    graph = nx.empty_graph(len(places))
    for (x, y), qubit in number.items():
        graph.add_edges_from((qubit, number[n]) for n in ((x + 1, y), (x, y + 1)) if n in number)
    return Device(
        "heavy-hex",
        graph,
        positions=dict(enumerate(places)),
        description=f"a heavy-hexagon lattice of {rows} rows",
    )


SHAPES: dict[str, Callable[[int], Device]] = {
    "all-to-all": all_to_all,
    "line": line,
    "ring": ring,
    "grid": near_square_grid,
    "heavy-hex": heavy_hex,
}


def from_graph(graph: nx.Graph) -> Device:
    """Whole-number nodes keep their numbers; others are numbered in sorted order.

    In a directed graph, an edge without its reverse is a one-way coupler.
    """
    if all(isinstance(node, Integral) for node in graph):
        number = {node: int(node) for node in sorted(graph)}
    else:
        try:
            nodes = sorted(graph)
        except TypeError:
            nodes = list(graph)
        number = {node: place for place, node in enumerate(nodes)}
    edges = {(number[a], number[b]) for a, b in graph.edges()}
    plain = nx.empty_graph(number.values())
    plain.add_edges_from(sorted(edges))
    on_grid = all(isinstance(node, cirq.GridQubit) for node in graph)
    return Device(
        str(graph.name or "graph"),
        plain,
        one_way=frozenset((a, b) for a, b in edges if graph.is_directed() and (b, a) not in edges),
        cirq_qubits={q: node for node, q in number.items() if isinstance(node, cirq.Qid)},
        positions={q: (node.col, node.row) for node, q in number.items()} if on_grid else {},
    )


def _circle(count: int) -> dict[int, tuple[float, float]]:
    """Clockwise from the top, neighbours about 1 apart."""
    radius, step = max(count / math.tau, 0.6), math.tau / count
    return {q: (radius * math.sin(q * step), -radius * math.cos(q * step)) for q in range(count)}
