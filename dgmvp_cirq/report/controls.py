"""A run's chance of the optimum beside the classical ways to it, for every report alike."""

from dgmvp_cirq.report import digits
from dgmvp_cirq.simulate import Summary
from dgmvp_cirq.solving import Result
from transpile.display.facts import Facts

Judged = Result | Summary


def guessing(run: Judged) -> str:
    return "a uniform rounding" if run.controls else "uniform guessing"


def classical_draws(run: Judged) -> list[tuple[str, float]]:
    """The ways of drawing a portfolio without a quantum computer, the strongest first."""
    ways = {guessing(run): run.p_uniform}
    if controls := run.controls:
        ways["random rounding at its best"] = controls.random_rounding
        ways["the start, with no layers"] = controls.no_layers
    known = [(name, chance) for name, chance in ways.items() if chance is not None]
    return sorted(known, key=lambda way: -way[1])


def control_facts(run: Judged) -> Facts:
    return [(name, digits.chance(chance)) for name, chance in classical_draws(run)]
