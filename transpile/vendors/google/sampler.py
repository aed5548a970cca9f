"""Running on cirq-google's samplers."""

from typing import Any


def most_circuits(sampler: Any) -> int | None:
    """Their `run_batch` splits its circuits into jobs, and one failure loses all the others."""
    kinds = {kind.__name__ for kind in type(sampler).__mro__}
    if "ProcessorSampler" in kinds:
        return max(getattr(sampler, "_jobs_per_batch", 1), 1)
    return 1 if "ValidatingSampler" in kinds else None
