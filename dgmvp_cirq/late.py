"""How a model finds the function behind one of its methods, where that function imports it."""

from collections.abc import Callable
from importlib import import_module
from typing import Any


def late(module: str, name: str) -> Callable[..., Any]:
    return getattr(import_module(f"dgmvp_cirq.{module}"), name)
