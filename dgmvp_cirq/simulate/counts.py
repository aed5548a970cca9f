"""The way back from hardware: a device's counts as portfolios."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from numbers import Integral, Real
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from dgmvp_cirq.ansatz.encoding import Encoding, encoding_of
from dgmvp_cirq.errors import InputError
from dgmvp_cirq.files import read_json
from dgmvp_cirq.simulate.protocol import Outcomes, measured_outcomes
from dgmvp_cirq.simulate.saved_counts import Saved, find_outcomes

BIT_ORDERS = {"qiskit": "c[0] last", "cirq": "c[0] first", "braket": "c[0] first"}
_MAX_COUNT = 10**15
_SPACING = re.compile(r"[\s_|⟩>]")
_PREFIXED = re.compile(r"0x[0-9a-f]+|0b[01]+")


class Decoded(NamedTuple):
    """The outcomes, the bit order and any layout they were read by, and notes for the reader."""

    outcomes: Outcomes
    bit_order: str
    layout: tuple[int, ...] | None
    notes: tuple[str, ...]


def decode_counts(
    counts: Any,
    problem: Any,
    bit_order: str | None = None,
    layout: Sequence[int] | None = None,
) -> Decoded:
    """Read a device's shots as outcomes of `problem`; pass those to `summarize`.

    Args:
        counts: A mapping from outcomes to counts or probabilities, a list of shots, a
            `cirq.Result`, or the path of a JSON file with one of those or a vendor's whole result.
        problem: The result or ansatz that the circuit came from. For the paper's circuit, the
            problem will do.
        bit_order: `qiskit` writes c[0] last, `cirq` and `braket` first. Unless the data says,
            bit strings and hex keys are Qiskit's and lists of bits are Cirq's.
        layout: The circuit's `final_layout`, needed when Braket lists the measured qubits.

    Returns:
        The outcomes, the bit order and layout that they were read by, and notes.

    Raises:
        InputError: If the counts cannot be read, or are of another circuit's size.
    """
    encoding = encoding_of(problem)
    if bit_order is not None and bit_order not in BIT_ORDERS:
        raise InputError(f"unknown bit order {bit_order!r}; use {', '.join(BIT_ORDERS)}")
    if not isinstance(counts, str | Path):
        return _decode(find_outcomes(counts), encoding, bit_order, layout)
    data = read_json(counts)
    try:
        return _decode(find_outcomes(data), encoding, bit_order, layout)
    except InputError as error:
        raise InputError(f"{counts}: {error}") from None


def _decode(
    saved: Saved, encoding: Encoding, bit_order: str | None, layout: Sequence[int] | None
) -> Decoded:
    notes = []
    if saved.vendor and bit_order and BIT_ORDERS[bit_order] != BIT_ORDERS[saved.vendor]:
        raise InputError(
            f"this is a {saved.vendor.title()} result, which has {BIT_ORDERS[saved.vendor]}; "
            f"drop --bit-order {bit_order}"
        )
    columns = None if saved.qubits is None else _columns(saved.qubits, layout, encoding.num_qubits)
    width = encoding.num_qubits if columns is None else len(saved.qubits)
    texts, usual = _bit_strings([key for key, _ in saved.entries], width)
    tally: Counter[str] = Counter()
    for text, (key, count) in zip(texts, saved.entries, strict=True):
        tally[text] += _checked_count(key, count)
    seen = sorted(text for text in tally if tally[text] > 0)
    if not seen:
        raise InputError("there are no shots to decode")
    order = bit_order or saved.vendor or usual
    if order is None:
        raise InputError(
            "whole-number outcomes do not show their bit order; give --bit-order cirq for Cirq's "
            "histogram, or --bit-order qiskit for Qiskit's integer counts"
        )
    if not (bit_order or saved.vendor):
        notes.append(f"read in {order} bit order, {BIT_ORDERS[order]}; --bit-order changes that")

    weights = np.array([tally[text] for text in seen], float)
    bits = np.frombuffer("".join(seen).encode(), np.uint8).reshape(len(seen), width) - ord("0")
    if columns is not None:
        bits = bits[:, columns]
        notes.append(
            f"bits are matched to measured qubits by the final layout {list(layout or ())}"
        )
        bits, same = np.unique(bits, axis=0, return_inverse=True)
        weights = np.bincount(same.ravel(), weights)
    elif order == "qiskit":
        bits = bits[:, ::-1]
    shots = _shots(weights, saved.shots)
    outcomes = measured_outcomes(encoding, bits, weights / weights.sum(), shots)
    if shots is None:
        notes.append("these are probabilities, not counts, so there are no standard errors")
    notes += _doubts(outcomes, bits, encoding, None if saved.vendor else order)
    return Decoded(outcomes, order, None if columns is None else tuple(layout or ()), tuple(notes))


def _bit_strings(keys: list[Any], width: int) -> tuple[list[str], str | None]:
    """Each outcome's bits as written, and whose order such outcomes usually have."""
    spelled = [_spelling(key) for key in keys]
    forms = {form for form, _ in spelled}
    # A key of 0s and 1s is a whole number only in the company of keys that must be.
    decimal = "number" in forms and not any(re.match("0.", text) for _, text in spelled)
    if len(forms) > 1 and not (decimal and forms == {"number", "bits"}):
        odd = next(
            key for key, (form, _) in zip(keys, spelled, strict=True) if form != spelled[0][0]
        )
        raise InputError(f"the outcomes {keys[0]!r:.60} and {odd!r:.60} are not written alike")
    texts = []
    for key, (form, text) in zip(keys, spelled, strict=True):
        if decimal or form in ("number", "prefixed"):
            fits = len(text) <= max(width, 64) + 2
            text = (
                format(int(text, 0 if form == "prefixed" else 10), f"0{width}b") if fits else text
            )
        if len(text) != width:
            raise InputError(
                f"the outcome {key!r:.60} has {len(text)} bits and the circuit has {width}; use "
                "the result that the circuit came from, and measure only its register c"
            )
        texts.append(text)
    return texts, None if "number" in forms else "cirq" if "list" in forms else "qiskit"


def _spelling(key: Any) -> tuple[str, str]:
    """`bits`, `list` (of bits), `prefixed` (0x, 0b) or `number`; and the digits."""
    if isinstance(key, Integral) and not isinstance(key, bool) and 0 <= int(key) < 2**4096:
        return "number", str(key)
    if isinstance(key, list | tuple) and key:
        if len(key) == 1 and isinstance(key[0], list | tuple):
            key = key[0]  # Cirq's records have an axis for repeats of a measurement.
        if all(isinstance(bit, Real | str) and bit in (0, 1, "0", "1") for bit in key):
            return "list", "".join(str(int(bit)) for bit in key)
    if isinstance(key, str):
        text = _SPACING.sub("", key).lower()
        if text and not text.strip("01"):
            return "bits", text
        if _PREFIXED.fullmatch(text):
            return "prefixed", text
        if re.fullmatch("[1-9][0-9]*", key.strip()):
            return "number", text
        listed = re.sub(r"np\.u?int\d+|[()\[\],]", " ", key).split()
        if listed and set(listed) <= {"0", "1"}:
            return "list", "".join(listed)
    raise InputError(
        f"{key!r:.60} is not an outcome; expected bits such as '0110', hex such as '0x6', or a "
        "whole number, each with its count"
    )


def _checked_count(key: Any, count: Any) -> Any:
    if isinstance(count, str) and re.fullmatch(r"\s*[0-9]{1,15}\s*", count):
        return int(count)
    if isinstance(count, Real) and not isinstance(count, bool) and 0 <= count <= _MAX_COUNT:  # type: ignore[operator]
        return float(count)
    raise InputError(
        f"the count of {key!r:.60} is {count!r:.40}; expected a number from 0 to 10^15 "
        "(decode raw counts, not mitigated quasi-probabilities)"
    )


def _shots(weights: np.ndarray, stated: Any) -> int | None:
    whole = (weights == np.round(weights)).all()
    if not whole and abs(weights.sum() - 1) > 1e-2:
        raise InputError(
            f"the values are neither whole counts nor probabilities (they add up to "
            f"{weights.sum():g}); save the raw counts"
        )
    if whole and weights.sum() > 1:
        return int(weights.sum())
    if type(stated) is int and 0 < stated <= _MAX_COUNT:
        return stated
    return 1 if whole else None


def _columns(qubits: Any, layout: Sequence[int] | None, count: int) -> list[int]:
    """The place of each logical qubit among Braket's measured qubits."""
    if not isinstance(qubits, list | tuple) or not all(isinstance(q, Integral) for q in qubits):
        raise InputError(f"the measured qubits must be a list of numbers, not {qubits!r:.60}")
    if layout is None or len(set(layout)) != count or len(layout) != count:
        raise InputError(
            f"the bits are listed by device qubit; give --layout with the {count} different "
            "qubits of the circuit's final_layout"
        )
    if missing := [qubit for qubit in layout if qubit not in qubits]:
        raise InputError(
            f"the circuit ends on qubit {missing[0]}, which is not among the measured qubits; "
            "give --layout with the final_layout of the circuit that ran"
        )
    return [qubits.index(qubit) for qubit in layout]


def _doubts(
    outcomes: Outcomes, bits: np.ndarray, encoding: Encoding, order: str | None
) -> list[str]:
    """Signs that the counts were read wrongly, or say nothing."""
    shares, shots = outcomes.probabilities, outcomes.shots or math.inf
    kept = float(shares[outcomes.feasible].sum())
    mirrored = bits[:, ::-1] @ encoding.qubit_lots == encoding.spare_lots
    other, differing = shares[mirrored].sum(), shares[mirrored != outcomes.feasible].sum()
    if order and other > 1.1 * kept and other - kept > 3 * math.sqrt(differing / shots):
        return [
            f"warning: {kept:.1%} of shots keep the budget in {order} bit order, but {other:.1%} "
            f"in the other order; try --bit-order {'cirq' if order == 'qiskit' else 'qiskit'}"
        ]
    chance = encoding.reachable.num_portfolios / 2**encoding.num_qubits
    if kept <= chance + 2 * math.sqrt(chance * (1 - chance) / shots):
        return [
            f"warning: {kept:.1%} of shots keep the budget, and random bits would keep "
            f"{chance:.1%}; the counts may be mostly noise, or from another circuit"
        ]
    return []
