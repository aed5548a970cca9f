"""Devices by name, from files and from vendors' objects."""

from typing import Any

import networkx as nx

from transpile.devices.model import Device

__all__ = ["Device", "load_device"]


def load_device(spec: Any, qubits: int | None = None) -> Device:
    """The device that `spec` names; shapes without a size of their own get room for `qubits`."""
    if isinstance(spec, Device):
        return spec
    if isinstance(spec, nx.Graph):
        return Device("graph", spec)
    return Device(spec, {"all-to-all": nx.complete_graph, "line": nx.path_graph}[spec](qubits))
