"""Back ends behind one protocol, noise, post-selection and a device's counts."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from dgmvp_cirq.simulate.backends import make_simulator
    from dgmvp_cirq.simulate.counts import decode_counts
    from dgmvp_cirq.simulate.noise.circuit import noisy_circuit
    from dgmvp_cirq.simulate.noise.settings import Noise
    from dgmvp_cirq.simulate.protocol import Outcomes, Simulator
    from dgmvp_cirq.simulate.qsim.ideal import compiled_probabilities
    from dgmvp_cirq.simulate.qsim.simulator import QsimSimulator
    from dgmvp_cirq.simulate.subspace import SubspaceSimulator
    from dgmvp_cirq.simulate.summary import Summary, summarize

__all__ = [
    "Noise",
    "Outcomes",
    "QsimSimulator",
    "Simulator",
    "SubspaceSimulator",
    "Summary",
    "compiled_probabilities",
    "decode_counts",
    "make_simulator",
    "noisy_circuit",
    "summarize",
]

# Loaded on first use: the subspace engine needs neither Cirq nor qsim, which take seconds.
_HOMES = {
    "Noise": "noise.settings",
    "Outcomes": "protocol",
    "QsimSimulator": "qsim.simulator",
    "Simulator": "protocol",
    "SubspaceSimulator": "subspace",
    "Summary": "summary",
    "compiled_probabilities": "qsim.ideal",
    "decode_counts": "counts",
    "make_simulator": "backends",
    "noisy_circuit": "noise.circuit",
    "summarize": "summary",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
