"""An estimate's sentences and its Markdown."""

from dgmvp_cirq.estimation.model import FORMAT, SIZE_KEYS, Estimate, case_label
from dgmvp_cirq.report.estimate_tables import case_keys, tables
from dgmvp_cirq.report.tables import markdown_table, markdown_text

_WORDS = {"n": "assets", "gateset": "gate set"}
_AIMS = {"gates": "two-qubit gates", "depth": "two-qubit depth", "error": "the estimated error"}
_EITHER_AIM = "two-qubit gates (for rounding on a calibrated device, the estimated error)"
_PROMISES = {
    "measured": "the distribution of outcomes",
    "feasible": "the action on every state that keeps the budget",
    "unitary": "the whole operator",
}
_MAX_NAMES = 12


def scope(estimate: Estimate) -> str:
    """What was compiled."""
    swept = []
    for key in ("circuit", *SIZE_KEYS, "device", "gateset"):
        values = dict.fromkeys(str(row[key]) for row in estimate.rows if row[key] is not None)
        swept += [f"{_WORDS.get(key, key)} {', '.join(values)}"] if values else []
    text, settings = "; ".join(swept), estimate.settings
    if assets := estimate.assets:
        more = f" and {len(assets) - _MAX_NAMES} more" * (len(assets) > _MAX_NAMES)
        text = f"For {', '.join(assets[:_MAX_NAMES])}{more}: {text}"
    sentences = [text[0].upper() + text[1:]]
    if settings["initial"] is not None:
        mixed = any(row["circuit"] == "rounding" for row in estimate.rows)
        sentences.append(f"Initial state {settings['initial']}{', except for rounding' * mixed}")
    sentences.append(
        f"The compiler minimises {_AIMS.get(settings['minimize'], _EITHER_AIM)} "
        f"and keeps {_PROMISES[settings['equivalence']]}"
    )
    if not assets and any(row["couplings_kept"] is not None for row in estimate.rows):
        sentences.append(
            "Every asset of the rounding circuit is undecided, and its counts are those of one "
            "invented market: yours will differ a little"
        )
    return ". ".join(sentences) + "."


def misfits(estimate: Estimate) -> list[str]:
    keys = case_keys(estimate)
    return [f"{case_label(row, keys)}: {row['note']}" for row in estimate.rows if not row["fits"]]


def markdown(estimate: Estimate) -> str:
    parts = [f"<!-- format {FORMAT} -->\n# Resource estimate", markdown_text(scope(estimate))]
    for table in tables(estimate).values():
        parts += [f"## {table.title}", markdown_table(table), markdown_text(table.caption)]
    versions = ", ".join(f"{name} {number}" for name, number in estimate.versions.items())
    made = f"Made by: {estimate.command}" if estimate.command else None
    closing = [*estimate.notes, made, f"Seed {estimate.settings['seed']}; {versions}"]
    parts += ["## Notes", "\n".join(f"- {markdown_text(line)}" for line in closing if line)]
    return "\n\n".join(parts) + "\n"
