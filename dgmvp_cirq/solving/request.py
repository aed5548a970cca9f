"""From the arguments of `solve` to an ansatz and its angles."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from dgmvp_cirq.ansatz import BaseAnsatz
from dgmvp_cirq.ansatz.choosing import family_named, make_ansatz
from dgmvp_cirq.errors import InputError
from dgmvp_cirq.optimize.training import Start, starting_angles
from dgmvp_cirq.problem import Problem
from dgmvp_cirq.solving.result import Result


def ansatz_and_start(
    problem: Problem, circuit: Any, given: dict[str, Any], start: Result | Start, seed: int
) -> tuple[BaseAnsatz, Start]:
    """`given` holds the circuit's options, with None for those that the caller left out."""
    if not isinstance(problem, Problem):
        raise InputError("solve needs a Problem; pass Problem(market or covariance, lots=100)")
    given = {name: value for name, value in given.items() if value is not None}
    saved = start if isinstance(start, Result) else None
    if saved:
        _require_same_kind(saved, problem, circuit)
    if isinstance(circuit, BaseAnsatz):
        if circuit.problem is not problem or given:
            raise InputError(
                "an ansatz fixes the problem and the circuit's options; pass its own problem, "
                f"and leave out {', '.join(given) or 'the options'}"
            )
        ansatz = circuit
    elif saved:
        ansatz = saved.ansatz().resumed(problem, given)
    else:
        ansatz = make_ansatz(problem, circuit, seed, finds_angles=start is None, **given)
    if isinstance(start, Result):
        start = start.parameters or (start.gammas, start.betas)
    starting_angles(start, ansatz)
    return ansatz, start


def fixed_angles(ansatz: BaseAnsatz, start: Start) -> np.ndarray:
    """The parameter vector of a circuit that is not trained: the one given, or the preset."""
    if start is None:
        preset = ansatz.preset()
        if preset is None:
            raise InputError(
                f"the {ansatz.name} circuit has no preset angles for {ansatz.layers} layers; "
                "train it (--train), give angles, or use fewer layers"
            )
        return preset
    given = len(start) if isinstance(start, Mapping) else 2 * np.size(start[0])
    if given < len(ansatz.parameter_names):
        raise InputError(
            f"the angles given are for fewer than {ansatz.layers} layers; train the rest "
            "(--train), or leave the angles out"
        )
    angles, _ = starting_angles(start, ansatz)
    return np.array([angles.get(name, 0.0) for name in ansatz.parameter_names])


def _require_same_kind(saved: Result, problem: Problem, circuit: Any) -> None:
    if isinstance(circuit, BaseAnsatz):
        circuit = type(circuit)
    same_size = (saved.assets, sum(saved.initial_lots)) == (problem.assets, problem.total_lots)
    if not same_size or (circuit is not None and family_named(circuit).name != saved.circuit):
        raise InputError(
            "the result to start from has other assets or bits, or another budget or circuit; to "
            "use its angles all the same, pass start=(result.gammas, result.betas)"
        )
