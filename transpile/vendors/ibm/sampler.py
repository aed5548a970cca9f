"""Running on IBM's own backends."""

from typing import Any


def runner(sampler: Any) -> Any:
    """A real backend's `run` only raises, though a fake one's works."""
    if not any(kind.__name__ == "IBMBackend" for kind in type(sampler).__mro__):
        return None
    from qiskit_ibm_runtime import SamplerV2

    return SamplerV2(sampler)
