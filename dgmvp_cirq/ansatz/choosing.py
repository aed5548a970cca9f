"""From a family's name and a user's options to an ansatz."""

import inspect
from typing import Any

from dgmvp_cirq.ansatz.base import BaseAnsatz, require_problem
from dgmvp_cirq.names import FAMILIES, check_circuit, default_circuit
from dgmvp_cirq.problem import Problem


def family_named(name: Any) -> type[BaseAnsatz]:
    if isinstance(name, type) and issubclass(name, BaseAnsatz):
        return name
    check_circuit(name)
    return FAMILIES[name]


def make_ansatz(
    problem: Problem,
    circuit: Any = None,
    seed: int = 0,
    *,
    finds_angles: bool = False,
    **given: Any,
) -> BaseAnsatz:
    """An option that is None takes the family's default; one of another family is an error.

    With `finds_angles`, no angles depend on the default start, so a better one may replace it.
    """
    terms = require_problem(problem).terms()
    family = family_named(default_circuit(terms) if circuit is None else circuit)
    options = {name: value for name, value in given.items() if value is not None}
    if "seed" in inspect.signature(family).parameters:
        options["seed"] = seed
    ansatz = family.with_options(problem, **options)
    return ansatz.with_better_start() if finds_angles and "initial" not in options else ansatz
