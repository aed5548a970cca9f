"""Devices by name, from files and from vendors' objects."""

import difflib
import os
import re
from dataclasses import replace
from numbers import Integral
from pathlib import Path
from typing import Any

import cirq
import networkx as nx

from transpile.devices import file, ibm, shapes
from transpile.devices.model import MAX_DEVICE_QUBITS, Device, DeviceTooSmallError
from transpile.errors import TranspileError

__all__ = ["Device", "load_device"]

GOOGLE_DEVICES = ("sycamore", "rainbow", "weber", "willow_pink")


def load_device(spec: Any, qubits: int | None = None) -> Device:
    """The device that `spec` names, with room for `qubits`.

    Args:
        spec: `all-to-all`, `line`, `ring`, `grid`, `grid:RxC`, `heavy-hex`, `sycamore`, `rainbow`,
            `weber`, `willow_pink` or `ibm:NAME`; a JSON file's path, or its content as a dict; a
            networkx graph, a Qiskit backend or target, a cirq-google device, or a `Device`.
        qubits: How many working qubits are needed. Shapes without a size take theirs from it.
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
    name = spec.strip().lower()
    if device := _built_in(name, qubits):
        return replace(device, built_in=True)
    if name.endswith(".json") or os.path.exists(spec):
        return file.read_device(Path(spec))
    known = [*shapes.SHAPES, "grid:RxC", *GOOGLE_DEVICES, "ibm:NAME"]
    near = difflib.get_close_matches(name, known, 1)
    hint = f" (did you mean {near[0]}?)" if near else ""
    raise TranspileError(f"unknown device {spec!r}{hint}; use {', '.join(known)} or FILE.json")


def _built_in(name: str, qubits: int | None) -> Device | None:
    if name in shapes.SHAPES:
        if qubits is None and name != "heavy-hex":
            raise TranspileError(f"{name} has no size of its own; say how many qubits it needs")
        return shapes.SHAPES[name](int(qubits or 0))
    if name in GOOGLE_DEVICES:
        from transpile.devices.google import load_google

        return load_google(name)
    if name.startswith("ibm:"):
        return ibm.load_ibm(name.removeprefix("ibm:"))
    if name.startswith("grid:"):
        size = re.fullmatch(r"grid:([0-9]{1,9})[x×]([0-9]{1,9})", name)
        if not size:
            raise TranspileError(f"cannot read {name!r}; give rows and columns, as in grid:4x5")
        rows, columns = map(int, size.groups())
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
    if isinstance(spec, cirq.Device):
        from transpile.devices.google import from_cirq_device

        return from_cirq_device(spec)
    if hasattr(getattr(spec, "target", spec), "qubit_properties"):
        return ibm.from_qiskit(spec)
    raise TranspileError(
        f"cannot use a {type(spec).__name__} as a device; give a name, a JSON file, a networkx "
        "graph, a Qiskit backend or a cirq-google device"
    )
