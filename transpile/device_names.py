"""The names of the built-in devices. They can be checked without importing Cirq or Qiskit."""

import difflib
import os
import re
from importlib.util import find_spec
from pathlib import Path

from transpile.errors import TranspileError
from transpile.names import unknown_name

SHAPE_NAMES = {
    "all-to-all": "every pair coupled",
    "line": "a chain",
    "ring": "a closed chain",
    "grid": "the smallest near-square lattice that fits",
    "grid:RxC": "R rows of C qubits, numbered row by row",
    "heavy-hex": "IBM Heron's 156-qubit graph, grown if needed",
}
GOOGLE_DEVICES = ("sycamore", "rainbow", "weber", "willow_pink")
ION_DEVICES = ("quantinuum:h1", "quantinuum:h2", "quantinuum:helios", "ionq:aria", "ionq:forte")
NAMED_DEVICES = (*GOOGLE_DEVICES, *ION_DEVICES, "iqm:garnet")
IBM_EXTRA = "IBM's devices need the extra `ibm`: pip install 'dgmvp-cirq[ibm]'"
_UNUSABLE_IBM = {"armonk": "it has one qubit", "kyoto": "its snapshot marks every coupler as dead"}


def check_device_name(spec: str) -> None:
    """Refuses what is neither a built-in device nor a file."""
    name = spec.strip().lower()
    if name.startswith("grid:"):
        grid_size(name)
    elif name.startswith("ibm:"):
        ibm_snapshot(name)
    elif name not in (*SHAPE_NAMES, *NAMED_DEVICES) and not (
        name.endswith(".json") or os.path.exists(spec)
    ):
        known = [*SHAPE_NAMES, *NAMED_DEVICES, "ibm:NAME"]
        near = _likely_meant(name) or difflib.get_close_matches(name, known, 1)
        hint = f" (did you mean {' or '.join(near)}?)" if near else ""
        raise TranspileError(f"unknown device {spec!r}{hint}; use {', '.join(known)} or FILE.json")


def grid_size(name: str) -> tuple[int, int]:
    size = re.fullmatch(r"grid:([0-9]{1,9})[x×]([0-9]{1,9})", name)
    if not size:
        raise TranspileError(f"cannot read {name!r}; give rows and columns, as in grid:4x5")
    return int(size[1]), int(size[2])


def ibm_snapshots() -> list[str]:
    """Each usable NAME of `ibm:NAME`: qiskit-ibm-runtime ships a folder for each."""
    package = find_spec("qiskit_ibm_runtime")
    if package is None or package.origin is None:
        return []
    files = Path(package.origin).parent.glob("fake_provider/backends/*/fake_*.py")
    return sorted({file.parent.name for file in files} - _UNUSABLE_IBM.keys())


def ibm_snapshot(name: str) -> str:
    """`fez` for `ibm:fez`, `ibm:ibm_fez` or `ibm:fake_fez`."""
    given = name.removeprefix("ibm:")
    short = given.removeprefix("ibm_").removeprefix("fake").removeprefix("_")
    if not (known := ibm_snapshots()):
        raise TranspileError(IBM_EXTRA)
    if short in _UNUSABLE_IBM:
        raise TranspileError(f"ibm:{short} cannot be used: {_UNUSABLE_IBM[short]}")
    if short not in known:
        raise TranspileError(unknown_name("IBM device", given, known))
    return short


def _likely_meant(name: str) -> list[str]:
    """The machines that share a word with a vendor's own spelling, such as ibm_fez or H2-1."""
    words = set(re.split(r"[^a-z0-9]+", name))
    machines = [*NAMED_DEVICES, *(f"ibm:{short}" for short in ibm_snapshots())]
    if spelt := re.fullmatch("ibm[-_ ]([a-z]+)", name):  # Without the extra, none is listed.
        near = difflib.get_close_matches(f"ibm:{spelt[1]}", machines, 1, 0.8)
        return near or [f"ibm:{spelt[1]}"] * (not ibm_snapshots())
    by_model = [machine for machine in machines if machine.split(":")[-1].split("_")[0] in words]
    return by_model or [machine for machine in NAMED_DEVICES if machine.partition(":")[0] in words]
