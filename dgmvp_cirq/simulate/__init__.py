"""Back ends behind one protocol, noise, post-selection and a device's counts."""

from typing import TYPE_CHECKING

from transpile.lazy import lazy_exports

if TYPE_CHECKING:
    from dgmvp_cirq.simulate.backends import make_simulator
    from dgmvp_cirq.simulate.decoding.counts import DecodingWarning, decode_counts
    from dgmvp_cirq.simulate.mps.simulator import MpsSimulator
    from dgmvp_cirq.simulate.noise.circuit import noisy_circuit
    from dgmvp_cirq.simulate.noise.settings import Noise
    from dgmvp_cirq.simulate.protocol import Outcomes, Simulator
    from dgmvp_cirq.simulate.qsim.ideal import compiled_probabilities
    from dgmvp_cirq.simulate.qsim.simulator import QsimSimulator
    from dgmvp_cirq.simulate.sampler.failure import JobError
    from dgmvp_cirq.simulate.sampler.machine import Machine
    from dgmvp_cirq.simulate.subspace import SubspaceSimulator
    from dgmvp_cirq.simulate.summary import Summary, summarize

__all__ = [
    "DecodingWarning",
    "JobError",
    "Machine",
    "MpsSimulator",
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

__getattr__, __dir__ = lazy_exports(
    __name__,
    {
        ".backends": ["make_simulator"],
        ".decoding.counts": ["DecodingWarning", "decode_counts"],
        ".mps.simulator": ["MpsSimulator"],
        ".noise.circuit": ["noisy_circuit"],
        ".noise.settings": ["Noise"],
        ".protocol": ["Outcomes", "Simulator"],
        ".qsim.ideal": ["compiled_probabilities"],
        ".qsim.simulator": ["QsimSimulator"],
        ".sampler.failure": ["JobError"],
        ".sampler.machine": ["Machine"],
        ".subspace": ["SubspaceSimulator"],
        ".summary": ["Summary", "summarize"],
    },
)
