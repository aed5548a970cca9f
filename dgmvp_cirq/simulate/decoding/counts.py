"""A device's counts as outcomes of the circuit that ran."""

import warnings
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from dgmvp_cirq.ansatz.encoding import encoding_of
from dgmvp_cirq.errors import InputError
from dgmvp_cirq.files import read_json
from dgmvp_cirq.names import check_name
from dgmvp_cirq.simulate.decoding import record
from dgmvp_cirq.simulate.decoding.containers import find_outcomes
from dgmvp_cirq.simulate.decoding.doubts import NOISE, doubts
from dgmvp_cirq.simulate.decoding.keys import tally
from dgmvp_cirq.simulate.decoding.layouts import as_layout, choose_layout
from dgmvp_cirq.simulate.decoding.model import BIT_ORDERS, Saved
from dgmvp_cirq.simulate.protocol import Outcomes, measured_outcomes

_USUAL_ORDERS = {"bits": "qiskit", "prefixed": "qiskit", "list": "cirq", "booleans": "cirq"}


class DecodingWarning(UserWarning):
    """The counts may have been read in the wrong bit order or layout, or for another circuit."""


class Decoded(NamedTuple):
    """The outcomes, the bit order and any layout they were read by, and notes for the reader."""

    outcomes: Outcomes
    bit_order: str
    layout: tuple[int, ...] | None
    notes: tuple[str, ...]


def decode_counts(
    counts: Any, problem: Any, bit_order: str | None = None, layout: Any = None
) -> Decoded:
    """Read a device's shots as outcomes of `problem`; pass those to `summarize`.

    Args:
        counts: A result object of Qiskit, Cirq, pytket, cirq-ionq or Braket; a mapping from
            outcomes to counts or probabilities; a list of shots; or the path of a JSON file that
            holds one of those. Of a `Machine`'s record (.jsonl), it reads the runs of the result's
            circuit at its angles.
        problem: The result or ansatz that the circuit came from. For the paper's circuit, the
            problem will do.
        bit_order: `qiskit`, `quantinuum` and `ionq` write c[0] last; `cirq`, `pytket` and
            `braket` write it first. A result object tells its own. Otherwise bit strings are
            taken to be Qiskit's and lists of bits Cirq's.
        layout: For Braket's bits, which are listed by device qubit: the compiled circuit that
            ran, its OpenQASM file, or its `final_layout`. The default is that of the program in
            Braket's result, or else that of `problem`, if it is a result.

    Returns:
        The outcomes, the bit order and layout that they were read by, and notes.

    Raises:
        InputError: If the counts cannot be read, are of another circuit, or need a bit order.

    Warns:
        DecodingWarning: If the bit order or the layout is in doubt.

    Examples:
        >>> from dgmvp_cirq import Problem
        >>> decoded = decode_counts({"1001": 30}, Problem(np.eye(2), bits=2), "qiskit")
        >>> decoded.outcomes.lots.tolist()
        [[1, 2]]
    """
    decoded = decode_quietly(counts, problem, bit_order, layout)
    for note in decoded.notes:
        if note.startswith("warning: ") and NOISE not in note:
            text = note.removeprefix("warning: ").replace("--bit-order ", "bit_order=")
            warnings.warn(text.replace("--layout", "layout="), DecodingWarning, stacklevel=2)
    return decoded


def decode_quietly(counts: Any, source: Any, bit_order: str | None, layout: Any) -> Decoded:
    """`decode_counts` for a caller that shows the notes itself."""
    if bit_order is not None:
        check_name("bit order", bit_order, BIT_ORDERS)
    given = None if layout is None else as_layout(layout)
    if not isinstance(counts, str | Path):
        return _decode(find_outcomes(counts), source, bit_order, given)
    is_record = str(counts).endswith(".jsonl")
    data, notes = record.counts_of(source, Path(counts)) if is_record else (read_json(counts), [])
    try:
        decoded = _decode(find_outcomes(data), source, bit_order, given)
    except InputError as error:
        raise InputError(f"{counts}: {error}") from None
    return decoded._replace(notes=(*notes, *decoded.notes))


def _decode(
    saved: Saved, source: Any, bit_order: str | None, given: tuple[int, ...] | None
) -> Decoded:
    encoding, compilation = encoding_of(source), getattr(source, "compilation", None)
    if saved.vendor and bit_order and BIT_ORDERS[bit_order] != BIT_ORDERS[saved.vendor]:
        raise InputError(
            f"this is a {saved.vendor.title()} result, which has {BIT_ORDERS[saved.vendor]}; "
            f"drop --bit-order {bit_order}"
        )
    target = _file_format(compilation)
    told = saved.vendor or (target if target == saved.likely else None)
    layout = None
    notes: list[str] = []
    if saved.qubits is not None:
        stored = compilation and compilation.final_layout
        layout, notes = choose_layout(saved, given, stored, encoding.num_qubits)
    width = encoding.num_qubits if layout is None else len(saved.qubits)
    decimal = (bit_order or told or saved.likely or target) == "ionq"
    bits, weights, form, shots = tally(saved, width, decimal)
    order = bit_order or told or saved.likely or _usual_order(form, target)
    if not (bit_order or told):
        notes.append(f"read in {order} bit order, {BIT_ORDERS[order]}; --bit-order changes that")
        if form == "booleans":
            notes.append("rows from Qiskit's to_bool_array() need --bit-order qiskit")
    if layout is not None:
        columns = [saved.qubits.index(qubit) for qubit in layout]
        bits, same = np.unique(bits[:, columns], axis=0, return_inverse=True)
        weights = np.bincount(same.ravel(), weights)
    elif BIT_ORDERS[order] == BIT_ORDERS["qiskit"]:
        bits = bits[:, ::-1]
    elif order == "braket" and target == "braket":
        notes.append(
            "warning: without the measured qubits, the bits are taken to be in the order of c; a "
            "device may list them otherwise, so decode the task's whole result"
        )
    outcomes = measured_outcomes(encoding, bits, weights / weights.sum(), shots)
    if shots is None:
        notes.append("these are probabilities, not counts, so there are no standard errors")
    assumed = not (bit_order or told or form == "prefixed")
    notes += doubts(outcomes, bits, encoding, None if saved.vendor else order, assumed)
    return Decoded(outcomes, order, layout, tuple(notes))


def _file_format(compilation: Any) -> str | None:
    """The format that the result's device takes, which hints at whose counts these are."""
    if compilation is None:
        return None
    if compilation.device_file:
        return compilation.device_file.get("file_format")
    return compilation.device.partition(":")[0]


def _usual_order(form: str, target: str | None) -> str:
    if (form, target) in (("number", "ionq"), ("bits", "braket")):
        return str(target)
    if form == "number":
        raise InputError(
            "whole-number outcomes do not show their bit order; give --bit-order cirq for Cirq's "
            "histogram, qiskit for Qiskit's integer counts, or ionq for IonQ's"
        )
    return _USUAL_ORDERS[form]
