"""An estimate's tables and sentences, shared by the terminal, Markdown and HTML."""

from collections.abc import Callable, Sequence
from typing import Any

from dgmvp_cirq.estimation.model import CASE_KEYS, FORMAT, Estimate, Row, case_label, varying
from dgmvp_cirq.report import digits
from dgmvp_cirq.report.tables import Table, markdown_table, markdown_text
from transpile.analysis.reliability import DEFAULT_T1_US, DEFAULT_T2_US

Column = tuple[str, Callable[[Row], str]]

_CASE_HEADINGS = {"n": "n", "bits": "l", "layers": "p", "reach": "L", "gateset": "gates"}
_CASE_WORDS = {
    "n": "assets n = {}",
    "bits": "bits l = {}",
    "layers": "layers p = {}",
    "reach": "mixer reach L = {}",
    "device": "device {}",
    "gateset": "gate set {}",
}
_PROMISES = {
    "measured": "the outcome distribution from this initial state",
    "feasible": "the action on every state that keeps the budget",
    "unitary": "the whole operator",
}
_HARDWARE_WORDS = {
    "two_qubit_error": "two-qubit error {:g}",
    "one_qubit_error": "one-qubit error {:g}",
    "readout_error": "readout error {:g}",
    "t1_us": "T1 = {:g} µs",
    "t2_us": "T2 = {:g} µs",
}


def scope(estimate: Estimate) -> str:
    """What was compiled."""
    swept = "; ".join(
        _CASE_WORDS[key].format(", ".join(dict.fromkeys(str(row[key]) for row in estimate.rows)))
        for key in CASE_KEYS
    )
    settings = estimate.settings
    source = f"For {', '.join(estimate.result['assets'])}: {swept}" if estimate.result else swept
    return (
        f"{source[0].upper()}{source[1:]}. Initial state {settings['initial']}. "
        f"The compiler minimises two-qubit {settings['minimize']} "
        f"and keeps {_PROMISES[settings['equivalence']]}."
    )


def misfits(estimate: Estimate) -> list[str]:
    keys = _case_keys(estimate)
    return [f"{case_label(row, keys)}: {row['note']}" for row in estimate.rows if not row["fits"]]


def tables(estimate: Estimate) -> dict[str, Table]:
    """By topic. Only the first lists the rows that do not fit."""
    found = {"size": _size(estimate)}
    if not estimate.fitting:
        return found
    if estimate.fitting[0]["drawn"]:
        found["drawn"] = _drawn(estimate)
    found |= {"breakdown": _breakdown(estimate), "errors": _errors(estimate)}
    if estimate.result:
        found["shots"] = _shots(estimate, estimate.result)
    return found | {"rotations": _rotations(estimate)}


def markdown(estimate: Estimate) -> str:
    parts = [f"<!-- format {FORMAT} -->\n# Resource estimate", markdown_text(scope(estimate))]
    for table in tables(estimate).values():
        parts += [f"## {table.title}", markdown_table(table), markdown_text(table.caption)]
    versions = ", ".join(f"{name} {number}" for name, number in estimate.versions.items())
    made = f"Made by: {estimate.command}" if estimate.command else None
    closing = [*estimate.notes, made, f"Seed {estimate.settings['seed']}; {versions}"]
    parts += ["## Notes", "\n".join(f"- {markdown_text(line)}" for line in closing if line)]
    return "\n\n".join(parts) + "\n"


def _case_keys(estimate: Estimate) -> list[str]:
    shown = {"n", "device", *varying(estimate.rows)}
    return [key for key in CASE_KEYS if key in shown]


def _table(
    estimate: Estimate, title: str, columns: Sequence[Column], caption: str, every_row: bool = False
) -> Table:
    keys = _case_keys(estimate)
    rows = [
        [str(row[key]) for key in keys]
        + ([cell(row) for _, cell in columns] if row["fits"] else [row["note"]])
        for row in (estimate.rows if every_row else estimate.fitting)
    ]
    headings = [_CASE_HEADINGS.get(key, key) for key in keys] + [name for name, _ in columns]
    return Table(headings, rows, len(keys), title, caption)


def _cell(form: Callable[[Any], str], *path: str) -> Callable[[Row], str]:
    def read(row: Row) -> str:
        value: Any = row
        for key in path:
            value = value[key]
        return form(value)

    return read


def _size(estimate: Estimate) -> Table:
    keys = {
        "qubits": "qubits",
        "2-qubit gates": "two_qubit_gates",
        "CNOT equiv.": "cnot_equivalents",
        "1-qubit gates": "one_qubit_gates",
        "2-qubit depth": "two_qubit_depth",
        "depth": "depth",
    }
    if any(row["assets_reached"] < row["n"] for row in estimate.fitting):
        keys["assets reached"] = "assets_reached"
    return _table(
        estimate,
        "Circuit size",
        [(heading, _cell(digits.count, key)) for heading, key in keys.items()],
        "Counted on the compiled, routed circuit. One-qubit gates include the virtual rz, and "
        "depth includes the measurement.",
        every_row=True,
    )


def _drawn(estimate: Estimate) -> Table:
    def share(row: Row) -> str:
        return f"{row['two_qubit_gates'] / row['drawn']['two_qubit_gates']:.2f}"

    return _table(
        estimate,
        "Beside the paper's drawn circuit",
        [
            ("2-qubit gates", _cell(digits.count, "two_qubit_gates")),
            ("drawn gates", _cell(digits.count, "drawn", "two_qubit_gates")),
            ("ratio", share),
            ("2-qubit depth", _cell(digits.count, "two_qubit_depth")),
            ("drawn depth", _cell(digits.count, "drawn", "two_qubit_depth")),
            ("drawn error-free", _cell(digits.chance_from_log, "drawn", "log10_success")),
        ],
        "Drawn: each gate as Yuan et al. draw it, routed on the same device and not simplified. "
        "It keeps the whole operator.",
    )


def _breakdown(estimate: Estimate) -> Table:
    def stage(name: str) -> Column:
        def both(row: Row) -> str:
            counts = row["breakdown"][name] if name != "total" else row
            return f"{counts['two_qubit_gates']:,}/{counts['one_qubit_gates']:,}"

        return name, both

    stages = [*estimate.fitting[0]["breakdown"], "total"]
    return _table(
        estimate,
        "Where the gates go",
        [stage(name) for name in stages],
        "Two-qubit/one-qubit gates. Routing is the swaps, and the extra gates that missing "
        "couplers force inside a cost layer or a mixer block.",
    )


def _errors(estimate: Estimate) -> Table:
    target = digits.chance(estimate.settings["target"])
    return _table(
        estimate,
        "Time, errors and what the machine would need",
        [
            ("one shot", _cell(lambda time: digits.duration(time and time / 1e6), "duration_us")),
            ("÷ T1", _cell(digits.figure, "duration_over_t1")),
            ("÷ T2", _cell(digits.figure, "duration_over_t2")),
            ("error-free shots", _cell(digits.chance_from_log, "log10_success")),
            ("2-qubit error", _cell(digits.rate, "two_qubit_error")),
            ("2-qubit error needed", _cell(digits.rate, "required_two_qubit_error")),
            (
                "cut all errors by",
                _cell(
                    lambda by: f"{digits.figure(by)}×" if by > 1 else "met", "required_improvement"
                ),
            ),
        ],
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
            f"alone, by default with T1 = {DEFAULT_T1_US:g} µs and T2 = {DEFAULT_T2_US:g} µs. "
            "Many of those errors are harmless, so a small chance there is very pessimistic."
        )
    sentences.append(
        "A chip's unknown times are 50 ns a pulse, 300 ns a two-qubit gate and 1 µs readout."
    )
    if traps := dict.fromkeys(row["device"] for row in estimate.fitting if row.get("unknown")):
        sentences.append(f"No default stands in for what is unknown of {', '.join(traps)}.")
    return " ".join(sentences)


def _shots(estimate: Estimate, result: dict[str, Any]) -> Table:
    delay = estimate.settings["shot_delay_us"]
    return _table(
        estimate,
        f"Shots to see the optimum at {digits.chance(result['confidence'])} confidence",
        [
            ("shots, no errors", _cell(digits.count, "shots", "ideal")),
            ("device time", _cell(digits.duration, "shots", "ideal_seconds")),
            ("shots, with errors", _cell(digits.count, "shots", "with_errors")),
            ("device time", _cell(digits.duration, "shots", "with_errors_seconds")),
        ],
        f"The trained circuit's chance of the optimum is {digits.chance(result['p_global_min'])}. "
        "With errors, only error-free shots are credited, which is pessimistic. Guessing among "
        f"feasible portfolios takes {digits.count(result['uniform_shots'])} draws and no quantum "
        f"computer. Device time allows {delay:g} µs between shots, and nothing for training.",
    )


def _rotations(estimate: Estimate) -> Table:
    keys = {
        "arbitrary rotations": "rotations",
        "T gates each": "t_per_rotation",
        "exact T gates": "exact_t_gates",
        "T count": "t_count",
    }
    return _table(
        estimate,
        "Fault-tolerant planning",
        [(heading, _cell(digits.count, key)) for heading, key in keys.items()],
        "T count = exact T gates + R·⌈3·log₂(R/ε)⌉ for R arbitrary rotations and a total synthesis "
        f"error ε = {estimate.settings['precision']:g}: the leading term of Ross and Selinger, "
        "arXiv:1403.2975. Gates are counted as compiled, so plan with a Clifford entangler (cx).",
    )
