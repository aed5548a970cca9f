"""The figures of one row, from its compiled circuit."""

import math
from dataclasses import dataclass, field
from numbers import Real
from typing import Any, cast

from dgmvp_cirq.errors import InputError, whole_number
from dgmvp_cirq.estimation.model import Row
from dgmvp_cirq.estimation.rows import EstimateRow, ShotFigures
from dgmvp_cirq.problem import shots_for_confidence
from transpile import CompiledCircuit, Device
from transpile.analysis.reliability import Hardware, error_budget, required_two_qubit_error
from transpile.analysis.resources import count_resources
from transpile.analysis.rotations import count_rotations

CONFIDENCE = 0.99
_DRAWN_KEYS = (
    "two_qubit_gates",
    "two_qubit_depth",
    "one_qubit_gates",
    "depth",
    "duration_us",
    "success_probability",
    "log10_success",
)


@dataclass(frozen=True)
class Assumptions:
    """What the figures rest on besides the circuit; see `estimate`."""

    target: float = 0.5
    precision: float = 1e-3
    shot_delay_us: float | None = None
    hardware: Hardware = field(default_factory=Hardware)
    noisy_shots: int | None = None

    def __post_init__(self) -> None:
        for label, value in (("target chance", self.target), ("precision", self.precision)):
            if not (isinstance(value, Real) and 0 < value < 1):
                raise InputError(f"the {label} must lie strictly between 0 and 1, not {value!r}")
        if self.noisy_shots is not None:
            vars(self)["noisy_shots"] = whole_number("`noisy_shots`", self.noisy_shots, 1, 10**6)
            if self.hardware != Hardware():
                raise InputError(
                    "`noisy_shots` simulates each device's own calibration; put assumed error "
                    "rates in a device file"
                )
        delay = self.shot_delay_us
        if not (delay is None or (isinstance(delay, Real) and 0 <= delay <= 1e9)):
            raise InputError(f"the shot delay must be 0 to 1e9 µs, not {delay!r}")


def circuit_figures(compiled: CompiledCircuit, assumptions: Assumptions) -> EstimateRow:
    counts = count_resources(compiled)
    budget = error_budget(compiled, assumptions.hardware)
    rotations = count_rotations(compiled)
    derived: EstimateRow = {
        "t1_us": budget.t1_us,
        "t2_us": budget.t2_us,
        "duration_over_t1": _ratio(counts.duration_us, budget.t1_us),
        "duration_over_t2": _ratio(counts.duration_us, budget.t2_us),
        "success_probability": budget.success,
        "log10_success": budget.log10_success,
        "error_budget": budget.losses,
        "assumed": list(budget.assumed),
        "unknown": list(budget.unknown),
        "two_qubit_error": budget.two_qubit_error,
        "required_two_qubit_error": required_two_qubit_error(
            counts.two_qubit_gates, assumptions.target
        ),
        "required_improvement": budget.total / -math.log(assumptions.target),
        "rotations": rotations.arbitrary,
        "exact_t_gates": rotations.exact_t,
        "t_per_rotation": rotations.t_per_rotation(assumptions.precision),
        "t_count": rotations.t_count(assumptions.precision),
    }
    return cast(EstimateRow, counts.to_dict()) | derived


def _ratio(time: float | None, lifetime: float | None) -> float | None:
    return None if time is None or lifetime is None else time / lifetime


def drawn_figures(compiled: CompiledCircuit, assumptions: Assumptions) -> dict[str, Any]:
    figures: Row = circuit_figures(compiled, assumptions)
    return {key: figures[key] for key in _DRAWN_KEYS}


def shot_figures(
    row: Row, p_global_min: float, assumptions: Assumptions, device: Device
) -> ShotFigures:
    """Shots and seconds to see the optimum: without errors, from error-free shots alone, and as
    the noisy simulation has it."""
    shot_us = row["duration_us"]
    delay = device.shot_delay_us if assumptions.shot_delay_us is None else assumptions.shot_delay_us
    seconds = None if shot_us is None or delay is None else (shot_us + delay) / 1e6
    ideal = shots_for_confidence(p_global_min, CONFIDENCE)
    noisy = shots_for_confidence(p_global_min * row["success_probability"], CONFIDENCE)
    seen = row.get("noisy")
    simulated = shots_for_confidence(seen["p_global_min"], CONFIDENCE) if seen else None
    return {
        "ideal": ideal,
        "ideal_seconds": ideal and seconds and ideal * seconds,
        "with_errors": noisy,
        "with_errors_seconds": noisy and seconds and noisy * seconds,
        "simulated": simulated,
        "simulated_seconds": simulated and seconds and simulated * seconds,
        "shot_delay_us": delay,
    }


def corrected_shots(
    design: dict[str, Any], p_global_min: float | None, assumptions: Assumptions
) -> dict[str, Any]:
    """The same on a fault-tolerant machine, where a shot that fails is not credited."""
    chance = (p_global_min or 0.0) * (1 - design["shot_failure"])
    shots = shots_for_confidence(chance, CONFIDENCE)
    each = design["seconds"] + (assumptions.shot_delay_us or 0.0) / 1e6
    return {"shots": shots, "seconds_to_optimum": shots and shots * each}
