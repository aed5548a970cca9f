"""The calibration snapshots that qiskit-ibm-runtime ships."""

import warnings
from dataclasses import replace
from functools import cache
from importlib.metadata import version
from typing import Any

from transpile.devices.model import Device
from transpile.devices.qiskit_backend import from_qiskit
from transpile.errors import TranspileError

UNUSABLE = {"armonk": "it has one qubit", "kyoto": "its snapshot marks every coupler as dead"}


def snapshots() -> dict[str, Any]:
    """The usable offline backend classes by the NAME of `ibm:NAME`."""
    try:
        from qiskit_ibm_runtime import fake_provider
    except ImportError:
        raise TranspileError(
            "IBM's devices need the extra `ibm`: pip install 'dgmvp-cirq[ibm]'"
        ) from None
    found = {
        name.removeprefix("fake_"): backend
        for backend in vars(fake_provider).values()
        if isinstance(backend, type)
        and isinstance(name := getattr(backend, "backend_name", 0), str)
    }
    return {name: backend for name, backend in found.items() if name not in UNUSABLE}


@cache
def load_ibm(name: str) -> Device:
    known = snapshots()
    short = name.removeprefix("ibm_").removeprefix("fake").removeprefix("_")
    if short in UNUSABLE:
        raise TranspileError(f"ibm:{short} cannot be used: {UNUSABLE[short]}")
    if short not in known:
        raise TranspileError(f"unknown IBM device {name!r}; use one of {', '.join(sorted(known))}")
    with warnings.catch_warnings(record=True) as warned:
        warnings.simplefilter("always", UserWarning)
        device = from_qiskit(known[short](), f"ibm:{short}")
    caveats = tuple(str(w.message) for w in warned if w.category is UserWarning)
    return replace(
        device,
        description="IBM, calibration snapshot",
        source=f"qiskit-ibm-runtime {version('qiskit-ibm-runtime')}, {device.source}",
        notes=device.notes + caveats,
    )
