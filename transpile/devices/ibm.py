"""The calibration snapshots that qiskit-ibm-runtime ships."""

import warnings
from dataclasses import replace
from functools import cache
from importlib.metadata import version
from typing import Any

from transpile.device_names import IBM_EXTRA
from transpile.devices.model import Device
from transpile.devices.qiskit_backend import from_qiskit
from transpile.errors import TranspileError


def snapshots() -> dict[str, Any]:
    """The offline backend classes by the NAME of `ibm:NAME`."""
    try:
        from qiskit_ibm_runtime import fake_provider
    except ImportError:
        raise TranspileError(IBM_EXTRA) from None
    return {
        name.removeprefix("fake_"): backend
        for backend in vars(fake_provider).values()
        if isinstance(backend, type)
        and isinstance(name := getattr(backend, "backend_name", 0), str)
    }


@cache
def load_ibm(short: str) -> Device:
    known = snapshots()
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
