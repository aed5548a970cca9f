"""How a model finds the function of `report` that shows it, since `report` imports the models."""

from collections.abc import Callable
from importlib import import_module


def renderer(module: str, name: str) -> Callable[..., str]:
    return getattr(import_module(f"dgmvp_cirq.report.{module}"), name)
