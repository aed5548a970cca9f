"""Devices by name, from files and from vendors' objects."""

import os
from dataclasses import replace
from numbers import Integral
from pathlib import Path
from typing import Any

import networkx as nx

from transpile.device_names import check_device_name, find_machine, grid_size
from transpile.devices import file, shapes
from transpile.devices.model import MAX_DEVICE_QUBITS, Device, DeviceTooSmallError
from transpile.devices.qiskit_backend import from_qiskit, qiskit_target
from transpile.errors import TranspileError
from transpile.registry import ask_vendors

__all__ = ["Device", "load_device"]


def load_device(spec: Any, qubits: int | None = None) -> Device:
    """The device that `spec` names, with room for `qubits`.

    Args:
        spec: A shape (`all-to-all`, `line`, `ring`, `grid`, `grid:RxC`, `heavy-hex`); a machine
            (`sycamore`, `rainbow`, `weber`, `willow_pink`, `quantinuum:h1`, `quantinuum:h2`,
            `quantinuum:helios`, `ionq:aria`, `ionq:forte`, `iqm:garnet`, `ibm:NAME`); a device
            file, Braket's or IBM's properties, as a path or a dict; IBM's calibration CSV; a
            networkx graph, a Qiskit backend or target,
            a Braket or cirq-google device, or a `Device`.
        qubits: How many working qubits are needed. Shapes without a size take theirs from it.

    Returns:
        The device's largest connected piece of working qubits. Nothing is fetched.

    Raises:
        TranspileError: If `spec` is unknown or malformed, the device is too small, or no circuit
            can be written in its gates.

    Examples:
        >>> load_device("quantinuum:h1")
        <Device 'quantinuum:h1': 20 qubits, 190 couplers, rzz>
    """
    if qubits is not None and not (isinstance(qubits, Integral) and qubits > 0):
        raise TranspileError(f"the number of qubits must be a positive integer, not {qubits!r}")
    if qubits and qubits > MAX_DEVICE_QUBITS:
        raise DeviceTooSmallError(f"a device has at most {MAX_DEVICE_QUBITS:,} qubits")
    device = _from_name(spec, qubits) if isinstance(spec, str) else _from_object(spec)
    if qubits and len(device.graph) < qubits:
        working = " connected, working" if device.unusable else ""
        raise DeviceTooSmallError(
            f"device {device.name!r} is too small: it has {len(device.graph)}{working} qubits and "
            f"the circuit needs {qubits}; choose a larger device or a smaller problem"
        )
    return device


def _from_name(spec: str, qubits: int | None) -> Device:
    check_device_name(spec)
    if device := _built_in(spec.strip().lower(), qubits):
        return replace(device, built_in=True)
    return file.read_device(Path(spec))


def _built_in(name: str, qubits: int | None) -> Device | None:
    if name in shapes.SHAPES:
        if qubits is None and name != "heavy-hex":
            raise TranspileError(f"{name} has no size of its own; say how many qubits it needs")
        return shapes.SHAPES[name](int(qubits or 0))
    if machine := find_machine(name):
        vendor, name = machine
        return vendor.part("devices").load(name)
    if name.startswith("grid:"):
        rows, columns = grid_size(name)
        return shapes.grid(rows, columns, f"grid:{rows}x{columns}")
    return None


def _from_object(spec: Any) -> Device:
    if isinstance(spec, Device):
        return spec
    if isinstance(spec, nx.Graph):
        return shapes.from_graph(spec)
    if isinstance(spec, os.PathLike):
        return file.read_device(Path(spec))
    if isinstance(spec, dict):
        return file.from_dict(spec)
    if device := ask_vendors("devices", "from_object", spec):
        return device
    if qiskit_target(spec) is not None:
        return from_qiskit(spec)
    raise TranspileError(
        f"cannot use a {type(spec).__name__} as a device; give a name, a JSON file, a networkx "
        "graph, a Qiskit backend, or a Braket or cirq-google device"
    )
