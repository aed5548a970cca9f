"""What a reader should know about a finished estimate's rows."""

from collections.abc import Sequence

from dgmvp_cirq.estimation.model import Row, case_label, distinct_circuits, varying


def unreached_notes(rows: Sequence[Row], equivalence: str) -> list[str]:
    """Such a circuit is cheap because it leaves part of the problem out."""
    keys = [key for key in varying(distinct_circuits(rows)) if key != "n"]
    short = [
        f"{row['assets_reached']} of {row['n']}" + f" with {case_label(row, keys)}" * bool(keys)
        for row in rows
        if row["fits"] and 0 < row["assets_reached"] < row["n"]
    ]
    dropped = ", so their gates are dropped and the counts understate the whole problem's cost"
    text = (
        f"From this initial state the mixers reach only some of the assets ({_few(short)}). The "
        f"others can never gain a lot{dropped if equivalence == 'measured' else ''}. More layers "
        "or a longer reach bring them in. Given no start, solve would start warm instead, which "
        "takes more gates."
    )
    return [text] if short else []


def fault_tolerant_notes(rows: Sequence[Row]) -> list[str]:
    circuits = distinct_circuits(rows)
    keys = varying(circuits) or ["circuit"]
    designs = [(case_label(row, keys), row["fault_tolerant"]) for row in circuits]
    differing = [label for label, design in designs if design and not design["counts_agree"]]
    if not differing:
        return []
    return [f"the estimator counts other rotations or T gates than we do for {_few(differing)}"]


def _few(texts: list[str]) -> str:
    unique = list(dict.fromkeys(texts))
    return "; ".join(unique[:6]) + "; …" * (len(unique) > 6)
