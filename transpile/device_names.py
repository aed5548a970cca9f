"""The names of the built-in devices. They can be checked without importing Cirq or Qiskit."""

import difflib
import os
import re

from transpile.errors import TranspileError
from transpile.names import unknown_name
from transpile.registry import Vendor, vendors

SHAPE_NAMES = {
    "all-to-all": "every pair coupled",
    "line": "a chain",
    "ring": "a closed chain",
    "grid": "the smallest near-square lattice that fits",
    "grid:RxC": "R rows of C qubits, numbered row by row",
    "heavy-hex": "IBM Heron's 156-qubit graph, grown if needed",
}
NAMED_DEVICES = tuple(machine for vendor in vendors() for machine in vendor.machines)


def check_device_name(spec: str) -> None:
    """Refuses what is neither a built-in device nor a file."""
    name = spec.strip().lower()
    if name.startswith("grid:"):
        grid_size(name)
    elif not (
        name in SHAPE_NAMES
        or find_machine(name)
        or name.endswith((".json", ".csv"))
        or os.path.exists(spec)
    ):
        known = [*SHAPE_NAMES, *NAMED_DEVICES, *(f"{vendor}:NAME" for vendor in snapshots())]
        near = _likely_meant(name) or difflib.get_close_matches(name, known, 1)
        hint = f" (did you mean {' or '.join(near)}?)" if near else ""
        raise TranspileError(f"unknown device {spec!r}{hint}; use {', '.join(known)} or a FILE")


def grid_size(name: str) -> tuple[int, int]:
    size = re.fullmatch(r"grid:([0-9]{1,9})[x×]([0-9]{1,9})", name)
    if not size:
        raise TranspileError(f"cannot read {name!r}; give rows and columns, as in grid:4x5")
    return int(size[1]), int(size[2])


def snapshots() -> dict[str, list[str]]:
    """Each usable NAME of `vendor:NAME`, by vendor; none without that vendor's extra."""
    return {vendor.name: vendor.snapshots() for vendor in vendors() if vendor.snapshots}


def needs_extra(vendor: str) -> str:
    return f"{vendor}:NAME needs the extra `{vendor}`: pip install 'dgmvp-cirq[{vendor}]'"


def find_machine(name: str) -> tuple[Vendor, str] | None:
    """Its vendor and usual name: `ibm:fez` also for `ibm:ibm_fez` and `ibm:fake_fez`."""
    for vendor in vendors():
        if name in vendor.machines:
            return vendor, name
        if vendor.snapshots and name.startswith(f"{vendor.name}:"):
            given = name.partition(":")[2]
            short = given.removeprefix(f"{vendor.name}_").removeprefix("fake").removeprefix("_")
            if not (known := vendor.snapshots()):
                raise TranspileError(needs_extra(vendor.name))
            if short in vendor.unusable:
                raise TranspileError(f"{name} cannot be used: {vendor.unusable[short]}")
            if short not in known:
                raise TranspileError(unknown_name(f"{vendor.name} device", given, known))
            return vendor, f"{vendor.name}:{short}"
    return None


def _likely_meant(name: str) -> list[str]:
    """The machines that share a word with a vendor's own spelling, such as ibm_fez or H2-1."""
    words, listed = set(re.split(r"[^a-z0-9]+", name)), snapshots()
    machines = [*NAMED_DEVICES, *(f"{v}:{short}" for v in listed for short in listed[v])]
    spelt = re.fullmatch("([a-z]+)[-_ ]([a-z]+)", name)
    if spelt and spelt[1] in listed:
        meant = f"{spelt[1]}:{spelt[2]}"
        return difflib.get_close_matches(meant, machines, 1, 0.8) if listed[spelt[1]] else [meant]
    by_model = [machine for machine in machines if machine.split(":")[-1].split("_")[0] in words]
    return by_model or [machine for machine in NAMED_DEVICES if machine.partition(":")[0] in words]
