"""An estimate's tables about the optimum: chances, shots, and the classical ways to it."""

from collections.abc import Callable
from typing import Any

from dgmvp_cirq.estimation.figures import CONFIDENCE
from dgmvp_cirq.estimation.model import Estimate, Row, distinct_circuits
from dgmvp_cirq.report import digits
from dgmvp_cirq.report.estimate_advice import DRAWS, error_free_chance
from dgmvp_cirq.report.estimate_cells import UNKNOWN, Cell, case_keys, cell_of, row_table
from dgmvp_cirq.report.tables import Table

_SURE = f"{digits.chance(CONFIDENCE)} confidence"


def _until_optimum(form: Callable[[Any], str], part: str, shots: str, key: str) -> Cell:
    """Shots are None if the chance is unknown, is 0, or is too small for a float."""

    def read(row: Row) -> str:
        if row[part][shots] is not None or row["p_global_min"] is None:
            return cell_of(form, part, key)(row)
        return "too many" if row["p_global_min"] else "never"

    return read


def chances_table(estimate: Estimate) -> Table:
    rows = [row for row in estimate.fitting if row["shots"]]
    columns = [
        *([] if "qubits" in case_keys(estimate) else [("qubits", cell_of(digits.count, "qubits"))]),
        ("2-qubit gates", cell_of(digits.count, "two_qubit_gates")),
        ("2-qubit depth", cell_of(digits.count, "two_qubit_depth")),
        ("ideal chance", cell_of(digits.chance, "p_global_min")),
        ("and error-free", lambda row: digits.chance(error_free_chance(row))),
        (
            f"shots for {digits.chance(CONFIDENCE)}",
            _until_optimum(digits.count, "shots", "with_errors", "with_errors"),
        ),
    ]
    return row_table(
        estimate,
        "The chance of the optimum on each target",
        rows,
        columns,
        "Counting only error-free shots gives about the least that a device should reach, since "
        "some errors do no harm. Noisy shots, on request, count those too.",
    )


def noisy_table(estimate: Estimate) -> Table:
    def chance(key: str, error: str) -> Cell:
        return lambda row: digits.chance_with(row["noisy"][key], row["noisy"][error])

    def run(row: Row) -> str:
        found = row["noisy"]["simulation"]
        if found["bond"] is None:
            return found["backend"]
        return f"bond {found['bond']}, lost {digits.rate(found['discarded'])}"

    def until(form: Callable[[Any], str], key: str) -> Cell:
        seen = cell_of(form, "shots", key)
        return lambda row: seen(row) if row["shots"]["simulated"] else "not seen"

    return row_table(
        estimate,
        "Simulated under each device's noise",
        [row for row in estimate.fitting if row["noisy"]],
        [
            ("kept share", cell_of(digits.chance, "noisy", "p_postselect")),
            ("chance a shot", chance("p_global_min", "standard_error")),
            ("with repair", chance("repaired", "repaired_error")),
            (f"shots for {digits.chance(CONFIDENCE)}", until(digits.count, "simulated")),
            ("device time", until(digits.duration, "simulated_seconds")),
            ("simulation", run),
        ],
        f"From {digits.count(estimate.settings.get('noisy_shots'))} shots each, with standard "
        "errors. Shots and time are without repair.",
    )


def shots_table(estimate: Estimate) -> Table:
    delay = estimate.settings["shot_delay_us"]
    between = "the time that the vendor states" if delay is None else f"{delay:g} µs"
    remedy = " Where none is stated, give a shot delay." if delay is None else ""
    columns = [("ideal chance", cell_of(digits.chance, "p_global_min"))]
    for heading, key in (("shots, no errors", "ideal"), ("shots, with errors", "with_errors")):
        columns += [
            (heading, _until_optimum(digits.count, "shots", key, key)),
            ("device time", _until_optimum(digits.duration, "shots", key, f"{key}_seconds")),
        ]
    return row_table(
        estimate,
        f"Shots to see the optimum at {_SURE}",
        [row for row in estimate.fitting if row["shots"]],
        columns,
        "The ideal chance is that of the optimum in one shot without errors. With errors, only "
        "error-free shots are credited, which is usually pessimistic. Device time allows "
        f"{between} between shots, and nothing for training.{remedy}",
    )


def layers_table(estimate: Estimate) -> Table:
    rows = [row for row in estimate.fitting if row["best_depth"]]
    random = (estimate.classical or {}).get("random_rounding")
    columns = [
        ("best", cell_of(lambda p: digits.counted(p, "layer"), "best_depth", "layers")),
        ("chance a shot", cell_of(digits.chance, "best_depth", "chance")),
        ("with no layers", lambda row: digits.chance(row["best_depth"]["chances"][0])),
        ("random rounding", lambda row: digits.chance(random["chance"]) if random else UNKNOWN),
    ]
    return row_table(
        estimate,
        "The layers with the best chance a shot",
        rows,
        columns,
        "The ideal chance of the optimum times the chance of an error-free shot, with preset "
        "angles. An ordinary computer samples the circuit with no layers easily.",
    )


def classical_table(estimate: Estimate) -> Table:
    found, rows, caption = estimate.classical or {}, [], []
    if search := found.get("branch_and_bound"):
        verdict = "proves it" if search["proven"] else "no proof"
        rows.append(["branch-and-bound", verdict, digits.MISSING, _search_time(estimate)])
    for name in ("plain rounding", "local search"):
        optimal = found.get(f"{name.replace(' ', '_')}_is_optimal")
        if optimal is not None:
            rows.append([name, "finds it" if optimal else "misses it", *[digits.MISSING] * 2])
    for key, (name, meaning) in DRAWS.items():
        if way := found.get(key):
            chance = f"{digits.chance(way['chance'])} a draw"
            draws = digits.count(way["draws"]) if way["draws"] else "never"
            rows.append([name, chance, draws, digits.MISSING])
            caption.append(f"“{name.capitalize()}” {meaning}.")
    return Table(
        ["method", "the optimum", f"draws for {_SURE}", "time"],
        rows,
        title="The same optimum without a quantum computer",
        caption=" ".join([*caption, "The time was measured when the result was solved."]),
    )


def _search_time(estimate: Estimate) -> str:
    """What branch-and-bound took to prove the optimum."""
    search = (estimate.classical or {}).get("branch_and_bound")
    if not search:
        return UNKNOWN
    return "over " * (not search["proven"]) + digits.duration(search["seconds"])


def corrected_shots_table(estimate: Estimate) -> Table:
    def until(form: Callable[[Any], str], key: str) -> Cell:
        return _until_optimum(form, "fault_tolerant", "shots", key)

    rows = distinct_circuits(estimate.rows) if estimate.classical else []
    return row_table(
        estimate,
        f"Fault-tolerant time to see the optimum at {_SURE}",
        [row for row in rows if row["fault_tolerant"]],
        [
            ("ideal chance", cell_of(digits.chance, "p_global_min")),
            ("shots", until(digits.count, "shots")),
            ("time", until(digits.duration, "seconds_to_optimum")),
            ("branch-and-bound", lambda row: _search_time(estimate)),
        ],
        "A shorter time here is no advantage. Shots only show the optimum, and compiling, "
        "training and the classical work that builds the circuit are not counted. "
        "Branch-and-bound also proves it, on one ordinary core, and the other classical methods "
        "above are cheaper still.",
        on_devices=False,
    )
