"""Choosing a back end."""

from typing import Any

from dgmvp_cirq.ansatz import BaseAnsatz
from dgmvp_cirq.errors import InputError
from dgmvp_cirq.names import BACKENDS, check_name
from dgmvp_cirq.simulate.noise.settings import Noise
from dgmvp_cirq.simulate.protocol import Simulator


def choose_backend(backend: Any, noise: Noise | None) -> str:
    """`qsim`, `subspace`, or `sampler` for anything that is not a name."""
    if not isinstance(backend, str):
        if noise is not None:
            raise InputError("a sampler brings its own noise; leave out `noise`")
        return "sampler"
    check_name("back end", backend, BACKENDS)
    if backend == "subspace" and noise is not None:
        raise InputError(
            "the subspace back end holds only portfolios that keep the budget, and noise breaks "
            "it; use the qsim back end"
        )
    if backend == "auto":
        return "subspace" if noise is None else "qsim"
    return backend


def make_simulator(
    ansatz: BaseAnsatz,
    backend: Any = "auto",
    noise: Noise | None = None,
    device: Any = None,
    *,
    cores: int | None = None,
    **compile_options: Any,
) -> Simulator:
    """The subspace engine for an ideal run and qsim for a noisy one, unless `backend` says which.

    Args:
        ansatz: The circuit to run.
        backend: `auto`, `subspace` or `qsim`; or a `cirq.Sampler`, a Qiskit `SamplerV2` or a
            `Machine`, which runs the compiled circuit.
        noise: Without it the run is ideal.
        device: The target to compile for. An ideal distribution is the same on every device, so
            the engine needs neither this nor `compile_options`.
        cores: How many to use; all by default.
        **compile_options: Those of `transpile.compile_circuit`.

    Returns:
        A `SubspaceSimulator`, a `QsimSimulator`, or a sampler's back end, which gives only shots.

    Raises:
        InputError: If the back end is unknown, cannot have noise, or cannot hold the circuit.
    """
    chosen = choose_backend(backend, noise)
    if chosen == "sampler":
        from dgmvp_cirq.simulate.sampler.backend import SamplerBackend

        return SamplerBackend(ansatz, backend, device, **compile_options)
    if chosen == "subspace":
        from dgmvp_cirq.simulate.subspace import SubspaceSimulator

        return SubspaceSimulator(ansatz, threads=cores)
    from dgmvp_cirq.simulate.qsim.simulator import QsimSimulator

    return QsimSimulator(ansatz, noise, device, cores=cores, **compile_options)
