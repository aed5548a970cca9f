"""An estimate's tables, shared by the terminal, Markdown and HTML."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from dgmvp_cirq.estimation.figures import CONFIDENCE
from dgmvp_cirq.estimation.model import CASE_KEYS, Estimate, Row, distinct_circuits, varying
from dgmvp_cirq.report import digits
from dgmvp_cirq.report.estimate_advice import DRAWS, error_free_chance
from dgmvp_cirq.report.tables import Table
from transpile.analysis.reliability import DEFAULT_T1_US, DEFAULT_T2_US

Cell = Callable[[Row], str]

UNKNOWN = "unknown"
_CASE_HEADINGS = {"n": "assets", "gateset": "gate set"}
_HARDWARE_WORDS = {
    "two_qubit_error": "two-qubit error {:g}",
    "one_qubit_error": "one-qubit error {:g}",
    "readout_error": "readout error {:g}",
    "t1_us": "T1 = {:g} µs",
    "t2_us": "T2 = {:g} µs",
}
_FEWER_COUPLINGS = " A calibrated device may get a rounding circuit with fewer couplings."
_SURE = f"{digits.chance(CONFIDENCE)} confidence"


def tables(estimate: Estimate) -> dict[str, Table]:
    """By topic. Only `size` lists the rows that do not fit; one without rows is left out."""
    makers = {
        "chances": _chances,
        "size": _size,
        "drawn": _drawn,
        "breakdown": _breakdown,
        "errors": _errors,
        "shots": _shots,
        "noisy": _noisy,
        "depth": _depth,
        "classical": _classical,
        "rotations": _rotations,
        "fault_tolerant": _fault_tolerant,
        "corrected_shots": _corrected_shots,
    }
    found = {topic: make(estimate) for topic, make in makers.items()}
    return {topic: table for topic, table in found.items() if table.rows}


def case_keys(estimate: Estimate) -> list[str]:
    shown = {"n", "device", *varying(estimate.rows)}
    if len({row["layers"] for row in estimate.rows}) > 1:
        shown.add("layers")
    return [key for key in CASE_KEYS if key in shown]


def _table(
    estimate: Estimate,
    title: str,
    rows: Sequence[Row],
    columns: Sequence[tuple[str, Cell]],
    caption: str,
    remark: Callable[[Row], str | None] = lambda row: None,
    on_devices: bool = True,
) -> Table:
    """A row's `remark` takes the place of its figures."""
    keys = [key for key in case_keys(estimate) if on_devices or key not in ("device", "gateset")]
    lines = [
        [digits.MISSING if row[key] is None else str(row[key]) for key in keys]
        + ([text] if (text := remark(row)) else [cell(row) for _, cell in columns])
        for row in rows
    ]
    headings = [_CASE_HEADINGS.get(key, key) for key in keys] + [name for name, _ in columns]
    return Table(headings, lines, len(keys), title, caption)


def _cell(form: Callable[[Any], str], *path: str) -> Cell:
    def read(row: Row) -> str:
        value: Any = row
        for key in path:
            value = value[key]
        return UNKNOWN if value is None else form(value)

    return read


def _until_optimum(form: Callable[[Any], str], part: str, shots: str, key: str) -> Cell:
    """Shots are None if the chance is unknown, is 0, or is too small for a float."""

    def read(row: Row) -> str:
        if row[part][shots] is not None or row["p_global_min"] is None:
            return _cell(form, part, key)(row)
        return "too many" if row["p_global_min"] else "never"

    return read


def _chances(estimate: Estimate) -> Table:
    rows = [row for row in estimate.fitting if row["shots"]]
    columns = [
        *([] if "qubits" in case_keys(estimate) else [("qubits", _cell(digits.count, "qubits"))]),
        ("2-qubit gates", _cell(digits.count, "two_qubit_gates")),
        ("2-qubit depth", _cell(digits.count, "two_qubit_depth")),
        ("ideal chance", _cell(digits.chance, "p_global_min")),
        ("and error-free", lambda row: digits.chance(error_free_chance(row))),
        (
            f"shots for {digits.chance(CONFIDENCE)}",
            _until_optimum(digits.count, "shots", "with_errors", "with_errors"),
        ),
    ]
    return _table(
        estimate,
        "The chance of the optimum on each target",
        rows,
        columns,
        "Counting only error-free shots gives about the least that a device should reach, since "
        "some errors do no harm. Noisy shots, on request, count those too.",
    )


def _noisy(estimate: Estimate) -> Table:
    def chance(key: str, error: str) -> Cell:
        return lambda row: digits.chance_with(row["noisy"][key], row["noisy"][error])

    def run(row: Row) -> str:
        found = row["noisy"]["simulation"]
        if found["bond"] is None:
            return found["backend"]
        return f"bond {found['bond']}, lost {digits.rate(found['discarded'])}"

    def until(form: Callable[[Any], str], key: str) -> Cell:
        seen = _cell(form, "shots", key)
        return lambda row: seen(row) if row["shots"]["simulated"] else "not seen"

    return _table(
        estimate,
        "Simulated under each device's noise",
        [row for row in estimate.fitting if row["noisy"]],
        [
            ("kept share", _cell(digits.chance, "noisy", "p_postselect")),
            ("chance a shot", chance("p_global_min", "standard_error")),
            ("with repair", chance("repaired", "repaired_error")),
            (f"shots for {digits.chance(CONFIDENCE)}", until(digits.count, "simulated")),
            ("device time", until(digits.duration, "simulated_seconds")),
            ("simulation", run),
        ],
        f"From {digits.count(estimate.settings.get('noisy_shots'))} shots each, with standard "
        "errors. Shots and time are without repair.",
    )


def _size(estimate: Estimate) -> Table:
    keys = {
        "qubits": "qubits",
        "2-qubit gates": "two_qubit_gates",
        "as CNOTs": "cnot_equivalents",
        "1-qubit gates": "one_qubit_gates",
        "2-qubit depth": "two_qubit_depth",
        "depth": "depth",
    }
    if "qubits" in case_keys(estimate):
        del keys["qubits"]
    if any(row["couplings_kept"] is not None for row in estimate.fitting):
        keys["couplings kept"] = "couplings_kept"
    if any(row["assets_reached"] < row["n"] for row in estimate.fitting):
        keys["assets reached"] = "assets_reached"
    return _table(
        estimate,
        "Circuit size",
        estimate.rows,
        [(heading, partial(_count_of, key)) for heading, key in keys.items()],
        "Counted on the compiled, routed circuit. One-qubit gates include the virtual rz, and "
        f"depth includes the measurement.{_FEWER_COUPLINGS * ('couplings kept' in keys)}",
        remark=lambda row: row["note"],
    )


def _count_of(key: str, row: Row) -> str:
    return digits.count(row[key])


def _drawn(estimate: Estimate) -> Table:
    def share(row: Row) -> str:
        return f"{row['two_qubit_gates'] / row['drawn']['two_qubit_gates']:.2f}"

    return _table(
        estimate,
        "Beside the paper's drawn circuit",
        [row for row in estimate.fitting if row["drawn"]],
        [
            ("2-qubit gates", _cell(digits.count, "two_qubit_gates")),
            ("gates as drawn", _cell(digits.count, "drawn", "two_qubit_gates")),
            ("ratio", share),
            ("2-qubit depth", _cell(digits.count, "two_qubit_depth")),
            ("depth as drawn", _cell(digits.count, "drawn", "two_qubit_depth")),
            ("error-free shots as drawn", _cell(digits.chance_from_log, "drawn", "log10_success")),
        ],
        "As drawn: each gate as Yuan et al. draw it, routed on the same device and not simplified. "
        "It keeps the whole operator.",
    )


def _breakdown(estimate: Estimate) -> Table:
    def stage(name: str) -> tuple[str, Cell]:
        def both(row: Row) -> str:
            counts = row if name == "total" else row["breakdown"].get(name, {})
            return f"{counts.get('two_qubit_gates', 0):,}/{counts.get('one_qubit_gates', 0):,}"

        return name, both

    stages = dict.fromkeys(name for row in estimate.fitting for name in row["breakdown"])
    return _table(
        estimate,
        "Where the gates go",
        estimate.fitting,
        [stage(name) for name in (*stages, "total")],
        "Two-qubit/one-qubit gates. Routing is the swaps, and the extra gates that missing "
        "couplers force inside a cost layer or a mixer block. Every exchange counts as mixer.",
    )


def _errors(estimate: Estimate) -> Table:
    target = digits.chance(estimate.settings["target"])
    fall = _cell(lambda by: f"{digits.figure(by)}×" if by > 1 else "met", "required_improvement")
    return _table(
        estimate,
        "Time, errors and what the machine would need",
        estimate.fitting,
        [
            ("one shot", _cell(lambda time: digits.duration(time / 1e6), "duration_us")),
            ("in decay times", _cell(digits.figure, "duration_over_t1")),
            ("in coherence times", _cell(digits.figure, "duration_over_t2")),
            ("error-free shots", _cell(digits.chance_from_log, "log10_success")),
            ("2-qubit error", _cell(digits.rate, "two_qubit_error")),
            ("2-qubit error needed", _cell(digits.rate, "required_two_qubit_error")),
            ("cut all errors by", fall),
        ],
        "The decay time is T1 and the coherence time T2. "
        f"For a {target} chance of an error-free shot, the two-qubit error (average infidelity) "
        "must be below the needed value even if nothing else fails. The last column is the factor "
        f"by which gate, idle and readout errors must all fall to reach it. {_hardware(estimate)}",
    )


def _hardware(estimate: Estimate) -> str:
    given = [
        _HARDWARE_WORDS[key].format(value)
        for key, value in estimate.settings["hardware"].items()
        if value is not None
    ]
    sentences = [f"Assumed on every device: {', '.join(given)}."] if given else []
    if lacking := dict.fromkeys(row["device"] for row in estimate.fitting if row["assumed"]):
        sentences.append(
            f"Where calibration is lacking ({', '.join(lacking)}), errors are those of relaxation "
            f"alone, by default with T1 = {DEFAULT_T1_US:g} µs and T2 = {DEFAULT_T2_US:g} µs."
        )
    if not all(row.get("unknown") for row in estimate.fitting):
        sentences.append(
            "A chip's missing times are 50 ns a pulse, 300 ns a two-qubit gate and 1 µs readout."
        )
    if traps := dict.fromkeys(row["device"] for row in estimate.fitting if row.get("unknown")):
        sentences.append(f"No default stands in for what is unknown of {', '.join(traps)}.")
    return " ".join(sentences)


def _shots(estimate: Estimate) -> Table:
    delay = estimate.settings["shot_delay_us"]
    between = "the time that the vendor states" if delay is None else f"{delay:g} µs"
    remedy = " Where none is stated, give a shot delay." if delay is None else ""
    columns = [("ideal chance", _cell(digits.chance, "p_global_min"))]
    for heading, key in (("shots, no errors", "ideal"), ("shots, with errors", "with_errors")):
        columns += [
            (heading, _until_optimum(digits.count, "shots", key, key)),
            ("device time", _until_optimum(digits.duration, "shots", key, f"{key}_seconds")),
        ]
    return _table(
        estimate,
        f"Shots to see the optimum at {_SURE}",
        [row for row in estimate.fitting if row["shots"]],
        columns,
        "The ideal chance is that of the optimum in one shot without errors. With errors, only "
        "error-free shots are credited, which is usually pessimistic. Device time allows "
        f"{between} between shots, and nothing for training.{remedy}",
    )


def _depth(estimate: Estimate) -> Table:
    rows = [row for row in estimate.fitting if row["best_depth"]]
    random = (estimate.classical or {}).get("random_rounding")
    columns = [
        ("best", _cell(lambda p: digits.counted(p, "layer"), "best_depth", "layers")),
        ("chance a shot", _cell(digits.chance, "best_depth", "chance")),
        ("with no layers", lambda row: digits.chance(row["best_depth"]["chances"][0])),
        ("random rounding", lambda row: digits.chance(random["chance"]) if random else UNKNOWN),
    ]
    return _table(
        estimate,
        "The layers with the best chance a shot",
        rows,
        columns,
        "The ideal chance of the optimum times the chance of an error-free shot, with preset "
        "angles. An ordinary computer samples the circuit with no layers easily.",
    )


def _classical(estimate: Estimate) -> Table:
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


def _rotations(estimate: Estimate) -> Table:
    keys = {
        "arbitrary rotations": "rotations",
        "T gates each": "t_per_rotation",
        "exact T gates": "exact_t_gates",
        "T count": "t_count",
    }
    return _table(
        estimate,
        "Rotations and T gates",
        estimate.fitting,
        [(heading, _cell(digits.count, key)) for heading, key in keys.items()],
        "T count = exact T gates + R·⌈3·log₂(R/ε)⌉ for R arbitrary rotations and a total synthesis "
        f"error ε = {estimate.settings['precision']:g}: the leading term of Ross and Selinger, "
        "arXiv:1403.2975. Gates are counted as compiled, so plan with a Clifford entangler (cx).",
    )


def _fault_tolerant(estimate: Estimate) -> Table:
    machine = estimate.settings.get("fault_tolerant")
    if not machine:
        return Table([], [])

    def remark(row: Row) -> str | None:
        if row["fault_tolerant"]:
            return None
        return "no design keeps failures that rare" if row["qubit_assets"] else "no circuit"

    def smallest(form: Callable[[Any], str], key: str) -> Cell:
        return _cell(lambda values: form(values[0]), "fault_tolerant", "frontier", key)

    keys = {
        "physical qubits": "physical_qubits",
        "code distance": "code_distance",
        "factories": "factories",
        "qubits in factories": "factory_qubits",
        "T states": "t_states",
    }
    return _table(
        estimate,
        "On a fault-tolerant machine",
        distinct_circuits(estimate.rows),
        [
            *((name, _cell(digits.count, "fault_tolerant", key)) for name, key in keys.items()),
            ("one shot", _cell(digits.duration, "fault_tolerant", "seconds")),
            ("fewest qubits", smallest(digits.count, "physical_qubits")),
            ("one shot on those", smallest(digits.duration, "seconds")),
        ],
        "The design with the least qubits × time, from Microsoft's resource estimator (qdk): a "
        "surface code, and factories that distil the T states for the rotations. It assumes an "
        f"error rate of {machine['physical_error']:g}, gates of {machine['gate_ns']:,} ns and "
        f"measurements of {machine['measurement_ns']:,} ns, and lets at most "
        f"{digits.chance(machine['shot_failure'])} of shots fail. Its rotations use measurements, "
        "and so take fewer T states than the T count says.",
        remark,
        on_devices=False,
    )


def _corrected_shots(estimate: Estimate) -> Table:
    def until(form: Callable[[Any], str], key: str) -> Cell:
        return _until_optimum(form, "fault_tolerant", "shots", key)

    rows = distinct_circuits(estimate.rows) if estimate.classical else []
    return _table(
        estimate,
        f"Fault-tolerant time to see the optimum at {_SURE}",
        [row for row in rows if row["fault_tolerant"]],
        [
            ("ideal chance", _cell(digits.chance, "p_global_min")),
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
