"""From a family's name and a user's options to an ansatz."""

import inspect
from typing import Any

from dgmvp_cirq.ansatz.base import BaseAnsatz, require_problem
from dgmvp_cirq.ansatz.paper.model import Ansatz
from dgmvp_cirq.names import FAMILIES, check_circuit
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

    Without `circuit`, a budget given as lots means `rounding`, and one given as bits `paper`.
    With `finds_angles`, no angles depend on the default start, so a better one may replace it.
    """
    by_default = "rounding" if "lots" in require_problem(problem).terms() else "paper"
    family = family_named(by_default if circuit is None else circuit)
    options = {name: value for name, value in given.items() if value is not None}
    if "seed" in inspect.signature(family).parameters:
        options["seed"] = seed
    ansatz: Any = family.with_options(problem, **options)
    if finds_angles and isinstance(ansatz, Ansatz) and "initial" not in options:
        reached = len(ansatz.assets_reached())
        if 0 < reached < problem.num_assets:
            ansatz = family.with_options(problem, **options, initial="warm-start")
            ansatz.why_this_start = (
                f"starting from plain rounding (warm-start), since from max-bias the circuit would "
                f"reach only {reached} of the {problem.num_assets} assets; --initial chooses the "
                "start, and --lots 100 takes the rounding circuit, which suits many assets better"
            )
    return ansatz
