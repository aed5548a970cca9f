"""Resource estimates: sweeps over circuits, sizes and devices, and the figures of each row."""

from typing import TYPE_CHECKING

from transpile.lazy import lazy_exports

if TYPE_CHECKING:
    from dgmvp_cirq.estimation.fault_tolerant import FaultTolerantMachine
    from dgmvp_cirq.estimation.model import Estimate
    from dgmvp_cirq.estimation.sweep import estimate

__all__ = ["Estimate", "FaultTolerantMachine", "estimate"]

__getattr__, __dir__ = lazy_exports(
    __name__,
    {".fault_tolerant": ["FaultTolerantMachine"], ".model": ["Estimate"], ".sweep": ["estimate"]},
)
