"""`solve`, which joins the earlier stages, and its result."""

from typing import TYPE_CHECKING

from transpile.lazy import lazy_exports

if TYPE_CHECKING:
    from dgmvp_cirq.solving.api import solve
    from dgmvp_cirq.solving.result import Result

__all__ = ["Result", "solve"]

__getattr__, __dir__ = lazy_exports(__name__, {".api": ["solve"], ".result": ["Result"]})
