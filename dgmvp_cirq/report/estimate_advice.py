"""An estimate's answer to "which machine, and how many layers?"."""

import math
from typing import NamedTuple

from dgmvp_cirq.estimation.figures import CONFIDENCE
from dgmvp_cirq.estimation.model import Estimate, Row, case_label, varying
from dgmvp_cirq.problem import shots_for_confidence
from dgmvp_cirq.report import digits

# The keys of an estimate's `classical` that have a chance a draw, with a name and a meaning.
DRAWS = {
    "start_sampler": ("the start's bits, repaired", "draws each bit by itself, then repairs"),
    "mean_field": ("a mean-field guess's bits, repaired", "does the same from a sharper guess"),
    "random_rounding": ("random rounding", "rounds up by chance, as sharply as suits the optimum"),
    "no_layers": ("no layers", "draws from the rounding circuit's start, which needs no qubits"),
    "guessing": ("guessing", "is uniform among the portfolios that the circuit can hold"),
}
_RUNNERS_UP = 3


class Option(NamedTuple):
    chance: float
    layers: int
    row: Row
    has_other_angles: bool = False


def error_free_chance(row: Row) -> float:
    """That a shot is optimal and has no error: about the least that the device should give."""
    return row["p_global_min"] * row["success_probability"]


def strongest_control(estimate: Estimate) -> tuple[str, float] | None:
    found = estimate.classical or {}
    ways = [(name, found[key]["chance"]) for key, (name, _) in DRAWS.items() if found.get(key)]
    return max(ways, key=lambda way: way[1], default=None)


def advice(estimate: Estimate) -> str:
    """Empty without chances. Real machines are not ranked against shapes with assumed errors."""
    rows = [row for row in estimate.fitting if row["shots"] and row["p_global_min"]]
    rows = [row for row in rows if not row["assumed"]] or rows
    if not rows:
        return ""
    keys = [
        k
        for k in varying(estimate.rows)
        if k in ("circuit", "qubits", "couplings", "reach", "gateset")
    ]

    def named(option: Option) -> str:
        layers = digits.counted(option.layers, "layer") if option.layers else "no layers"
        angles = " at preset angles" if option.has_other_angles and option.layers else ""
        return f"{case_label(option.row, [*keys, 'device'])} with {layers}{angles}"

    ranked = sorted(map(_best_layers, rows), key=lambda option: -option.chance)
    distinct: dict[str, Option] = {}
    for option in ranked:
        distinct.setdefault(named(option), option)
    best, *others = distinct.values()
    shots = digits.count(shots_for_confidence(best.chance, CONFIDENCE))
    sentences = [
        f"Best choice: {named(best)}. About {digits.chance(best.chance)} of its shots should be "
        f"optimal and free of errors, and {shots} should show the optimum"
    ]
    if others:
        listed = (f"{named(one)} ({digits.chance(one.chance)})" for one in others[:_RUNNERS_UP])
        sentences.append(f"Next: {'; '.join(listed)}")
    if simulated := [row for row in rows if row["noisy"]]:
        top = max(simulated, key=lambda row: row["noisy"]["p_global_min"])
        chance = digits.chance_with(top["noisy"]["p_global_min"], top["noisy"]["standard_error"])
        sentences.append(
            f"Under simulated noise {named(Option(0, top['layers'], top))} leads: {chance}"
        )
    if control := strongest_control(estimate):
        name, chance_a_draw = control
        sentences.append(f"Without a quantum computer ({name}): {digits.chance(chance_a_draw)}")
    return ". ".join(sentences) + "."


def _best_layers(row: Row) -> Option:
    """The row as it is, unless presets with other layers do better."""
    own, best = Option(error_free_chance(row), row["layers"], row), row["best_depth"]
    if not best or best["chance"] <= own.chance or math.isclose(best["chance"], own.chance):
        return own
    return Option(best["chance"], best["layers"], row, has_other_angles=True)
