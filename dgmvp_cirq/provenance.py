"""The versions that a report's figures depend on."""

import platform
from importlib.metadata import version

_PACKAGES = ("dgmvp-cirq", "cirq-core", "cirq-google", "networkx", "numpy")


def versions() -> dict[str, str]:
    return {"python": platform.python_version()} | {name: version(name) for name in _PACKAGES}
