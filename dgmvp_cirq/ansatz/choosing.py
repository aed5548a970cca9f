"""From a family's name and a user's options to an ansatz."""

import inspect
from typing import Any

from dgmvp_cirq.ansatz.base import FAMILIES, BaseAnsatz, require_problem
from dgmvp_cirq.errors import InputError
from dgmvp_cirq.problem import Problem


def family_named(name: Any) -> type[BaseAnsatz]:
    if isinstance(name, type) and issubclass(name, BaseAnsatz):
        return name
    if not isinstance(name, str) or name not in FAMILIES:
        raise InputError(
            f"unknown circuit {name!r}; use {', '.join(FAMILIES)}, or in Python import the "
            "module that defines it"
        )
    return FAMILIES[name]


def make_ansatz(problem: Problem, circuit: Any = None, seed: int = 0, **given: Any) -> BaseAnsatz:
    """An option that is None takes the family's default; one of another family is an error.

    Without `circuit`, a budget given as lots means `rounding`, and one given as bits `paper`.
    """
    by_default = "rounding" if "lots" in require_problem(problem).terms() else "paper"
    family = family_named(by_default if circuit is None else circuit)
    options = {name: value for name, value in given.items() if value is not None}
    if "seed" in inspect.signature(family).parameters:
        options["seed"] = seed
    return family.with_options(problem, **options)
